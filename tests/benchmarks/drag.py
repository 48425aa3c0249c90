"""One step of a drag: from the message leaving to the last byte of the answer, on loopback."""

import asyncio
import gzip
import statistics
import subprocess
import sys
from urllib.parse import urlencode

from dashboard.model.scene import Scene
from dashboard.storage.layout_file import layout_file
from dashboard.storage.links import packed_query
from sphcore import Sites, layouts
from tests.benchmarks.timing import ratio_row, seconds
from tests.browser.client import Client
from tests.browser.harness import Server


def link(column_count):
    """To 100 sites with so many columns, of which the first colours them."""
    sites = layouts.sim1(100, rng=0)
    columns = {f"c{n}": [f"value {row % 7}" for row in range(100)] for n in range(column_count)}
    sites = Sites.from_lonlat(sites.lon, sites.lat, columns=columns)
    scene = Scene(sites, "Sites", colour_by=next(iter(columns), ""))
    return urlencode(packed_query(gzip.compress(layout_file(scene, {}, compact=True))))


async def steps(url, queries):
    return await steps_at(*(f"{url}?{query}" for query in queries))


async def steps_at(*addresses):
    """The median step at each. They take turns."""
    clients = [await Client().open(address) for address in addresses]
    times = [[] for _ in clients]
    for step in range(150):
        for client, taken in zip(clients, times, strict=True):
            taken.append(await client.circle(step))
    return map(statistics.median, times)


def measure():
    with Server() as server:
        queries = ("count=100", "count=1000", "count=100&over=land")
        hundred, thousand, land = asyncio.run(steps(server.url, queries))
        nearest, fourth = asyncio.run(steps(server.url, ("count=100", "count=100&k=4")))
        bare, wide = asyncio.run(steps(server.url, (link(0), link(10))))
    for count, ours in ((100, hundred), (1_000, thousand)):
        work = f"A drag step at {count:,} sites, against the stock route"
        stock = subprocess.run(
            [sys.executable, "-m", "tests.benchmarks.stock", str(count)],
            capture_output=True,
            text=True,
        )
        if stock.returncode:
            yield work, f"{seconds(ours)}; the stock route crashed, and needs OpenGL", "", None
        else:
            yield ratio_row(work, ours, float(stock.stdout.split()[-1]), 0.1)
    yield ratio_row("A drag step over land, against the whole sphere", land, hundred, 3)
    yield ratio_row("A drag step at 100 sites with k = 4, against k = 1", fourth, nearest, 4)
    yield ratio_row("A drag step with ten columns, against none", wide, bare, 1.1)
