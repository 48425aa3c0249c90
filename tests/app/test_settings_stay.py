"""A value that the visitor typed or chose changes only when they change it."""

import math

import pytest

from dashboard.actions import editing, filtering, measuring
from dashboard.storage.layout_file import layout_file
from sphcore import NearestSiteDistance, Sites, planning, read_region
from tests.app.test_people import grid_file
from tests.app.test_planning_tools import press, tool_of
from tests.app.visitor import Visitor
from tests.support import EARTH_KM

TOWNS = (
    "name,lat,lon,country,code,beds\n"
    "Lima,-12,-77,PE,LIM,5\nCusco,-13.5,-72,PE,CUZ,6\nPiura,-5.2,-80.6,PE,PIU,7\n"
    "Oslo,59.9,10.7,NO,OSL,8\nBergen,60.4,5.3,NO,BGO,9\nBodø,67.3,14.4,NO,BOO,1\n"
)


def r_km(visitor):
    return visitor.state.r * visitor.state.radius_km


def test_a_chosen_r_stays_and_a_better_one_is_offered():
    visitor = Visitor("r=2000")
    assert "your r" not in visitor.text
    visitor.set("Count", "1000")
    assert "Within 2,000 km 100.0%" in visitor.text
    assert "your r of 2,000 km covers everything. Use 340 km" in visitor.text
    visitor.state.undo()
    assert (r_km(visitor), "your r" in visitor.text) == (pytest.approx(2000), False)
    visitor.state.undo(forward=True)
    press(visitor, visitor.app.workbench.world._controls._cautions, "usual r")
    assert (r_km(visitor), "your r" in visitor.text) == (pytest.approx(340), False)


def test_an_r_that_was_never_set_follows_the_layout_even_after_a_reload():
    visitor = Visitor("layout=tetrahedron")
    for lon in (0, 100, 200, 300):
        visitor.do("add", at=[(lon + 180) % 360 - 180, 5])
    reloaded = Visitor(visitor.address)
    assert reloaded.state.r == pytest.approx(visitor.state.r)
    reloaded.set("Layout", "sim1")
    assert reloaded.state.r == Visitor().state.r


def test_a_satellite_s_reach_stays_its_reach():
    visitor = Visitor("layout=airports&tab=plan&tool=coverage")
    visitor.click("Use a satellite")
    measuring.measure_over(visitor.state, "Spain")
    visitor.settle()
    assert r_km(visitor) == pytest.approx(planning.footprint(550, 10))
    visitor.set("Altitude", "800000 m")
    assert r_km(visitor) == pytest.approx(planning.footprint(800, 10))
    visitor.set("Sphere", "Mars")
    assert r_km(visitor) == pytest.approx(planning.footprint(800, 10, 3389.5))
    assert visitor.widget("Use a satellite").icon == "check"
    visitor.set("r (km)", "500")
    visitor.set("Altitude", "1200")
    assert (r_km(visitor), visitor.widget("Use a satellite").icon) == (pytest.approx(500), None)


@pytest.mark.parametrize(("unit", "factor"), [("km", 1), ("deg", 1737.4 / EARTH_KM)])
def test_on_another_sphere_typed_figures_stay_as_typed(unit, factor):
    visitor = Visitor(f"layout=cube&r=2000km&further=100km&unit={unit}")
    visitor.set("Sphere", "Moon")
    assert r_km(visitor) == pytest.approx(2000 * factor)
    assert visitor.state.further == pytest.approx([100 * factor / 1737.4])


def test_an_r_that_a_sphere_is_too_small_for_is_told():
    visitor = Visitor("layout=cube&r=9000")
    visitor.set("Sphere", "Moon")
    assert visitor.state.r == math.pi
    assert "longer than 5,458 km" in visitor.state.notice.text


def test_the_area_around_the_sites_follows_the_filter():
    visitor = Visitor()
    state = visitor.state
    visitor.upload(TOWNS)
    filtering.keep_only(state, "country", "PE")
    visitor.set("Region", "around")
    filtering.keep_only(state, "country", "NO")
    visitor.settle()
    norway = Sites.from_lonlat([10.7, 5.3, 14.4], [59.9, 60.4, 67.3])
    law = NearestSiteDistance(norway, read_region("around", sites=norway))
    assert state.analysis.mean == pytest.approx(law.mean(), rel=1e-12, abs=0)
    assert "stays put" not in visitor.text

    visitor.do("add", at=[30, 70])
    assert not state.scene.over.contains(30, 70)
    assert "stays put while you edit" in visitor.text
    press(visitor, visitor.app.sites.sources._measured._forms["around"]._edited, "link")
    assert state.scene.over.contains(30, 70)


def test_an_area_around_the_sites_that_cannot_hold_is_told():
    visitor = Visitor()
    visitor.upload(TOWNS + "Perth,-32,116,AU,PER,2\n")
    filtering.keep_only(visitor.state, "country", "PE")
    visitor.set("Region", "around")
    filtering.clear_column(visitor.state, "country")
    visitor.settle()
    assert "no area around so wide a spread" in visitor.state.notice.text


