import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import FLAGS, Server, Tab, find_chromium

NO_BROWSER = (
    "No Chromium or Chrome was found. Install one (on Debian: apt-get install chromium), "
    "or set SPHCORE_CHROMIUM to its path."
)


def pytest_itemcollected(item):
    """One worker runs them all: two browsers would starve each other on a small machine."""
    item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture(scope="session")
def browser():
    path = find_chromium()
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_BROWSER)
    with sync_playwright() as playwright:
        # Only the cells need WebGL. Laying the page together on an imitated GPU is slow.
        flags = [*FLAGS, "--disable-gpu-compositing"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture(scope="session")
def server(browser):
    with Server() as running:
        yield running


@pytest.fixture
def new_tab(browser):
    """Every test ends with a clean console, and no request to another host."""
    tabs = []

    def new_tab(wired=False, **options):
        context = browser.new_context(**{"viewport": {"width": 1440, "height": 900}, **options})
        tabs.append(Tab(context, wired))
        return tabs[-1]

    yield new_tab
    for tab in tabs:
        tab.page.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def visit(new_tab, server):
    known = len(server.faults())
    yield lambda query="", **options: new_tab(**options).go(f"{server.url}?{query}")
    assert server.faults()[known:] == [], server.log()[-4000:]
