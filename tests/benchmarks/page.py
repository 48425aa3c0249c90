"""In Chromium: the first globe, a large upload, and turning 100,000 sites."""

import statistics
import time

from playwright.sync_api import sync_playwright

from tests.benchmarks.rivals import RELEASE, plain_server, release_tree, server_of
from tests.benchmarks.timing import medians, ratio_row, seconds
from tests.browser.harness import FLAGS, Server, Tab, find_chromium
from tests.support import SHARED

GLOBE, PLOT = "[data-sites]", ".bk-Canvas canvas"
# The page only hands its triangles over. Reading a pixel waits until they have been drawn.
DRAWN = """(stage) => new Promise((done) => requestAnimationFrame(() => {
  const gl = stage.querySelector("canvas").getContext("webgl2");
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  requestAnimationFrame(() => done());
}))"""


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


def first_curve(browser):
    with plain_server() as server:
        return first_sights(browser, server, PLOT)


def many_sites(browser, server):
    """Seconds from asking for 100,000 sites until they are drawn, and for a frame of turning."""
    with server:
        tab = new_tab(browser).go(server.url)
        tab.page.wait_for_timeout(1000)
        start = time.perf_counter()
        tab.type("Count", 100_000)
        tab.page.locator('[data-sites="100000"]').wait_for()
        tab.globe.evaluate(DRAWN)
        taken = time.perf_counter() - start
        tab.page.get_by_text("Throwing points").wait_for(state="hidden")
        (frame,) = medians(lambda: press(tab, "ArrowLeft"), repeats=1)
        tab.page.context.close()
    return taken, frame


def measure():
    with sync_playwright() as playwright, release_tree() as release:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        rounds = [
            first_sights(browser, Server(), GLOBE, PLOT) + first_curve(browser) for _ in range(7)
        ]
        globe, plots, curve = map(statistics.median, zip(*rounds, strict=True))
        yield ratio_row("From the command to the first globe, against one curve", globe, curve, 2)
        yield "To the plots beside it", f"{plots / curve:.2f}× ({seconds(plots)})", "", None

        airports = SHARED / "site-files" / "openflights_airports.dat"
        if airports.exists():
            with Server() as server:
                taken = statistics.median(
                    upload(new_tab(browser).go(server.url), airports) for _ in range(3)
                )
            yield "7,698 airports, from upload to screen", seconds(taken), "under 3 s", taken < 3

        rounds = [
            many_sites(browser, server_of()) + many_sites(browser, server_of(release))
            for _ in range(3)
        ]
        ours, frame, theirs, _ = map(statistics.median, zip(*rounds, strict=True))
        yield ratio_row(f"100,000 sites onto the screen, against {RELEASE}", ours, theirs, 0.5)
        yield "100,000 sites: a frame of turning, drawn in software", seconds(frame), "", None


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
    tab.globe.evaluate(DRAWN)
