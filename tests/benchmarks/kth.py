"""The whole job for the k-th nearest site: against the nearest, and as the sites grow."""

import numpy as np

from sphcore import Sites, layouts
from tests.benchmarks.library import in_a_new_process, whole_job
from tests.benchmarks.timing import medians, ratio_row, seconds

PEAK = """
import resource
from sphcore import layouts
from tests.benchmarks.library import whole_job
whole_job(layouts.sim1(100_000, rng=0).xyz, k=4)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024)
"""
LAYOUTS = {
    "uniform": lambda count: layouts.sim1(count, rng=0),
    "on a ring": lambda count: layouts.ring(count, 40),
    "as a grid": lambda count: Sites.from_lonlat(
        *np.meshgrid(*(np.linspace(-end, end, round(count**0.5)) for end in (175, 85)))
    ),
    "in a city": lambda count: Sites.from_lonlat(
        *np.random.default_rng(0).normal([[2.35], [48.85]], 0.05, (2, count))
    ),
}


def _jobs(*cases, repeats):
    works = (lambda xyz=sites.xyz, k=k: whole_job(xyz, k=k) for sites, k in cases)
    return medians(*works, repeats=repeats)


def measure():
    sites = LAYOUTS["uniform"](10_000)
    nearest, *others = _jobs(*((sites, k) for k in (1, 4, 2, 12)), repeats=3)
    yield ratio_row("k = 4 at 10,000 sites, against k = 1", others[0], nearest, 30)
    for k, taken in zip((2, 12), others[1:], strict=True):
        yield f"The same for k = {k}", f"{taken / nearest:.1f}× ({seconds(taken)})", "", None
    for name, make in LAYOUTS.items():
        times = _jobs((make(10_000), 4), (make(1_000), 4), repeats=5)
        yield ratio_row(f"k = 4, {name}: 10,000 sites against 1,000", *times, 15)
    for name, make in LAYOUTS.items():
        times = _jobs((make(100_000), 4), (make(10_000), 4), repeats=1)
        yield ratio_row(f"k = 4, {name}: 100,000 against 10,000", *times, 20)
    peak = in_a_new_process(PEAK)
    yield "Peak memory, k = 4 at 100,000 sites", f"{peak / 1e9:.2f} GB", "under 3 GB", peak < 3e9
