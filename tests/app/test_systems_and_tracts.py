"""Coordinate systems, polygons with people, and filters that compare, as a visitor meets them."""

import json
import re

import pytest
import shapely

from dashboard.actions import measuring
from dashboard.actions.uploads import Upload
from dashboard.parts.fragment import Fragment
from dashboard.parts.picker import Picker
from tests.app.test_districts import TOOL, WARDS, Planner, polygons, strip
from tests.app.visitor import Visitor
from tests.support import DATA

FOLDER = DATA / "misleading"
GRID = (FOLDER / "national_grid.csv").read_bytes()
HEXAGONS = (FOLDER / "polygons_with_people.gpkg").read_bytes()
CLINICS = "name,lat,lon,type,beds\nA,1,1,post,2\nB,2,2,clinic,20\nC,3,3,hospital,200\nD,4,4,shut,\n"


def act(visitor, action, value=""):
    """Press a button of a fragment."""
    wanted = f'data-action="{action}"' + (f' data-value="{value}"' if value else "")
    fragment = next(each for each in visitor.app.page.select(Fragment) if wanted in each.html)
    fragment._handle_msg({"kind": action, "value": value})
    visitor.settle()


def pick_system(visitor, name):
    picker = next(each for each in visitor.app.page.select(Picker) if each.single)
    picker._handle_msg({"kind": "pick", "name": name, "adds": False})


def test_a_wrong_system_is_seen_before_loading_and_can_be_changed_after():
    visitor = Visitor()
    visitor.upload(GRID)
    act(visitor, "load")
    pick_system(visitor, "no such thing")
    assert ("is not known" in visitor.text, len(visitor.state.scene.sites)) == (True, 100)
    pick_system(visitor, "2154")
    assert "outside the area" in visitor.text
    act(visitor, "load")
    assert visitor.state.scene.sites.lat.max() < 10
    visitor.follow("Choose another coordinate system")
    pick_system(visitor, "EPSG:27700 OSGB36 / British National Grid")
    assert "51.2612°N 2.5268°W" in visitor.text
    act(visitor, "load")
    act(visitor, "load")
    assert len(visitor.state.history.past) == 2
    assert "Halt 0,51.2611" in visitor.export("Sites (CSV)")


def test_districts_in_a_grid_offer_only_their_levels_as_levels():
    planner, rows = Planner(TOOL), (strip(0, 6, "All", level=1), *WARDS)
    in_metres = [(shapely.transform(shape, lambda xy: 1e5 * xy), own) for shape, own in rows]
    planner.open(polygons(*in_metres))
    planner.press("Choose the coordinate system")
    pick_system(planner, "3857")
    act(planner, "load")
    source = planner.tool._source
    offered = re.findall(r'data-action="offer" data-value="([^"]+)"', source._cautions.html)
    assert offered == ["Ward (3)", "Region (1)"]
    planner.act(source._notes, "link", "Choose another coordinate system")
    pick_system(planner, "3832")  # the same map, centred on 150°E
    act(planner, "load")
    assert planner.state.scene.districts.shapes[0].bounds[0] == pytest.approx(150)


def test_points_to_measure_over_may_be_in_a_grid():
    visitor = Visitor()
    visitor.app.sites.sources._measured.count_people(Upload(GRID, "halts.csv"))
    visitor.settle()
    visitor.press("Choose the coordinate system")
    pick_system(visitor, "27700")
    act(visitor, "load")
    assert visitor.state.scene.over.lat[0] == pytest.approx(51.261184, abs=1e-4)
    assert "Choose another coordinate system" in visitor.text


