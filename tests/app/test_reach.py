"""The sites' own reaches, as the page would drive them."""

import numpy as np
import pytest

from dashboard.actions import editing, measuring
from dashboard.actions.uploads import Upload
from sphcore import Coverage
from tests.app.test_planning_tools import downloaded, open_points, tool_of
from tests.app.visitor import Visitor
from tests.library.test_reach import CLINICS, TOWNS, cap_share
from tests.support import EARTH_KM


def km(visitor):
    return pytest.approx((visitor.state.analysis.reaches * EARTH_KM).tolist())


def opened(content=CLINICS, address=""):
    visitor = Visitor(address)
    visitor.upload(content)
    return visitor


def by_type(address=""):
    visitor = opened(address=address)
    visitor.set("Reach", "type")
    visitor.set("Hospital (km)", "250")
    visitor.set("Post (km)", "50")
    return visitor


def weigh(visitor, towns=TOWNS):
    measuring.measure_over_file(visitor.state, Upload(towns.encode(), "towns.csv"))
    visitor.settle()


def show(visitor, tool):
    visitor.state.param.update(tab="plan", tool=tool)
    visitor.settle()
    return tool_of(visitor)


def test_the_first_screen_has_no_control_for_it():
    labels = [getattr(each, "label", "") for each in Visitor().app.page.select()]
    assert "Layout" in labels
    assert "Reach" not in labels


def test_types_are_given_distances_and_each_step_is_undone():
    visitor = by_type()
    assert km(visitor) == [250, 50, 50]
    share = visitor.state.analysis.covers[0].share
    assert share == pytest.approx(cap_share([250, 50, 50]).sum(), rel=1e-11, abs=0)
    visitor.set("Scale (×)", "1.5")
    assert km(visitor) == [375, 75, 75]
    visitor.state.undo()
    visitor.settle()
    assert (km(visitor), visitor.widget("Scale (×)").value) == ([250, 50, 50], "1")
    for _ in range(3):
        visitor.state.undo()
    visitor.settle()
    assert (visitor.state.scene.reach, visitor.widget("Reach").value) == (None, "same")


def test_a_scale_past_the_limit_says_so():
    visitor = by_type()
    visitor.set("Scale (×)", "50")
    assert "'Hospital' is '250 km'" in visitor.error
    assert "scaled by 50" in visitor.error
    assert km(visitor) == [250, 50, 50]


def test_types_can_be_chosen_where_the_usual_r_is_past_the_limit():
    visitor = opened("lat,lon,type\n0,0,a\n0,90,b\n", "k=2")
    visitor.set("Reach", "type")
    assert (visitor.state.r > np.pi / 2, visitor.error, km(visitor)) == (True, "", [5000, 5000])


@pytest.mark.parametrize("text", ["-5", "far", "20000"])
def test_a_bad_distance_changes_nothing(text):
    visitor = by_type()
    visitor.set("Post (km)", text)
    assert visitor.widget("Post (km)").error_state
    assert km(visitor) == [250, 50, 50]


@pytest.mark.parametrize(("way", "names"), [("Give them r, [^<]*", 3), ("Leave them out", 2)])
def test_a_site_with_none_is_named_with_two_ways_out(way, names):
    visitor = opened(CLINICS.replace(",50,", ",,"))
    r = visitor.state.r * EARTH_KM
    visitor.set("Reach", "column")
    assert visitor.error.startswith("1 site has no reach: Small.")
    assert visitor.state.scene.reach is None
    visitor.press(way)
    assert km(visitor) == [250, r, 50.292][:: 4 - names]


def test_metres_are_offered_for_a_column_that_is_too_long():
    visitor = opened("lat,lon,range\n0,0,20000\n0,0.1,700\n0,0,25000\n")
    visitor.set("Reach", "column")
    visitor.press("Read the column in metres")
    assert km(visitor) == [25, 0.7]


