"""Telling where one is: names, the scale, the pointer, colours, and a region drawn by hand."""

import re
from itertools import combinations
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect
from pyproj import Geod

from dashboard.theme import PALETTES
from tests.browser.pixels import canvas, channels
from tests.support import EARTH_KM

SPHERE = Geod(a=EARTH_KM, f=0)
# The text of the latest frame, with the box that the canvas itself measures.
WATCH_TEXT = """
const { clearRect, fillText } = CanvasRenderingContext2D.prototype;
Object.assign(CanvasRenderingContext2D.prototype, {
  clearRect(...box) {
    if (this.canvas.className === "marks") window.written = [];
    clearRect.apply(this, box);
  },
  fillText(text, x, y) {
    const size = this.measureText(text);
    const box = [x - size.actualBoundingBoxLeft, y - size.actualBoundingBoxAscent,
                 x + size.actualBoundingBoxRight, y + size.actualBoundingBoxDescent];
    if (this.canvas.className === "marks") window.written.push([text, box]);
    fillText.call(this, text, x, y);
  },
});
"""


def written(tab):
    return dict(tab.page.evaluate("window.written"))


def pointed(tab, x, y):
    """Longitude, latitude and the kilometres to the nearest site, as the page gives them."""
    before = tab["pointer"].text_content()
    tab.page.mouse.move(x, y)
    expect(tab["pointer"]).not_to_have_text(before)
    lat, north, lon, east, distance, unit = re.fullmatch(
        r"(.+)°([NS]) (.+)°([EW])([\d.,]+) (k?m) to the nearest site", tab["pointer"].text_content()
    ).groups()
    km = float(distance.replace(",", "")) / (1000 if unit == "m" else 1)
    return float(lon) * (1 if east == "E" else -1), float(lat) * (1 if north == "N" else -1), km


def test_names_come_with_the_zoom_and_never_collide(visit):
    tab = visit(script=WATCH_TEXT, flights=True)
    assert 3 <= len(written(tab)) <= 10  # the first screen stays calm
    assert not any(text.startswith("Site") for text in written(tab))
    rng = np.random.default_rng(0)
    rows = zip(rng.uniform(-14.5, -11, 40), rng.uniform(33, 34.3, 40), strict=True)
    tab.upload(
        "name,lat,lon\n" + "".join(f"<b>Post {n},{y},{x}\n" for n, (y, x) in enumerate(rows))
    )
    tab.until(lambda: {"Lilongwe", "Lichinga"} <= written(tab).keys())
    tab.until(lambda: sum(text.startswith("<b>Post") for text in written(tab)) > 15)
    for a, b in combinations(written(tab).values(), 2):
        assert a[2] < b[0] or b[2] < a[0] or a[3] < b[1] or b[3] < a[1]

    tab.click("More layers")
    tab.click("Names", "checkbox")
    tab.until(lambda: written(tab).keys() <= {"farthest"} and "hide=names" in tab.page.url)
    tab.page.keyboard.press("Escape")
    expect(tab.page.get_by_role("checkbox", name="Names")).to_be_hidden()


def test_shapes_scale_pointer_and_colours_are_true_from_a_country_to_a_town(visit):
    # 6,000 km from the nearest site, where a scale for the whole sphere would give one colour.
    tab = visit("layout=octahedron&projection=flat&layers=cells&view=40,40&zoom=12")
    box = tab.globe.bounding_box()
    x, y = round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)
    ends = channels(PALETTES["distance"])[[0, -1]]
    for _ in range(2):
        west, east, south, north = (
            pointed(tab, x + dx, y + dy) for dx, dy in ((-90, 0), (90, 0), (0, 90), (0, -90))
        )
        across, up = SPHERE.inv(*west[:2], *east[:2])[2], SPHERE.inv(*south[:2], *north[:2])
        assert up[2] == pytest.approx(across, rel=0.01)
        assert up[0] == pytest.approx(0, abs=0.5)  # north is up
        length, unit = tab["scale-bar"].inner_text().split()
        bar = (
            float(length) / (1000 if unit == "m" else 1) / tab["scale-bar"].bounding_box()["width"]
        )
        assert bar == pytest.approx(across / 180, rel=0.01)
        nearest = min(SPHERE.inv(*west[:2], *site)[2] for site in ((0, 0), (90, 0), (0, 90)))
        assert west[2] == pytest.approx(nearest, abs=across / 30)

        def has_both_ends():
            pixels = canvas(tab, "cells")[::4, ::4, None, :3]
            return (np.abs(pixels - ends).max(-1).min((0, 1)) < 25).all()

        tab.until(has_both_ends)
        tab.page.mouse.wheel(0, -2500)
        tab.until(lambda: tab.view()[2] > 1000)


def corners_in_link(tab, kind):
    over = parse_qs(urlsplit(tab.page.url).query).get("over", [""])[0]
    return [float(x) for x in over.split(":")[1].split(",")] if over.startswith(kind) else []


@pytest.mark.parametrize("projection", ["globe", "flat"])
def test_a_region_is_drawn_across_the_date_line_and_its_corners_are_edited(visit, projection):
    tab = visit(f"layout=tetrahedron&view=180,0&projection={projection}")

    def expect_corners(kind, *corners):
        wanted = pytest.approx(np.ravel(corners), abs=1)
        tab.until(lambda: corners_in_link(tab, kind) == wanted)

    tab.click("Draw a region")
    tab.click("Box")
    tab.drag((-160, 20), (165, -15))
    expect_corners("box", (165, -15), (-160, 20))
    tab.drag((165, 20), (140, 35))
    expect_corners("box", (140, -15), (-160, 35))
    assert tab.view() == [-180, 0, 1]

    a, b, c = (150, -10), (-150, -10), (-170, 30)
    tab.click("Draw a region")
    tab.click("Polygon")
    for corner in (a, b, (170, 5)):
        tab.page.mouse.click(*tab.screen(*corner))
    tab.page.keyboard.press("Backspace")
    tab.page.mouse.dblclick(*tab.screen(*c))
    expect_corners("polygon", a, b, c)
    tab.drag(c, (175, 40))
    expect_corners("polygon", a, b, (175, 40))
    tab.drag((180, -10), (-175, -30))
    expect_corners("polygon", a, (-175, -30), b, (175, 40))
    tab.page.mouse.click(*tab.screen(*b), button="right")
    expect_corners("polygon", a, (-175, -30), (175, 40))
    tab.click("Undo")
    expect_corners("polygon", a, (-175, -30), b, (175, 40))
    expect(tab.globe).to_have_attribute("data-sites", "4")
