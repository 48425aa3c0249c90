"""Links, joined files, saved layouts and the list of new sites lose nothing."""

import csv
import gzip
import io
import json
import random
import re
from dataclasses import replace
from urllib.parse import parse_qsl, urlencode

import pytest

from dashboard.actions import filtering, loading, measuring
from dashboard.actions.uploads import Upload
from dashboard.model.changed_sites import changed_sites
from dashboard.model.scene import Recipe, Scene, generated, scene_of
from dashboard.storage import links
from dashboard.storage.layout_file import layout_file, saved_layout
from sphcore import InputError, Sites, layouts
from sphcore._saved.layout_file import short_layout
from tests.app.test_planning_tools import press, tool_of
from tests.app.test_settings_stay import TOWNS
from tests.app.visitor import Visitor, stations
from tests.library.reading.samples import workbook
from tests.support import DATA

HORSESHOE = (DATA / "regions" / "horseshoe_with_hole.geojson").read_bytes()


def elsewhere(address):
    """In a browser that has no draft."""
    visitor = Visitor(address)
    if "draft=" in address:
        press(visitor, visitor.window, "draft missing")
    return visitor


def content_of(scene):
    rows = scene.all_rows()
    arrays = [array.tolist() for array in (rows.lon, rows.lat, rows.names, rows.locked)]
    about = scene.recipe, scene.baseline_recipe, scene.label, scene.locked, scene.searched
    return arrays, rows.columns, scene.sites, scene.baseline, about, changed_sites(scene)


@pytest.mark.parametrize(
    "recipe", ["layout=sim2&count=200&seed=7", "layout=sim3&count=5000", "layout=airports"]
)
def test_a_link_carries_a_layout_of_any_size_with_its_edits(recipe):
    visitor = Visitor(recipe)
    visitor.state.edit(lambda scene: scene.pinned().added(1, 2).moved(5, 3, 4).removed(7))
    visitor.state.edit(lambda scene: replace(scene.renamed(9, "Ours"), locked=frozenset({3})))
    visitor.settle()
    assert len(visitor.address) < 700
    other = elsewhere(visitor.address)
    assert (other.error, content_of(other.state.scene)) == ("", content_of(visitor.state.scene))


@pytest.mark.parametrize("seed", range(30))
def test_any_run_of_edits_comes_back_from_each_form(seed):
    rng = random.Random(seed)
    scene = generated(Recipe("sim2", 8, seed))
    if seed % 3:
        scene = loading.read_file(Upload(f"{TOWNS}Twin,-12,-77,NO,TWN,3\n".encode(), "a")).scene
    for _ in range(12):
        site = rng.randrange(len(scene.sites))
        place = [round(rng.uniform(-80, 80), rng.choice([0, 3, 17])) for _ in range(2)]
        where = {"country": tuple(rng.sample(["PE", "NO"], rng.randrange(3)))}
        edits = [
            (Scene.moved, site, *place),
            (Scene.added, *place),
            (Scene.removed, site),
            (Scene.renamed, site, rng.choice(["Site 2", "Lima", "=é"])),
            (rng.choice([Scene.pinned, Scene.unpinned]),),
            (Scene.filtered, where if scene.sites.columns else {}),
        ]
        edit, *arguments = rng.choice(edits)
        try:
            scene = replace(edit(scene, *arguments), searched=True)
        except InputError:
            continue
        for content in (
            short_layout(scene, vars(scene)),
            layout_file(scene, {}),
            links.packed(scene),
        ):
            again = links.unpacked(content)
            assert content_of(again) == content_of(scene)
            assert again.sites_as_opened == scene.sites_as_opened


def test_a_link_has_room_for_600_sites_of_four_decimals():
    sites = layouts.sim1(600, rng=1)
    scene = scene_of(Sites.from_lonlat(sites.lon.round(4), sites.lat.round(4)), "Own")
    scene = scene.moved(3, 1 / 3, 2 / 3)
    query, draft = links.scene_query(scene)
    assert (draft, links.scene_from(query, scene, 1).sites) == (b"", scene.sites)


@pytest.mark.parametrize(
    "damage",
    [
        {"runs": [[0, 10**9]]},
        {"runs": [[5, 100]]},
        {"runs": [[-7, 3]]},
        {"runs": [[0, -3]]},
        {"runs": []},
        {"runs": [[0.5, 2]]},
        {"names": []},
        {"degrees": "AAAA"},
        {"decimals": 10**9},
    ],
    ids=str,
)
def test_damaged_lists_of_sites_are_refused(damage):
    scene = generated(Recipe(size=9)).added(1, 2)
    document = json.loads(short_layout(scene, vars(scene)))
    document["sphcore"]["sites"] |= damage
    query = links.packed_query(gzip.compress(json.dumps(document).encode()))
    assert "link is not valid" in Visitor(urlencode(query)).error


