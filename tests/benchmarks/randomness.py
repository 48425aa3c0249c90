"""The test of randomness against as many laws' CDFs, and its band on the screen."""

import statistics
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import sphcore
from sphcore import NearestSiteDistance, Sites
from sphcore.experiments import randomness
from tests.benchmarks.page import new_tab
from tests.benchmarks.people import country
from tests.benchmarks.timing import medians, ratio_row, seconds
from tests.browser.harness import FLAGS, Server, find_chromium

COUNT = 199
HAS_BAND = """() => [...Bokeh.documents[0].all_models].some(model =>
  model.glyph?.type == "Patch" && model.data_source.data.x.length > 0)"""


def against_laws(title, over, size, k=1):
    """The laws' sites are made before the clock starts, and their CDFs have 100 distances."""
    layouts = [Sites.from_xyz(over.random_points(size, seed)) for seed in range(COUNT)]
    law = NearestSiteDistance(layouts[0], over, k=k)
    r = np.linspace(*law.support(), 100)

    def laws():
        for sites in layouts:
            NearestSiteDistance(sites, over, k=k).cdf(r)

    return ratio_row(title, *medians(lambda: randomness(law, COUNT, 0), laws, repeats=3), 1.2)


def to_the_screen(browser):
    """From the click on the tool, on a new server."""
    with Server() as server:
        tab = new_tab(browser)
        tab.go(f"{server.url}?tab=plan")
        tab["gaps"].wait_for()
        start = time.perf_counter()
        tab.click("Randomness", "tab")
        tab["pattern"].wait_for()
        tab.page.wait_for_function(HAS_BAND)
        tab.page.locator(".bk-Canvas canvas").locator("visible=true").first.wait_for()
        tab.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        taken = time.perf_counter() - start
        tab.page.context.close()
    return taken


def measure():
    sphere = sphcore.WholeSphere()
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        for size, k in ((20, 1), (100, 1), (5000, 1), (100, 3)):
            yield against_laws(f"{size:,} sites on the sphere, k = {k}", sphere, size, k)
        for name in ("France", "land", "Canada"):
            over = sphcore.read_region(name)
            yield against_laws(f"100 sites over {name}, {over.size:,} vertices", over, 100)
        name, _, grid = country(Path(scratch))
        yield against_laws(f"638 sites over the people of {name}", sphcore.read_region(grid), 638)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        taken = statistics.median(to_the_screen(browser) for _ in range(3))
    yield "The band of 100 sites on the screen", seconds(taken), "at most 2 s", taken <= 2
