"""Reading a grid of 100 million pixels, against rasterio's own reading of it."""

import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import from_origin

import sphcore
from tests.benchmarks.timing import medians, ratio_row

SIDE, NODATA = 10_000, -99999
DEGREES = {"crs": "EPSG:4326", "transform": from_origin(20, 10, 1 / 1200, 1 / 1200)}
MOLLWEIDE = {"crs": "ESRI:54009", "transform": from_origin(2e6, 1e6, 100, 100)}
# The share of the pixels that is populated, and how the file is stored.
GRIDS = {
    "all populated, in LZW strips": (1.0, DEGREES | {"compress": "lzw", "predictor": 2}),
    "a third populated, in Deflate tiles": (0.33, DEGREES | {"compress": "deflate", "tiled": True}),
    "a tenth populated, in Mollweide": (0.1, MOLLWEIDE | {"compress": "lzw", "tiled": True}),
    "4% populated, so not summed": (0.04, DEGREES | {"compress": "lzw", "tiled": True}),
    "all populated, uncompressed": (1.0, DEGREES),
}
# The peaks of the reader and of its decoder, added although they do not come at one time.
PEAK = """
import resource, sys, sphcore
from sphcore._files.sources.isolation import end_idle_processes
sphcore.read_region(sys.argv[1])
end_idle_processes()  # only then is the decoder's memory counted
own = next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line)
print(1024 * (own + resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss))
"""


def write(path, share, profile):
    """Returns the number of people."""
    rng, total = np.random.default_rng(0), 0.0
    size = {"width": SIDE, "height": SIDE, "count": 1, "dtype": "float32", "nodata": NODATA}
    with rasterio.open(path, "w", driver="GTiff", **size, **profile) as file:
        for top in range(0, SIDE, 1024):
            people = rng.standard_exponential((min(1024, SIDE - top), SIDE), dtype=np.float32)
            villages = rng.random((len(people) // 8, SIDE // 8)) < share
            populated = villages.repeat(8, axis=0).repeat(8, axis=1)
            total += people[populated].sum(dtype=float)
            window = (top, top + len(people)), (0, SIDE)
            file.write(np.where(populated, people, NODATA), 1, window=window)
    return total


def ours(path, total):
    with warnings.catch_warnings(action="ignore", category=sphcore.InputWarning):
        assert abs(sphcore.read_region(path).total / total - 1) < 1e-9


def theirs(path):
    with rasterio.open(path) as file:
        file.read(1)


def measure():
    for name, (share, profile) in GRIDS.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "people.tif")
            total = write(path, share, profile)
            times = medians(partial(ours, path, total), partial(theirs, path), repeats=3)
            yield ratio_row(f"100 million pixels, {name}, against rasterio", *times, 3)
            if sys.platform == "linux":
                command = [sys.executable, "-W", "ignore", "-c", PEAK, path]
                peak = int(subprocess.run(command, capture_output=True, check=True).stdout)
                yield "Its peak memory", f"{peak / 1e6:,.0f} MB", "under 2,000 MB", peak < 2e9