def test_a_drawn_region_survives_sites_that_do_not_fit():
    visitor = Visitor("k=2&r=70")
    visitor.upload(stations(900, 1))
    visitor.do("region", shape="polygon", corners=[[0, 0], [30, 0], [9, 20]], view=[0, 0, 1])
    other = elsewhere(visitor.address)
    assert (other.state.scene.over.spec, other.state.scene.k) == ("polygon:0,0,30,0,9,20", 2)
    assert "sites are gone" in other.error
    other.state.unit = "mi"  # the link must still work where the draft is
    assert dict(parse_qsl(other.address))["draft"] == visitor.last("draft")["id"]
    other.upload(stations(900, 1))
    assert other.state.analysis.mean == visitor.state.analysis.mean


def test_sites_survive_a_region_that_does_not_fit():
    visitor = Visitor("layout=sim2&count=900")
    visitor.do("add", at=[1, 2])
    measuring.measure_over_file(visitor.state, Upload(stations(900, 2).encode(), "points.csv"))
    visitor.settle()
    other = elsewhere(visitor.address)
    assert other.state.scene.sites == visitor.state.scene.sites
    assert "region is gone" in other.error


@pytest.mark.parametrize("pinned", [False, True])
def test_new_and_moved_has_one_meaning_and_outlasts_everything(pinned):
    visitor = Visitor("layout=octahedron&tab=plan&tool=improve")
    state = visitor.state
    if pinned:
        state.edit(Scene.pinned)
    visitor.set("New sites", "1")
    visitor.click("Improve")
    visitor.click("Improve")
    visitor.drag(0, (10, 11))
    state.edit(lambda scene: replace(scene.renamed(6, "Ours"), districts=None))
    state.undo()
    state.undo(forward=True)
    visitor.settle()
    opener = Visitor("tab=plan&tool=improve")
    opener.upload(visitor.export("Save layout and settings"))
    expected = {"Site 1": "moved", "Ours": "new", state.scene.sites.names[7]: "new"}
    for each in (visitor, elsewhere(visitor.address), opener):
        rows = csv.DictReader(io.StringIO(each.export("New and moved sites (CSV)")))
        assert {row["name"]: row["change"] for row in rows} == expected
        assert (each.globe.changes["moved"], each.globe.changes["added"]) == ([0], [6, 7])
        assert re.findall('scope="row">(.*?)<', tool_of(each)._list.html) == list(expected)
    report = visitor.export("Report (HTML)")
    assert all(name in report for name in expected)


def test_a_site_added_by_hand_is_new_under_any_filter():
    visitor = Visitor()
    visitor.upload(TOWNS)
    filtering.keep_only(visitor.state, "country", "NO")
    visitor.do("add", at=[20, 69])
    filtering.clear_column(visitor.state, "country")
    rows = csv.DictReader(io.StringIO(visitor.export("New and moved sites (CSV)")))
    assert [row["name"] for row in rows] == ["New 1"]
    assert visitor.globe.changes == {}  # the map stays calm


def test_searches_under_different_filters_give_different_names():
    visitor = Visitor("tab=plan&tool=improve")
    visitor.upload(TOWNS)
    visitor.set("New sites", "1")
    for country in ("NO", "PE"):
        filtering.keep_only(visitor.state, "country", country)
        visitor.click("Improve")
    visitor.export("New and moved sites (CSV)")
    assert "Any that the filter hides are not counted" in visitor.state.notice.text
    assert visitor.state.scene.filtered({}).sites.names[6:] == ("New 1", "New 2")


def sources(visitor):
    return visitor.state.scene.sites.columns.texts("Source file").tolist()


def add_file(visitor, content, name):
    chunk = {"kind": "chunk", "number": 0, "last": True, "name": name, "content": content}
    visitor.app.sites._notes._handle_msg(chunk)
    visitor.settle()


