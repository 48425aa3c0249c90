"""The test of randomness, by hand in Learn and as code from Plan, with real mouse events."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from sphcore import layouts


def test_sites_are_placed_by_hand_and_a_test_is_taken_away_as_code(visit):
    tab = visit("layout=clusters&count=30&tab=learn&step=6")
    page, spiral = tab.page, layouts.fibonacci(20)
    expect(tab["case"]).to_contain_text("0 placed")
    first, *others = [tab.screen(*place) for place in zip(spiral.lon, spiral.lat, strict=True)]
    page.mouse.dblclick(*first)
    expect(tab["case"]).to_contain_text("1 placed")
    for place in others:
        page.mouse.click(*place)
    page.get_by_role("button", name="Regular").dblclick()  # which throws nothing yet
    expect(tab["case"]).to_contain_text("0 of 199")
    page.get_by_role("button", name="Throw all").dblclick()
    expect(tab["pattern"]).to_contain_text("More regular than chance")
    before = tab.plotted()
    tab.drag((spiral.lon[9], spiral.lat[9]), (spiral.lon[10] + 9, spiral.lat[10]))
    tab.until(lambda: tab.plotted() != before)

    tab.click("Plan", "tab")
    tab.click("Randomness", "tab")
    expect(page.get_by_text("More clustered than chance (p = 0.005).")).to_be_visible()
    page.get_by_role("textbox", name="Seed of the test").fill("4")
    tab.click("Run")
    expect(tab["assumed"]).to_contain_text("with seed 4")
    ours = Axe().run(page, options={"runOnly": ["button-name", "empty-table-header", "label"]})
    assert ours.violations_count == 0, ours.generate_snapshot()
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.click("Export")
    tab.click("As code")
    tab.click("Copy the command")
    expect(page.get_by_text("Copied.")).to_be_visible()
    assert "--as-saved --simulations 199 --seed 4" in page.evaluate(
        "navigator.clipboard.readText()"
    )
