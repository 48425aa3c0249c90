"""The figures for print, from the Export menu."""

from playwright.sync_api import expect

from dashboard.exports.menu import menu_for


def test_the_menu_fits_and_gives_the_figures(visit):
    tab = visit("layout=cube&unit=mi")
    assert b"Distance to the nearest site (mi)" in tab.export("Distribution (SVG)")
    assert b"/FontFile2" in tab.export("Map (PDF)")
    for width, height in ((1440, 900), (390, 900)):
        tab.page.set_viewport_size({"width": width, "height": height})
        tab.click("Export")
        for export in (each for rows in menu_for(False).values() for row in rows for each in row):
            button = tab.page.get_by_role("button", name=export.label, exact=True)
            expect(button).to_be_in_viewport(ratio=1)
        tab.page.keyboard.press("Escape")
