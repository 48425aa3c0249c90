"""The flat map against the globe, and the first page against that of the first release."""

import asyncio
import statistics

from playwright.sync_api import sync_playwright

from tests.benchmarks.drag import steps
from tests.benchmarks.page import GLOBE, first_sights, new_tab
from tests.benchmarks.rivals import RELEASE, release_tree, server_of
from tests.benchmarks.timing import ratio_row
from tests.browser.harness import FLAGS, Server, find_chromium
from tests.support import ROOT


def meshes_sent(tab):
    """While the view is switched, panned and zoomed; a new site must then send one."""
    tab.wire.forget()
    for projection in ("Flat map", "Globe"):
        tab.click(projection)
        for key in ("ArrowLeft", *"++++++", "ArrowUp", *"------"):
            tab.globe.press(key)
            tab.page.wait_for_timeout(300)
    tab.wire.round_trip()
    viewing = tab.wire.heard.count('"triangles"')
    tab.globe.press("Enter")
    tab.wire.expect_heard('"triangles"')
    return viewing


def measure():
    with Server() as server:
        for count in (100, 1_000):
            queries = f"count={count}&projection=flat", f"count={count}"
            work = f"A drag step on the flat map at {count:,} sites, against the globe"
            yield ratio_row(work, *asyncio.run(steps(server.url, queries)), 1.1)
    with sync_playwright() as playwright, release_tree() as release:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        with Server() as server:
            sent = meshes_sent(new_tab(browser, wired=True).go(server.url))
        yield "Meshes sent for switching, panning and zooming", str(sent), "none", sent == 0

        rounds = [
            [first_sights(browser, server_of(tree), GLOBE)[0] for tree in (ROOT, release)]
            for _ in range(10)
        ]
        times = map(statistics.median, zip(*rounds[1:], strict=True))  # the first compiles them
        yield ratio_row(f"From the command to the first globe, against {RELEASE}", *times, 1.1)
