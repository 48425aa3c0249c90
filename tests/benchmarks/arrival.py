"""Thirty visitors ask for their pages at once: ours, and by turns a Panel page with one curve."""

import asyncio
import statistics
import time

from tests.benchmarks.rivals import plain_server, server_of
from tests.benchmarks.timing import ratio_row, seconds
from tests.browser.client import PLOTS_SHOWN, Client, finished

VISITORS, ROUNDS = 30, 5


async def visit(url, last_words):
    """When the document had come, and when the rest of the first screen had."""
    client = Client()
    await client.pull(url)
    served = time.perf_counter()
    await client.report_ready()
    if last_words:
        await client.until(last_words)
    return client, served, time.perf_counter()


async def arrive(url, last_words="", count=VISITORS):
    """Seconds until the last visitor has a document, and until the last has everything."""
    start = time.perf_counter()
    visits = await asyncio.gather(*(visit(url, last_words) for _ in range(count)))
    clients, served, whole = zip(*visits, strict=True)
    for client in clients:
        client.socket.close()
    return max(served) - start, max(whole) - start


async def one_round(ours, plain):
    await arrive(plain, count=1)  # each server has shown one page, as it has the teacher's
    teacher = await Client().open(ours)
    theirs, _ = await arrive(plain)
    served, whole = await arrive(ours, PLOTS_SHOWN)
    arriving, waits = asyncio.create_task(arrive(ours, PLOTS_SHOWN)), []
    while not arriving.done():
        waits.append(await teacher.circle(len(waits)))
        await asyncio.sleep(1 / 60)
    await teacher.close()
    await arriving
    return theirs, served, whole, max(waits)


def measure():
    rounds = []
    for _ in range(ROUNDS):  # new servers, since clearing the last class away would slow the next
        with server_of() as ours, plain_server() as plain, plain:
            rounds.append(finished(one_round(ours.url, plain.url)))
            assert not ours.faults(), ours.log()
    theirs, served, whole, wait = map(statistics.median, zip(*rounds, strict=True))
    work = f"{VISITORS} pages asked for at once, against as many with one curve"
    yield ratio_row(f"{work}: until all have their documents", served, theirs, 2.5)
    yield ratio_row("The same, until all have their plots too", whole, theirs, 2.5)
    yield "The longest wait of another visitor's drag meanwhile", seconds(wait), "", None
