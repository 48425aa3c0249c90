"""A file's columns through edits, the filter, exports, links and saved layouts."""

import html
import io
import json
import re

import pandas as pd
import pytest
from panel.util import edit_readonly

import sphcore
from dashboard.actions import editing, filtering
from dashboard.actions.improving import Asked, Improver
from dashboard.model import figures
from dashboard.model.figures import marker_classes
from dashboard.model.scene import Scene
from dashboard.storage.layout_file import layout_file
from sphcore import InputWarning, NearestSiteDistance, Sites, read_sites
from sphcore._saved import layout_file as saved
from sphcore._saved import limits as layout_limits
from tests.app.test_storage import export
from tests.app.visitor import Visitor
from tests.support import with_columns

pytestmark = pytest.mark.filterwarnings("ignore::sphcore.InputWarning")  # the shared mast

# Shared and Twin stand on one mast.
STATIONS = """name,lat,lon,owner,code,<b>status</b>
Shared,10,10,North,007,open
Alpha,40,-30,North,010,=1+1
Twin,10,10,South,008,open
Beta,-30,100,South,NA,closed
Gamma,-60,-120,South,1.50,
Delta,70,150,North,-5,open
"""
TABLE = pd.read_csv(io.StringIO(STATIONS), dtype=str, keep_default_na=False).set_index("name")


@pytest.fixture
def visitor():
    visitor = Visitor()
    visitor.upload(STATIONS)
    return visitor


def only(visitor, column, text):
    filtering.keep_only(visitor.state, column, text)
    visitor.settle()
    return visitor.state.scene.sites


def mean_of(names):
    rows = TABLE.loc[list(names)]
    return NearestSiteDistance(Sites.from_lonlat(rows.lon, rows.lat)).mean()


def listed(visitor):
    page = visitor.app.sites.filter._values.html
    return {
        html.unescape(text): int(count)
        for text, count in re.findall(r'"text">(.*?)</span> <span class="count">(\d+)', page)
    }


def test_a_filter_acts_before_repeats_are_merged(visitor):
    assert visitor.state.scene.sites.names == ("Shared", "Alpha", "Beta", "Gamma", "Delta")
    assert only(visitor, "owner", "South").names == ("Twin", "Beta", "Gamma")
    assert visitor.state.analysis.mean == pytest.approx(mean_of(["Twin", "Beta", "Gamma"]))
    assert with_columns(visitor.state.scene.sites) == with_columns(
        read_sites(io.StringIO(STATIONS), where={"owner": "South"})
    )
    visitor.state.undo()
    assert (len(visitor.state.scene.sites), visitor.state.scene.where) == (5, {})


def test_the_sidebar_counts_the_rows_that_the_other_columns_leave(visitor):
    panel = visitor.app.sites.filter
    assert not Visitor().app.sites.filter.layout.visible
    panel._choice.value = 1
    assert listed(visitor) == {"North": 3, "South": 3}
    only(visitor, "owner", "South")
    assert listed(visitor) == {"North": 3, "South": 3}
    panel._choice.value = 3
    assert listed(visitor) == {"open": 1, "closed": 1, "(blank)": 1}
    assert "<b>" not in panel._values.html


def test_a_filter_that_leaves_nothing_is_refused(visitor):
    before = only(visitor, "owner", "North")
    assert only(visitor, "code", "008") is before
    assert visitor.error.startswith("No site has owner: North; code: 008")


def test_edits_outlive_a_change_of_filter(visitor):
    state = visitor.state
    only(visitor, "owner", "South")
    visitor.drag(1, (90, -20))
    visitor.do("delete", site=2)
    visitor.do("add", at=[0, 50])
    editing.toggle_lock(state, 1, state.scene.numbering)
    editing.set_value(state, 2, state.scene.numbering, "code", "0099", pytest.fail)
    assert only(visitor, "owner", "North").names == ("Shared", "Alpha", "Delta")
    assert not state.scene.locked
    filtering.clear_column(state, "owner")
    assert state.scene.sites.to_pandas().iloc[[2, 4], :5].to_numpy().tolist() == [
        ["Beta", -20, 90, "South", "NA"],
        ["New 1", 50, 0, "South", "0099"],
    ]
    assert (len(state.scene.sites), state.scene.locked) == (5, {2})


