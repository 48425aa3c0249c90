"""The browser and the server, for the tests of any folder."""

import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import FLAGS, Server, Tab, find_chromium

NO_BROWSER = (
    "No Chromium or Chrome was found. Install one (on Debian: apt-get install "
    "chromium-headless-shell), or set SPHCORE_CHROMIUM to its path."
)
WINDOW = {"width": 1440, "height": 900}
THRIFTY_FLAGS = [
    # Only the cells need WebGL. Laying the page together on an imitated GPU is slow.
    "--disable-gpu-compositing",
    # A page lives for seconds, which repays neither the slowest compiler nor a small heap.
    "--js-flags=--no-turbofan --min-semi-space-size=64",
]


@pytest.fixture(scope="session")
def browser():
    path = find_chromium(prefer_shell=True)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_BROWSER)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*FLAGS, *THRIFTY_FLAGS])


@pytest.fixture(scope="session")
def server(browser):
    with Server() as running:
        yield running


@pytest.fixture
def new_tab(browser):
    """Opens a tab that shares nothing. It must log no error, and ask no other host."""
    tabs = []

    def new_tab(wired=False, **options):
        tabs.append(Tab(browser.new_context(**{"viewport": WINDOW, **options}), wired))
        return tabs[-1]

    yield new_tab
    for tab in tabs:
        tab.page.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture(scope="session")
def spare_tabs():
    """A tab that has shown the dashboard keeps its scripts compiled, and opens it much sooner."""
    return []


@pytest.fixture
def visit(browser, server, new_tab, spare_tabs):
    """Opens the dashboard, with the checks of `new_tab` and a check of the server's log.

    `script` runs before the page's own. Without `flights` the view jumps to a new place, which
    spares the frames between. The tab serves later tests too, unless it has further options, so a
    test that adds routes, listeners or scripts itself must use `new_tab`.
    """
    known, borrowed = len(server.faults()), []

    def visit(query="", *, wired=False, script=None, flights=False, viewport=WINDOW, **options):
        if options:
            tab = new_tab(viewport=viewport, **options)
        else:
            tab = spare_tabs.pop() if spare_tabs else Tab(browser.new_context())
            tab.page.set_viewport_size(viewport)
            borrowed.append(tab)
        tab.page.emulate_media(reduced_motion="no-preference" if flights else "reduce")
        if wired:
            tab.tap_the_wire()
        if script:
            tab.add_script(script)
        return tab.go(f"{server.url}?{query}")

    yield visit
    faults = [fault for tab in borrowed for fault in tab.faults]
    for tab in borrowed:
        tab.reset(server.origin)
        spare_tabs.append(tab)
    assert faults == []
    assert server.faults()[known:] == [], server.log()[-4000:]
