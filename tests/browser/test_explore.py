import io
import json
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from sphcore import NearestSiteDistance, Sites, layouts
from tests.support import EARTH_KM, SHARED

HOSTILE = "<img src=x onerror=alert(1)>"
NO_WEBGL = """const usual = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  return kind.startsWith("webgl") ? null : usual.call(this, kind, ...rest);
}"""


def sites_of(tab):
    features = json.loads(tab.export("Sites (GeoJSON)"))["features"]
    return Sites.from_lonlat(*np.transpose([f["geometry"]["coordinates"] for f in features]))


def test_everything_follows_the_hand_and_one_undo_takes_it_back(visit):
    tab = visit("layout=octahedron&view=0,0")
    assert tab.figure() == pytest.approx(0.556778640 * EARTH_KM)
    mean, moments, curves = tab["mean"].inner_text(), tab["moments"].inner_text(), tab.plotted()
    picture = tab.globe.screenshot()
    with tab.holding((0, 0), (30, 20)):
        lon, lat = layouts.octahedron().lon.copy(), layouts.octahedron().lat.copy()
        lon[0], lat[0] = 30, 20
        moved = NearestSiteDistance(Sites.from_lonlat(lon, lat), radius=EARTH_KM)
        tab.until(lambda: tab.figure() == pytest.approx(moved.mean(), rel=1e-3))
        assert tab["moments"].inner_text() != moments
        assert tab.plotted() != curves
        before, now = (
            np.asarray(Image.open(io.BytesIO(png))) for png in (picture, tab.globe.screenshot())
        )
        assert (before != now).any(axis=2).mean() > 0.3
    assert tab.view() == [0, 0, 1]
    expect(tab.page.get_by_role("button", name="Undo")).to_be_enabled()
    tab.page.keyboard.press("Control+z")
    expect(tab["mean"]).to_have_text(mean)
    tab.click("Redo")
    expect(tab["mean"]).not_to_have_text(mean)

    edited = tab.figure()
    tab.until(lambda: "sites=" in tab.page.url)
    tab.page.reload()
    assert tab.ready().figure() == edited


def station_lists():
    """Each with a station on Mauna Kea. A third party's list joins in where it is at hand."""
    # An octahedron whose axis runs through that station, with one station entered twice.
    own = (
        b"Site,Latitude,Longitude,Height\nKEA0,19.801,-155.456,3754\nKEA1,19.801,-155.456,3754\n"
        b"FAR0,-19.801,24.544,930\nTOP0,70.199,24.544,60\nLOW0,-70.199,-155.456,0\n"
        b"EAST,0,-65.456,95\nWEST,0,114.544,410\n"
    )
    figures = (0.556778640 * EARTH_KM, np.arccos(3**-0.5) * EARTH_KM)
    yield pytest.param(own, 6, figures, id="own")
    if (igs := SHARED / "site-files" / "igs_network.csv").exists():
        yield pytest.param(igs.read_bytes(), 464, (892.427, 3472.137), id="igs")


@pytest.mark.parametrize(("content", "distinct", "figures"), list(station_lists()))
def test_a_station_of_an_uploaded_list_is_dragged(visit, content, distinct, figures):
    tab = visit("view=-155.456,19.801&zoom=1")
    tab.upload(content, "stations.csv")
    expect(tab["notice"]).to_contain_text(f"{distinct} distinct")
    assert (tab.figure(), tab.figure("largest")) == pytest.approx(figures, abs=1e-3)
    mean = tab["mean"].inner_text()
    with tab.holding((-155.456, 19.801), (-140, 25)):
        expect(tab["mean"]).not_to_have_text(mean)


def test_mouse_and_keyboard_on_the_globe(visit):
    tab = visit("layout=octahedron&view=0,0")
    mouse, keyboard = tab.page.mouse, tab.page.keyboard
    mouse.move(*tab.screen(5, 5))
    expect(tab.page.get_by_role("tooltip")).to_contain_text("Site 1")
    expect(tab.page.get_by_role("tooltip")).to_contain_text("16.7%")
    mouse.click(*tab.screen(5, 5))
    expect(tab.page.get_by_text(re.compile("Site 1 · Area"))).to_be_visible()

    mouse.dblclick(*tab.screen(40, 30))
    expect(tab.globe).to_have_attribute("data-sites", "7")
    tab.drag((40, 30), (0, 0))
    mouse.click(*tab.screen(0, 0), button="right")
    expect(tab.globe).to_have_attribute("data-sites", "6")

    tab.globe.focus()
    for key, count in (("n", "6"), ("Enter", "7")):
        keyboard.press(key)
        expect(tab.globe).to_have_attribute("data-sites", count)
    expect(tab.page.get_by_text(re.compile(r"New \d · Area"))).to_be_visible()
    keyboard.press("Delete")
    expect(tab.globe).to_have_attribute("data-sites", "6")

    box = tab.globe.bounding_box()
    for _ in range(2):
        mouse.move(box["x"] + 120, box["y"] + 150)
        mouse.down()
        mouse.move(box["x"] + 120, box["y"] + 550, steps=2)
        mouse.up()
    tab.until(lambda: tab.view()[1] == 90)
    mouse.move(*tab.screen(0, 90))
    mouse.wheel(0, -4000)
    tab.until(lambda: tab.view()[2] > 2000)

    tab.type("r (km)", 1000)
    law = NearestSiteDistance(sites_of(tab), radius=EARTH_KM)
    tab.until(lambda: tab.figure("within") == pytest.approx(law.cdf(1000)))
    plot = tab.page.locator(".plot").first.bounding_box()
    mouse.click(plot["x"] + 0.6 * plot["width"], plot["y"] + 0.4 * plot["height"])
    tab.until(lambda: tab.figure("within") > law.cdf(2500))
    tab.choose("Unit", "Radians")
    tab.until(lambda: tab.figure() == pytest.approx(law.mean() / EARTH_KM))


