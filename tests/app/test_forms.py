"""A button acts on what its form shows, and a message goes when its cause does."""

import io
from types import SimpleNamespace
from urllib.parse import parse_qsl

import pandas as pd
import pytest

from dashboard.actions import measuring
from dashboard.parts import typed_text
from sphcore import InputError, NearestSiteDistance, layouts
from sphcore._units import Scale
from tests.app.test_planning_tools import press, tool_of
from tests.app.visitor import Visitor
from tests.support import EARTH_KM

SPELLINGS = {"10": 10, "10 km": 10, "2,5km": 2.5, "1,500 m": 1.5, " 2 Miles": 3.218688, "5.": 5}


def typed(text):
    return SimpleNamespace(label="It", value=text)


@pytest.mark.parametrize(("text", "km"), SPELLINGS.items())
def test_every_field_for_a_distance_takes_the_same_text(text, km):
    visitor = Visitor("layout=ring&count=3&tab=plan&tool=coverage")
    visitor.upload("lat,lon\n0,0\n1,1\n2,0\n")
    state, found = visitor.state, {}

    def enter(name, widget, read):
        state.chosen_r = None
        widget.value = text
        visitor.settle()
        found[name] = (visitor.error, read())

    enter("r", visitor.widget("r (km)"), lambda: state.r * EARTH_KM)
    enter("coverage", tool_of(visitor)._reach.widget, lambda: state.r * EARTH_KM)
    enter("altitude", visitor.widget("Altitude"), lambda: state.altitude)
    state.tool = "improve"
    form = tool_of(visitor)._form
    visitor.set("How", "target")

    def asked(name):
        return lambda: form.asked(state.scene).lengths[name] * EARTH_KM

    enter("target", form._target.widget, asked("target"))
    visitor.set("Goal", "coverage")
    enter("improve", form._reach.widget, asked("within"))
    enter("new reach", form._new.widget, asked("new_reach"))
    enter("separation", form._apart.widget, asked("separation"))
    visitor.set("Region", "around")
    margin = visitor.widget("Margin")
    enter("margin", margin, lambda: Scale().parse(margin.value) * EARTH_KM)
    assert f"margin {margin.value}" in state.scene.over.name
    visitor.set("Sphere", "Other")
    enter("sphere", visitor.widget("Radius (km)"), lambda: state.radius_km)
    assert found == dict.fromkeys(found, ("", pytest.approx(km)))


@pytest.mark.parametrize("text", ["ten", "10 furlongs", "-1", "30000", "1 km 2", "nan", "5%", "km"])
def test_what_is_no_distance_is_refused_by_its_field_s_name(text):
    with pytest.raises(InputError, match=f"It must be .*, not “{text}”"):
        typed_text.distance(typed(text), Scale())


@pytest.mark.parametrize(
    ("text", "km"),
    {
        "10,25": [10, 25],
        "10,100": [10, 100],
        "10,100,500": [10, 100, 500],
        "1,000": [1000],
        "1,500 km": [1500],
        "500, 1,500": [500, 1500],
        "2,5; 7,5 km": [2.5, 7.5],
        "0,5": [0.5],
        "400 m,2km 3": [0.4, 2, 3],
        "": [],
    }.items(),
)
def test_lists_of_distances(text, km):
    assert [r * EARTH_KM for r in typed_text.distances(typed(text), Scale())] == pytest.approx(km)


def test_a_comma_that_could_be_read_two_ways_is_told():
    visitor = Visitor("layout=cube&over=Luxembourg&districts=countries&tab=plan&tool=districts")
    visitor.set("Further", "10,100")
    assert visitor.widget("Further").value == "10, 100"
    assert "read as 10 km and 100 km" in visitor.state.notice.text


def test_a_form_with_a_bad_field_does_not_run_and_an_old_result_is_marked():
    visitor = Visitor("layout=octahedron&tab=plan&tool=improve&r=5")
    visitor.set("Goal", "coverage")
    visitor.set("New sites", "1")
    visitor.set("Within r", "ten")
    visitor.click("Improve")
    assert "Within r (km) must be a distance" in visitor.error
    assert (visitor.widget("Within r").value, len(visitor.state.scene.sites)) == ("ten", 6)
    visitor.set("Within r", "1000 km")
    assert not visitor.error
    visitor.click("Improve")
    assert "within 1,000 km rises from 3.69% to 4.30%" in visitor.text  # n sin²(r / 2)
    visitor.set("Unit", "mi")
    assert "have changed" not in visitor.text
    for label, text, old in (("Within r", "9", "1000 km"), ("New sites", "2", "1")):
        visitor.set(label, text)
        assert "The settings have changed since this search" in visitor.text
        visitor.set(label, old)
        assert "have changed" not in visitor.text


