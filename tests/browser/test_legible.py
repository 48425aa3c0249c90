"""Texts are whole, controls are in view, and a map has its key and its credit."""

import io

import numpy as np
import openpyxl
from PIL import Image, ImageColor
from playwright.sync_api import expect

from dashboard.exports.menu import menu_for
from dashboard.markup.macros import macros
from dashboard.theme import GLOBE_INKS
from sphcore import NearestSiteDistance, WeightedPoints, layouts, report
from sphcore._tables import Table

IS_CUT = "(box) => box.scrollWidth > box.clientWidth"
NOTE_TEXTS = """() => {
  const { prototype } = CanvasRenderingContext2D, { fillText } = prototype;
  window.written = new Set();
  prototype.fillText = function (text, ...place) {
    written.add(text);
    fillText.call(this, text, ...place);
  };
}"""
CREDIT = "Towns: GeoNames, CC BY 4.0"


def test_the_page_is_legible_on_a_laptop_and_on_a_phone(visit):
    """One page does for all, since it takes longer to open than to check."""
    query = "layout=octahedron&r=2000&tab=plan&tool=compare&view=10,50"
    tab = visit(query, viewport={"width": 1280, "height": 800})
    check_that_the_export_menu_fits(tab)
    check_the_key_and_the_credit(tab)
    check_that_long_texts_are_whole_and_move_nothing(tab)
    check_that_a_phone_can_close_a_dialog(tab)
    check_that_the_lesson_stands_still(tab)


def check_that_the_export_menu_fits(tab):
    laptop = tab.page.viewport_size
    for width in (390, 1440):
        tab.page.set_viewport_size({"width": width, "height": 900})
        tab.click("Export")
        for export in (each for rows in menu_for(False).values() for row in rows for each in row):
            button = tab.page.get_by_role("button", name=export.label, exact=True)
            expect(button).to_be_in_viewport(ratio=1)
        tab.page.keyboard.press("Escape")
    tab.page.set_viewport_size(laptop)


def check_the_key_and_the_credit(tab):
    credit = tab.page.get_by_text(CREDIT)
    expect(credit).to_be_hidden()
    tab.click("Pin as the baseline")
    tab.globe.press("Enter")
    expect(tab.globe).to_have_attribute("data-sites", "7")
    tab.globe.hover()
    tab.page.mouse.wheel(0, -1500)
    expect(credit).to_be_visible()
    tab.page.evaluate(NOTE_TEXTS)
    picture = np.array(Image.open(io.BytesIO(tab.export("Globe (PNG)"))).convert("RGB"))
    written = set(tab.page.evaluate("[...written]"))
    assert {"r = 2,000 km", "new sites", "baseline sites", CREDIT} <= written
    assert not {"moved sites", "locked sites"} & written
    for ink in ("radius", "changed", "ghost"):
        assert (picture[:220, :60] == ImageColor.getrgb(GLOBE_INKS[False][ink])).all(-1).any()


def check_that_long_texts_are_whole_and_move_nothing(tab):
    people = WeightedPoints([0, 9], [0, 9], [9.1e6, 1e7], counts="people")
    law, html = NearestSiteDistance(layouts.cube(), people, 6371), macros("figures")
    mean, median, q95, largest, within = report(law, 4000).headline
    mean = mean._replace(detail="over 19.1 million people of the grid")
    far = "1,700 km north-east of Santiago de los Caballeros, Dominican Republic"
    headline = tab.page.locator(".headline")
    for k in (1, 2):
        heights = set()
        for place in ("in Zomba", far[:64], far):
            shown = [mean, median, q95, largest._replace(detail=place), within]
            headline.evaluate("(old, html) => (old.outerHTML = html)", html.headline(shown, k))
            assert not any(line.evaluate(IS_CUT) for line in headline.locator("dt, dd").all())
            heights.add(headline.bounding_box()["height"])
        assert len(heights) == 1

    row = ("10⁻¹²", "1.1 ms", "7.1 minutes (extrapolated)", "460 million years (extrapolated)")
    table = Table("times", "Times", ("Error", "Exact", "Grid", "Monte Carlo"), (row,), "")
    narrow = f'<div style="width: 428px">{html.tables([table])}</div>'  # as beside Validate's plot
    headline.evaluate("(old, html) => (old.outerHTML = html)", narrow)
    assert not tab.page.locator(".tables .scroll").evaluate(IS_CUT)


def check_that_the_lesson_stands_still(tab):
    tab.click("Learn", "tab")
    expect(tab["case"]).to_contain_text("Case 1")
    globe = tab.globe.bounding_box()
    tab.page.get_by_role("slider").press("End")
    expect(tab["case"]).to_contain_text("Case 4")
    assert tab.globe.bounding_box() == globe
    for part in (tab.globe, tab.page.get_by_role("button", name="Play"), tab["case"]):
        expect(part).to_be_in_viewport(ratio=1)


def check_that_a_phone_can_close_a_dialog(tab):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for sheet in (book.active, book.create_sheet("Second")):
        for row in (("lat", "lon"), (1, 2), (3, 4)):
            sheet.append(row)
    book.save(file)
    tab.upload(file.getvalue(), "sites.xlsx")
    tab.click("Choose another sheet")
    tab.page.set_viewport_size({"width": 390, "height": 844})
    close = tab.page.get_by_role("dialog").get_by_label("close")
    expect(close).to_be_in_viewport(ratio=1)
    close.click()
