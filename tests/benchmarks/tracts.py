"""Spreading the people of 100,000 polygons, against GeoPandas' own reading of the file."""

import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

import sphcore
from tests.benchmarks.grids import PEAK
from tests.benchmarks.timing import medians, seconds

COUNT = 100_000
# Half the width in metres, the corners that each polygon is given, and the coordinate system.
FILES = {
    "tracts.gpkg": (600_000, 16, 5070),
    "tracts.geojson": (600_000, 16, 4326),
    "tracts.shp.zip": (600_000, 16, 4269),
    "with-long-edges.gpkg": (1_800_000, 1, 5070),
}


def tracts(half, corners):
    """Small ones in a city, and large ones round it."""
    rng = np.random.default_rng(0)
    seeds = rng.uniform(-half, half, (COUNT, 2)) * rng.choice([0.1, 1], (COUNT, 1))
    box = shapely.box(-half, -half, half, half)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=box))
    cells = shapely.intersection(cells, box)
    cells = shapely.segmentize(cells, shapely.length(cells) / corners)
    people = {"population": rng.integers(1_500, 6_000, COUNT)}
    return gpd.GeoDataFrame(people, geometry=cells, crs=5070).pipe(
        lambda frame: frame.set_geometry(frame.translate(0, 1_800_000))
    )


def ours(path, total):
    with warnings.catch_warnings(action="ignore", category=sphcore.InputWarning):
        assert abs(sphcore.read_region(path, weight="population").total / total - 1) < 1e-9


def measure():
    for name, (half, corners, crs) in FILES.items():
        with tempfile.TemporaryDirectory() as folder:
            path, frame = Path(folder, name), tracts(half, corners)
            frame.to_crs(crs).to_file(path)
            work = partial(ours, path, frame.population.sum())
            own, theirs = medians(work, partial(gpd.read_file, path), repeats=3)
            what = f"{name}, {frame.count_coordinates().sum():,} vertices, against GeoPandas"
            yield what, f"{seconds(own)} ({own / theirs:.1f}×)", "under 20 s", own < 20
            if sys.platform == "linux":
                script = PEAK.replace("argv[1]", "argv[1], weight='population'")
                command = [sys.executable, "-W", "ignore", "-c", script, path]
                peak = int(subprocess.run(command, capture_output=True, check=True).stdout)
                yield "Its peak memory", f"{peak / 1e6:,.0f} MB", "under 2,000 MB", peak < 2e9