def test_the_sheets_of_a_workbook_are_joined():
    visitor, head = Visitor(), ["name", "lat", "lon"]
    book = workbook(**{name: [head, [name, 1, lon]] for lon, name in enumerate("ABCD")})
    visitor.upload(book, "book.xlsx")
    visitor.follow("Choose another sheet or other columns")
    visitor.set("Sheet", "B")
    visitor.state.notice = None
    visitor.follow("Join the earlier 1 site")
    add_file(visitor, book, "book.xlsx")
    visitor.set("Sheet", "C")
    assert len(visitor.state.scene.sites) == 2  # it asks which
    visitor.click("Add this sheet")
    visitor.follow("Add another sheet")
    visitor.click("Add this sheet")
    assert sources(visitor) == [f"book.xlsx ({name})" for name in "ABCD"]


def test_two_pastes_and_a_saved_layout_are_joined_and_keep_their_colours():
    visitor = Visitor()
    state = visitor.state
    visitor.upload("lat,lon,type\n1,2,x\n", "Pasted sites")
    filtering.colour_by(state, "type")
    visitor.upload("lat,lon\n3,4\n", "Pasted sites")
    offer = visitor.app.sites.sources.joining_links()[0]
    for _ in range(2):
        offer.action()
    visitor.settle()
    assert (sources(visitor), state.scene.colour_by) == (["Pasted sites", "Pasted sites 2"], "type")
    saved = (DATA / "version_1.geojson").read_bytes()
    add_file(visitor, saved, "saved.geojson")
    assert (state.scene.sites.names[2:], state.scene.locked) == (("Quito", "Zürich", "Pole"), {3})
    assert (state.unit, state.scene.over.spec) == ("km", "sphere")
    state.undo()
    visitor.upload(saved)
    visitor.press("Add to the earlier 2 sites")
    assert len(state.scene.sites) == 5


def drop(visitor, **files):
    visitor.window._handle_msg({"kind": "dropped", "count": len(files)})
    for name, text in files.items():
        visitor.upload(text, name)


def test_every_dropped_file_is_read_or_named():
    visitor = Visitor()
    drop(visitor, a="lat,lon\n1,2\n", b="lat,lon\n3,4\n95,5\n", c="lat,lon\n5,6\n")
    assert "Not read until this one is: c." in visitor.error
    visitor.press("Skip bad rows")
    assert sources(visitor) == ["a", "b", "c"]
    drop(visitor, d="nothing", e="lat,lon\n5,6\n")
    assert "Not read until this one is: e." in visitor.error + visitor.text
    visitor.upload("lat,lon\n7,8\n")
    drop(visitor, **dict.fromkeys(map(str, range(21)), "lat,lon\n1,2\n3,4\n"))
    assert "The limit is 20 at a time" in visitor.error
    assert len(visitor.state.scene.sites) == 1


@pytest.mark.parametrize("change", ["delete", "add", "sort", "column"])
def test_a_filtered_layout_opens_after_a_gis_has_changed_it(change):
    visitor = Visitor()
    visitor.upload(TOWNS + "Twin,67.3,14.4,NO,TWN,3\n")
    filtering.keep_only(visitor.state, "country", "NO")
    document = json.loads(visitor.export("Save layout and settings"))
    features, names = document["features"], ["Oslo", "Bergen", "Bodø"]
    if change == "delete":
        del features[0], names[0]
    elif change == "add":
        features.append(
            {"geometry": {"coordinates": [9, 9]}, "properties": {"name": "More", "country": "NO"}}
        )
        names.append("More")
    elif change == "sort":
        features.reverse()
        names.reverse()
    else:
        features[0]["properties"]["fid"] = 1
    scene, _ = saved_layout(json.dumps(document).encode())
    assert list(scene.sites.names) == names
    assert scene.names_at(names.index("Bodø")) == ["Twin"]
    assert scene.filtered({"country": ("PE",)}).sites.names == ("Lima", "Cusco", "Piura")
    assert ("Another program" in scene.notes[-1]) == (change in ("delete", "add"))


def test_a_damaged_layout_offers_its_points():
    document = json.loads((DATA / "version_2.geojson").read_text("utf-8"))
    document["sphcore"]["where"] = 7
    visitor = Visitor()
    visitor.upload(json.dumps(document))
    visitor.press("Open its points alone")
    assert visitor.state.scene.sites.names == ("Twin", "Beta")


def test_polygons_opened_as_sites_become_the_region():
    visitor = Visitor("layout=cube")
    visitor.upload(HORSESHOE, "horseshoe.geojson")
    visitor.press("Use as the region")
    scene = visitor.state.scene
    assert (scene.over.name, len(scene.sites)) == ("horseshoe.geojson", 8)
    assert visitor.widget("Region").value == "file"
