"""Workload, fairness and WGS 84 in the page: they follow edits, and come back."""

import io

import pandas as pd
import pytest
from pyproj import Geod

import sphcore
from dashboard.actions import editing
from tests.app.test_deciding import SITES, comebacks, fill, planner, show
from tests.app.test_planning_tools import open_points, press
from tests.app.visitor import Visitor
from tests.support import DATA

TOWNS = b"lat,lon,population\n1,0,50\n"


def served(visitor):
    return sphcore.planning.workload(visitor.state.subject.study).served


def test_a_workload_is_typed_follows_edits_and_comes_back(tmp_path):
    visitor = planner(tmp_path, within=120)
    state, tool = visitor.state, show(visitor, "workload")
    fill(visitor, "Capacity", "By type", "Hospital (people)", "40")
    assert "3 sites have no capacity: &lt;b&gt;P, Q, R" in tool._status.html
    press(visitor, tool._status, "leave")
    assert (len(state.scene.sites), served(visitor)) == (1, 40)
    state.undo()
    fill(visitor, "Post (people)", "-1")
    assert "cannot be negative" in visitor.error
    fill(visitor, "Post (people)", "22", "Level", "900")
    assert "At most 82.00 of the weight (82.0%) can be served within 120 km" in visitor.text
    assert (visitor.globe.access["levels"] < 128).tolist() == [True, True, True, False, True]
    assert "<b>P" not in tool._sites.html
    editing.add_site(state, 20, 0)
    visitor.settle()
    assert (served(visitor), visitor.widget("Any other site").value) == (87, "22")
    assert "New sites take the median capacity, 22 people" in state.notice.text
    press(visitor, tool._sites, "load", "in_reach")
    press(visitor, tool._sites, "download", "sites csv")
    table = pd.read_csv(io.BytesIO(visitor.last("download")["content"]))
    assert table.name.tolist() == ["H", "New 1", "<b>P", "Q", "R"]
    fill(visitor, "On the map", "Full sites")
    assert (visitor.globe.access, visitor.globe.markers["classes"].tolist()) == (
        {},
        [1, 1, 0, 0, 0],
    )
    for other in comebacks(visitor):
        assert (other.state.scene.capacity, served(other)) == (state.scene.capacity, 87)
        assert (other.state.load, other.state.access_map) == ("in_reach", "sites")
    show(visitor, "gaps")
    assert (visitor.globe.access, visitor.globe.markers) == ({}, {})


def test_more_capacity_at_one_site_is_an_option(tmp_path):
    visitor = planner(tmp_path, within=120, capacity=20)
    show(visitor, "compare")
    visitor.click("Pin as the baseline")
    press(visitor, show(visitor, "workload")._sites, "site", "0")
    fill(visitor, "Capacity of H", "-4")
    assert "cannot be negative" in visitor.error
    fill(visitor, "Capacity of H", "45")
    for each in (*comebacks(visitor), visitor):
        table = show(each, "compare")._measured.overall
        assert {row.key: row.values for row in table.rows}["served"] == [60, 85]
        assert "set one by one for 1 site" in table.note
    visitor.click("Keep as an option")
    for place, most in (("0", 60), ("1", 85)):
        press(visitor, show(visitor, "compare")._table, "switch", place)
        assert served(visitor) == most
    press(visitor, show(visitor, "workload")._sites, "site", "0")
    fill(visitor, "Capacity of H", "")
    assert (served(visitor), visitor.widget("Capacity of H").value) == (60, "20")


def test_only_the_bad_entries_are_left_out_and_a_guessed_r_is_told():
    visitor = Visitor("over=cities")
    visitor.upload(b"name,lat,lon,beds\nA,0,0,5\nB,1,0,\nC,2,0,lots\n")
    tool = show(visitor, "workload")
    fill(visitor, "Capacity", "From a column")
    press(visitor, tool._status, "leave")
    assert visitor.state.scene.sites.names == ("A", "B")
    press(visitor, tool._status, "median")
    assert "Together, the sites have 10 beds" in visitor.text and "have not set r" in visitor.text


