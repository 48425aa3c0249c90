"""Presses that come before Enter, or twice over."""

from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

CLIPBOARD = ["clipboard-read", "clipboard-write"]
DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
  dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
}"""


def fill(tab, label, text):
    tab.page.get_by_role("textbox", name=label, exact=True).fill(text)


def test_link_and_export_take_what_was_typed_without_enter(visit):
    tab = visit()
    tab.page.context.grant_permissions(CLIPBOARD)
    for label, key, text in (("Count", "count", "50"), ("Seed", "seed", "3"), ("r (km)", "r", "7")):
        fill(tab, label, text)
        tab.click("Copy link")
        expect(tab["notice"]).to_contain_text("The link is copied")
        link = tab.page.evaluate("navigator.clipboard.readText()")
        assert dict(parse_qsl(urlsplit(link).query))[key] == text
        tab.click("Dismiss")
        expect(tab["notice"]).to_be_hidden()

    fill(tab, "Count", "20")
    tab.click("Export")
    expect(tab.globe).to_have_attribute("data-sites", "20")  # the menu must outlast this
    with tab.page.expect_download() as download:
        tab.click("Sites (CSV)")
    assert len(download.value.path().read_text().splitlines()) == 21


def test_a_double_click_is_one_press_and_a_drop_reads_every_file(visit):
    tab = visit("layout=cube&tab=plan", wired=True)
    add = tab.page.get_by_role("button", name="Add a site").first
    add.hover()
    for count in (1, 2):  # the answer to the first has come before the second
        tab.page.mouse.down(click_count=count)
        tab.page.mouse.up(click_count=count)
        expect(tab.globe).to_have_attribute("data-sites", "9")
        expect(tab.page.locator(".stale")).to_have_count(0)
    tab.until(tab.wire.round_trip)
    expect(tab.globe).to_have_attribute("data-sites", "9")

    tab.click("Sites", "tab")
    tab.page.get_by_role("button", name="Lock", exact=True).dblclick()
    tab.until(tab.wire.round_trip)
    expect(tab.page.get_by_role("button", name="Unlock", exact=True)).to_be_visible()
    tab.page.locator(".tabulator-cell[tabulator-field=locked]").last.dblclick()
    tab.until(tab.wire.round_trip)
    expect(tab.page.get_by_role("button", name="Lock", exact=True)).to_be_visible()
    tab.page.get_by_role("button", name="Undo").click(click_count=3)  # but this one repeats
    expect(tab.globe).to_have_attribute("data-sites", "8")

    tab.page.evaluate(DROP, [["a.csv", "lat,lon\n1,2\n"], ["b.csv", "lat,lon\n3,4\n5,6\n"]])
    expect(tab.page.get_by_text("3 sites from a.csv + b.csv")).to_be_visible()
