"""A planner reads the gaps in words, takes the tables and areas away, and sees the new sites."""

import csv
import io
import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

CLINICS = (
    "name,lat,lon,kind\n=<b>North</b>,-9.93,33.93,a\nSouth,-15.38,35.33,b\nMiddle,-14,33.8,a\n"
)


def downloaded(tab, button):
    with tab.page.expect_download() as download:
        tab.click(button)
    return Path(download.value.path()).read_text("utf-8-sig")


def test_plan_from_gaps_to_new_sites(visit):
    tab = visit("over=Malawi&tab=plan&unit=mi")
    tab.upload(CLINICS)
    expect(tab["gaps"]).to_contain_text("=<b>North</b>")
    gaps = list(csv.DictReader(io.StringIO(downloaded(tab, "Download the gaps as CSV"))))
    assert float(gaps[0]["distance_mi"]) == pytest.approx(tab.figure("largest"))
    expect(tab["gaps"].get_by_title("Fly there")).to_have_text([gap["place"] for gap in gaps])
    expect(tab["largest"].locator("..")).to_contain_text(gaps[0]["place"])

    tab.click("Sites", "tab")
    expect(tab.page.get_by_title("=<b>North</b>", exact=True)).to_have_text("=<b>North</b>")
    sites = list(csv.DictReader(io.StringIO(downloaded(tab, "CSV"))))
    assert (sites[0]["name"], sites[0]["kind"]) == ("'=<b>North</b>", "a")
    mean = sum(float(site["share"]) * float(site["mean_mi"]) for site in sites)
    assert mean == pytest.approx(tab.figure("mean"))

    tab.click("Coverage", "tab")
    tab.type("Within r (mi)", 70)
    expect(tab["within"].locator("..")).to_contain_text("Within 70 mi")
    (zone,) = json.loads(downloaded(tab, "Download the area within r as GeoJSON"))["features"]
    assert zone["properties"]["distance"] == 70
    assert zone["properties"]["share"] == pytest.approx(tab.figure("within"))

    tab.click("Improve", "tab")
    tab.type("New sites", 1)
    tab.click("Improve")
    expect(tab["steps"]).to_contain_text(", Malawi")
    tab.click("Undo")
    expect(tab["steps"]).to_be_hidden()
