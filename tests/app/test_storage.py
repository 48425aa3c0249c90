"""Links, saved layouts and exports."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest
import pyvista

from dashboard.actions import editing, measuring
from dashboard.actions.uploads import Upload
from dashboard.exports.downloads import file_name
from dashboard.exports.menu import EXPORTS
from dashboard.exports.snapshot import Snapshot
from dashboard.storage.layout_file import layout_file
from sphcore import read_region, read_sites
from tests.app.visitor import Visitor, stations
from tests.support import DATA

HOSTILE = '</script><img src=x onerror="alert(1)">'
REGIONS = {
    "polygon.geojson": (DATA / "regions" / "horseshoe_with_hole.geojson").read_bytes(),
    "towns.csv": b"lat,lon,weight\n1,2,3\n4,5,6.5\n",
}


def export(state, label):
    shot = Snapshot(
        state.analysis, state.simulation, state.scale, state.r, state.settings(), b"png"
    )
    return next(entry for entry in EXPORTS if entry.label.startswith(label)).make(shot).content


def assert_same_scene(one, other):
    a, b = one.state.scene, other.state.scene
    assert (a.sites, a.locked, a.baseline, a.label) == (b.sites, b.locked, b.baseline, b.label)
    assert one.state.analysis.mean == pytest.approx(other.state.analysis.mean, rel=1e-13, abs=0)


def edited(region):
    visitor = Visitor("count=12&seed=5&unit=mi&body=Mars&r=700&colour=cell&layers=cells,caps")
    state = visitor.state
    state.edit(lambda scene: replace(scene, baseline=scene.sites).renamed(1, " Zürich, =1 "))
    visitor.drag(0, (np.pi, -np.e))
    editing.toggle_lock(state, 3, state.scene.numbering)
    if region in REGIONS:
        measuring.measure_over_file(state, Upload(REGIONS[region], region))
    else:
        measuring.measure_over(state, region)
    visitor.settle()
    return visitor


@pytest.mark.parametrize("region", ["", "France,Spain", "cap:5,6,40", "cities", *REGIONS])
def test_a_saved_layout_and_a_link_come_back_whole(region):
    visitor, opener = edited(region), Visitor()
    opener.upload(export(visitor.state, "Save"), "saved.geojson")
    assert_same_scene(visitor, opener)
    assert opener.state.settings() == visitor.state.settings()

    follower = Visitor(visitor.address)
    assert_same_scene(visitor, follower)
    assert follower.state.r == pytest.approx(visitor.state.r, rel=1e-11, abs=0)
    assert (follower.state.scale, follower.state.layers) == (visitor.state.scale, ["cells", "caps"])


def test_version_1_still_opens():
    uploader = Visitor()
    uploader.upload((DATA / "version_1.geojson").read_bytes())
    for visitor in (uploader, Visitor((DATA / "version_1.link").read_text().strip())):
        scene, state = visitor.state.scene, visitor.state
        assert scene.sites.names == ("Quito", "Zürich", "Pole")
        assert (scene.sites.lon[1], scene.sites.lat[1]) == (8.541694, 47.376887)
        assert (scene.locked, len(scene.baseline), scene.over.name) == ({1}, 2, "square.geojson")
        assert (state.unit, state.radius_km, state.colour, state.view) == (
            "mi",
            3389.5,
            "area",
            (8, 40, 2),
        )
        assert state.r == pytest.approx(0.25)


def test_version_2_still_opens():
    uploader = Visitor()
    uploader.upload((DATA / "version_2.geojson").read_bytes())
    for visitor in (uploader, Visitor((DATA / "version_2.link").read_text().strip())):
        scene = visitor.state.scene
        assert (scene.where, scene.colour_by) == ({"owner": ("Süd",)}, "beds")
        assert (scene.sites.names, scene.locked) == (("Twin", "Beta"), {1})
        assert (len(scene.baseline), scene.baseline_label) == (2, "masts.geojson (owner: North)")
        assert scene.filtered({}).sites.columns.records() == [
            {"owner": "North", "code": "007", "beds": 9, "locked": "no"},
            {"owner": "North", "code": "", "beds": None, "locked": "no"},
            {"owner": "Süd", "code": "NA", "beds": 20, "locked": "yes"},
        ]


def test_version_3_still_opens():
    uploader = Visitor()
    uploader.upload((DATA / "version_3.geojson").read_bytes())
    for visitor in (uploader, Visitor((DATA / "version_3.link").read_text().strip())):
        state, over = visitor.state, visitor.state.scene.over
        assert (state.projection, state.hide) == ("flat", ["borders"])
        assert (state.scene.sites.lon[0], state.scene.sites.lat[0]) == (33, -13)
        # Lilongwe; the lake; Blantyre, which is south of the polygon; Zambia.
        inside = over.contains([33.8, 34.5, 35, 32.2], [-14, -13.2, -15.8, -13])
        assert inside.tolist() == [True, False, False, False]


def test_version_4_still_opens():
    uploader = Visitor()
    uploader.upload((DATA / "version_4.geojson").read_bytes())
    for visitor in (uploader, Visitor((DATA / "version_4.link").read_text().strip())):
        state, over, districts = (
            visitor.state,
            visitor.state.scene.over,
            visitor.state.scene.districts,
        )
        assert (state.colour, state.ranking) == ("people", "distance")
        assert state.further == pytest.approx([0.002])
        assert (state.shade, state.sort) == ("mean", "-beyond")
        assert (over.counts, over.pixel, over.weights.tolist()) == ("people", 0.001, [10.5, 200])
        assert (over.lon.tolist(), over.lat.tolist()) == ([30.1, 30.6], [-9.5, -9.7])
        assert districts.names == ("Ring", "Two islands")
        assert [shape.area for shape in districts.shapes] == [0.75, 2]


def test_version_5_still_opens():
    uploader = Visitor()
    uploader.upload((DATA / "version_5.geojson").read_bytes())
    for visitor in (uploader, Visitor((DATA / "version_5.link").read_text().strip())):
        state, scene = visitor.state, visitor.state.scene
        assert (scene.k, state.colour, state.curves) == (3, "count", "all")
        assert (len(scene.sites), len(scene.baseline), len(scene.k_notes)) == (5, 4, 1)
        # A pole and four sites round the equator. Between two of those, the pole comes third.
        assert state.analysis.law.nearest(45, -10)[0] == pytest.approx(np.radians(100))


def test_version_6_still_opens():
    uploader = Visitor()
    uploader.upload((DATA / "version_6.geojson").read_bytes())
    for visitor in (uploader, Visitor((DATA / "version_6.link").read_text().strip())):
        scene = visitor.state.scene
        assert (scene.sites.names, scene.locked) == (("Beta", "Gamma", "New 1"), {1})
        assert (scene.sites.lon.tolist(), scene.where) == ([25, 40, 70], {"owner": ("North",)})
        assert scene.sites_as_opened.names == ("Alpha", "Beta", "Gamma")
        assert scene.sites_as_opened.lon.tolist() == [0, 20, 40]
        assert visitor.globe.changes["added"] == [2]
        assert (visitor.state.chosen_r, visitor.state.r) == (None, pytest.approx(0.25))


def test_version_7_still_opens():
    uploader = Visitor()
    uploader.upload((DATA / "version_7.geojson").read_bytes())
    for visitor in (uploader, Visitor((DATA / "version_7.link").read_text().strip())):
        scene = visitor.state.scene
        assert scene.where == {"beds>=": ("20",), "type!=": ("closed",)}
        assert (scene.sites.names, scene.filtered_out) == (("Beta", "Gamma"), 2)
    over = uploader.state.scene.over
    assert (over.spread, over.pixel, over.weights.tolist()) == (True, 1e-4, [30, 30, 40])


def test_version_8_still_opens():
    uploader = Visitor()
    uploader.upload((DATA / "version_8.geojson").read_bytes())
    for visitor in (uploader, Visitor((DATA / "version_8.link").read_text().strip())):
        now, before = (cover.reach * 6371.0088 for cover in visitor.state.analysis.covers)
        assert now == pytest.approx([500, 500, 140, 60])
        assert before == pytest.approx([500, 500, 100, 60])
        assert visitor.state.ranking == "holes"


def test_version_6_with_a_recipe_and_its_edits_still_opens():
    """Such a link counts rows of the built-in layouts, which must therefore never change."""
    scene = Visitor((DATA / "version_6_edits.link").read_text().strip()).state.scene
    assert (scene.recipe, scene.baseline_recipe[0]) == (("sim2", 200, 7), "airports")
    assert (len(scene.sites), scene.sites.names[:2]) == (200, ("Site 1", "Site 3"))
    assert (scene.sites.lon[[1, -1]].tolist(), scene.baseline.names[0]) == ([5, 70], "Renamed")
    sums = [sites.xyz.T @ np.arange(len(sites)) for sites in (scene.sites, scene.baseline)]
    assert np.sum(sums) == pytest.approx(199726.3039757582, rel=1e-12, abs=0)


def test_a_generated_layout_has_a_short_link():
    visitor = Visitor("layout=sim3&count=30&seed=2&over=land")
    visitor.state.tab = "plan"
    assert visitor.address.startswith("layout=sim3&count=30&seed=2&over=land&tab=plan&view=")
    visitor.state.jobs.close()


def test_a_large_edit_is_kept_as_a_draft():
    visitor = Visitor()
    visitor.upload(stations(3000, 1))
    visitor.drag(5, (1, 2))
    draft = visitor.last("draft")
    assert f"draft={draft['id']}" in visitor.address
    returning = Visitor(visitor.address)
    returning.upload(draft["content"], name="")
    assert_same_scene(visitor, returning)
    assert returning.state.history.past == []


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("layout=nothing", "No layout"),
        ("count=0", "at least 1"),
        ("count=100001", "100,000"),
        ("seed=x", "seed cannot be x"),
        ("view=1", "view=10,50&zoom=2"),
        ("view=10,50,14", "a longitude and a latitude"),
        ("view=0,95", "view"),
        ("zoom=nan", "view"),
        ("body=nan", "radius"),
        ("r=-4", "r cannot"),
        ("layers=cells,moon", "layers"),
        ("tab=admin", "tab"),
        ("over=pyproject.toml", "No region"),
        ("sites=H4sIAAAA", "damaged"),
        ("sites=%C3%A9", "damaged"),
    ],
)
def test_a_bad_link_says_so_and_shows_the_default(address, message):
    visitor = Visitor(address)
    assert "link is not valid" in visitor.error
    assert message in visitor.error
    assert visitor.state.scene.recipe == ("sim1", 100, 0)


def test_a_saved_layout_is_a_file_of_sites_too(tmp_path):
    scene = edited("polygon.geojson").state.scene
    (tmp_path / "saved.geojson").write_bytes(layout_file(scene, {}))
    assert read_sites(tmp_path / "saved.geojson") == scene.sites


def test_curves_and_moments():
    state = Visitor("layout=ring&count=2&unit=deg").state
    curves = np.loadtxt(io.BytesIO(export(state, "Curves")), delimiter=",", skiprows=1)
    r = np.radians(curves[:, 0])
    np.testing.assert_allclose(curves[:, 1:].T, [1 - np.cos(r), np.radians(np.sin(r))], atol=1e-13)
    rows = list(csv.DictReader(io.StringIO(export(state, "Moments").decode("utf-8-sig"))))
    assert [float(rows[n]["exact"]) for n in (0, 4)] == pytest.approx([np.degrees(1), 0.5])


@pytest.mark.parametrize("over", ["", "Brazil"])
def test_the_mesh_opens_in_pyvista(over, tmp_path):
    (tmp_path / "mesh.vtp").write_bytes(export(Visitor(f"over={over}").state, "Mesh"))
    mesh = pyvista.read(tmp_path / "mesh.vtp")
    assert mesh.area == pytest.approx(read_region(over).area if over else 4 * np.pi, rel=5e-3)
    assert {"site", "distance", "served"} <= set(mesh.array_names)


@pytest.mark.parametrize("region", ["", "cities", "polygon.geojson"])
def test_the_report_keeps_names_as_text(region):
    visitor = edited(region)
    visitor.upload(json.dumps([{"name": HOSTILE, "lat": 1, "lon": 2}]), HOSTILE + ".json")
    page = export(visitor.state, "Report").decode()
    assert "<img src=x" not in page
    assert "&lt;img src=x" in page
    assert "Against the baseline" in page


def test_file_names_are_plain():
    assert file_name('../a"b\r\n c.csv', ".png") == "a-b-c.png"
    assert file_name("Sim1: uniform", "-cells.geojson") == "sim1-cells.geojson"


def test_the_automatic_radius_survives_a_reload_and_a_save():
    visitor = Visitor("layout=tetrahedron")
    r = visitor.state.r
    assert visitor.state.settings()["chosen_r"] is None
    for lon in (0, 100, 200, 300):
        visitor.state.edit(lambda scene, lon=lon: scene.added(lon, 5))
    opener = Visitor()
    opener.upload(layout_file(visitor.state.scene, visitor.state.settings()), "saved.geojson")
    assert visitor.state.analysis.median < 0.9 * r
    for again in (visitor, Visitor(visitor.address), opener):
        assert again.state.r == pytest.approx(r, rel=1e-11, abs=0)


def test_the_automatic_radius_holds_half_of_the_weight():
    visitor = Visitor()
    visitor.upload("lat,lon\n0,0\n")
    measuring.measure_over_file(
        visitor.state, Upload(b"lat,lon,weight\n0,0.4412,9\n0,50,1\n", "towns.csv")
    )
    visitor.settle()
    assert visitor.state.analysis.law.cdf(visitor.state.r) == pytest.approx(0.9)
