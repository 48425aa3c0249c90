"""Where and what counts, in the dashboard: the controls, links, saved layouts and undo."""

import json

import pytest
import shapely
from pytest import approx

from dashboard.actions import measuring
from dashboard.actions.uploads import Upload
from dashboard.model import regions
from dashboard.storage.layout_file import layout_file, saved_layout
from dashboard.views.measure_panel import RegionPanel
from sphcore import NearestSiteDistance, read_region
from tests.app.visitor import Visitor

TOWNS = Upload(b"lat,lon,population\n48.85,2.35,2\n4.6,-52.5,3\n40.4,-3.7,7\n", "towns.csv")
ALPS = Upload(json.dumps(shapely.box(5, 44, 12, 48).__geo_interface__).encode(), "alps.geojson")


class Chooser(Visitor):
    def __init__(self, address=""):
        super().__init__(address)
        self.panel = RegionPanel(self.state)

    @property
    def over(self):
        return self.state.scene.over

    def pick(self, name, adds=False, picker=None):
        (picker or self.panel._search)._handle_msg({"kind": "pick", "name": name, "adds": adds})
        self.settle()

    def tick(self, action):
        choices = self.panel._trimming._choices
        assert f'data-action="{action}"' in choices.html
        choices._handle_msg({"kind": action, "value": ""})
        self.settle()

    def count(self, kind):
        self.panel._counted.value = kind
        self.settle()

    def open_region(self, upload, **options):
        measuring.measure_over_file(self.state, upload, **options)
        self.settle()


def test_each_choice_is_in_the_link_and_can_be_undone():
    visitor, specs = Chooser(), []
    for act in (
        lambda: visitor.pick("Netherlands"),
        lambda: visitor.tick("mainland"),
        lambda: visitor.pick("Bonaire, Saint Eustatius and Saba", adds=True),
        lambda: visitor.tick("lakes"),
        lambda: visitor.count("cities"),
    ):
        act()
        specs.append(visitor.over.spec)
        assert Visitor(visitor.address).state.analysis.mean == approx(visitor.state.analysis.mean)
    assert specs[-1] == (
        "cities inside mainland Netherlands,Bonaire, Saint Eustatius and Saba without lakes"
    )
    assert visitor.panel._search.chosen == ["Netherlands", "Bonaire, Saint Eustatius and Saba"]
    for spec in specs[-2::-1]:
        visitor.state.undo()
        visitor.settle()
        assert (visitor.over.spec, visitor.panel._counted.value) == (spec, "area")


def test_another_place_keeps_only_what_counts():
    visitor = Chooser("over=cities inside mainland France inside band:45,50")
    visitor.pick("Spain")
    assert visitor.over.spec == "cities inside Spain"


def test_choices_appear_only_where_they_apply():
    offered = {}
    for name in ("Malawi", "France", "Chad inside band:16,20"):
        html = Chooser(f"over={name}").panel._trimming._choices.html
        offered[name] = [word for word in ("Mainland", "lakes") if word in html]
    assert list(offered.values()) == [["lakes"], ["Mainland"], []]


def test_a_choice_that_fails_is_taken_back():
    visitor = Chooser("over=Antarctica")
    visitor.count("cities")
    assert "holds no point" in visitor.error
    visitor.pick("Punjab")
    assert "Punjab (India)" in visitor.error
    visitor.tick("cut")
    visitor.pick("Peru", picker=visitor.panel._trimming._cut)
    assert "do not overlap" in visitor.error
    panel = visitor.panel
    shown = panel._counted.value, panel._search.chosen, panel._trimming._cut.chosen
    assert (visitor.over.name, *shown) == ("Antarctica", "area", ["Antarctica"], [])


def test_a_saved_layout_keeps_the_parts_that_came_from_files():
    visitor = Chooser("over=France")
    visitor.open_region(TOWNS, keeps_where=True)
    assert visitor.over.total == 5
    visitor.tick("mainland")
    scene, _ = saved_layout(layout_file(visitor.state.scene, {}))
    assert (scene.over.name, scene.over.total) == ("towns.csv in mainland France", 2)
    assert regions.Selection.of(scene.over).with_mainland(False).domain().total == 5

    visitor.count("area")
    visitor.open_region(ALPS)
    visitor.tick("cut")
    visitor.pick("Switzerland", picker=visitor.panel._trimming._cut)
    visitor.tick("lakes")
    scene, _ = saved_layout(layout_file(visitor.state.scene, {}))
    expected = read_region("box:5,44,12,48", inside="Switzerland", lakes=False)
    assert scene.over.area == approx(expected.area)


def test_a_redrawn_shape_keeps_the_rest():
    visitor = Chooser("over=cities inside polygon:0,40,10,40,5,50 inside France")
    assert regions.drawn_shape(visitor.over) == "polygon:0,40,10,40,5,50"
    measuring.measure_where(visitor.state, "polygon:0,40,10,40,5,52")
    visitor.settle()
    assert visitor.over.spec == "cities inside polygon:0,40,10,40,5,52 inside France"


def test_a_margin_follows_new_sites():
    visitor = Chooser("layout=ring&count=1&over=around:30km")
    visitor.upload("lat,lon\n10,10\n")
    assert visitor.over.area == approx(read_region("cap:10,10,30km").area, rel=3e-3)
    assert visitor.over.contains(10, 10)


@pytest.mark.parametrize("name", ["Canada", "Texas"])
def test_the_drop_is_exact(name):
    visitor = Visitor(f"over={name}")
    visitor.do("move", site=3, at=[-100, 60], dropped=False)
    assert (visitor.state.analysis.law.domain is visitor.state.scene.over) == (name == "Texas")
    visitor.drag(3, (-99, 32), (-98, 55))
    exact = NearestSiteDistance(visitor.state.scene.sites, name)
    assert visitor.state.analysis.mean == approx(exact.mean(), rel=1e-12, abs=0)
