"""What only a browser can show: its storage, its cookies, and how text is drawn."""

import gzip
import re
from itertools import pairwise
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from playwright.sync_api import expect

from dashboard.model.scene import scene_of
from dashboard.parts.messages import script
from dashboard.storage import links
from sphcore import layouts
from tests.app.visitor import stations
from tests.browser.harness import Server
from tests.library.reading.samples import workbook
from tests.support import DATA, ROOT

KEEP_AS_THE_FIRST_RELEASE_DID = """(bytes) => new Promise((done) => {
  const opening = indexedDB.open("sphcore", 1);
  opening.onupgradeneeded = () =>
    opening.result.createObjectStore("drafts").createIndex("saved", "saved");
  opening.onsuccess = () => {
    const transaction = opening.result.transaction("drafts", "readwrite");
    const content = new Uint8Array(bytes).buffer;
    transaction.objectStore("drafts").put({ content, saved: Date.now() }, "0123456789ab");
    transaction.oncomplete = () => done();
  };
})"""
REFUSE_STORAGE = """() => {
  IDBObjectStore.prototype.put = () => { throw new DOMException("Full", "QuotaExceededError") };
}"""
MARKUP = ":material/home: <b>b</b> **c** $$x^2$$"


def next_draft(tab, old=""):
    tab.until(lambda: draft_in(tab.page.url) != draft_in(old) and "behind" not in tab.page.url)
    return tab.page.url


def draft_in(url):
    return re.findall(r"draft=(\w+)", url)


def test_an_address_shows_what_it_showed_or_says_that_it_is_gone(visit, server):
    tab = visit("layout=cube")
    tab.upload(stations(300, 1))
    first, mean = next_draft(tab), tab.figure()
    tab.upload(stations(400, 2))
    next_draft(tab, first)
    tab.go(first)
    expect(tab.globe).to_have_attribute("data-sites", "300")
    assert tab.figure() == mean

    tab.go(server.url + "?draft=0123456789ab")
    expect(tab["notice"]).to_contain_text("gone")
    early = gzip.compress((DATA / "version_1.geojson").read_bytes())
    tab.page.evaluate(KEEP_AS_THE_FIRST_RELEASE_DID, list(early))
    tab.go(server.url + "?draft=0123456789ab")
    expect(tab.globe).to_have_attribute("data-sites", "3")


def test_a_run_of_edits_pushes_out_only_its_own_steps(new_tab, server):
    page = new_tab().page
    page.route("**/empty", lambda route: route.fulfill(body="<link rel=icon href=data:,>"))
    page.goto(f"http://localhost:{server.port}/empty")
    page.evaluate(
        "async (code) => { window.drafts = await import(URL.createObjectURL("
        "new Blob([code, ';DRAFT_LIMITS.count = 6'], { type: 'text/javascript' }))) }",
        script(ROOT / "dashboard/parts/drafts.js"),
    )

    def keep(name, edited=""):
        page.evaluate("([a, b]) => drafts.keepDraft(a, new ArrayBuffer(9), b)", [name, edited])

    def missing(*names):
        read = "async (name) => Boolean(await drafts.readDraft(name))"
        return [name for name in names if not page.evaluate(read, name)]

    keep("other tab")
    keep("copied")
    page.evaluate("drafts.wantDraft('copied')")
    steps = ["copied", *(f"step {n}" for n in range(20))]
    for before, step in pairwise(steps):
        keep(step, before)
    assert missing("other tab", *steps) == steps[1:-4]
    for number in range(6):
        keep(f"file {number}")
    assert missing("other tab", "file 0", "file 5") == ["other tab"]