@pytest.mark.parametrize("form", ["use_as_region", "count_people"])
def test_polygons_count_their_people_and_then_their_area_again(form):
    visitor = Visitor()
    getattr(visitor.app.sites.sources._measured, form)(Upload(HEXAGONS, "hexagons.gpkg"))
    visitor.settle()
    area = visitor.state.scene.over.area
    visitor.press("Count the people in &#39;population&#39;")
    over = visitor.state.scene.over
    assert (over.total, over.name) == (pytest.approx(7724), "hexagons.gpkg")
    assert "spread evenly" in visitor.text
    other = Visitor()
    other.upload(visitor.export("Save layout and settings"))
    again = other.state.scene.over
    assert (again.spread, again.weights.tolist()) == (True, over.weights.tolist())
    visitor.app.sites.sources._measured._forms["points"]._weight.value = 0
    visitor.settle()
    assert visitor.state.scene.over.area == area


def test_polygons_take_the_place_of_points_elsewhere():
    visitor = Visitor()
    for upload in (Upload(CLINICS.encode(), "homes.csv"), Upload(HEXAGONS, "hexagons.gpkg")):
        visitor.app.sites.sources._measured.count_people(upload)
        visitor.settle()
    visitor.press("Count the people in &#39;population&#39;")
    assert visitor.state.scene.over.total == pytest.approx(7724)


def test_an_exchange_is_told_until_it_is_undone():
    visitor = Visitor()
    visitor.upload((FOLDER / "swapped_for_region.csv").read_bytes())
    measuring.measure_over(visitor.state, "Malawi")
    visitor.settle()
    assert "latitude and longitude exchanged" in visitor.text
    visitor.follow("Exchange latitude and longitude")
    assert visitor.state.scene.sites.lon[0] == 33.7613
    assert "exchanged" not in visitor.text


def test_twins_are_told_only_above_the_nearest():
    visitor = Visitor()
    visitor.upload(CLINICS + "Twin,1.00002,1,post,2\n")
    assert "within 10 metres" not in visitor.text
    act(visitor, "k", "2")
    assert "such as A and Twin" in visitor.text


def test_a_range_of_numbers_and_a_value_left_out():
    visitor = Visitor()
    visitor.upload(CLINICS)

    def names():
        return "".join(visitor.state.scene.sites.names)

    visitor.set("Filter by", 2)
    visitor.set("Keep if it", ">=")
    visitor.set("Number", "20")
    assert names() == "BC"
    visitor.set("Keep if it", ">")
    assert (names(), visitor.widget("Number").value) == ("C", "20")
    visitor.state.undo()
    visitor.settle()
    assert visitor.widget("Keep if it").value == ">="
    visitor.set("Keep if it", "<")
    visitor.set("Number", "many")
    assert ("must be a number" in visitor.error, names()) == (True, "BC")
    visitor.set("Number", "1")
    assert ("No site has beds ≥ 20; beds < 1" in visitor.error, names()) == (True, "BC")
    visitor.set("Number", "100")
    saved = json.loads(visitor.export("Save layout and settings"))["sphcore"]["where"]
    assert (names(), saved) == ("B", {"beds>=": ["20"], "beds<": ["100"]})

    visitor = Visitor()
    visitor.upload(CLINICS)
    visitor.set("Filter by", 1)
    assert list(visitor.widget("Keep if it").options.values()) == ["", "!="]
    act(visitor, "toggle", visitor.app.sites.filter._key("type", "shut"))
    assert names() == "D"
    visitor.set("Keep if it", "!=")
    assert (names(), "type ≠ shut" in visitor.text) == ("ABC", True)
    visitor.do("add", at=[9, 9])
    assert visitor.state.scene.sites.columns["type"][-1] == ""


def test_a_regions_features_are_chosen_by_a_number():
    visitor = Visitor()
    visitor.app.sites.sources._measured.use_as_region(Upload(HEXAGONS, "hexagons.gpkg"))
    visitor.settle()
    whole = visitor.state.scene.over.area
    visitor.set("Features", "population")
    visitor.set("Keep if it", "<=")
    visitor.set("Number", "3")
    assert "where 'population' is at most 3" in visitor.text
    assert 9 * visitor.state.scene.over.area / whole == pytest.approx(2, rel=1e-2)