def test_a_repeat_goes_with_its_site(visitor):
    visitor.drag(0, (20, 25))
    south = only(visitor, "owner", "South")
    assert (south.names[0], south.lon[0], south.lat[0]) == ("Twin", 20, 25)
    visitor.state.undo()
    visitor.do("delete", site=0)
    assert only(visitor, "owner", "South").names == ("Beta", "Gamma")


def test_a_repeat_shares_its_sites_lock(visitor):
    state = visitor.state
    editing.toggle_lock(state, 0, state.scene.numbering)
    assert (only(visitor, "owner", "South").names[0], state.scene.locked) == ("Twin", {0})
    filtering.clear_column(state, "owner")
    editing.toggle_lock(state, 0, state.scene.numbering)
    only(visitor, "owner", "South")
    assert not state.scene.locked
    editing.toggle_lock(state, 0, state.scene.numbering)
    filtering.clear_column(state, "owner")
    assert (state.scene.sites.names[0], state.scene.locked) == ("Shared", {0})


def test_a_new_site_is_not_filtered_out_in_silence(visitor):
    visitor.do("add", at=[0, 50])
    only(visitor, "owner", "South")
    assert visitor.state.notice.text.startswith("The filter leaves out 1 site that you added.")


def test_the_library_says_that_a_saved_layout_holds_more_rows(visitor):
    only(visitor, "owner", "South")
    with pytest.warns(InputWarning, match="also holds rows that were filtered out"):
        assert len(read_sites(io.BytesIO(export(visitor.state, "Save layout")))) == 3


def test_a_search_for_a_value_ignores_accents(visitor):
    visitor.upload("lat,lon,name,town\n1.5,2.5,a,Zürich\n3.5,4.5,b,Bern\n")
    visitor.app.sites.filter._choice.value = 1
    with edit_readonly(search := visitor.app.sites.filter._search):
        search.value_input = "zuri"
    assert listed(visitor) == {"Zürich": 1}
    visitor.app.sites.filter._choice.value = 0
    assert (search.value_input, visitor.error) == ("", "")


def test_a_baseline_compares_two_operators(visitor):
    only(visitor, "owner", "North")
    visitor.state.edit(Scene.pinned)
    only(visitor, "owner", "South")
    analysis = visitor.state.analysis
    assert analysis.baseline.mean == pytest.approx(mean_of(["Shared", "Alpha", "Delta"]))
    report = export(visitor.state, "Report").decode()
    assert "Baseline: sites.csv (owner: North)" in report
    assert "in which owner is South" in report
    assert "New and moved sites" not in report
    only(visitor, "code", "NA")
    assert "New and moved sites" not in export(visitor.state, "Report").decode()


def test_a_site_added_to_a_small_part_of_the_baseline_is_reported(visitor):
    state = visitor.state
    state.edit(Scene.pinned)
    only(visitor, "code", "NA")
    visitor.do("add", at=[0, 50])
    places = sphcore.report(state.subject.study).changes
    assert [(row.name, row.move) for row in places] == [("New 1", "new")]


def test_a_search_keeps_the_columns_and_the_filter(visitor):
    only(visitor, "owner", "South")
    Improver(visitor.state).start(Asked("mean", {"add": 1, "rng": 0}, {}))
    visitor.settle()
    columns = visitor.state.scene.sites.columns
    assert (list(columns["code"]), set(columns["owner"])) == (["008", "NA", "1.50", ""], {"South"})
    filtering.clear_column(visitor.state, "owner")
    assert len(visitor.state.scene.sites) == 6


def test_exports_and_the_tooltip_keep_the_text(visitor):
    scene = visitor.state.scene
    expected = TABLE.drop("Twin").drop(columns=["lat", "lon"])
    for label in ("Sites (CSV)", "Sites (GeoJSON)", "Save layout"):
        assert with_columns(read_sites(io.BytesIO(export(visitor.state, label)))) == with_columns(
            scene.sites
        )
    assert b",'=1+1" in export(visitor.state, "Sites (CSV)")
    cells = pd.DataFrame(
        f["properties"] for f in json.loads(export(visitor.state, "Cells"))["features"]
    )
    assert cells[expected.columns].to_numpy().tolist() == expected.to_numpy().tolist()
    assert figures.column_lines(scene, 0) == [
        "Also here: Twin",
        "owner: North",
        "code: 007",
        "<b>status</b>: open",
    ]


