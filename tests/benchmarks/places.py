"""Choosing a place by name, and dragging a site over a large one, on loopback."""

import asyncio
import math
import statistics
import time

from tests.benchmarks.timing import ratio_row, seconds
from tests.browser.client import Client, mean_in
from tests.browser.harness import Server

PLACES = ("Canada", "Russia", "United States", "Africa", "Asia", "European Union", "Texas")
DRAGS = {"Canada": (-100, 60), "Africa": (20, 5)}


async def choose(client, name):
    """Seconds from the pick to its figures."""
    start = time.perf_counter()
    await client.send("Picker", kind="pick", name=name, adds=False)
    await client.until(f"over {name}")
    return time.perf_counter() - start


async def chosen(url, name):
    return await choose(await Client().open(f"{url}?count=1000"), name)


async def steps(url, count, name):
    """Over the place and over the whole sphere, by turns, with the site circling inside it."""
    clients = [await Client().open(f"{url}?count={count}") for _ in range(2)]
    await choose(clients[0], name)
    times, (lon, lat) = [[] for _ in clients], DRAGS[name]
    for step in range(150):
        at = lon + 15 * math.cos(step / 20), lat + 8 * math.sin(step / 20)
        for client, taken in zip(clients, times, strict=True):
            elapsed, answer = await client.move(3, *at)
            assert mean_in(answer) > 0  # a refusal would be quick too
            taken.append(elapsed)
    return map(statistics.median, times)


def measure():
    for name in PLACES:
        with Server() as server:  # a new one, which has read no name and no outline yet
            taken = asyncio.run(chosen(server.url, name))
        yield f"{name} is ready, with 1,000 sites", seconds(taken), "at most 1 s", taken <= 1
    with Server() as server:
        for name in DRAGS:
            for count in (100, 1_000):
                work = f"A drag step over {name} at {count:,} sites, against the whole sphere"
                yield ratio_row(work, *asyncio.run(steps(server.url, count, name)), 3)
