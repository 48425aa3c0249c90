"""`sphcore nearest` on a million points, against pandas and a k-d tree doing the same job."""

import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import sphcore
from sphcore._cli.main import app
from tests.benchmarks.timing import medians, ratio_row

POINTS, SITES = 1_000_000, 1_000


def tables():
    rng, ids = np.random.default_rng(0), np.arange(POINTS)
    lon, lat = rng.uniform(-180, 180, POINTS).round(6), rng.uniform(-80, 80, POINTS).round(6)
    plain = pd.DataFrame({"id": ids, "latitude": lat, "longitude": lon})
    yield "plain", plain
    quoted = plain.assign(name=[f'Shop {n}, "the best"' for n in ids], street="1 High St, Ayr")
    yield "with quoted text", quoted
    yield "with line breaks in cells", quoted.assign(note=np.where(ids % 100, "", "ring\ntwice"))


def ours(sites, points, output):
    with contextlib.redirect_stderr(io.StringIO()):
        app(["nearest", str(sites), str(points), "-o", str(output)], standalone_mode=False)


def theirs(sites, points, output):
    sites, points = pd.read_csv(sites), pd.read_csv(points)
    tree = KDTree(sphcore.to_xyz(sites.longitude, sites.latitude))
    chord, site = tree.query(sphcore.to_xyz(points.longitude, points.latitude))
    points["nearest_site"] = sites.name.to_numpy()[site]
    points["distance"] = 2 * np.arcsin(chord / 2) * 6371.0088
    points.to_csv(output, index=False)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        sites, points, one, other = (Path(folder, f"{name}.csv") for name in "abcd")
        sphcore.write_sites(sphcore.layouts.fibonacci(SITES), sites)
        for kind, table in tables():
            table.to_csv(points, index=False)
            times = medians(
                lambda: ours(sites, points, one), lambda: theirs(sites, points, other), repeats=3
            )
            pd.testing.assert_frame_equal(pd.read_csv(one), pd.read_csv(other), rtol=1e-9)
            yield ratio_row(f"A million points, {kind}, against pandas and a k-d tree", *times, 3)