@pytest.mark.parametrize("way", ["link", "file", "compact file"])
def test_everything_comes_back(visitor, way, monkeypatch):
    state = visitor.state
    editing.toggle_lock(state, 1, state.scene.numbering)
    state.edit(Scene.pinned)
    only(visitor, "owner", "South")
    filtering.colour_by(state, "code")
    if way == "compact file":
        full = layout_file(state.scene, state.settings())

        def check(scene, content):
            layout_limits.check_count(content.count(b'"owner"'), full.count(b'"owner"') - 1, "")

        monkeypatch.setattr(saved, "check_reopens", check)
    other = Visitor(visitor.address if way == "link" else "")
    if way != "link":
        other.upload(export(visitor.state, "Save layout"))
    for one in (visitor, other):
        scene = one.state.scene
        assert (scene.where, scene.colour_by) == ({"owner": ("South",)}, "code")
        assert scene.baseline_label == "sites.csv"
        filtering.clear_column(one.state, "owner")
    assert with_columns(other.state.scene.sites) == with_columns(state.scene.sites)
    assert other.state.scene.locked == {1}


def test_columns_named_like_our_own_are_saved(visitor):
    sites = Sites.from_lonlat([0, 9], [0, 9], ["a", "b"], {"name": ["x", "y"], "locked": [1, 2.5]})
    visitor.upload(layout_file(Scene(sites, "Odd"), {}))
    assert with_columns(visitor.state.scene.sites) == with_columns(sites)
    assert not visitor.state.scene.locked


@pytest.mark.parametrize(
    "damage",
    [
        {"where": {"nothing": ["x"]}},
        {"where": 7},
        {"colour_by": ["owner"]},
        {"numbers": [5, 1, 2]},
        {"numbers": []},
        {"aside": {"lat": [95, 0, 0]}},
        {"aside": {"lon": [None, 0, 0]}},
        {"aside": {"names": []}},
        {"aside": {"number": [1]}},
        {"aside": {"columns": {"other": [1, 2, 3]}}},
        {"columns": {"owner": ["x"]}},
    ],
)
def test_a_damaged_filter_changes_nothing(visitor, damage):
    before = only(visitor, "owner", "South")
    document = json.loads(export(visitor.state, "Save layout"))
    stamp = document["sphcore"]
    stamp |= damage | {"aside": stamp["aside"] | damage.get("aside", {})}
    visitor.upload(json.dumps(document))
    assert "damaged" in visitor.error
    assert visitor.state.scene.sites is before


def test_a_value_keeps_its_colour_through_a_filter(visitor):
    filtering.colour_by(visitor.state, "owner")
    north, south = visitor.globe.markers["legend"]
    assert (north[0], south[0]) == ("North", "South")
    assert visitor.globe.markers["classes"].tolist() == [0, 0, 1, 1, 0]
    only(visitor, "owner", "South")
    assert visitor.globe.markers["legend"] == [south]
    visitor.state.undo()
    visitor.state.undo()
    assert visitor.globe.markers == {}


def test_many_numbers_are_coloured_in_ranges_and_many_texts_as_other():
    columns = {"beds": [*map(str, range(1, 21)), ""], "code": [f"{n:03}" for n in range(21)]}
    sites = Sites.from_lonlat(range(21), range(21), columns=columns)
    beds, code = (marker_classes(Scene(sites, "", colour_by=name))["legend"] for name in columns)
    ranges = ["1 to 4", "5 to 8", "9 to 12", "13 to 16", "17 to 20", "(blank)"]
    assert [label for label, _ in beds] == ranges
    assert [label for label, _ in code][-2:] == ["006", "other"]


def test_a_drag_touches_no_column(visitor):
    filtering.colour_by(visitor.state, "owner")
    scene, markers = visitor.state.scene, visitor.globe.markers
    visitor.drag(1, (0, 0), (5, 5))
    assert visitor.state.scene.sites.columns is scene.sites.columns
    assert visitor.state.scene.aside is scene.aside
    assert visitor.globe.markers is markers
