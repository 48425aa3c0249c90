"""The Districts tool: choosing districts, their table, the map's shades, downloads and keeping."""

import csv
import html
import io
import json
import math
import re
import threading
from dataclasses import replace

import numpy as np
import pytest
import shapely

import sphcore
from dashboard.actions import loading, measuring
from dashboard.model.jobs import Job
from dashboard.model.scene import Scene
from dashboard.storage import links
from dashboard.storage.layout_file import layout_file, saved_layout
from sphcore import InputError
from sphcore._saved.packed_arrays import packed_floats
from tests.app.visitor import Visitor
from tests.support import SHARED, needs_shared

KM = 6371.0088 * math.pi / 180  # in a degree
TOOL = "tab=plan&tool=districts"
# All on the equator, so that a distance is a difference of longitudes.
CLINICS = "name,lat,lon\nWest,0,0.5\nFar,0,9\n"
PEOPLE = b"lat,lon,population\n0,0.6,100\n0,1.5,300\n0,2.5,40\n0,4.5,7\n"


def polygons(*rows):
    features = [
        {"type": "Feature", "properties": own, "geometry": shape.__geo_interface__}
        for shape, own in rows
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def strip(west, east, name, level=2):
    kind = {1: "Region", 2: "Ward"}[level]
    own = {"name": name, "code": f"C{west}{east}", "level": level, "kind": kind}
    return shapely.box(west, -1, east, 1), own


WARDS = [strip(0, 2, "Ward 10"), strip(2, 4, "=<b>Hill</b>"), strip(5, 6, "Ward 2")]


class Planner(Visitor):
    @property
    def tool(self):
        return self.app.workbench.panes.views["plan"]._tools.views["districts"]

    def act(self, fragment, kind, value=""):
        fragment._handle_msg({"kind": kind, "value": value})
        self.settle()

    def set(self, **settings):
        self.state.param.update(**settings)
        self.settle()

    def open(self, content, name="wards.geojson"):
        message = {"kind": "chunk", "number": 0, "content": content, "last": True, "name": name}
        self.tool._source._buttons._handle_msg(message)
        self.settle()

    def take(self, offer):
        cautions = self.tool._source._cautions
        assert f">{offer}<" in cautions.html
        self.act(cautions, "offer", offer)

    def download(self, label):
        assert f'"{label}"' in self.app._views[0].layout.html
        self.act(self.app._views[0].layout, "export", label)
        return self.last("download")["content"].decode("utf-8-sig")

    @property
    def rows(self):
        """With the headings first, as the page shows them."""
        rows = re.findall("<tr.*?</tr>", self.tool._table.html, re.S)
        entries = (re.findall("<t[hd][ >].*?</t[hd]>", row, re.S) for row in rows)
        return [
            [" ".join(html.unescape(re.sub("<.*?>", " ", entry)).split()) for entry in row]
            for row in entries
        ]

    @property
    def names(self):
        return [row[0] for row in self.rows[1:]]


@pytest.fixture
def planner():
    planner = Planner(TOOL)
    planner.upload(CLINICS)
    measuring.measure_over_file(planner.state, loading.Upload(PEOPLE, "people.csv"))
    planner.settle()
    planner.set(chosen_r=math.radians(50 / KM))
    planner.open(polygons(*WARDS))
    return planner


def test_the_table_has_the_worst_first_and_adds_up(planner):
    heading = planner.state.scene.over.heading
    headings, *rows = planner.rows
    assert headings[1:] == [
        *(heading, "Mean (km)", "Largest (km)", "Within 50 km (%) ↑"),
        *(f"{heading} beyond 50 km", "Sites"),
    ]
    assert [[row[0], *(entry.removesuffix(".0") for entry in row[1:])] for row in rows] == [
        ["=<b>Hill</b>", "40", f"{2 * KM:.0f}", f"{2 * KM:.0f}", "0", "40", "0"],
        ["Ward 10", "400", f"{310 / 400 * KM:.0f}", f"{KM:.0f}", "25", "300", "1"],
        ["Ward 2", "0", "–", "–", "–", "0", "0"],
        ["In no district", "7", f"{4 * KM:.0f}", f"{4 * KM:.0f}", "0", "7", "1"],
        ["Total", "447", f"{418 / 447 * KM:.0f}", f"{4 * KM:.0f}", "22.4", "347", "2"],
    ]
    assert "<b>" not in planner.tool._table.html


def test_sorting_further_distances_and_units(planner):
    table = planner.tool._table
    planner.act(table, "sort", "name")
    assert planner.names[:3] == ["=<b>Hill</b>", "Ward 2", "Ward 10"]
    for first in ("Ward 10", "Ward 2"):
        planner.act(table, "sort", "amount")
        assert planner.names[0] == first
    planner.tool._further.widget.value = "1,500 and 100 mi, 50"  # the last is r
    planner.set(unit="mi")
    assert [text for text in planner.rows[0] if "Within" in text] == [
        f"Within {miles} mi (%)" for miles in (31.07, 100, 932.1)
    ]
    for typed, problem in (
        ("1 2 3 4", "room for 3"),
        ("-5", "from 0 to"),
        ("far", "be a distance"),
    ):
        planner.tool._further.widget.value = typed
        assert problem in planner.error
        assert len(planner.state.further) == 3


def test_changes_from_a_baseline_and_the_downloads(planner):
    planner.state.edit(Scene.pinned)
    planner.do("add", at=[2.5, 0])
    planner.act(planner.tool._table, "sort", "beyond_change")
    name, _, *figures = planner.rows[1]
    assert (name, figures[2], figures[4]) == ("=<b>Hill</b>", "100.0 +100.0", "1 +1")
    assert "worse" not in planner.tool._table.html
    rows = list(csv.DictReader(io.StringIO(planner.download("Districts (CSV)"))))
    assert [row["name"].lstrip("'") for row in rows[:3]] == planner.names[:3]
    assert rows[0]["name"] == "'=<b>Hill</b>"
    assert float(rows[0]["mean_km_change"]) == pytest.approx(-2 * KM)
    features = json.loads(planner.download("Districts (GeoJSON)"))["features"]
    assert features[0]["properties"]["within_50"] == pytest.approx(0.25)
    assert "within 50 km of a site (%)" in planner.download("District map (SVG)")


def test_the_map_and_the_plots_follow_the_table(planner):
    state, tool = planner.state, planner.tool
    np.testing.assert_array_equal(state.shading.shades, [0, 1, np.nan])
    assert state.shading.ends == ("25.0%", "0.0%")
    tool._shade.value = state.scene.over.heading
    np.testing.assert_array_equal(state.shading.shades, [1, 0, np.nan])
    planner.set(chosen_r=0.1, shade="within")
    assert tool._shade.value.startswith("Within 637.1")

    planner.act(tool._table, "row", "1")
    assert state.view[:2] == pytest.approx((3, 0), abs=0.1)
    planner.do("select", site=0)
    assert re.search('data-reveal="0">.*?Ward 10', tool._table.html, re.S)
    planner.set(tab="explore")
    explore = planner.app.workbench.panes.views["explore"]
    drawn = explore.charts.cdf._renderers["district"].data_source
    assert state.shading is None
    assert drawn.data["x"] == pytest.approx(np.repeat([0.1 * KM, KM], 2))
    assert drawn.data["y"] == pytest.approx([0, 0.25, 0.25, 1])
    planner.act(explore._cdf_caption, "clear district")
    assert (state.district, len(drawn.data["x"])) == (None, 0)


def test_the_chart_says_so_when_its_axis_ends_before_the_largest_distance(planner):
    axis = planner.tool._chart.figure.xaxis[0]
    assert "goes on" not in axis.axis_label
    measuring.measure_over_file(planner.state, loading.Upload(PEOPLE + b"0,29,1\n", "people.csv"))
    planner.settle()
    assert axis.axis_label.endswith(f"; goes on to {20 * KM:,.0f} km")


def test_it_is_stale_during_a_drag_and_catches_up_when_hidden(planner):
    planner.do("move", site=1, at=[3, 0], dropped=False)
    assert "stale" in planner.tool._table.css_classes
    planner.do("move", site=1, at=[2.5, 0], dropped=True)
    assert "stale" not in planner.tool._table.css_classes
    assert planner.names[0] == "Ward 10"
    planner.set(tool="compare")
    for _ in range(2):
        planner.state.undo()
    planner.set(tool="districts")
    assert (planner.state.shading, planner.tool._results.visible) == (None, False)
    assert "Districts (CSV)" not in planner.app._views[0].layout.html
    planner.act(planner.app._views[0].layout, "export", "Districts (CSV)")
    assert "no districts" in planner.error


def test_one_click_keeps_one_level_and_an_error_loses_nothing():
    planner = Planner(TOOL)
    planner.open(polygons(strip(0, 6, "All", level=1), *WARDS, strip(7, 8, "Abroad")))
    planner.tool._source._keep({"code": ["C06", "C02", "C24", "C56"]})
    planner.settle()
    assert "primary" not in planner.tool._source._cautions.html, "no level is chosen yet"
    planner.take("Ward (3)")
    planner.tool._source._label.value = 2
    planner.settle()
    chosen = planner.state.scene.districts
    assert chosen.names == ("C02", "C24", "C56")
    planner.open(CLINICS.encode(), "clinics.csv")
    assert planner.error
    assert (planner.state.scene.districts, planner.tool._source._label.value) == (chosen, 2)
    planner.take("Measure over the districts")
    measured = shapely.geometry.shape(planner.state.scene.over)
    assert measured.equals(shapely.box(0, -1, 4, 1) | shapely.box(5, -1, 6, 1))
    planner.act(planner.tool._source._in_use, "clear")
    assert planner.state.scene.districts is None
    planner.state.undo()
    assert planner.state.scene.districts is chosen


def test_a_slow_first_table_has_a_bar_and_can_be_stopped_and_taken_up_again(monkeypatch):
    planner, report, pressed = Planner(f"{TOOL}&over=box:-1,-2,7,2"), Job.report, threading.Event()

    def report_and_wait(job, share):
        report(job, share)
        assert pressed.wait(60)
        return job.stopping.is_set()

    monkeypatch.setattr(Job, "report", report_and_wait)
    districts, table = sphcore.read_districts(io.BytesIO(polygons(*WARDS))), planner.tool._table
    planner.state.edit(lambda scene: replace(scene, districts=districts))
    planner.settle(until=lambda: "<progress" in table.html)
    table._handle_msg({"kind": "stop", "value": ""})
    pressed.set()
    planner.settle()
    assert ("Stopped." in table.html, planner.rows, planner.state.shading) == (True, [], None)
    planner.act(table, "measure")
    assert {"Ward 2", "Ward 10"} < set(planner.names)


def test_with_k_above_1_the_note_on_the_rank_stays_beside_a_warning(planner):
    planner.state.edit(lambda scene: scene.with_k(2))
    planner.open(polygons(*WARDS, strip(1, 3, "Across")))
    assert "Distances are to the 2nd nearest site" in planner.tool._table.html
    assert planner.text.count("overlap") == 1


def test_a_long_table_has_pages_and_turns_to_the_chosen_district():
    planner = Planner(f"{TOOL}&over=box:0,-1,31,1&sort=name")
    planner.open(polygons(*(strip(n / 10, (n + 1) / 10, f"Ward {n}") for n in range(310))))
    assert (planner.names[299], planner.names[300:]) == ("Ward 299", ["In no district", "Total"])
    planner.do("district", district=305)
    assert planner.names[0] == "Ward 300"
    planner.act(planner.tool._table, "page", "previous")
    assert planner.names[0] == "Ward 0"


def test_a_link_keeps_built_in_districts_and_the_settings():
    planner = Planner(f"{TOOL}&layout=cube&over=Luxembourg&further=5,2mi&shade=max&sort=-mean")
    planner.act(planner.tool._source._buttons, "built in", "states")
    assert "districts=states+in+Luxembourg" in planner.address
    again = Planner(planner.address)
    assert again.rows == planner.rows
    assert (len(again.rows[0]), again.state.shading.title) == (11, "Largest distance")


@pytest.mark.parametrize(
    "query", ["districts=pyproject.toml", "further=1,2,3,4", "further=-1", "shade=x", "sort=--max"]
)
def test_a_bad_link_says_so(query):
    assert "This link is not valid" in Visitor(query).error


def test_a_reload_and_a_saved_layout_keep_a_file_s_districts_whole(planner):
    ring = shapely.box(10, 0, 13.1234567890123, 3).difference(shapely.box(11, 1, 12, 2))
    planner.open(polygons(*WARDS, (ring.union(shapely.box(179, 5, 180, 6)), {"name": "Ísles"})))
    scene = planner.state.scene
    saved, _ = saved_layout(layout_file(scene, planner.state.settings()))
    again = Planner(planner.address)
    for other in (saved, links.unpacked(links.packed(scene)), again.state.scene):
        assert other.districts.names == scene.districts.names
        assert shapely.equals(other.districts.shapes, scene.districts.shapes).all()
    assert again.rows == planner.rows


def test_damaged_saved_districts_are_refused(planner):
    document = json.loads(layout_file(planner.state.scene, {}))
    sound = document["sphcore"]["districts"]
    changes = [
        *({key: value} for key in ("names", "polygons", "lon") for value in (None, [], 3, "x")),
        *({"vertices": sizes} for sizes in ([5, 5, 4], [1, 9, 5], [5.0, 5, 5], [10**12], [-5, 20])),
        *({"rings": sizes} for sizes in ([1, 1], [3], [1, 1, 2])),
        *({"lat": packed_floats(np.full(15, value))} for value in (np.nan, 91, 0)),
    ]
    for damaged in ("pyproject.toml", 7, [], {}, *(sound | change for change in changes)):
        document["sphcore"]["districts"] = damaged
        with pytest.raises(InputError):
            saved_layout(json.dumps(document).encode())


@needs_shared
def test_malawi_s_districts_as_the_page_shows_them():
    folder, planner = SHARED / "people", Planner(TOOL)
    planner.upload((folder / "mwi_health_facilities_maina2019.csv").read_bytes())
    grid = (folder / "mwi_ppp_2020_1km_Aggregated_UNadj.tif").read_bytes()
    measuring.measure_over_file(planner.state, loading.Upload(grid, "people.tif"))
    planner.open((folder / "mwi_areas_naomi_district28.geojson").read_bytes())
    planner.take("District (28)")
    planner.set(chosen_r=math.radians(5 / KM))
    *districts, rest, total = planner.rows[1:]
    assert (len(districts), rest[1]) == (28, "433,907")
    assert (total[1], total[4], total[6]) == ("19,129,955", "65.4", "638")
