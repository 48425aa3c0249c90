"""A choice, its curve, the divider and the printed page, with real mouse events."""

import re

import pytest
from playwright.sync_api import expect

from tests.app.test_deciding import SITES

TOWNS = "lat,lon,population\n0,1,50\n0,5,10\n0,5.5,15\n0,10.5,20\n0,15,5\n"


def test_a_choice_ends_on_one_page(visit):
    tab = visit("tab=plan&tool=improve&r=120")
    page = tab.page
    tab.upload(SITES)
    tab.click("Count people instead")
    tab.upload(TOWNS, "towns.csv", "Open a grid or points")
    tab.until(lambda: tab.figure("within") == 1)
    tab.choose("Goal", "Most within r")
    tab.choose("How", "Choose the best of the sites")
    page.get_by_label("Sites to choose").fill("1")
    page.get_by_role("button", name="Improve", exact=True).dblclick()
    expect(tab["proof"]).to_contain_text("Proven best: no choice of 1 among the sites")
    tab.click("Keep as an option")
    expect(tab["notice"]).to_contain_text("Kept as “1 chosen site”")
    expect(page.get_by_text("Every point is proven best")).to_be_visible()
    expect(page.get_by_role("button", name="Stop the curve")).to_be_hidden()
    curve = page.locator(".curve .bk-events")
    curve.scroll_into_view_if_needed()
    box = curve.bounding_box()
    page.mouse.click(box["x"] + 0.72 * box["width"], box["y"] + 0.3 * box["height"])
    expect(tab["verdict"]).to_contain_text(
        "With 3 of the 4 sites, the share within 120 km is 95.0%"
    )
    expect(tab["steps"].locator("button")).to_have_text(["H", "<b>P", "Q"])

    handle, width = page.get_by_role("separator").bounding_box(), tab.globe.bounding_box()["width"]
    page.mouse.move(handle["x"] + 6, handle["y"] + 30)
    page.mouse.down()
    page.mouse.move(handle["x"] - 94, handle["y"] + 30, steps=3)
    page.mouse.up()
    tab.until(lambda: tab.globe.bounding_box()["width"] == pytest.approx(width - 100, abs=12))
    tab.click("Give the map the whole width")
    expect(tab["verdict"]).to_be_hidden()
    tab.until(lambda: tab.globe.bounding_box()["width"] > 1.9 * width and "divider=1&" in page.url)
    tab.click("Show the tools")
    expect(tab["verdict"]).to_be_visible()

    report = tab.export("Report (HTML)").decode()
    sheet = page.context.new_page()
    sheet.set_viewport_size({"width": 688, "height": 1017})  # A4 within its margins
    sheet.emulate_media(media="print")
    sheet.set_content(report)
    expect(sheet.get_by_test_id("comparison")).to_be_in_viewport(ratio=1)
    expect(sheet.locator("h1")).to_have_text(re.compile("^Which 3 of the 4 sites should be chosen"))
    sheet.close()
