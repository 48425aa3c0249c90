"""The page asks once that the browser keep its drafts, and does not depend on the answer."""

from playwright.sync_api import expect

from tests.app.visitor import stations

# Like Firefox, when its prompt is left open.
NEVER_ANSWER = """StorageManager.prototype.persist = () => {
  window.requests = (window.requests ?? 0) + 1;
  return new Promise(() => {});
}"""
REFUSE = "StorageManager.prototype.persist = () => Promise.reject(new TypeError())"
PLAIN_HTTP = "delete Navigator.prototype.storage"


def keep_a_draft(tab, count):
    before = tab.page.url.partition("draft=")[2][:8]
    tab.upload(stations(count, count))
    tab.until(lambda: tab.globe.get_attribute("data-sites") == str(count))
    tab.until(lambda: tab.page.url.partition("draft=")[2][:8] not in ("", before))


def test_it_asks_with_the_first_draft_and_never_again(visit):
    tab = visit("layout=cube", script=NEVER_ANSWER)

    def requests_of_this_page():
        return tab.page.evaluate("window.requests ?? 0")

    tab.upload(stations(5, 1))
    tab.until(lambda: "sites=" in tab.page.url)
    assert requests_of_this_page() == 0
    keep_a_draft(tab, 400)
    assert requests_of_this_page() == 1
    tab.go(tab.page.url)
    keep_a_draft(tab, 401)
    assert requests_of_this_page() == 0


def test_a_draft_is_kept_where_it_cannot_ask(visit):
    tab = visit("layout=cube", script=REFUSE)
    keep_a_draft(tab, 400)
    tab.add_script(PLAIN_HTTP)
    expect(tab.go(tab.page.url).globe).to_have_attribute("data-sites", "400")
    tab.page.evaluate("localStorage.clear()")  # or it would not try to ask again
    keep_a_draft(tab, 401)
    expect(tab.go(tab.page.url).globe).to_have_attribute("data-sites", "401")
