"""How good the planner's layouts are, and how long they take. Times are CPU seconds.

OPENBLAS_NUM_THREADS=1 python -m tests.benchmarks.planning [PART]...   (PARTS lists them)
"""

import sys
import time
import warnings
from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter

from dashboard.model.analysis import analyse
from dashboard.model.scene import Scene
from sphcore import (
    InputWarning,
    NearestSiteDistance,
    Sites,
    WeightedPoints,
    layouts,
    read_region,
    read_sites,
)
from sphcore.planning import describe_place, gaps, optimize, site_figures
from tests.benchmarks.timing import medians, ratio_row
from tests.support import EARTH_KM, SHARED

SEEDS = range(3)
SOLIDS = {4: 0.690737281, 6: 0.556778640, 12: 0.389616154}
# The best known covering radii in degrees, from tables of Hardin, Sloane and Smith, of Tarnai and
# Gáspár and of Pfoertner, read at second hand. Those for 2, 3 and 5 sites are closed forms.
COVERINGS = {
    2: 90.0, 3: 90.0, 4: 70.5288, 5: 63.4349, 6: 54.7356, 7: 51.0266, 8: 48.1395, 9: 45.8789,
    10: 42.3078, 11: 41.4272, 12: 37.3774, 13: 37.0685, 14: 34.9379, 15: 34.0399, 16: 32.8988,
    17: 32.0929, 18: 31.0132, 19: 30.3687, 20: 29.6231, 32: 22.6905, 50: 18.3000,
}  # fmt: skip


def timed(function, *args, **options):
    start = time.process_time()
    return function(*args, **options), time.process_time() - start


def from_random_starts(count, goal):
    """The figure from each start, and the longest time."""
    runs = [timed(optimize, layouts.sim1(count, 100 + seed), goal, rng=seed) for seed in SEEDS]
    return np.array([result.after for result, _ in runs]), max(seconds for _, seconds in runs)


def with_farthest_points(sites, over, count):
    for _ in range(count):
        lon, lat = NearestSiteDistance(sites, over).farthest_point()
        sites = Sites.from_lonlat([*sites.lon, lon], [*sites.lat, lat])
    return sites


def solids():
    for count, known in SOLIDS.items():
        means, seconds = from_random_starts(count, "mean")
        error = np.abs(means - known).max()
        yield (
            f"Least mean, {count} sites, worst of {len(SEEDS)} starts",
            f"off by {error:.1e}, {seconds:.1f} s",
            "1e-6, 30 s",
            error <= 1e-6 and seconds <= 30,
        )


def coverings():
    for count, known in COVERINGS.items():
        radii, seconds = from_random_starts(count, "max")
        excess, allowed = np.degrees(radii.max()) / known - 1, 0.005 if count <= 20 else 0.02
        yield (
            f"Least largest distance, {count} sites, worst of {len(SEEDS)} starts",
            f"{excess:+.3%}, {seconds:.1f} s",
            f"{allowed:+.1%}, 30 s",
            excess <= allowed and seconds <= 30,
        )


def redundancy():
    """k copies of a layout do as well for the k-th nearest site as it does for the nearest."""
    runs = [
        timed(optimize, layouts.sim1(12, 100 + seed), "max", k=2, rng=seed) for seed in range(10)
    ]
    worst = np.degrees(max(result.after for result, _ in runs))
    seconds, allowed = max(seconds for _, seconds in runs), 1.005 * COVERINGS[6]
    yield (
        "Least largest distance to the 2nd nearest of 12 sites, worst of 10 starts",
        f"{worst:.3f}°, {seconds:.1f} s",
        f"{allowed:.3f}°, 30 s",
        worst <= allowed and seconds <= 30,
    )
    for count, k, goal, over in (
        (25, 4, "mean", None),
        (250, 2, "max", None),
        (10, 2, "max", "Brazil"),
    ):
        single = optimize(layouts.sim1(count, 100), goal, over=over, rng=0).after
        result, seconds = timed(optimize, layouts.sim1(k * count, 100), goal, over=over, k=k, rng=0)
        excess = result.after / single - 1
        yield (
            f"Move {k * count} sites over {over or 'the sphere'} with k = {k} ({goal}), "
            f"against {count} with k = 1",
            f"{excess:+.2%}, {seconds:.1f} s",
            "+2%, 30 s",
            excess <= 0.02 and seconds <= 30,
        )


def igs():
    path = SHARED / "site-files" / "igs_network.csv"
    if not path.exists():
        return
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        sites, land = read_sites(path), read_region("land")
    greedy = NearestSiteDistance(with_farthest_points(sites, land, 10), land, EARTH_KM).mean()
    result, seconds = timed(optimize, sites, "mean", over=land, radius=EARTH_KM, add=10, rng=0)
    yield (
        f"Ten more IGS stations, mean over land from {result.before:.1f} km",
        f"{result.after:.1f} km, {seconds:.1f} s",
        f"below greedy's {greedy:.1f} km, 30 s",
        result.after < greedy and seconds <= 30,
    )