def test_a_new_site_gets_the_median_once_every_type_has_its_distance():
    visitor = by_type()
    editing.add_site(visitor.state, 40, 0)
    visitor.settle()
    assert km(visitor) == [250, 50, 50, 50]
    visitor.set("Hospital (km)", "")
    assert km(visitor) == [visitor.state.r * EARTH_KM, 50, 50, 50]


def test_a_mode_that_is_chosen_again_has_its_settings():
    visitor = by_type()
    visitor.set("Reach", "column")
    visitor.set("Its numbers are in", "m")
    for mode, expected in (("type", [250, 50, 50]), ("column", [250, 0.05, 50.292])):
        visitor.set("Reach", "same")
        visitor.set("Reach", mode)
        assert km(visitor) == expected


def test_a_refusal_goes_when_its_choice_is_taken_back():
    visitor = opened("lat,lon,range_m\n0,0,20000\n0,0.1,700\n")
    visitor.set("Reach", "column")
    visitor.set("Its numbers are in", "km")
    assert "quarter turn" in visitor.error
    visitor.set("Its numbers are in", "m")
    assert (visitor.error, km(visitor)) == ("", [20, 0.7])


def test_a_dragged_rim_is_one_edit_and_comes_back_from_the_link():
    visitor = Visitor("layout=octahedron&r=3000")
    for reach in (0.5, 0.6, 0.7):
        visitor.do("resize", site=2, reach=reach, dropped=reach == 0.7)
    expected = [3000, 3000, 4460, 3000, 3000, 3000]
    assert km(visitor) == km(Visitor(visitor.address)).expected == expected
    visitor.state.undo()
    assert visitor.state.scene.reach is None


def test_a_reach_stays_with_its_site_through_edits_and_a_saved_layout():
    visitor = by_type()
    visitor.do("select", site=2)
    visitor.set("Its reach", "70 mi")
    visitor.set("Any other or new site", "30")
    visitor.drag(2, (20, 5))
    editing.add_site(visitor.state, -40, 0)
    visitor.do("delete", site=1)
    reopened = opened(visitor.export("Save layout and settings"))
    for each in (visitor, reopened, Visitor(visitor.address)):
        assert km(each) == [250, 112.65408, 30]


def test_plan_follows_the_reach():
    visitor = by_type()
    look_up = show(visitor, "lookup")
    open_points(visitor, TOWNS)
    rows = downloaded(visitor, look_up._result)
    assert [row.split(",")[-1] for row in rows] == ["sites_in_reach", *"11010"]
    weigh(visitor)
    assert "Within reach 71.0%" in visitor.text
    show(visitor, "gaps")
    assert [gap.gain for gap in visitor.state.gaps] == [250, 40]
    show(visitor, "sites")
    assert "700 people would lose cover" in visitor.text


def test_the_site_that_matters_most_goes_by_cover_once_r_is_set():
    """The lone site shortens the mean most, but covers hardly anyone."""
    visitor = opened("name,lat,lon\nTown,0,0\nNext,0,1\nLone,0,60\n", "tab=plan&tool=sites")
    weigh(visitor, "lat,lon,population\n0,0.1,900\n0,1,50\n0,60,40\n")
    assert "Lone matters most: without it, the mean distance" in visitor.text
    visitor.set("r (km)", "30")
    assert "Town matters most: without it, 900 people would lose cover" in visitor.text


def test_holes_are_listed_largest_first_and_saved():
    visitor = Visitor("layout=octahedron&r=5500&tab=plan")
    visitor.do("resize", site=0, reach=0.8, dropped=True)
    holes = show(visitor, "gaps")._list
    areas = [float(row.split(",")[2]) for row in downloaded(visitor, holes)[1:]]
    coverage = Coverage(visitor.state.scene.sites, visitor.state.analysis.reaches)
    assert (len(areas), areas) == (8, sorted(areas, reverse=True))
    assert sum(areas) == pytest.approx((1 - coverage.share) * 4 * np.pi * EARTH_KM**2)
