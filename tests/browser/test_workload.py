"""A workload from start to file, with real mouse events."""

from playwright.sync_api import expect

from tests import country

REDS = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let red = 0, all = 0;
  for (let i = 0; i < data.length; i += 4) if (data[i + 3]) all++, (red += data[i] > data[i + 2]);
  return red / all;
}"""


def test_a_workload_colours_the_map_and_follows_a_drag(visit):
    tab = visit("tab=plan&tool=workload&r=15")
    page = tab.page
    tab.upload(country.CLINICS)
    expect(tab.globe).to_have_attribute("data-sites", "6")
    tab.upload(country.grid_file(), "people.tif", "Open people for the workload")
    tab.click("Measure on WGS 84, as a GIS does")
    expect(page.get_by_text("WGS 84", exact=True)).to_be_visible()
    tab.choose("Capacity", "By type")
    tab.type("Hospital (people)", 400_000)
    page.get_by_role("button", name="Give them 0").dblclick()
    expect(tab["served"]).to_contain_text("can be served within 15 km")
    expect(page.get_by_text("red is below 1,000")).to_be_visible()
    overlay = page.locator("canvas.overlay")
    tab.until(lambda: overlay.evaluate(REDS) > 0.6)
    tab.type("Level (per 1,000)", 0)
    tab.until(lambda: overlay.evaluate(REDS) == 0)
    before = tab["served"].get_attribute("data-value")
    tab.drag((30.31, -9.83), (30.15, -9.55))
    expect(tab["served"]).not_to_have_attribute("data-value", before)
    with page.expect_download() as made:
        tab.click("Download every site’s workload as CSV")
    assert made.value.path().read_text().count("Hospital") == 3
    tab.click("Fairness", "tab")
    expect(tab["fairness"]).to_contain_text("The worst-served tenth live beyond")
    expect(page.get_by_text("red is below")).to_be_hidden()
