"""A teacher's and an analyst's ways through the dashboard."""

import io
import json
import re
import subprocess
import sys

import openpyxl
import pytest
from PIL import Image
from playwright.sync_api import expect
from shapely.geometry import shape

from sphcore import NearestSiteDistance, Sites, read_region
from sphcore._domains.domain import ground_of
from tests.support import EARTH_KM, ROOT

STATIONS = [
    ("Madrid", 40.42, -3.70),
    ("Sevilla", 37.39, -5.98),
    ("Girona", 41.98, 2.82),
    ("Vigo", 42.24, -8.72),
]


def test_a_teacher(visit):
    tab = visit("tab=learn&step=1")
    expect(tab["case"]).to_contain_text("Case 1")
    share = tab["lesson-share"].inner_text()
    with tab.holding((-10, 30), (0, 45)):
        expect(tab["lesson-share"]).not_to_have_text(share)
    tab.click("Altitude outside")
    tab.click("Play")
    expect(tab["case"]).to_contain_text("Case 3")
    expect(tab["case"]).to_contain_text("Case 4")

    tab.click("2 Polygon", "tab")
    tab.click("Point outside")
    expect(tab.page.get_by_text("are taken away")).to_be_visible()
    fills = """[...Bokeh.documents[0].all_models].filter(m => m.glyph?.type == "MultiPolygons")
               .map(m => new Set(m.data_source.data[m.glyph.fill_color.field]).size)"""
    assert tab.page.evaluate(fills) == [6]
    tab.click("3 Sphere", "tab")
    tab.click("Triangles")
    expect(tab.page.get_by_text("36 triangles")).to_be_visible()  # 6 × 8 - 12, by Euler's formula
    tab.click("4 Simulation", "tab")
    for label, total in (("Throw 1", 1), ("Throw 10", 11), ("Throw 10,000", 10_000)):
        tab.click(label)
        expect(tab.page.get_by_text(f"of the {total:,} thrown")).to_be_visible()
    assert "step=4" in tab.page.url

    tab.click("Validate", "tab")
    tab.choose("Sites to test", "Sim3")
    tab.click("Run")
    verdict = tab.page.get_by_text(re.compile("^Sim3.*mean KS"))
    assert float(verdict.inner_text().split()[-1]) == pytest.approx(0.0087, abs=0.0008)
    expect(tab["distribution-table"]).to_contain_text("0.008985")
    with tab.page.expect_download() as download:
        tab.page.get_by_role("button", name=re.compile("Download Errors")).click()
    assert download.value.path().read_text("utf-8-sig").startswith("Measure,Source,Mean")
    tab.click("Plot time against error")
    expect(tab["time_to_error-table"]).to_contain_text("years (extrapolated)")
    with tab.page.expect_download() as download:
        tab.click("Download the plot's numbers as CSV")
    assert "\nExact,measured,closed form," in download.value.path().read_text("utf-8-sig")
    tab.click("Time the methods")
    expect(tab["scaling-table"]).to_contain_text("500")


def test_an_analyst(visit, new_tab, tmp_path):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("Station", "Latitude", "Longitude"), *STATIONS]:
        book.active.append(row)
    book.save(file)
    tab = visit()
    tab.upload(file.getvalue(), "stations.xlsx")
    expect(tab.globe).to_have_attribute("data-sites", "4")
    tab.choose("Region", "Countries")
    tab.click("Search for a place", "combobox")
    tab.click("Spain", "option")
    _, lat, lon = zip(*STATIONS, strict=True)
    before = NearestSiteDistance(Sites.from_lonlat(lon, lat), "Spain", EARTH_KM).mean()
    tab.until(lambda: tab.figure() == pytest.approx(before))

    tab.click("Plan", "tab")
    expect(tab["gaps"]).to_contain_text("Sevilla")
    tab.click("Options", "tab")
    tab.click("Pin as the baseline")
    tab.click("Improve", "tab")
    tab.choose("Where", "In the measured region")
    tab.type("New sites", 3)
    tab.click("Improve")
    expect(tab.page.get_by_text("with 3 new sites")).to_be_visible()
    tab.click("Options", "tab")
    expect(tab["comparison"]).to_contain_text("+3")
    assert tab.figure() < 0.75 * before

    cells = json.loads(tab.export("Cells (GeoJSON)"))["features"]
    assert [cell["properties"]["name"] for cell in cells][:5] == [
        *(row[0] for row in STATIONS),
        "New 1",
    ]
    assert sum(shape(cell["geometry"]).area for cell in cells) == pytest.approx(
        ground_of(read_region("Spain")).shape.area
    )
    picture = Image.open(io.BytesIO(tab.export("Globe (PNG)")))
    assert len(picture.getcolors(2**24)) > 1000
    (tmp_path / "report.html").write_bytes(tab.export("Report (HTML)"))
    report = new_tab()
    report.page.goto((tmp_path / "report.html").as_uri())
    assert report.figure() == tab.figure()
    expect(report["comparison"]).to_be_visible()
    expect(report["gaps"]).to_contain_text("km")
    expect(report["steps"].get_by_role("rowheader")).to_contain_text(["New 1", "New 2", "New 3"])
    for picture in ("map", "plots"):
        assert report[picture].evaluate("image => image.naturalWidth") > 400

    tab.click("Undo")
    expect(tab.globe).to_have_attribute("data-sites", "4")


