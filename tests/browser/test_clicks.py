"""Gestures that meet an answer from the server at the worst moment."""

from contextlib import contextmanager

from playwright.sync_api import expect

RESIZE_THE_TABLE = """() => {
  for (const view of Bokeh.index.query((view) => view.tabulator)) view._resize_redraw();
}"""
TWO_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def delay_the_answer(tab, key, sign):
    """To a key pressed on the globe."""
    tab.wire.delay()
    tab.wire.forget()
    tab.globe.press(key)
    tab.wire.expect_heard(sign)


@contextmanager
def pressing(tab, control, clicks=1):
    control.hover()
    tab.page.mouse.down(click_count=clicks)
    yield
    tab.page.evaluate(TWO_FRAMES)
    tab.page.mouse.up(click_count=clicks)


def test_a_menu_takes_a_click_while_its_options_change(visit):
    tab = visit("layout=cube", wired=True)
    menu = tab.page.get_by_role("combobox", name="Layout")
    delay_the_answer(tab, "Enter", "Edited layout")  # a new first option, which moves the others
    menu.click()
    with pressing(tab, tab.page.get_by_role("menuitem", name="Tetrahedron")):
        tab.wire.deliver()
    expect(tab.globe).to_have_attribute("data-sites", "4")
    expect(menu).to_have_text("Tetrahedron")

    # Neither its opening nor its closing leaves a moment in which a click would go astray.
    menu.click()
    durations = "(menu) => getComputedStyle(menu).transitionDuration.split(', ')"
    assert set(tab.page.locator(".MuiMenu-paper").evaluate(durations)) == {"0s"}


def test_a_button_takes_a_click_while_it_is_redrawn(visit):
    tab = visit("layout=cube", wired=True)
    undo, redo = (tab.page.get_by_role("button", name=name) for name in ("Undo", "Redo"))
    delay_the_answer(tab, "Enter", "Undo")  # the whole header comes again
    with pressing(tab, tab.page.get_by_role("button", name="Copy link")):
        tab.wire.deliver()
    expect(tab["notice"]).to_contain_text("link")

    tab.globe.press("n")
    tab.wire.expect_heard('"selected", ?0')
    tab.globe.press("Delete")
    expect(tab.globe).to_have_attribute("data-sites", "8")
    delay_the_answer(tab, "Control+z", "Undo")
    expect(redo).to_be_disabled()
    undo.focus()
    tab.page.keyboard.down(" ")
    tab.wire.deliver()
    tab.page.keyboard.up(" ")
    expect(undo).to_be_disabled()  # both edits are undone


def test_a_cell_takes_a_double_click_whatever_arrives_meanwhile(visit):
    tab = visit("layout=octahedron&tab=plan&tool=sites", wired=True)
    name, mean = (
        tab.page.locator(f".tabulator-cell[tabulator-field={f}]").first for f in ("name", "mean")
    )
    expect(mean).not_to_have_text("–")
    table = tab.page.locator(".tabulator")
    top = table.bounding_box()["y"]
    tab.choose("Layout", "Tetrahedron")
    expect(tab.page.locator(".tabulator-row")).to_have_count(4)
    assert table.bounding_box()["y"] == top

    delay_the_answer(tab, "Enter", "mean_rise")
    name.click()
    with pressing(tab, name, clicks=2):
        tab.wire.deliver()
        tab.page.evaluate(RESIZE_THE_TABLE)
    expect(tab.page.locator(".tabulator-row")).to_have_count(5)
    expect(name.locator("input")).to_be_focused()
