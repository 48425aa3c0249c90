"""The table of districts and the shaded map, with the mouse and the keyboard."""

import re

import shapely
from playwright.sync_api import expect

from tests.app.test_districts import polygons


def test_the_table_and_the_map_choose_each_other(visit):
    query = "layout=cube&over=box:0,0,12,10&tab=plan&tool=districts&sort=name&layers=none"
    tab = visit(query, flights=True)
    wards = [
        (shapely.box(2 * x, y, 2 * x + 2, y + 1), {"name": f"Ward {6 * y + x}", "level": "Ward"})
        for y in range(10)
        for x in range(6)
    ]
    whole = shapely.box(0, 0, 12, 10), {"name": "All", "level": "Country"}
    tab.upload(polygons(whole, *wards), "wards.geojson", "Open districts")
    tab.click("Ward (60)")
    expect(tab["districts"].locator("tbody tr")).to_have_count(60)
    expect(tab.page.get_by_text(re.compile(r"Area within [\d,.]+\skm of a site"))).to_be_visible()

    tab.page.mouse.click(*tab.screen(5, 7.5))
    chosen = tab["districts"].get_by_role("button", pressed=True)
    expect(chosen).to_have_text("Ward 44")
    expect(chosen).to_be_in_viewport(ratio=1)
    chosen.press("ArrowUp")
    tab.page.keyboard.press("Enter")
    expect(chosen).to_have_text("Ward 43")
    tab.until(lambda: abs(tab.view()[0] - 3) < 0.2)
    tab.click("Clear the curve of Ward 43")
    expect(chosen).to_have_count(0)

    tab.page.set_viewport_size({"width": 390, "height": 900})
    last = tab.page.get_by_role("tablist", name="What should change?").get_by_role("tab").last
    tab.until(lambda: last.evaluate("tool => tool.getBoundingClientRect().right") <= 390)
