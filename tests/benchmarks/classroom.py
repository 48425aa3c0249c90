"""Thirty visitors on one server."""

import asyncio
import time

import numpy as np

from sphcore import NearestSiteDistance, layouts
from tests.benchmarks import arrival
from tests.benchmarks.timing import ratio_row
from tests.browser.client import Client, mean_in
from tests.browser.harness import Server
from tests.support import EARTH_KM

ROUNDS, STEPS = 5, 60
PAUSE = 1 / 60  # the page waits for a frame before it sends the next move


async def drag(client, steps=STEPS, ended=lambda: False):
    times = []
    for step in range(steps):
        times.append(await client.circle(step))
        await asyncio.sleep(PAUSE)
        if ended():
            break
    return times


async def validate(client):
    await client.until("Running")  # opening the tab starts it


async def optimise(client):
    await client.components_until('data-action=\\"tool')
    await client.press("tool", "improve")
    await client.choose("How", "Move the unlocked sites")
    await client.click("Improve")
    await client.until("Searching")


# The thirtieth visitor's address, how to start work there, and the words that end it.
WORKS = {
    "a validation": ("count=2000&over=land&tab=validate", validate, "mean KS"),
    "the optimiser": ("count=300&over=land&tab=plan", optimise, "the mean distance falls from"),
}


async def a_class(url, query, start, ending):
    """The round with the median ratio: the 95th percentile together, and alone just before."""
    visitors = [await Client().open(f"{url}?seed={seed}") for seed in range(29)]
    rounds = []
    for _ in range(ROUNDS):
        alone = await drag(visitors[0])
        worker = await Client().open(f"{url}?{query}")
        await start(worker)
        listening = asyncio.create_task(worker.until(ending))
        together = np.concatenate(
            await asyncio.gather(*(drag(one, ended=listening.done) for one in visitors[:5]))
        )
        assert len(together) >= 100, "the work ended too soon"
        listening.cancel()
        await worker.close()
        await asyncio.sleep(1)
        rounds.append((np.percentile(together, 95), np.percentile(alone, 95)))
    rounds.sort(key=lambda times: times[0] / times[1])

    apart = True
    for seed, visitor in enumerate(visitors):
        sites = layouts.sim1(100, rng=seed)
        _, answer = await visitor.move(3, sites.lon[3], sites.lat[3] + 1e-7, dropped=True)
        apart &= (
            abs(mean_in(answer) / NearestSiteDistance(sites, radius=EARTH_KM).mean() - 1) < 1e-7
        )
        await visitor.close()
    return *rounds[ROUNDS // 2], apart


def measure():
    yield from arrival.measure()
    for work, how in WORKS.items():
        with Server() as server:
            together, alone, apart = asyncio.run(a_class(server.url, *how))
            time.sleep(1)
            faults = server.faults()
        title = f"95th-percentile drag in a class of 30 with {work}, against alone"
        yield ratio_row(title, together, alone, 5)
        yield (
            "Errors; visitors with another's figures",
            f"{len(faults)}; {'none' if apart else 'some'}",
            "none",
            apart and not faults,
        )