def test_touch_on_a_phone(visit):
    tab = visit(
        "layout=octahedron&view=0,0", viewport={"width": 390, "height": 844}, has_touch=True
    )
    expect(tab.page.get_by_text("Measure over")).to_be_hidden()
    mean, device = tab["mean"].inner_text(), tab.page.context.new_cdp_session(tab.page)

    def touch(kind, *places):
        points = [dict(zip("xy", tab.screen(*place), strict=True)) for place in places]
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    touch("touchStart", (0, 0))
    touch("touchMove", (25, 10))
    expect(tab["mean"]).not_to_have_text(mean)
    touch("touchEnd")
    for tool, count in (("Add sites", "7"), ("Delete sites", "6")):
        tab.page.get_by_role("button", name=tool).tap()
        tab.page.touchscreen.tap(*tab.screen(-20, -30))
        expect(tab.globe).to_have_attribute("data-sites", count)
    touch("touchStart", (-10, 30), (10, 30))
    touch("touchMove", (-30, 30), (30, 30))
    touch("touchEnd")
    tab.until(lambda: tab.view()[2] > 2)
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 390


def test_bad_files_the_picker_and_pasting(visit):
    tab = visit()
    mean = tab["mean"].inner_text()
    tab.upload("name,lat,lon\na,10,20\nb,95,20\n")
    expect(tab.page.get_by_text(re.compile("(row|line) 3.*95", re.IGNORECASE))).to_be_visible()
    tab.page.keyboard.press("Escape")
    expect(tab["mean"]).to_have_text(mean)

    tab.upload("10 20\n30 40\n50 60\n", "plain.txt")
    tab.choose("Latitude", "2")
    tab.choose("Longitude", "1")
    tab.click("Load with these columns")
    expect(tab.globe).to_have_attribute("data-sites", "3")
    assert sites_of(tab).lat.tolist() == [20, 40, 60]

    tab.click("Paste")
    tab.page.get_by_label("Rows from").fill(f"name;lat;lon\n{HOSTILE};1,30;103,8\nB;1,35;103,9")
    tab.click("Load these sites")
    tab.click("Measure around the sites")
    tab.until(lambda: tab.figure() < 10 and tab.view()[2] > 100)
    tab.page.mouse.move(*tab.screen(103.8, 1.3))
    expect(tab.page.get_by_role("tooltip")).to_contain_text(HOSTILE)
    tab.click("Plan", "tab")
    tab.click("Sites", "tab")
    expect(tab.page.locator(".tabulator-cell", has_text=HOSTILE)).to_be_visible()


def test_without_webgl_the_rest_works(visit):
    tab = visit("layout=nothing", script=NO_WEBGL)
    expect(tab.page.get_by_text("no WebGL")).to_be_visible()
    expect(tab["notice"]).to_contain_text("link is not valid")
    tab.choose("Layout", "Tetrahedron")
    tab.until(lambda: tab.figure() == pytest.approx(0.690737281 * EARTH_KM))


def test_a_widget_never_sends_back_a_value_that_the_server_has_replaced(visit):
    """The second value arrives just after the first is drawn, as from a quick undo and redo."""
    tab = visit("layout=octahedron")
    tab.page.get_by_role("combobox", name="Layout").evaluate(
        """box => new Promise(done => {
          const {data} = [...Bokeh.documents[0].all_models].find(m => m.data?.label == "Layout");
          const fromServer = value => data.setv({value}, {sync: false});
          new MutationObserver((_, observer) => {
            observer.disconnect();
            done(fromServer("Octahedron"));
          }).observe(box, {subtree: true, childList: true, characterData: true});
          fromServer("Tetrahedron");
        })"""
    )
    tab.type("r (km)", 1000)  # answered after anything that was sent before it
    tab.until(lambda: tab.figure("within") < 0.1)
    assert tab.figure() == pytest.approx(0.556778640 * EARTH_KM)
    expect(tab.page.get_by_role("combobox", name="Layout")).to_have_text("Octahedron")
