"""The whole job against SciPy, at a million sites, on awkward layouts, and over regions."""

import subprocess
import sys

import numpy as np
import shapely
from scipy.spatial import KDTree, SphericalVoronoi

from sphcore import NearestSiteDistance, Sites, WeightedPoints, layouts, read_region
from sphcore._geometry.vectors import circle, from_lonlat, to_lonlat
from tests.benchmarks.timing import medians, ratio_row, seconds

MILLION = """
import resource
from sphcore import layouts
from tests.benchmarks.library import whole_job
whole_job(layouts.sim1(1_000_000, rng=0).xyz)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024)
"""
LAND = """
import time, sphcore
from tests.benchmarks.library import whole_job
start = time.perf_counter()
whole_job(sphcore.layouts.sim1(900, rng=0).xyz, sphcore.read_region("land"))
print(time.perf_counter() - start)
"""


def whole_job(xyz, over=None, k=1):
    law = NearestSiteDistance(Sites.from_xyz(xyz), over, k=k)
    r = np.linspace(*law.support(), 200)
    return law.cdf(r), law.pdf(r), *map(law.moment, (1, 2, 3, 4)), *map(law.cos_moment, (2, 4, 6))


def in_a_new_process(script):
    return float(subprocess.check_output([sys.executable, "-c", script]))


def ragged_island(vertices):
    turn = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radius = 35 + 8 * np.sin(7 * turn) + np.sin(300 * turn) + 0.1 * np.sin(vertices // 10 * turn)
    return shapely.Polygon(np.stack([radius * np.cos(turn), radius * np.sin(turn)], axis=1))


def _layouts(count=100_000):
    """Each with the most that it should take, against a uniform one."""
    rng = np.random.default_rng(0)
    villages = rng.uniform(-60, 60, (2, 50))[:, rng.integers(0, 50, count)]
    cities = np.repeat([[2.35, 139.7], [48.85, 35.7]], count // 2, axis=1)
    ring = to_lonlat(circle(from_lonlat(20, 30), 0.7, count))
    places = {
        "in one city": (rng.normal([[2.35], [48.85]], 0.05, (2, count)), 1.5),
        "in two cities": (rng.normal(cities, 0.05), 1.5),
        "in 50 villages, each 2 km across": (rng.normal(villages, 0.005), 1.5),
        "as a grid": (np.mgrid[-180:180:0.9, -89.64:90:0.72], 1.5),
        "along a slanting line of 30 km": (np.linspace([10, 45], [10.2, 45.2], count).T, 2),
        "round a slanting ring": (ring, 2),
        "round a slanting ring, rounded to 10 cm": (np.round(ring, 6), 2),
    }
    for name, (lonlat, most) in places.items():
        yield f"{count:,} {name}", Sites.from_lonlat(*lonlat), most
    yield f"{10 * count:,} uniform", layouts.sim1(10 * count, rng=0), 12


def over_points():
    sites, places = layouts.sim1(5_000, rng=0), layouts.sim1(100_000, rng=1)
    points = WeightedPoints(places.lon, places.lat, np.ones(len(places)))

    def figures():
        law = NearestSiteDistance(sites, points, k=6)
        return repr(law), law.cdf(np.linspace(*law.support(), 200)), law.farthest_point()

    times = medians(figures, lambda: KDTree(sites.xyz).query(places.xyz, k=6), repeats=11)
    return ratio_row("100,000 points, 5,000 sites and k = 6, against a k-d tree", *times, 2)


def cells_file(count):
    """Gives the work of `sphcore cells`, for sites in a region with ten vertices for each."""
    region = read_region(ragged_island(10 * count))
    sites = Sites.from_xyz(region.random_points(count, rng=0))
    return lambda: NearestSiteDistance(sites, region).cells.to_json()


def measure():
    for count, repeats, most in ((1_000, 101, 0.8), (100_000, 5, 0.5)):
        xyz = layouts.sim1(count, rng=0).xyz.copy()
        times = medians(
            lambda xyz=xyz: whole_job(xyz),
            lambda xyz=xyz: SphericalVoronoi(xyz).calculate_areas(),
            repeats=repeats,
        )
        yield ratio_row(f"Whole job at {count:,} sites, against SciPy's areas", *times, most)
    for name, sites, most in _layouts():
        times = medians(lambda s=sites: whole_job(s.xyz), lambda: whole_job(xyz))
        yield ratio_row(f"{name}, against 100,000 uniform", *times, most)
    peak = in_a_new_process(MILLION)
    yield "Peak memory at 1,000,000 sites", f"{peak / 1e9:.2f} GB", "under 1.2 GB", peak < 1.2e9

    land = np.median([in_a_new_process(LAND) for _ in range(5)])
    yield "900 sites over land, from nothing", seconds(land), "under 0.5 s", land < 0.5
    sites, islands = layouts.sim1(900, rng=0).xyz, map(ragged_island, (1_000_000, 100_000))
    times = medians(
        *(lambda shape=shape: whole_job(sites, read_region(shape)) for shape in islands), repeats=3
    )
    yield ratio_row("A region of 1,000,000 vertices, against 100,000", *times, 15)
    times = medians(cells_file(10_000), cells_file(1_000), repeats=3)
    yield ratio_row("The cells of 10,000 sites in 100,000 vertices, against a tenth", *times, 12)
    yield over_points()
