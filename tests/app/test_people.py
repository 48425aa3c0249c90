"""A population grid in the dashboard: on the map, and through undo, a reload and a saved layout."""

import base64
import io
import json
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

from dashboard.actions import measuring
from dashboard.actions.uploads import Upload
from dashboard.exports.districts import CSV
from dashboard.limits import READER
from dashboard.model.buffers import district_buffers
from dashboard.storage.layout_file import layout_file
from dashboard.views.downloading import download
from sphcore import to_xyz
from tests.app.visitor import Visitor
from tests.country import CLINICS, DISTRICTS, PEOPLE, districts_file, grid_file, pixel_centres
from tests.support import EARTH_KM


@pytest.fixture
def visitor():
    visitor = Visitor("count=5")
    visitor.upload(CLINICS)
    visitor.upload(grid_file(), "people.tif")
    return visitor


def assert_same_grid(first, second):
    for name in ("lon", "lat", "weights", "name", "notes", "counts", "pixel"):
        assert np.array_equal(getattr(first, name), getattr(second, name)), name


def test_a_grid_that_is_opened_as_sites_is_measured_over(visitor):
    state = visitor.state
    assert (len(state.scene.sites), state.scene.over.total) == (6, PEOPLE.sum())
    assert state.colour == "people"
    assert f"{PEOPLE.sum():,.0f} people" in state.notice.text
    state.undo()
    assert (state.scene.over.counts, state.colour) == ("area", "distance")
    state.undo(forward=True)
    assert state.scene.over.total == PEOPLE.sum()


def test_the_map_marks_those_beyond_r_at_each_step(visitor):
    state, globe = visitor.state, visitor.globe
    dots = globe.over["dots"].reshape(-1, 3)
    assert KDTree(dots).query(to_xyz(*pixel_centres()[:2]))[0].max() < 2e-7
    for km, place in ((12, [30.2, -9.9]), (7, [30.5, -9.6])):
        state.chosen_r = km / EARTH_KM
        visitor.do("move", site=0, at=place, dropped=False)
        chords = KDTree(state.scene.sites.xyz).query(dots)[0] * EARTH_KM
        marked = np.unpackbits(globe.beyond["bits"], count=len(dots), bitorder="little")
        is_clear = np.abs(chords - km) > 0.005
        assert np.array_equal(marked[is_clear], chords[is_clear] > km)
        assert 0 < marked.mean() < 1


def test_a_distance_of_under_three_pixels_is_called_rough(visitor):
    cautions = visitor.app.workbench.world._controls._cautions
    visitor.state.chosen_r = 2 / EARTH_KM
    assert cautions.visible
    assert "2 km is less than three pixels of 1.1" in cautions.html
    visitor.state.chosen_r = 4 / EARTH_KM
    assert not cautions.visible


@pytest.mark.parametrize("colour", ["people", "distance"])
def test_a_grid_comes_back_whole_with_the_region_that_cuts_it(visitor, colour):
    state, whole = visitor.state, visitor.state.scene.over
    state.colour = colour
    measuring.measure_where(state, "box:30,-10,30.4,-9")
    visitor.settle()
    assert state.scene.over.total == PEOPLE[:, :40].sum()
    reloaded, opener = Visitor(visitor.address), Visitor("count=5")
    reloaded.upload(visitor.last("draft")["content"], name="")
    opener.upload(layout_file(state.scene, state.settings()))
    for other in (reloaded, opener):
        assert_same_grid(other.state.scene.over, state.scene.over)
        assert other.state.colour == colour
        measuring.measure_where(other.state, "sphere")
        other.settle()
        assert_same_grid(other.state.scene.over, whole)


def test_new_sites_stay_while_the_choice_among_several_types_changes():
    visitor = Visitor("count=5")
    visitor.upload(CLINICS.replace("Shore,Post", "Shore,Mission"))
    scene = visitor.state.scene.filtered({"type": ("Hospital", "Mission")}).added(30.5, -9.7)
    scene = scene.filtered({"type": ("Hospital", "Mission", "Post")})
    assert scene.filtered({"type": ("Mission",)}).sites.names == ("Shore", "New 1")


@pytest.mark.parametrize("has_points", [False, True])
def test_polygons_that_are_opened_as_sites_can_be_the_districts(visitor, has_points):
    document, sites = json.loads(districts_file()), visitor.state.scene.sites
    point = {
        "type": "Feature",
        "properties": {},
        "geometry": {"type": "Point", "coordinates": [1, 2]},
    }
    document["features"] += [point] * has_points
    visitor.upload(json.dumps(document), "areas.geojson")
    visitor.press("Use as districts")
    assert visitor.state.scene.districts.names == ("All", *DISTRICTS)
    assert (visitor.state.scene.sites, visitor.state.tool) == (sites, "districts")


def test_districts_show_what_a_search_changed_without_a_baseline(visitor):
    state = visitor.state
    state.param.update(
        district_file=Upload(districts_file().encode(), "a.json"), tab="plan", tool="districts"
    )
    visitor.settle()
    state.edit(lambda scene: replace(scene, searched=True))
    visitor.do("add", at=[30.4, -9.65])
    download(state, visitor.window, CSV)
    visitor.settle()
    table = pd.read_csv(io.BytesIO(visitor.last("download")["content"]), index_col=0)
    assert table.sites_change.to_dict() == {
        "All": 1,
        "West": 0,
        "Middle": 1,
        "East": 0,
        "In no district": 0,
    }


BOMB = base64.b64encode(zlib.compress(bytes(10**7))).decode()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ({"count": 7}, "cut short"),
        ({"count": -1}, "cut short"),
        ({"count": 10**9}, "limit is 1,000,000"),
        ({"count": "many"}, "damaged"),
        ({"lon": "not base64"}, "cut short"),
        ({"weights": BOMB}, "cut short"),
        ({"pixel": -1}, "pixel"),
    ],
)
def test_a_damaged_grid_is_refused_and_nothing_is_lost(visitor, damage, cause):
    scene = visitor.state.scene
    document = json.loads(layout_file(scene, {}))
    document["sphcore"]["over"]["grid"] |= damage
    visitor.upload(json.dumps(document))
    assert cause in visitor.error
    assert visitor.state.scene is scene


def test_every_country_is_outlined_with_about_its_area():
    countries = READER.named_districts("countries")
    drawn = district_buffers(countries)
    assert len(drawn["points"]) < 3 * 120_000
    assert (np.diff(drawn["firsts"].astype(int)) > 0).all()
    for name, km2 in (("Russia", 17.0e6), ("Antarctica", 12.4e6), ("Fiji", 18_900)):
        area = drawn["areas"][countries.names.index(name)] * EARTH_KM**2
        assert area == pytest.approx(km2, rel=0.1)
