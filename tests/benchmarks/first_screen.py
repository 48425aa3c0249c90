"""A drag step and the first globe, against the last commit that replaced Bokeh's functions."""

import asyncio
import statistics

from playwright.sync_api import sync_playwright

from tests.benchmarks.drag import steps_at
from tests.benchmarks.page import GLOBE, first_sights
from tests.benchmarks.rivals import release_tree, server_of
from tests.benchmarks.timing import ratio_row
from tests.browser.harness import FLAGS, find_chromium

COMMIT, ROUNDS = "f1ed551", 7


def measure():
    with release_tree(COMMIT) as tree:
        with server_of() as ours, server_of(tree) as theirs:  # this also compiles their modules
            times = asyncio.run(steps_at(ours.url, theirs.url))
        yield ratio_row(f"A drag step at 100 sites, against {COMMIT}", *times, 1.1)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
            rounds = [
                first_sights(browser, server_of(), GLOBE)
                + first_sights(browser, server_of(tree), GLOBE)
                for _ in range(ROUNDS)
            ]
        times = map(statistics.median, zip(*rounds, strict=True))
        yield ratio_row(f"From the command to the first globe, against {COMMIT}", *times, 1.1)
