"""Files beside the sites, and work that is stopped halfway."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.library.reading.samples import workbook

DROP = """([text, name]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def test_a_dropped_file_weighted_points_and_candidates(visit):
    tab = visit("tab=plan")
    tab.page.evaluate(DROP, ["name,lat,lon\nBase,0,0\n", "base.csv"])
    expect(tab.globe).to_have_attribute("data-sites", "1")
    tab.choose("Sphere", "Other")
    tab.type("Radius (km)", 1000)
    tab.until(lambda: tab.figure() == pytest.approx(1570.796327))  # a quarter of the way round

    tab.choose("Unit", "Degrees")
    tab.choose("Region", "A file")
    tab.upload("lat,lon,id,homes\n0,10,7,1\n0,50,8,3\n", "towns.csv", "Open a region")
    tab.choose("Weights", "homes")
    tab.until(lambda: tab.figure() == pytest.approx((10 + 3 * 50) / 4))

    tab.click("Improve", "tab")
    tab.choose("Where", "At candidates")
    tab.upload("name,lat,lon\nNear,0,12\nBest,0,48\nFar,40,0\n", "plots.csv", "Open candidates")
    expect(tab["notice"]).to_contain_text("3 candidates")
    tab.type("New sites", 1)
    tab.click("Improve")
    expect(tab.page.get_by_text("with 1 new site")).to_be_visible()
    tab.until(lambda: tab.figure() == pytest.approx((10 + 3 * 2) / 4))
    added = json.loads(tab.export("Sites (GeoJSON)"))["features"][1]
    assert added["geometry"]["coordinates"] == pytest.approx([48, 0])


def test_another_sheet_is_chosen_after_a_fault_and_after_a_load(visit):
    tab, head = visit("layout=octahedron"), ["lat", "lon"]
    tab.upload(workbook(Bad=[head, [95, 0]], One=[head, [1, 2]], Two=[head, [1, 2], [3, 4]]))
    expect(tab.page.get_by_text("In the sheet 'Bad': Row 2: the latitude is 95")).to_be_visible()
    tab.choose("Sheet", "One")
    expect(tab.globe).to_have_attribute("data-sites", "1")
    tab.click("Choose another sheet or other columns")
    tab.choose("Sheet", "Two")
    expect(tab.globe).to_have_attribute("data-sites", "2")


def test_regions_from_the_keyboard(visit):
    tab = visit("layout=octahedron")
    tab.choose("Region", "Countries")
    search = tab.page.get_by_role("combobox", name="Search for a place")
    expect(search).to_be_focused()
    search.fill("DE")
    search.press("Enter")
    tab.page.get_by_role("button", name="Add another").press("Enter")
    search.fill("guinea")
    expect(tab.page.get_by_role("option").first).to_have_text("Guinea")
    for key in ("ArrowDown", "Enter", "x", "Escape"):
        search.press(key)
    expect(tab.page.get_by_text("over Germany, Guinea-Bissau")).to_be_visible()
    expect(tab.page.get_by_role("listbox")).to_be_hidden()
    search.fill("Qqqq")
    search.press("Enter")
    expect(tab["notice"]).to_contain_text("No region is called 'Qqqq'")
    tab.click("Remove Germany")
    expect(tab.page.get_by_text("over Guinea-Bissau")).to_be_visible()

    tab.choose("Region", "A cap")
    tab.until(lambda: "over=cap:10,50,30" in tab.page.url)
    for label, text in (("Longitude (°)", "0"), ("Latitude (°)", "0")):
        tab.page.get_by_role("textbox", name=label).fill(text)
    tab.type("Radius (°, or with a unit)", "50 km")
    tab.until(lambda: tab.figure() == pytest.approx(100 / 3, rel=1e-4))
    expect(tab.page.get_by_role("textbox", name="Radius (°")).to_have_value("50 km")
    tab.click("Undo")
    tab.until(lambda: "over=cap:10,50,30" in tab.page.url)


def test_a_search_and_a_validation_stop_and_keep_what_they_have(visit):
    tab = visit("tab=plan&count=300&over=land")
    before = tab.figure()
    tab.click("Improve", "tab")
    tab.choose("How", "Move the unlocked")
    tab.click("Improve")
    tab.until(lambda: tab.figure() < before)
    tab.click("Stop")
    expect(tab.page.get_by_text(re.compile("the mean distance falls from"))).to_be_visible()
    expect(tab.page.get_by_text(re.compile("stopped", re.IGNORECASE))).to_be_visible()
    assert tab.figure() < before
    tab.click("Undo")
    tab.until(lambda: tab.figure() == before)

    tab.click("Validate", "tab")
    tab.type("Repetitions", 1000)
    expect(tab["moments-table"]).to_be_visible()
    tab.click("Run")
    expect(tab.page.get_by_text("Running")).to_be_visible()
    tab.click("Stop")
    expect(tab.page.get_by_text(re.compile(r"Stopped after \d+ repetition"))).to_be_visible()
    expect(tab.page.get_by_text("have changed since")).to_be_hidden()
    tab.choose("Region", "The ocean")
    expect(tab.page.get_by_text("have changed since")).to_be_visible()


def test_a_link_validates_its_own_sites_even_if_they_come_late(visit):
    tab = visit("tab=validate&count=3000")
    expect(tab["distribution-table"]).to_be_visible()
    expect(tab.page.get_by_text("3,000 sites, 100 repetitions").first).to_be_visible()


def test_a_table_in_a_state_plane_is_placed_by_a_search(visit):
    tab = visit()
    tab.upload("name,x,y,crew\nA,987000,211000,4\nB,990000,190000,12\n")
    search = tab.page.get_by_role("combobox", name="Search by name")
    search.fill("long island")
    match = tab.page.get_by_role("option", name="EPSG:2263")
    expect(match).to_contain_text("New York")
    match.click()
    expect(tab["landing"]).to_contain_text("40.7458°N 73.9901°W")
    tab.page.get_by_role("button", name="Load in this system").dblclick()
    expect(tab.globe).to_have_attribute("data-sites", "2")
    tab.choose("Filter by", "crew")
    tab.choose("Keep if it", "Is above")
    tab.type("Number", 5)
    expect(tab.globe).to_have_attribute("data-sites", "1")