def choose_columns(visitor, **columns):
    visitor.follow("Choose other columns")
    for label, column in columns.items():
        visitor.widget(label).value = column
    visitor.click("Load with these columns")
    return visitor.state.scene


def test_other_names_keep_every_edit_and_the_filter():
    visitor = Visitor()
    state = visitor.state
    visitor.upload(TOWNS)
    filtering.keep_only(state, "country", "NO")
    filtering.colour_by(state, "beds")
    state.edit(lambda scene: scene.added(20, 69).moved(0, 11, 60).removed(1).renamed(1, "North"))
    state.edit(lambda scene: scene.with_value(0, "beds", "80"))
    editing.toggle_lock(state, 0, state.scene.numbering)
    scene = choose_columns(visitor, Names=5)
    assert scene.sites.names == ("OSL", "North", "New 1")
    assert scene.sites.lon.tolist() == [11, 14.4, 20]
    assert scene.sites.columns.texts("beds").tolist() == ["80", "1", ""]
    assert (scene.where, scene.colour_by, scene.locked) == ({"country": ("NO",)}, "beds", {0})
    assert scene.filtered({"country": ("PE",)}).sites.names == ("LIM", "CUZ", "PIU")
    assert scene.sites_as_opened.names == ("OSL", "BGO", "BOO")


@pytest.mark.parametrize("names", [{}, {"Names": 6}])
def test_other_positions_keep_the_edits_too(names):
    visitor = Visitor()
    visitor.upload("name,lat,lon,y,x,code\nA,1,2,31,32,a\nB,3,4,33,34,b\nC,5,6,35,36,c\n")
    visitor.state.edit(lambda scene: scene.removed(0).moved(1, 50, 40).added(7, 8))
    scene = choose_columns(visitor, Latitude=4, Longitude=5, **names)
    assert scene.sites.lon.tolist() == [34, 50, 7]


def test_a_filter_or_a_colouring_that_cannot_hold_is_told():
    visitor = Visitor()
    visitor.upload(TOWNS)
    filtering.keep_only(visitor.state, "country", "NO")
    filtering.colour_by(visitor.state, "beds")
    visitor.upload("lat,lon,beds\n1,2,3\n")
    assert visitor.state.scene.colour_by == "beds"
    assert "The filter (country: NO) is cleared" in visitor.state.notice.text
    visitor.set("Layout", "cube")
    assert "no column “beds” to colour by" in visitor.state.notice.text


def test_a_chosen_colouring_outlasts_a_grid():
    for colour, then in (("distance", "people"), ("cell", "cell")):
        visitor = Visitor(f"layout=cube&colour={colour}")
        visitor.upload(grid_file(), "people.tif")
        assert (visitor.state.scene.over.pixel > 0, visitor.state.colour) == (True, then)


def test_an_edited_layout_keeps_its_seed():
    visitor, opener = Visitor("layout=sim2&seed=7"), Visitor()
    visitor.do("add", at=[1, 2])
    opener.upload(layout_file(visitor.state.scene, visitor.state.settings()))
    for again in (Visitor(visitor.address), opener):
        shown = [again.widget(label).value for label in ("Layout", "Count", "Seed")]
        assert shown == ["Edited layout", "100", "7"]


def test_a_mistake_in_a_box_leaves_its_fields():
    visitor = Visitor("layout=cube")
    visitor.set("Region", "box")
    labels, before = ("West", "South", "East", "North"), visitor.state.scene.over
    for label, text in zip(labels, ("1", "40", "3", "4"), strict=True):
        visitor.set(label, text)
    assert "not in use until you press Apply" in visitor.text
    press(visitor, visitor.header, "copy link")
    assert "Press Apply first" in visitor.error
    visitor.click("Apply")
    assert "must be below north" in visitor.error
    assert visitor.state.scene.over is before
    assert [visitor.widget(label).value for label in labels] == ["1", "40", "3", "4"]
    visitor.set("South", "2")
    assert not visitor.error
    visitor.click("Apply")
    assert visitor.state.scene.over.spec == "box:1,2,3,4"
    assert "not in use" not in visitor.text


def test_a_suggested_target_follows_the_sites_and_a_typed_one_stays():
    visitor = Visitor("tab=plan&tool=improve")
    visitor.set("How", "target")
    target = visitor.widget("Target mean")
    visitor.upload(TOWNS)
    assert float(target.value) == pytest.approx(0.9 * visitor.state.analysis.mean * EARTH_KM, 0.03)
    visitor.set("Target mean", "1.609344")
    visitor.upload("lat,lon\n1,2\n3,4\n")
    visitor.set("Goal", "max")
    assert float(target.value) > 1000
    visitor.set("Goal", "mean")
    visitor.set("Unit", "mi")
    assert target.value == "1"


def test_a_chosen_place_for_new_sites_and_a_chosen_subject_stay():
    visitor = Visitor("tab=plan&tool=improve&layout=cube&over=cities inside Peru")
    assert tool_of(visitor)._form._place.value == "region"
    visitor.set("Where", "anywhere")
    for text in ("Chile", "cities inside Chile"):
        measuring.measure_over(visitor.state, text)
        visitor.settle()
    assert tool_of(visitor)._form._place.value == "anywhere"