def test_sites_that_the_browser_refused_are_not_said_to_be_kept(new_tab):
    tab = new_tab()
    with Server() as server:
        tab.go(server.url + "?layout=cube")
        tab.upload(stations(300, 1))
        kept = next_draft(tab)
        tab.page.evaluate(REFUSE_STORAGE)
        tab.upload(stations(400, 2))
        expect(tab["notice"]).to_contain_text("would not keep your sites")
        tab.until(lambda: tab.page.url.endswith("&behind=1"))
        assert draft_in(tab.page.url) == draft_in(kept)
    expect(tab.page.get_by_role("alert")).to_contain_text("has not kept your sites")
    with tab.page.expect_download() as download:
        tab.click("Save the sites")
    assert len(links.unpacked(Path(download.value.path()).read_bytes()).sites) == 400
    with server:
        tab.click("Reload")
        expect(tab["notice"]).to_contain_text("are gone")
        expect(tab.globe).to_have_attribute("data-sites", "300")
        tab.ready()
    expect(tab.page.get_by_role("alert")).to_contain_text("Your sites are kept")
    tab.page.goto("about:blank")
    tab.faults[:] = [f for f in tab.faults if "WebSocket" not in f and "onnect" not in f]


def test_a_long_link_comes_through_the_login(new_tab):
    query = urlencode(links.scene_query(scene_of(layouts.sim1(250, rng=0), "Own"))[0])
    assert len(query) > 5_000
    tab = new_tab()

    def log_in(password):
        tab.page.locator("[name=username]").fill("Ada")
        tab.page.locator("[name=password]").fill(password)
        tab.page.locator("[type=submit]").click()

    options = ["--basic-auth", "right", "--cookie-secret", "a secret", "--prefix", "/class"]
    with Server(app="class", options=options) as server:
        tab.page.goto(f"{server.url}?{query}")
        log_in("wrong")
        expect(tab.page.get_by_text("Invalid username or password")).to_be_visible()
        log_in("right")
        expect(tab.ready().globe).to_have_attribute("data-sites", "250")
        assert urlsplit(tab.page.url).path == "/class/dashboard"
        tab.page.goto(f"{server.url}/logout")
        expect(
            tab.page.get_by_text(re.compile("logged out|signed out", re.I)).first
        ).to_be_visible()
        tab.page.goto("about:blank")


def test_users_text_stays_text(visit):
    tab = visit("layout=cube&tab=plan&tool=sites")
    rows = [[MARKUP, "lat", "lon"], [MARKUP, 10, 20], ["B", 30, 40]]
    tab.upload(workbook(**{"$$y$$ <i>": rows, "Other": rows}), MARKUP + ".xlsx")
    expect(tab.page.get_by_text(f"2 sites from {MARKUP}.xlsx ($$y$$ <i>)")).to_be_visible()
    tab.click("Choose another sheet or other columns")
    expect(tab.page.get_by_role("combobox", name="Sheet")).to_have_text("$$y$$ <i>")
    tab.choose("Names", MARKUP[:30].strip())
    expect(tab.page.get_by_role("combobox", name="Names")).to_contain_text(f"1: {MARKUP[:30]}")
    expect(tab.page.get_by_role("cell", name=MARKUP, exact=True)).to_be_visible()
    tab.click("Load with these columns")
    expect(tab.page.locator(".tabulator-cell[tabulator-field=name]").first).to_have_text(MARKUP)
    tab.click("Gaps", "tab")
    expect(tab["gaps"]).to_contain_text(MARKUP)


def test_the_offers_for_a_new_file_and_the_compare_plot_at_every_width(visit):
    tab = visit("layout=cube&over=Brazil&tab=plan&tool=compare")
    tab.click("Pin as the baseline")
    expect(tab["comparison"]).to_be_visible()
    tab.upload("lat,lon\n35.7,139.7\n34.7,135.5\n43.1,141.3\n")
    expect(tab["notice"]).to_contain_text("still over Brazil")
    tab.click("Measure around the sites")
    tab.until(lambda: tab.figure() < 400)
    plot = tab.page.locator(".curve .plot")
    for width in (901, 1100, 1440):
        tab.page.set_viewport_size({"width": width, "height": 900})
        plot.evaluate("plot => plot.scrollIntoView({block: 'center'})")
        expect(plot).to_be_in_viewport(ratio=1)
        assert plot.bounding_box()["height"] > 150
    tab.click("Clear the baseline")
    expect(tab["comparison"]).to_be_hidden()
