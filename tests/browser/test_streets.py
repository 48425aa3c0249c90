"""The street map, against a tile server of our own."""

import io
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from pyproj import Transformer

from dashboard.street_map import CREDIT, PROVIDER
from dashboard.theme import GLOBE_INKS
from tests.browser.harness import Server
from tests.browser.pixels import channels

TO_DEGREES = Transformer.from_crs(3857, 4326, always_xy=True)
HALF_WORLD = 20037508.342789244  # metres
LON, LAT = 10.75, 59.91
MARGIN = 160  # pixels, past the controls


class Tiles(BaseHTTPRequestHandler):
    """Red to the north-east of one place, and blue elsewhere."""

    def do_GET(self):
        self.server.asked.append((self.path, self.headers["Referer"]))
        if self.server.is_down:
            self.close_connection = True
            return
        zoom, column, row = map(int, self.path.strip("/").split("/"))
        shares = (np.array([[column], [row]]) + (np.arange(256) + 0.5) / 256) / 2**zoom
        lon, lat = TO_DEGREES.transform(*(2 * shares - 1) * [[HALF_WORLD], [-HALF_WORLD]])
        red = np.outer(lat > LAT, lon > LON)[..., None]
        content = io.BytesIO()
        Image.fromarray(np.where(red, [255, 0, 0], [0, 0, 255]).astype("u1")).save(content, "png")
        self.send_response(200)
        self.end_headers()
        self.wfile.write(content.getvalue())

    def log_message(self, *_):
        pass


def middle_of(tab):
    """From a screenshot: a page may not read a canvas that holds another host's images."""
    pixels = np.asarray(Image.open(io.BytesIO(tab.globe.screenshot()))).astype(int)
    return pixels[MARGIN:-MARGIN, MARGIN:-MARGIN, :3]


@pytest.fixture
def tiles():
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as running:
        running.asked, running.is_down = [], False
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield running
        running.shutdown()


def test_streets_load_only_when_turned_on_and_only_for_the_view(tiles, new_tab):
    address = f"http://localhost:{tiles.server_port}/{{z}}/{{x}}/{{y}}"
    with Server(environment={PROVIDER: address, CREDIT: "<i>Our surveyors"}) as server:
        query = (
            f"view={LON - 0.01},{LAT + 0.004}&zoom=1500&layers=none&streets=on&street_map={address}"
        )
        tab = new_tab().go(f"{server.url}?{query}")
        tab.click("Zoom in")
        tab.click("More layers")
        expect(tab.page.get_by_text("The street map asks localhost")).to_be_visible()
        tab.until(lambda: "zoom=2400" in tab.page.url)
        assert tiles.asked == []

        tiles.is_down = True
        tab.click("Street map", "checkbox")
        failure = tab.page.get_by_text("The street map could not be loaded from localhost")
        expect(failure).to_be_visible()
        tab.page.mouse.dblclick(*tab.screen(LON - 0.02, LAT + 0.01))
        expect(tab.globe).to_have_attribute("data-sites", "101")
        tab.globe.press("Escape")  # its ring would lie on the streets
        tab.faults[:] = [fault for fault in tab.faults if "ERR_EMPTY_RESPONSE" not in fault]

        tiles.is_down, tiles.asked = False, []
        tab.click("More layers")
        for _ in range(2):
            tab.click("Street map", "checkbox")
        tab.page.keyboard.press("Escape")
        expect(failure).to_be_hidden()
        expect(tab.page.get_by_text("<i>Our surveyors")).to_be_visible()
        tab.page.get_by_role("slider", name="Opacity of the cells").fill("0")
        tab.page.mouse.move(0, 0)  # away with the tooltip
        tab.until(lambda: np.ptp(middle_of(tab).sum(-1)) < 3 and not middle_of(tab)[..., 1].any())
        rows, columns = np.nonzero(middle_of(tab)[..., 0] > 127)
        box = tab.globe.bounding_box()
        corner = box["x"] + MARGIN + columns.min(), box["y"] + MARGIN + rows.max() + 1
        assert corner == pytest.approx(tab.screen(LON, LAT), abs=1.5)

        paths, referrers = zip(*tiles.asked, strict=True)
        assert len(paths) == len(set(paths)) <= 25
        assert {path.split("/")[1] for path in paths} == {"13"}
        assert set(referrers) == {f"http://localhost:{server.port}/"}  # not the visitor's sites

        tab.page.get_by_role("slider", name="Opacity of the cells").fill("60")
        plain = channels([GLOBE_INKS[False]["plain"]])[0]
        blend = pytest.approx(0.6 * plain + [0, 0, 0.4 * 255], abs=2)
        tab.until(lambda: middle_of(tab)[-1, 0] == blend)
        assert tab.export("Globe (PNG)").startswith(b"\x89PNG")
        assert "street" not in tab.page.url
        assert server.faults() == []


def test_a_provider_is_asked_only_for_what_it_has_and_in_its_own_order(tiles, new_tab):
    address = f"http://localhost:{tiles.server_port}/{{z}}/{{x}}/{{y}}"
    ours = {"name": "Ours", "url": address, "attribution": "", "min_zoom": 9, "tms": True}
    ours["bounds"] = [[LAT, LON], [LAT + 0.001, LON + 0.001]]
    program = (
        f"import xyzservices as x; x.providers['Ours'] = x.TileProvider({ours});"
        "from dashboard.launch import main; main()"
    )
    with Server([sys.executable, "-c", program], environment={PROVIDER: "Ours"}) as server:
        tab = new_tab().go(f"{server.url}?view={LON},{LAT}&zoom=20&layers=none&count=3")
        tab.click("More layers")
        tab.click("Street map", "checkbox")
        tab.page.keyboard.press("Escape")
        expect(tab.page.get_by_text("Zoom in to see the street map.")).to_be_visible()
        assert tiles.asked == []

        for _ in range(4):
            tab.click("Zoom in")
        tab.until(lambda: tiles.asked)
        expect(tab.page.get_by_text("Zoom in to see the street map.")).to_be_hidden()
        from_south_west = np.array(TO_DEGREES.transform(LON, LAT, direction="INVERSE")) + HALF_WORLD
        column, row = (from_south_west / (2 * HALF_WORLD) * 2**9).astype(int)
        assert [path for path, _ in tiles.asked] == [f"/9/{column}/{row}"]
        assert server.faults() == []
