"""In Chromium: the first globe, a large upload, and turning 100,000 sites."""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.benchmarks.timing import medians, ratio_row, seconds
from tests.browser.harness import BIN, FLAGS, Server, Tab, find_chromium
from tests.support import SHARED

GLOBE, PLOT = "[data-sites]", ".bk-Canvas canvas"
PLAIN = """
import holoviews as hv, panel as pn
hv.extension("bokeh")
pn.panel(hv.Curve([1, 3, 2])).servable()
"""


def new_tab(browser, wired=False):
    return Tab(browser.new_context(viewport={"width": 1440, "height": 900}), wired)


def first_sights(browser, server, *selectors):
    tab, times, start = new_tab(browser), [], time.perf_counter()
    with server:
        tab.page.goto(server.url, wait_until="commit")
        for selector in selectors:
            tab.page.locator(selector).first.wait_for()
            times.append(time.perf_counter() - start)
        tab.page.context.close()
    return times


def measure():
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        Path(folder, "plain.py").write_text(PLAIN)
        plain = [BIN / "panel", "serve", "plain.py", "--address", "127.0.0.1"]
        rounds = [
            first_sights(browser, Server(), GLOBE, PLOT)
            + first_sights(browser, Server(plain, cwd=folder, app="plain"), PLOT)
            for _ in range(7)
        ]
        globe, plots, curve = map(statistics.median, zip(*rounds, strict=True))
        yield ratio_row("From the command to the first globe, against one curve", globe, curve, 2)
        yield "To the plots beside it", f"{plots / curve:.2f}× ({seconds(plots)})", "", None

        with Server() as server:
            airports = SHARED / "site-files" / "openflights_airports.dat"
            if airports.exists():
                taken = statistics.median(
                    upload(new_tab(browser).go(server.url), airports) for _ in range(3)
                )
                yield (
                    "7,698 airports, from upload to screen",
                    seconds(taken),
                    "under 3 s",
                    taken < 3,
                )
            tab, start = new_tab(browser).go(server.url), time.perf_counter()
            tab.type("Count", 100_000)
            tab.page.locator('[data-sites="100000"]').wait_for()
            yield "100,000 sites, onto the screen", seconds(time.perf_counter() - start), "", None
            tab.page.wait_for_timeout(6000)
            for key, work in (("ArrowLeft", "turning"), ("+", "zooming")):
                (frame,) = medians(lambda key=key: press(tab, key))
                yield (
                    f"100,000 sites: a frame of {work}, drawn in software",
                    seconds(frame),
                    "",
                    None,
                )


def upload(tab, file):
    tab.page.wait_for_timeout(2000)
    start = time.perf_counter()
    tab.upload(file.read_bytes(), file.name)
    tab.page.locator('[data-sites^="769"]').wait_for()
    tab.page.evaluate("new Promise(requestAnimationFrame)")
    taken = time.perf_counter() - start
    tab.page.context.close()
    return taken


def press(tab, key):
    before = tab.view()
    tab.globe.press(key)
    tab.until(lambda: tab.view() != before)
    tab.page.evaluate("new Promise(requestAnimationFrame)")
