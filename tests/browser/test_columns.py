"""A file's columns in the page: the filter, the colours, the tooltip and the table."""

import base64
import gzip
import io
import json
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from sphcore import NearestSiteDistance, Sites
from sphcore._columns.colouring import KINDS
from tests.support import EARTH_KM

MARKUP = "<img src=x onerror=alert(1)>"
# Shared and Twin stand on one mast.
STATIONS = f"""name,lat,lon,owner,code,masts,{MARKUP}
Shared,10,10,North,007,9,
Alpha,40,-30,North,010,100,{MARKUP}
Twin,10,10,South,008,1,
Beta,-30,-10,South,NA,20,
Gamma,-60,-120,South,1.50,,
Delta,70,150,North,-5,3,
"""
TABLE = pd.read_csv(io.StringIO(STATIONS), dtype=str, keep_default_na=False)


def mean_of(owner):
    rows = TABLE[TABLE.owner == owner]
    law = NearestSiteDistance(Sites.from_lonlat(rows.lon, rows.lat), radius=EARTH_KM)
    return pytest.approx(law.mean())


def filter_in(url):
    packed = parse_qs(urlsplit(url).query)["sites"][0]
    document = json.loads(gzip.decompress(base64.urlsafe_b64decode(packed + "==")))
    return document["sphcore"].get("where")


@pytest.fixture
def tab(visit):
    tab = visit("layout=octahedron")
    expect(tab.page.get_by_role("combobox", name="Filter by")).to_have_count(0)
    tab.upload(STATIONS)
    expect(tab.globe).to_have_attribute("data-sites", "5")
    return tab


def test_two_operators_are_filtered_coloured_and_compared(tab):
    page = tab.page
    tab.choose("Filter by", "owner")
    tab.click("North 3", "checkbox")
    tab.until(lambda: tab.figure() == mean_of("North"))
    tab.click("Undo")
    expect(tab.globe).to_have_attribute("data-sites", "5")
    expect(page.get_by_role("checkbox", name="North 3")).not_to_be_checked()

    tab.choose("Colour sites by", "owner")
    expect(tab["marker-legend"]).to_have_text("ownerNorthSouth")
    places = [tab.screen(-30, 40), tab.screen(-10, -30)]
    page.mouse.move(0, 0)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    colours = [ImageColor.getrgb(colour) for colour in KINDS[:2]]
    assert [picture.getpixel(place) for place in places] == colours
    page.mouse.move(*places[0])
    expect(page.get_by_role("tooltip")).to_contain_text("code: 010masts: 100<img")
    expect(page.get_by_role("tooltip")).to_contain_text(MARKUP)

    tab.click("Only North")
    expect(tab["conditions"]).to_contain_text("3 rows filtered out")
    tab.click("Plan", "tab")
    tab.click("Options", "tab")
    tab.click("Pin as the baseline")
    tab.click("Only South")
    tab.until(lambda: tab.figure() == mean_of("South"))
    expect(page.get_by_text("sites.csv (owner: North)").first).to_be_visible()

    tab.until(lambda: filter_in(page.url) == {"owner": ["South"]})
    page.reload()
    tab.ready().until(lambda: tab.figure() == mean_of("South"))
    expect(tab["marker-legend"]).to_have_text("ownerSouth")
    tab.click("Clear the filter owner: South")
    expect(tab.globe).to_have_attribute("data-sites", "5")


def test_the_table_shows_sorts_and_edits_the_columns(tab):
    page = tab.page

    def entries(field):
        return page.locator(f".tabulator-cell[tabulator-field={field}]")

    tab.click("Plan", "tab")
    tab.click("Sites", "tab")
    expect(entries("column1")).to_have_text(["007", "010", "NA", "1.50", "-5"])
    expect(entries("mean").first).not_to_have_text("–")
    expect(page.locator(".tabulator-col[tabulator-field=column3]")).to_have_text(MARKUP)
    loss = page.locator(".tabulator-col[tabulator-field=mean_rise]")
    loss.click()
    expect(loss).to_have_attribute("aria-sort", "descending")
    expect(entries("name").first).to_have_text(tab["most-important"].locator("button").inner_text())
    page.locator(".tabulator-col[tabulator-field=column2]").click()
    expect(entries("column2")).to_have_text(["3", "9", "20", "100", ""])

    entries("column1").first.dblclick()
    page.keyboard.press("Control+a")
    page.keyboard.type("0042\n")
    expect(page.get_by_text("sites.csv, edited")).to_be_visible()
    expect(entries("name").first).to_be_in_viewport()
    saved = pd.read_csv(io.BytesIO(tab.export("Sites (CSV)")), dtype=str, keep_default_na=False)
    assert saved.set_index("name")["code"]["Delta"] == "0042"
    page.keyboard.press("Escape")
    tab.click("Undo")
    expect(entries("column1").first).to_have_text("-5")


def test_the_filter_works_from_the_keyboard(tab):
    page = tab.page
    page.get_by_role("combobox", name="Filter by").press("Enter")
    expect(page.get_by_role("menuitem").first).to_be_focused()
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("checkbox", name="North 3")).to_be_visible()
    expect(page.get_by_role("combobox", name="Keep if it")).to_be_visible()  # it is drawn later
    expect(page.get_by_role("combobox", name="Filter by")).to_be_focused()
    page.keyboard.press("Tab")
    expect(page.get_by_role("combobox", name="Keep if it")).to_be_focused()
    for key in ("Tab", "ArrowDown", "Space"):
        page.keyboard.press(key)
    tab.until(lambda: tab.figure() == mean_of("South"))
    expect(page.get_by_role("checkbox", name="South 3")).to_be_focused()
    for key in ("ArrowUp", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    tab.until(lambda: tab.figure() == mean_of("North"))
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Clear the filter")).to_be_focused()
