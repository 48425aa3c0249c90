"""Coverage by unequal sites: against the law, against buffers, and in a drag."""

import asyncio
import math
import tempfile
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import geopandas
import numpy as np
import shapely

import sphcore
from dashboard.model.scene import Scene
from dashboard.storage.layout_file import layout_file
from sphcore import Coverage, NearestSiteDistance, Sites, layouts
from sphcore._planning.reach import Reach
from tests.benchmarks.people import country, steps
from tests.benchmarks.timing import medians, ratio_row, seconds
from tests.browser.harness import Server
from tests.support import EARTH_KM, SHARED

MUNICH, EUROPE = (11, 47.8, 12.1, 48.5), (-10, 36, 30, 60)


def sixfold(count, overlap=1.0):
    """Radians. With an `overlap` of 1, caps of the mean reach add up to the sphere."""
    return np.random.default_rng(0).uniform(1, 6, count) / 3.5 * 2 * math.sqrt(overlap / count)


def share(sites, reach, over=None, radius=1.0):
    return Coverage(sites, reach, over, radius).share


def cdf(sites, r):
    return NearestSiteDistance(sites).cdf(r)


def against_the_law():
    few, many = layouts.sim1(10_000, rng=1), layouts.sim1(100_000, rng=1)
    for overlap in (0.25, 1, 4):
        reach = sixfold(len(few), overlap)
        ours, law, tenfold = medians(
            partial(share, few, reach),
            partial(cdf, few, reach.mean()),
            partial(share, many, sixfold(len(many), overlap)),
        )
        work = f"10,000 sites that cover {share(few, reach):.0%}, against a new law's `cdf(r)`"
        yield ratio_row(work, ours, law, 5)
        yield ratio_row("The same share with ten times the sites", tenfold, ours, 15)


def with_buffers(sites, km, box, crs, segments):
    """The caps are drawn in one equal-area projection, as circles of so many segments a quarter."""
    points = geopandas.GeoSeries.from_xy(sites.lon, sites.lat, crs=4326).to_crs(crs)
    region = geopandas.GeoSeries([shapely.box(*box).segmentize(0.05)], crs=4326).to_crs(crs)[0]
    return points.buffer(1000 * km, segments).union_all().intersection(region).area / region.area


def real_networks():
    if not SHARED.is_dir():
        lon, lat = np.random.default_rng(0).normal([11.55, 48.15], 0.08, (2096, 2)).T
        km = np.random.default_rng(1).lognormal(0, 1, 2096)
        yield "2,096 made-up masts", Sites.from_lonlat(lon, lat), km, MUNICH
        return
    masts = sphcore.read_sites(SHARED / "decisions/opencellid_munich.csv")
    km = sphcore.Study(masts, reach={"range": "m"}).coverage.reach
    yield f"Munich's {len(masts):,} masts", masts, km, MUNICH
    radars = SHARED / "decisions/opera_radars.json"
    radars = sphcore.read_sites(radars, where={"status": "1"}, skip_bad_rows=True)
    km = sphcore.Study(radars, reach="maxrange", within=0).coverage.reach
    yield f"Europe's {np.count_nonzero(km)} radars", radars[km > 0], km[km > 0], EUROPE


def against_buffers():
    for name, sites, km, box in real_networks():
        exact = partial(share, sites, km, "box:{},{},{},{}".format(*box), EARTH_KM)
        west, south, east, north = box
        # On the same sphere, so that the error is the method's and not the ellipsoid's.
        crs = f"+proj=laea +lon_0={(west + east) / 2} +lat_0={(south + north) / 2} +R=6371008.8"
        ways = {n: partial(with_buffers, sites, km, box, crs, n) for n in (16, 256)}
        ours, *theirs = medians(exact, *ways.values())
        is_target = box == MUNICH
        met = ours < 3 if is_target else None
        yield f"{name} over a box", seconds(ours), "under 3 s" * is_target, met
        for (segments, way), taken in zip(ways.items(), theirs, strict=True):
            error = f"{100 * (way() - exact()):+.2g} points"
            work = f"The same by `buffer` and `union_all`, with {4 * segments:,} corners"
            yield work, f"{taken / ours:.2f}× ({seconds(taken)}), off by {error}", "", None


def drag(folder, sites, km, **over):
    """The same sites and columns on two servers, of which one uses the reaches."""
    equal = Scene(Sites.from_lonlat(sites.lon, sites.lat, columns={"km": km}), "Sites", **over)
    files = folder / "own.geojson", folder / "equal.geojson"
    for file, scene in zip(files, (replace(equal, reach=Reach("km")), equal), strict=True):
        file.write_bytes(layout_file(scene, {}))
    own, plain = (Server(options=("--args", str(file))) for file in files)
    with own, plain:
        return asyncio.run(steps(own.url, plain.url))


def measure():
    yield from against_the_law()
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        yield from against_buffers()
        folder = Path(scratch)
        times = drag(folder, layouts.sim1(100, rng=0), sixfold(100) * EARTH_KM)
        yield ratio_row("A drag step at 100 sites, against equal reach", *times, 2)
        name, sites, grid = country(folder)
        sites, grid = sphcore.read_sites(sites), sphcore.read_region(grid)
        km = np.random.default_rng(0).choice([25, 8, 5], len(sites), p=[0.13, 0.74, 0.13])
        times = drag(folder, sites, km, over=grid)
        yield ratio_row(f"A drag step over the grid of {name}, against equal reach", *times, 2)