def test_a_result_goes_when_the_body_changes(tmp_path):
    visitor = planner(tmp_path, within=120)
    fill(visitor, "Goal", "Least mean", "How", "Choose", "Sites to choose", "2")
    visitor.click("Improve")
    assert "Proven best" in visitor.text
    visitor.set("Sphere", "Earth (WGS 84)")
    assert "Proven best" not in visitor.text


def test_options_are_compared_by_fairness_and_workload(tmp_path):
    visitor = planner(tmp_path, within=120, capacity="price")
    show(visitor, "compare")
    visitor.click("Pin as the baseline")
    visitor.drag(3, (1, 0))
    for each in (visitor, *comebacks(visitor)):
        rows = {row.key: row.values for row in show(each, "compare")._measured.overall.rows}
        assert (rows["served"], rows["capacity"]) == ([12, 16], [16, 16])
        analysis = each.state.analysis
        assert rows["gini"] == pytest.approx([analysis.baseline.law.gini(), analysis.law.gini()])
    assert f"Now: Gini {rows['gini'][1]:.3f}" in show(visitor, "fairness")._caption.html


def test_over_an_area_it_offers_people_and_fairness_stays_off_the_first_screen():
    visitor = Visitor()
    assert "Gini" not in visitor.text and "WGS" not in visitor.text
    assert "The worst-served tenth of the area lies beyond" in show(visitor, "fairness")._text.html
    tool = show(visitor, "workload")
    assert "A workload needs people" in tool._status.html
    press(visitor, tool._status, "cities")
    fill(visitor, "Capacity", "The same", "Each site", "3", "Counted in", "beds")
    assert "beds per 1,000 people" in visitor.text and "must be counted in “people”" in visitor.text


def test_wgs84_is_offered_for_people_and_look_ups_and_is_kept():
    km = Geod(ellps="WGS84").inv(0, 0, 0, 1)[2] / 1000
    visitor = Visitor()
    visitor.upload(SITES.encode())
    state, tool = visitor.state, show(visitor, "lookup")
    open_points(visitor, TOWNS.decode())
    assert "111.2 km" in tool._result.html
    press(visitor, tool._result, "ellipsoid")
    assert "on WGS 84: mean 110.6 km" in tool._result.html
    assert "Over an area, the law stays on the sphere" in visitor.text
    assert '"aside">sphere<' in visitor.app.workbench._headline.html
    visitor.set("Sphere", "Earth")
    show(visitor, "workload")._status._handle_msg(
        {"kind": "chunk", "number": 0, "last": True, "name": "towns.csv", "content": TOWNS}
    )
    visitor.settle()
    visitor.press("Measure on WGS 84, as a GIS does")
    for each in (visitor, *comebacks(visitor)):
        assert each.state.subject.law.mean() == pytest.approx(km, rel=1e-8, abs=0)
        assert each.state.simulation.law is each.state.analysis.law
        assert each.widget("Sphere").value == "Earth (WGS 84)"
    visitor.set("Sphere", "Moon")
    assert not state.analysis.law.ellipsoid and "WGS84" not in visitor.address
    visitor.set("Sphere", "Earth (WGS 84)")
    visitor.upload((DATA / "version_9.geojson").read_bytes(), "old.geojson")
    assert not state.analysis.law.ellipsoid


def test_version_10_opens_whole():
    from_file = Visitor()
    from_file.upload((DATA / "version_10.geojson").read_bytes(), "saved.geojson")
    for visitor in (from_file, Visitor((DATA / "version_10.link").read_text().strip())):
        state, rule = visitor.state, visitor.state.scene.capacity
        assert (rule.by_type, rule.default, rule.level) == ({"Hospital": 40}, 22, 900)
        assert (state.analysis.law.ellipsoid, state.access_map, state.load) == (
            True,
            "sites",
            "in_reach",
        )
        rows = {row.key: row.values for row in show(visitor, "compare")._measured.overall.rows}
        assert rows["served"] == [82, 88]


def test_capacities_that_other_sites_cannot_take_are_told_of(tmp_path):
    visitor = planner(tmp_path, within=120, capacity=40)
    visitor.upload("lat,lon\n0,0\n0,9\n")
    assert visitor.state.scene.capacity is None
    assert "capacities do not apply" in visitor.state.notice.text
