"""The main paths in Firefox and WebKitGTK. docs/browsers.md says what to install."""

from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from sphcore import NearestSiteDistance, Sites, layouts
from tests.app.visitor import stations
from tests.browser.harness import Server
from tests.support import EARTH_KM

pytestmark = [
    pytest.mark.long,
    pytest.mark.filterwarnings("ignore:setting remote_server_addr"),  # Selenium's call to itself
]

LINK = "[aria-label='Copy link']"
GLOBE = "[role=application]"


@pytest.fixture(scope="module")
def server():
    with Server(options=["--setup", Path(__file__).with_name("recording_faults.py")]) as running:
        yield running


@pytest.fixture(params=["firefox", "webkit"])
def unchecked_window(request):
    """A new browser each time, so that its storage and its clipboard are empty."""
    from tests.browser import other_browsers  # an ordinary run does not need Selenium

    launch = getattr(other_browsers, request.param)
    with other_browsers.virtual_screen() as screen, launch(screen) as driver:
        yield other_browsers.Window(driver)


@pytest.fixture
def window(unchecked_window, server):
    known = len(server.faults())
    yield unchecked_window
    assert unchecked_window.faults() == []
    assert server.faults()[known:] == []


def mean_of(sites):
    return NearestSiteDistance(sites, radius=EARTH_KM).mean()


def expect_mean(window, sites, tolerance=1e-9):
    expected = pytest.approx(mean_of(sites), rel=tolerance, abs=0)
    window.until(lambda: window.figure() == expected)


def upload(window, folder, count):
    (file := folder / "sites.csv").write_text(stations(count, 1))
    window.find("input[aria-label='Open a file']").send_keys(str(file))
    sites = layouts.sim1(count, rng=1)
    expect_mean(window, sites)
    return sites


def coloured_share(window):
    """Of the middle of the globe. Without its cells, the map is grey."""
    box = window.find(GLOBE).rect
    x, y = round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)
    return (np.ptp(window.picture()[y - 150 : y + 150, x - 150 : x + 150], axis=2) > 12).mean()


def test_errors_in_the_page_are_noticed(unchecked_window, server):
    """Or the other tests could not fail on one."""
    window = unchecked_window.go(server.url)
    code = "console.error('logged'); Promise.reject(Error('rejected')); throw Error('thrown')"
    window.driver.execute_script(
        "document.head.appendChild(document.createElement('script')).text = arguments[0]", code
    )
    words = "logged", "rejected", "thrown"
    window.until(lambda: all(word in str(window.faults()) for word in words))


def test_the_first_page(window, server):
    window.go(server.url)
    law = NearestSiteDistance(layouts.sim1(100, rng=0), radius=EARTH_KM)
    assert window.figure() == pytest.approx(law.mean())
    assert window.figure("largest") == pytest.approx(law.ppf(1))
    assert window.site_count() == 100
    assert coloured_share(window) > 0.8


def test_the_cells_are_still_drawn_after_a_dialog(window, server):
    window.go(server.url).click("[data-action=paste]")
    window.find("textarea")
    window.click("[aria-label=close]")
    window.until(lambda: window.read("textarea", "true") is None)
    assert coloured_share(window) > 0.8


def test_the_figures_follow_a_drag(window, server):
    window.go(server.url + "?layout=octahedron&view=0,0")
    sites = layouts.octahedron()
    expect_mean(window, sites)
    globe = window.find(GLOBE)
    box, radius = globe.rect, float(globe.get_attribute("data-radius"))
    middle = np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
    end = middle.round() + np.array([150, -110])
    window.pointer_at(*middle).click_and_hold().perform()
    for place in np.linspace(middle, end, 5)[1:]:
        window.pointer_at(*place).perform()

    east, north = (end - middle) * [1, -1] / radius
    xyz = sites.xyz.copy()
    xyz[0] = np.sqrt(1 - east**2 - north**2), east, north
    assert mean_of(Sites.from_xyz(xyz)) > 1.01 * mean_of(sites)
    expect_mean(window, Sites.from_xyz(xyz), 1e-3)  # while it is still held, and to about a pixel
    window.pointer_at(*end).release().perform()
    window.until(lambda: "sites=" in window.driver.current_url)
    window.press_control("z")
    expect_mean(window, sites)


def test_an_upload_and_its_link(window, server, tmp_path):
    sites = upload(window.go(server.url + "?layout=cube"), tmp_path, 40)
    window.until(lambda: "sites=" in window.driver.current_url)
    window.click(LINK)
    window.until(lambda: "The link is copied" in window.notice())
    link = window.clipboard()
    assert link == window.driver.current_url
    window.go(server.url).go(link)
    expect_mean(window, sites)


def test_a_reload_brings_back_a_draft(window, server, tmp_path):
    sites = upload(window.go(server.url + "?layout=cube"), tmp_path, 3000)
    window.until(lambda: "draft=" in window.driver.current_url)
    window.driver.refresh()
    expect_mean(window.ready(), sites)
    window.until(lambda: window.site_count() == 3000)


def test_link_holds_a_count_that_was_typed_without_enter(window, server):
    window.go(server.url).type("Count", "50")
    window.click(LINK)
    window.until(lambda: "The link is copied" in window.notice())
    assert parse_qs(urlsplit(window.clipboard()).query).get("count") == ["50"]
    expect_mean(window, layouts.sim1(50, rng=0))


def test_a_notice_is_no_taller_than_its_text(window, server):
    window.go(server.url + "?draft=0123456789ab")
    window.until(lambda: "gone" in window.notice())
    box, text = (window.find(part).rect for part in ("[data-testid=notice]", ".toast p"))
    assert box["height"] < text["height"] + 40


def test_subscripts_are_small(window, server):
    window.go(server.url + "?tab=learn&step=3").find("msub")
    sizes = "[...node.children].map((part) => parseFloat(getComputedStyle(part).fontSize))"
    base, subscript = window.read("msub", sizes)
    assert subscript < 0.9 * base
