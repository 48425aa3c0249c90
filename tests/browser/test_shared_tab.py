"""A tab that is handed to the next test brings nothing of the last one."""

from tests.browser.harness import free_port

STORE = """() => new Promise((done) => {
  document.cookie = localStorage.note = "left=behind";
  indexedDB.open("notes").onsuccess = () => done();
})"""
TRACES = """async () => [
  document.cookie, localStorage.note, (await indexedDB.databases())[0], window.wire, window.note,
].map(Boolean)"""


def test_a_reset_tab_has_no_storage_and_no_scripts(new_tab):
    tab, origin = new_tab(wired=True), f"http://localhost:{free_port()}"
    tab.page.route("**/*", lambda route: route.fulfill(body="", content_type="text/html"))
    tab.add_script("window.note = true")
    tab.page.goto(origin)
    tab.page.evaluate(STORE)
    assert tab.page.evaluate(TRACES) == [True] * 5
    tab.reset(origin)
    tab.page.goto(origin)
    assert tab.page.evaluate(TRACES) == [False] * 5
