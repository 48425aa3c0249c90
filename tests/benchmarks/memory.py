"""The server's resident memory over many visits, and over many drag steps. Linux only."""

import asyncio
import re
from pathlib import Path

from tests.benchmarks.classroom import drag
from tests.browser.client import Client
from tests.browser.harness import Server

QUICK_CLEANUP = ["--check-unused-sessions", "1000", "--unused-session-lifetime", "3000"]


async def memory(server):
    def megabytes():
        return (
            int(
                re.search(
                    r"VmRSS:\s*(\d+)", Path(f"/proc/{server.process.pid}/status").read_text()
                )[1]
            )
            / 1000
        )

    async def visits(count):
        for seed in range(count):
            visitor = await Client().open(f"{server.url}?seed={seed}")
            await visitor.circle(0)
            await visitor.close()
        await asyncio.sleep(6)
        return megabytes()

    first, second, third = await visits(20), await visits(200), await visits(200)
    visitor = await Client().open(server.url)
    await drag(visitor, 100)
    before = megabytes()
    for step in range(2000):
        await visitor.circle(step)
    return (first, second), (second, third), (before, megabytes())


def measure():
    with Server(options=QUICK_CLEANUP) as server:
        figures = asyncio.run(memory(server))
    works = "200 visits", "200 more", "2,000 drag steps"
    for work, (before, after) in zip(works, figures, strict=True):
        yield (
            f"Server memory over {work}",
            f"{before:.0f} MB, then {after:.0f} MB",
            "within 10%",
            after < 1.1 * before,
        )
