"""A whole workload as the country grows, and WGS 84 against the sphere."""

import asyncio
import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import sphcore
from sphcore import Sites, Study, WeightedPoints
from sphcore.planning import workload
from tests.benchmarks.people import country, steps
from tests.benchmarks.timing import medians, ratio_row, seconds
from tests.browser.harness import Server

BODIES = "WGS84", "Earth"


def whole(sites, people, capacity, km=8):
    work = workload(Study(sites, people, within=km), capacity)
    return work.served, work.access_median, work.to_pandas()


def tenfold(sites, people, step):
    """Ten copies, each `step` degrees east of the last."""
    east = step * np.arange(10)[:, None]
    more = Sites.from_lonlat((sites.lon + east).ravel(), np.tile(sites.lat, 10))
    lon, lat, weights = (people.lon + east).ravel(), *np.tile([people.lat, people.weights], 10)
    return more, WeightedPoints(lon, lat, weights)


def workloads(name, sites, people):
    capacity = np.random.default_rng(0).choice([1e5, 2e4, 5e3], len(sites), p=[0.13, 0.74, 0.13])
    larger, denser = (tenfold(sites, people, step) for step in (1.5, 0.021))
    works = [partial(whole, *each, np.tile(capacity, 10)) for each in (larger, denser)]
    one, ten, dense = medians(partial(whole, sites, people, capacity), *works, repeats=3)
    yield f"The whole workload of {name}", seconds(one), "at most 3 s", one <= 3
    yield ratio_row("Ten times the pixels and sites, on more ground", ten, one, 15)
    yield ratio_row("The same on the same ground, with 100 times the pairs", dense, one, 15)
    tracemalloc.start()
    start = time.perf_counter()
    with pytest.raises(sphcore.InputError, match="pairs"):
        whole(*denser, 1, km=500)
    taken, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()
    yield "A refusal of too many pairs", f"{seconds(taken)}, {peak:.2f} GB", "under 2 GB", peak < 2


def against_the_sphere(title, work):
    return ratio_row(f"WGS 84: {title}", *medians(*(partial(work, body) for body in BODIES)), 2)


def look_ups(title, sites, lon, lat):
    return against_the_sphere(title, lambda body: Study(sites, body=body).law.nearest(lon, lat))


def ellipsoid(folder, sites, people):
    yield against_the_sphere("a law", lambda body: Study(sites, people, body=body).law)
    Study(sites, people).save(folder / "layout.geojson")
    with Server(options=("--args", str(folder / "layout.geojson"))) as server:
        times = asyncio.run(steps(*(f"{server.url}?body={body}" for body in BODIES)))
    yield ratio_row("WGS 84: a drag step", *times, 2)
    rng = np.random.default_rng(0)
    near = rng.uniform([33, -17], [35.5, -9.5], (1_000_000, 2)).T
    anywhere = sphcore.layouts.sim1(1_000_000, rng=1)
    yield look_ups("a million look-ups in the country", sites, *near)
    world = sphcore.layouts.sim1(100, rng=2)
    yield look_ups("a million worldwide, to 100 sites", world, anywhere.lon, anywhere.lat)
    few = anywhere[:10_000]
    yield look_ups("10,000 worldwide, to the country's sites", sites, few.lon, few.lat)


def measure():
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        name, sites, grid = country(Path(scratch))
        sites, people = sphcore.read_sites(sites), sphcore.read_region(grid)
        return [*workloads(name, sites, people), *ellipsoid(Path(scratch), sites, people)]
