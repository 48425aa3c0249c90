"""The repairs that act in the browser. Their tests share one tiny page, repaired or not."""

import panel as pn
import pytest
from playwright.sync_api import expect

from tests.browser.harness import Tab
from tests.support import ROOT

HELPERS = """() => {
  window.viewWith = (test) => [...Bokeh.index.query(test)][0];
  window.table = () => viewWith((view) => view.tabulator);
  window.rename = (name) => {
    const { source } = table().model;
    source.setv({ data: { ...source.data, name: [name, "second"] } }, { sync: false });
  };
  window.pause = async () => {
    for (let frame = 0; frame < 6; frame++) await new Promise(requestAnimationFrame);
  };
}"""
# The second value comes as React draws the first, and so before it runs its effects. An observer
# of the menu could be too late: after a drawing of under 5 ms, React runs them without a pause.
TWO_QUICK_VALUES = """async (menu) => {
  const { data } = viewWith((view) => view.model.data?.label === "Menu").model, taken = [];
  data.properties.value.change.connect(() => taken.push(data.value));
  const text = document.createTreeWalker(menu, NodeFilter.SHOW_TEXT).nextNode();
  const set = (drawn) => {
    delete text.nodeValue;
    text.nodeValue = drawn;
    data.value = "c";
  };
  Object.defineProperty(text, "nodeValue", { set, configurable: true });
  data.value = "b";
  while (taken.length < 2) await pause();
  await pause();
  return taken.slice(0, 3);
}"""
REDRAW_THE_BUTTON = """() => {
  const { data } = viewWith((view) => view.model.data?.html?.includes("Press")).model;
  const model = { id: data.id };
  const change = { kind: "ModelChanged", model, attr: "html", new: `${data.html} ` };
  Bokeh.documents[0].apply_json_patch({ events: [change] });
  window.clicked = false;
  addEventListener("click", (event) => (clicked = event.composedPath()[0].tagName === "BUTTON"));
}"""
# A timer takes a closed menu away, and a busy page runs its timers late.
HOLD_TIMERS = """() => {
  const usual = setTimeout, held = [];
  window.setTimeout = (call) => void held.push(call);
  window.runTimers = () => {
    window.setTimeout = usual;
    for (const call of held) usual(call);
  };
}"""
ROWS_WHILE_BUILDING = """async () => {
  table().render();
  rename("late");
  while (table()._initializing || table()._building) await pause();
  await pause();
  return table().tabulator.getData()[0].name;
}"""


@pytest.fixture(scope="module")
def page(browser, tiny_server, repaired):
    context = browser.new_context(viewport={"width": 1200, "height": 700})
    page = Tab(context).page
    page.route(lambda url: not url.startswith(tiny_server), lambda route: route.abort())
    page.goto(f"{tiny_server}/class/tiny" + ("?repaired=1" if repaired else ""))
    page.get_by_text("second").wait_for()
    page.wait_for_function("Bokeh.documents[0].is_idle && !document.body.inert")
    page.evaluate(HELPERS)
    yield page
    context.close()


@pytest.fixture
def cell(page):
    yield page.locator(".tabulator-cell[tabulator-field=name]").first
    page.keyboard.press("Escape")


def test_a_label_that_looks_like_an_icon_stays_text(page, repaired):
    assert ("material/home" in page.locator(".MuiButton-root").inner_text()) == repaired


def test_a_menu_opens_from_the_keyboard(page, repaired):
    page.get_by_role("combobox").press("Enter")
    page.evaluate("pause()")
    assert page.get_by_role("menuitem").count() == (3 if repaired else 0)
    page.keyboard.press("Escape")
    expect(page.get_by_role("menuitem")).to_have_count(0)


def test_the_tab_key_passes_a_menu_that_has_just_closed(page, repaired):
    menu, first = page.get_by_role("combobox"), page.locator("[role=menuitem]").first
    menu.click()
    expect(first).to_be_focused()
    page.evaluate(HOLD_TIMERS)
    page.keyboard.press("Escape")
    expect(menu).to_be_focused()
    page.keyboard.press("Tab")
    lands_on = page.locator(".MuiButton-root") if repaired else first
    has_focus = lands_on.evaluate("(element) => element.matches(':focus')")
    page.evaluate("runTimers()")
    expect(first).to_have_count(0)
    assert has_focus


def test_a_double_click_on_a_menu_selects_no_text_under_it(page, repaired):
    page.get_by_role("combobox").click()
    page.get_by_role("menuitem", name="a").click()
    expect(page.locator("[role=menuitem]")).to_have_count(0)
    page.get_by_text("second").hover(position={"x": 20, "y": 10})
    page.mouse.down(click_count=2)
    selected = page.evaluate("getSelection().toString()")
    page.mouse.move(0, 0)
    page.mouse.up(click_count=2)
    page.evaluate("getSelection().empty()")
    assert selected == ("" if repaired else "second")


def test_a_widget_does_not_take_an_old_value_back(page, repaired):
    is_faulty = pn.__version__.startswith("1.9.") and not repaired
    taken = page.get_by_role("combobox").evaluate(TWO_QUICK_VALUES)
    assert taken == (["b", "c", "b"] if is_faulty else ["b", "c"])


@pytest.mark.parametrize("methods", ["_render_code: () => 'const [v, setV] = useState()'", ""])
def test_the_repair_of_widgets_is_loud_when_panel_has_changed(new_tab, methods):
    tab = new_tab()
    tab.page.evaluate(f"Bokeh = {{ Panel: {{ ReactComponent: {{ prototype: {{{methods}}} }} }} }}")
    with tab.page.expect_event("pageerror"):
        tab.page.add_script_tag(path=ROOT / "dashboard/repairs/widget_state.js")
    assert "Panel's code has changed" in tab.faults.pop()


def test_a_button_takes_a_click_while_the_server_redraws_it(page, repaired):
    page.get_by_role("button", name="Press").hover()
    page.mouse.down()
    page.evaluate(REDRAW_THE_BUTTON)
    page.mouse.up()
    assert page.evaluate("clicked") == repaired


def test_a_cell_is_edited_from_the_keyboard(page, cell, repaired):
    cell.press("F2")
    assert cell.locator("input").count() == repaired


def test_an_editor_stays_open_when_new_rows_come(page, cell, repaired):
    cell.dblclick()
    cell.locator("input").fill("half")
    page.evaluate("rename('other'), pause()")
    typed = [box.input_value() for box in cell.locator("input").all()]
    assert typed == (["half"] if repaired else [])


def test_an_edit_is_told_by_its_site_and_not_by_its_row(page, cell, repaired):
    cell.dblclick()
    cell.locator("input").fill("whole")
    page.keyboard.press("Enter")
    expect(page.get_by_text("edited")).to_have_text("edited 7" if repaired else "edited 0")


def test_a_table_is_not_redrawn_under_a_press(page, cell, repaired):
    cell.hover()
    page.mouse.down()
    stays = cell.evaluate("(cell) => (table()._resize_redraw(), cell.isConnected)")
    page.mouse.up()
    assert stays == repaired


def test_rows_that_come_while_a_table_is_built_are_shown(page, repaired):
    assert (page.evaluate(ROWS_WHILE_BUILDING) == "late") == repaired