def scale():
    for count, limit in ((10_000, 2), (100_000, 30)):
        for over in (None, "land", "cities"):
            law = NearestSiteDistance(layouts.sim1(count, 0), over)
            seconds = timed(site_figures, law)[1]
            work = f"Site figures, {count:,} sites over {over or 'the sphere'}"
            yield work, f"{seconds:.2f} s", f"{limit} s", seconds <= limit
    airports, town = layouts.airports(), "box:10,50,10.1,50.06"
    for work, sites, goal, options in (
        ("Move 500 sites", layouts.sim1(500, 0), "max", {}),
        ("Move 5,000 sites", layouts.sim1(5000, 0), "mean", {}),
        ("Move 200 sites over land", layouts.sim1(200, 0), "max", {"over": "land"}),
        ("Move 500 sites over cities", layouts.cities(500), "mean", {"over": "cities"}),
        ("Move 20 sites over a town", layouts.sim1(20, 0), "mean", {"over": town}),
        (
            "Add 20 airports in mainland Brazil",
            airports,
            "max",
            {"over": "mainland Brazil", "add": 20},
        ),
        (
            "Add airports on land until 95% of it is within 500 km",
            airports,
            "coverage",
            {"over": "land", "confine": "land", "within": 500, "target": 0.95},
        ),
    ):
        result, seconds = timed(optimize, sites, goal, radius=EARTH_KM, rng=0, **options)
        added = f", {result.added} added" if "target" in options else ""
        measured = f"{result.before:.4g} to {result.after:.4g}{added}, {seconds:.1f} s"
        yield f"{work} ({goal})", measured, "60 s", seconds <= 60


def exports():
    sites = layouts.sim1(100, rng=0)
    first = timed(describe_place, 0, 0)[1]
    yield (
        "The first place in words, which loads the towns",
        f"{1000 * first:.0f} ms",
        "20 ms",
        first <= 0.02,
    )
    naming, step = medians(
        lambda: describe_place(49, -54), lambda: analyse(Scene(sites, "Sites")), repeats=50
    )
    yield ratio_row("A place in words, against analysing 100 sites", naming, step, 0.1)
    cities, land = layouts.cities(30_000), read_region("land")
    zones, cells = medians(
        lambda: NearestSiteDistance(cities, land, EARTH_KM).within(20).to_json(),
        lambda: NearestSiteDistance(cities, land, EARTH_KM).cells.to_json(),
        repeats=1,
    )
    yield ratio_row("The land within 20 km of 30,000 cities, against their cells", zones, cells, 2)


def people():
    """Over a made-up grid of a million pixels of 1 km, with towns of every size."""
    rng = np.random.default_rng(0)
    lon, lat = np.indices((1000, 1000)).reshape(2, -1) / 120
    field = sum(size * gaussian_filter(rng.normal(size=(1000, 1000)), size) for size in (1, 4, 30))
    weights = np.exp(1.5 * field / field.std()).ravel()
    grid = WeightedPoints(lon, lat, weights, counts="people", pixel=np.radians(1 / 120))
    sites = Sites.from_lonlat(*rng.uniform(0, 1000 / 120, (2, 30)))
    law = NearestSiteDistance(sites, grid, EARTH_KM)
    for km in (2, 25, 100):
        times = medians(
            partial(gaps, law, within=km), partial(NearestSiteDistance, sites, grid), repeats=3
        )
        yield ratio_row(f"Ten gaps by people within {km} km, against one law", *times, 10)
    start = time.process_time()
    found = optimize(sites, "coverage", over=grid, radius=EARTH_KM, within=25, add=5, rng=0)
    taken, greedy = time.process_time() - start, sum(gap.gain for gap in gaps(law, 5, within=25))
    ratio = (found.after - found.before) * grid.total / greedy
    work = "Five more sites over a million pixels, against the five best gaps"
    yield work, f"{ratio:.4f}× the people, in {taken:.1f} s", "at least 1×", ratio >= 1 - 1e-9


PARTS = {
    part.__name__: part for part in (solids, coverings, redundancy, igs, scale, exports, people)
}


def measure() -> list[tuple[str, str, str, bool]]:
    """Rows of the work, what was measured, the target, and whether it was met."""
    return [(*row, bool(met)) for part in PARTS.values() for *row, met in part()]


if __name__ == "__main__":
    missed = 0
    for name in sys.argv[1:] or PARTS:
        for *row, met in PARTS[name]():
            print(*row, "met" if met else "MISSED", sep=" | ", flush=True)
            missed += not met
    sys.exit(bool(missed))