def test_an_analyst_edits_the_table(visit):
    tab = visit("layout=cities&count=300&tab=plan&tool=sites", wired=True)
    page = tab.page

    def cell(field):
        return page.locator(f".tabulator-cell[tabulator-field={field}]").first

    def edit(field, text):
        cell(field).dblclick()
        tab.until(tab.wire.round_trip)  # the editor must outlive the answer to the click
        cell(field).locator("input").fill(text)
        page.keyboard.press("Enter")

    expect(cell("mean")).not_to_have_text("–")  # these arrive while the table is being built
    page.locator(".tabulator-col[tabulator-field=lat]").click()
    expect(cell("name")).to_have_text("Melbourne")
    cell("name").click()
    tab.until(lambda: tab.view()[:2] == pytest.approx([144.96, -37.81], abs=0.01))
    tab.type("Search names", "lima")
    expect(cell("name")).to_have_text("Lima")
    tab.click("Delete")
    expect(tab["notice"]).to_contain_text("Select a site first")
    mean = tab["mean"].inner_text()
    edit("lat", "south")
    expect(tab["notice"]).to_contain_text("not a coordinate")
    expect(cell("lat")).to_have_text("-12.04")
    served = cell("served").inner_text()
    edit("lat", "60,5 S")
    expect(cell("served")).not_to_have_text(served)
    expect(tab["mean"]).not_to_have_text(mean)
    expect(cell("lat")).to_have_text("-60.50")
    cell("name").press("Enter")
    cell("name").locator("input").fill("Lima, moved")
    page.keyboard.press("Enter")
    tab.wire.expect_heard("Lima, moved")
    assert b"Lima, moved" in tab.export("Sites (CSV)")
    cell("locked").click()
    tab.click("Unlock")
    expect(page.get_by_role("button", name="Lock", exact=True)).to_be_visible()
    tab.click("Delete")
    expect(tab.globe).to_have_attribute("data-sites", "299")

    largest = tab.figure("largest")
    tab.click("Gaps", "tab")
    tab.until(lambda: tab["largest"].inner_text() in tab["gaps"].inner_text())
    tab.click("Add a site")
    tab.until(lambda: tab.figure("largest") < largest)
    tab.click("Coverage", "tab")
    tab.type("Share (%)", 90)
    expect(tab["within"]).to_have_text("90.0%")
    tab.click("Use a satellite's reach as r")
    expect(tab["notice"]).to_contain_text("1,664 km")


def test_typing_in_the_table_outlives_the_figures_of_the_last_edit(visit):
    tab = visit("layout=octahedron&tab=plan&tool=sites")
    keyboard = tab.page.keyboard
    name, mean = (
        tab.page.locator(f".tabulator-cell[tabulator-field={f}]").first for f in ("name", "mean")
    )
    expect(mean).not_to_have_text("–")
    before = mean.inner_text()
    name.dblclick()
    for text, key in (("Base", "Tab"), ("20", "Tab"), ("-12", "Shift")):
        keyboard.press("Control+a")
        keyboard.type(text)
        keyboard.press(key)
    expect(mean).not_to_have_text(before)
    keyboard.type(".5")
    keyboard.press("Enter")
    assert b"Base,20.0,-12.5" in tab.export("Sites (CSV)")


def test_quick_edits_in_a_sorted_table_reach_their_own_site(visit):
    tab = visit("layout=cities&count=120&tab=plan&tool=sites")
    page, keyboard = tab.page, tab.page.keyboard
    expect(page.locator(".tabulator-cell[tabulator-field=mean]").first).not_to_have_text("–")
    before = set(tab.export("Sites (CSV)").decode().splitlines())
    page.locator(".tabulator-col[tabulator-field=lat]").click()
    name = page.locator(".tabulator-cell[tabulator-field=name]").first
    expect(name).to_have_text("Melbourne")
    name.dblclick()
    for text, key in (("R&D (#3)", "Tab"), ("31.5", "Tab"), ("34", "Enter")):
        keyboard.press("Control+a")
        keyboard.type(text)
        keyboard.press(key)
    expect(page.locator(".tabulator-selected")).to_contain_text("R&D (#3)31.5034.00")
    expect(page.locator(".tabulator-selected")).to_be_in_viewport(ratio=0.5)
    after = set(tab.export("Sites (CSV)").decode().splitlines())
    assert after - before == {"R&D (#3),31.5,34.0"}
    assert [line.partition(",")[0] for line in before - after] == ["Melbourne"]


def test_a_programmer(new_tab):
    """The README's example, then the frame that a notebook would show."""
    cells = [
        "import sphcore",
        "from dashboard.notebook import show",
        "law = sphcore.NearestSiteDistance(sphcore.layouts.airports(), 'land', 6371.0088)",
        "frame = show(law)._repr_html_()",
        "print(law.icdf(0.95), repr(law).splitlines()[0], frame, sep='|', flush=True)",
        "input()",
    ]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": ROOT}
    with subprocess.Popen([sys.executable, "-c", "\n".join(cells)], **pipes) as kernel:
        try:
            quantile, summary, frame = kernel.stdout.readline().split("|")
            assert "sites over land" in summary
            tab = new_tab()
            tab.page.set_content(frame)
            shown = tab.page.frame_locator("iframe").get_by_test_id("q95")
            assert float(shown.get_attribute("data-value")) == pytest.approx(float(quantile))
            tab.page.close()  # while its server still answers
        finally:
            kernel.terminate()
