"""The health planner's and the logistics analyst's jobs, from start to end, against a k-d tree."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy.spatial import KDTree

from dashboard.markup.macros import macros
from sphcore import to_xyz
from tests.browser.pixels import canvas
from tests.country import CLINICS, DISTRICTS, districts_file, grid_file, pixel_centres
from tests.support import EARTH_KM, ROOT

LON, LAT, PEOPLE = pixel_centres()
HOSPITALS = pd.read_csv(io.StringIO(CLINICS)).query("type == 'Hospital'")


def km_to(lon, lat, places=(LON, LAT)):
    chords = KDTree(to_xyz(lon, lat)).query(to_xyz(*places))[0]
    return 2 * EARTH_KM * np.arcsin(chords / 2)


def is_red(tab, lon, lat):
    box, (x, y) = tab.globe.bounding_box(), tab.screen(lon, lat)
    red, _, blue, alpha = canvas(tab, "overlay")[int(y - box["y"]), int(x - box["x"])]
    assert alpha > 0
    return red > blue


def downloaded(tab, label):
    with tab.page.expect_download() as download:
        tab.click(label)
    return Path(download.value.path()).read_bytes()


def test_a_planner_adds_five_hospitals_and_leaves_with_a_table_by_district(visit):
    tab = visit("count=5")
    tab.upload(CLINICS)
    tab.click("Count people instead")
    tab.choose("Filter by", "type")
    tab.click("Hospital 3", "checkbox")
    expect(tab.globe).to_have_attribute("data-sites", "3")
    tab.upload(grid_file(), "people.tif", "Open a grid or points")
    expect(tab["notice"]).to_contain_text(f"{PEOPLE.sum():,.0f} people")
    tab.type("r (km)", 10)
    before = km_to(HOSPITALS.lon, HOSPITALS.lat)
    tab.until(
        lambda: tab.figure("within") == pytest.approx(np.average(before <= 10, weights=PEOPLE))
    )
    tab.until(lambda: tab.view()[2] > 100)
    tab.until(lambda: not is_red(tab, 30.31, -9.76) and is_red(tab, 30.31, -9.72))  # 8 and 12 km

    tab.click("Plan", "tab")
    tab.click("Options", "tab")
    tab.click("Pin as the baseline")
    tab.click("Districts", "tab")
    tab.upload(districts_file(), "areas.geojson", "Open districts")
    tab.page.get_by_role("button", name="(3)").click()
    expect(tab["districts"].locator("tbody tr")).to_have_count(3)
    tab.click("Improve", "tab")
    tab.choose("Goal", "Most within r")
    tab.click("Improve")
    expect(tab.page.get_by_text("With 5 new sites")).to_be_visible()
    new = pd.read_csv(io.BytesIO(tab.export("New and moved sites (CSV)")))
    assert new.name.tolist() == [f"New {n}" for n in range(1, 6)]
    assert new.place.str.contains("km .* of ").all()
    tab.click("Districts", "tab")
    tab.until(lambda: "tool=districts" in tab.page.url and "behind" not in tab.page.url)
    tab.page.reload()
    expect(tab.ready()["districts"]).to_contain_text("In no district")

    sites = pd.read_csv(io.BytesIO(tab.export("Sites (CSV)")))
    after = km_to(sites.longitude, sites.latitude)
    assert len(sites) == 8
    assert PEOPLE[after <= 10].sum() > 2.2 * PEOPLE[before <= 10].sum()
    table = pd.read_csv(io.BytesIO(tab.export("Districts (CSV)")), index_col=0)
    for name, (west, east) in (DISTRICTS | {"In no district": (30.75, 31)}).items():
        own = (west < LON) & (east > LON)
        old, new = (np.average(km[own] <= 10, weights=PEOPLE[own]) for km in (before, after))
        figures = table.loc[name, ["weight", "share_within_10_km", "share_within_10_km_change"]]
        assert figures.tolist() == pytest.approx([PEOPLE[own].sum(), new, new - old])
    shapes = json.loads(tab.export("Districts (GeoJSON)"))["features"]
    assert {*DISTRICTS} <= {shape["properties"]["name"] for shape in shapes}
    report = tab.export("Report (HTML)").decode()
    assert all(text in report for text in (*DISTRICTS, f"{PEOPLE.sum() / 1e6:.2f} million people"))

    tab.click("Look up", "tab")
    customers = "id,lat,lon\n007,-9.50,30.10\n008,,\n007,-9.50,30.10\n"
    tab.upload(customers, "customers.csv", "Open points")
    table = downloaded(tab, "Download the table with its new columns")
    head, first, blank, repeat = table.decode().splitlines()
    assert (head, blank, repeat) == ("id,lat,lon,nearest_site,distance", "008,,,,", first)
    assert first.startswith("007,-9.50,30.10,Hill,")
    assert float(first.split(",")[-1]) == pytest.approx(km_to([30.13], [-9.52], (30.1, -9.5)))


def test_a_progress_bar_shows_as_soon_as_it_is_drawn(new_tab):
    page = new_tab().page
    style = (ROOT / "dashboard/markup/fragments.css").read_text("utf-8")
    page.set_content(f"<style>{style}</style>{macros('frame').toast(None, 'Reading', 0.5)}")
    at_once = "toast => (toast.showPopover(), getComputedStyle(toast).visibility)"
    assert page.locator(".toast:has(progress)").evaluate(at_once) == "visible"