@pytest.mark.parametrize("count", [50, 2500])
def test_link_and_export_wait_for_what_was_just_typed(count):
    visitor = Visitor()
    visitor.widget("Count").value = str(count)
    visitor.header._handle_msg({"kind": "copy link", "value": ""})
    assert len(visitor.export("Sites (CSV)").splitlines()) == count + 1
    assert dict(parse_qsl(visitor.last("link")["query"]))["count"] == str(count)


def test_link_waits_for_the_sites_to_be_packed():
    visitor = Visitor("count=1500")
    visitor.globe._handle_msg({"kind": "add", "at": [1, 2]})
    press(visitor, visitor.header, "copy link")
    assert len(Visitor(visitor.last("link")["query"]).state.scene.sites) == 1501


@pytest.mark.parametrize(("label", "text"), [("Count", "0"), ("Seed", "x"), ("r (km)", "far")])
def test_no_link_or_download_is_made_while_a_field_is_wrong(label, text):
    visitor = Visitor()
    visitor.set(label, text)
    error = visitor.error
    press(visitor, visitor.header, "copy link")
    press(visitor, visitor.header, "export", "Sites (CSV)")
    assert not {"link", "download"} & {message["kind"] for message in visitor.heard}
    assert (visitor.error, visitor.widget(label).value) == (error, text)
    assert visitor.widget(label).error_state
    visitor.set(label, "7")
    assert (visitor.error, visitor.widget(label).error_state) == ("", False)


def test_validate_tests_the_sites_of_the_link_and_marks_an_old_result():
    visitor = Visitor("layout=sim1&seed=7&tab=validate&over=sphere")
    view = visitor.app._tabs.views["validate"]
    law = NearestSiteDistance(layouts.sim1(100, rng=7))
    assert view._result.cdf == pytest.approx(law.cdf(view._result.grid), abs=1e-12)
    assert "Sim1: uniform, seed 7" in visitor.text
    for label, text in (("Run seed", "1"), ("Sites to test", "sim2"), ("Repetitions", "1")):
        old = visitor.widget(label).value
        visitor.set(label, text)
        assert "changed since this run" in visitor.text
        visitor.set(label, old)
        assert "changed since this run" not in visitor.text
    visitor.set("Repetitions", "many")
    visitor.click("Run")
    assert "must be a number" in visitor.error
    visitor.set("Repetitions", "1")
    assert not visitor.error
    measuring.measure_over(visitor.state, "cities")
    visitor.settle()
    assert visitor.widget("Sites to test").value == "sim1"
    visitor.set("Sites to test", "current")
    visitor.click("Run")
    assert "1 repetition of 10,000 points" in visitor.text
    assert all("people" in chart.figure.left[0].axis_label for chart in view._plots)


def test_a_sphere_of_no_size_is_refused_in_plain_words():
    visitor = Visitor("body=100")
    visitor.set("Radius (km)", "0")
    assert visitor.error.startswith("The sphere's radius must be from a millimetre")
    visitor.set("Radius (km)", "100")
    assert not visitor.error
    assert "The sphere's radius cannot be 0" in Visitor("body=0").error


def test_an_old_file_s_offer_goes_when_the_next_file_asks_for_columns():
    visitor = Visitor()
    visitor.upload("lat,lon\n1,2\n95,3\n")
    assert [button.label for button in visitor.state.notice.buttons] == ["Skip bad rows"]
    visitor.upload("7,12.5,13.5,14.5\n8,22.5,23.5,24.5\n")
    assert visitor.state.notice is None
    assert "2: Column 2 (12.5)" in visitor.widget("Latitude").options


@pytest.mark.parametrize("has_moved", [False, True])
def test_undo_takes_back_a_search_under_way_and_nothing_else(has_moved):
    visitor = Visitor("count=60&tab=plan&tool=improve")
    state = visitor.state
    if not has_moved:
        visitor.do("add", at=[1, 2])
    before = state.scene
    visitor.set("How", "move")
    visitor.widget("Improve").clicks += 1
    visitor.settle(until=lambda: state.scene is not before or not has_moved)
    assert state.searching
    assert "disabled" not in visitor.header.html.split('data-action="undo"')[1].split(">")[0]
    press(visitor, visitor.header, "undo")
    assert (state.scene, state.searching, state.moving) == (before, False, False)


def test_the_table_of_sites_is_downloaded_in_the_order_shown():
    visitor = Visitor("count=9&tab=plan&tool=sites")
    table = tool_of(visitor)._table
    table.sorters = [{"field": "lat", "dir": "desc"}]
    visitor.click("CSV")
    latitudes = pd.read_csv(io.BytesIO(visitor.last("download")["content"])).latitude
    assert latitudes.tolist() == pytest.approx(sorted(layouts.sim1(9, rng=0).lat, reverse=True))
