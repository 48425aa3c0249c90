import numpy as np
import pytest

from dashboard.actions import measuring
from dashboard.actions.improving import Asked, Improver
from dashboard.model.changed_sites import changed_sites
from dashboard.model.scene import Scene
from dashboard.street_map import CREDIT, PROVIDER, street_map
from sphcore import InputError, Sites, to_lonlat
from tests.app.visitor import Visitor
from tests.support import EARTH_KM

VIEW = [20, 10, 3]


def test_the_projection_and_hidden_details_are_kept_by_a_link():
    visitor = Visitor("count=5")
    visitor.globe.param.update(projection="flat", hide=["names"])
    visitor.settle()
    assert "projection=flat&hide=names" in visitor.address
    follower = Visitor(visitor.address).globe
    assert (follower.projection, follower.hide) == ("flat", ["names"])
    assert "projection cannot be mercator" in Visitor("projection=mercator").error


def test_a_tile_has_shores_but_no_line_where_it_was_cut():
    visitor = Visitor("count=5")
    visitor.do("basemap", tiles=[[10, 21, 7]])  # 30°E to 40°E, 20°S to 10°S
    ((key, tile),) = visitor.last("basemap")["tiles"]
    assert key == [10, 21, 7]
    assert {"Malawi", "Mzuzu"} <= set(tile["places"]["names"])
    corners = tile["land"]["points"].reshape(-1, 3).astype(float)
    lon, lat = to_lonlat(corners)
    assert (lon.min(), lat.max()) == pytest.approx((30, -10))
    assert lon[tile["land"]["pairs"]].min() > 34  # Beira is the coast's westernmost


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("basemap", {"tiles": [[7, 0, 0]]}),
        ("basemap", {"tiles": [[10, 36, 0]]}),
        ("basemap", {"tiles": [[10, 0, 0]] * 121}),
        ("names", {"sites": [-1]}),
        ("sight", {"places": np.array([np.nan, 0]).tobytes()}),
        ("sight", {"places": b"123"}),
        ("region", {"shape": "cap", "corners": [[0, 0], [1, 1]], "view": VIEW}),
        ("region", {"shape": "box", "corners": [[0, "0"], [1, 1]], "view": VIEW}),
    ],
)
def test_a_message_that_our_page_would_not_send_is_refused(kind, fields, caplog):
    Visitor("count=5").do(kind, **fields)
    assert "Refused a message" in caplog.text


def test_names_are_sent_when_asked_for_and_follow_a_renaming():
    visitor = Visitor("count=5")
    assert not visitor.globe.naming["own"]
    serial = visitor.globe.naming["serial"]
    visitor.drag(0, (1, 2))
    assert visitor.globe.naming["serial"] == serial
    visitor.state.edit(lambda scene: scene.renamed(3, "Top\nof  the hill"))
    visitor.do("names", sites=[3, 99])
    assert visitor.globe.naming == {"serial": serial + 1, "own": True, "towns": False}
    assert visitor.last("names")["names"] == ["Top of the hill"]


def test_the_distances_in_view_are_those_inside_the_region():
    visitor = Visitor("over=band:10,40")
    visitor.upload("lat,lon\n90,0\n")
    places = np.array([[0, lat] for lat in (0, 20, 25, 30, 80)], float)
    visitor.do("sight", places=places.tobytes())
    assert visitor.globe.distances_in_view == pytest.approx(np.radians([60, 70]))
    measuring.measure_over(visitor.state, "band:50,60")
    visitor.settle()
    assert visitor.globe.distances_in_view == []


@pytest.mark.parametrize(
    ("corners", "name", "width"),
    [
        ([[30, 20], [10, 0]], "box:10,0,30,20", 20),
        ([[170, 0], [200, 20]], "box:170,0,-160,20", 30),
        ([[-170, 0], [-400, 20]], "box:-40,0,-170,20", 230),
        ([[10, 0], [380, 20]], "box:-180,0,180,20", 360),
    ],
)
def test_a_box_goes_the_way_that_the_hand_went(corners, name, width):
    visitor = Visitor("count=5")
    visitor.do("region", shape="box", corners=corners, view=VIEW)
    over = visitor.state.scene.over
    assert over.spec == name
    assert over.area == pytest.approx(np.radians(width) * np.sin(np.radians(20)), rel=1e-6)
    (west, _), (east, _) = visitor.globe.drawn["corners"]
    assert (east - west, list(visitor.state.view)) == (width, VIEW)


def test_a_drawing_without_area_is_refused_and_its_draft_withdrawn():
    visitor = Visitor("over=polygon:0,0,10,0,0,10")
    before = visitor.globe.drawn
    visitor.do("region", shape="polygon", corners=[[0, 0], [10, 0]], view=VIEW)
    assert "3" in visitor.error
    assert visitor.globe.drawn["corners"] == before["corners"] == [[0, 0], [10, 0], [0, 10]]
    assert visitor.globe.drawn["serial"] > before["serial"]


def test_a_search_marks_its_sites_until_they_are_undone_or_another_layout_comes():
    visitor = Visitor("layout=tetrahedron")
    Improver(visitor.state).start(Asked("mean", {"add": 2, "rng": 0}, {}))
    visitor.settle()
    assert visitor.globe.changes == {"added": [4, 5], "moved": [], "origins": [], "numbered": 2}
    visitor.app._views[0].layout._handle_msg({"kind": "export", "value": "Report (HTML)"})
    visitor.settle()
    assert "New 2" in visitor.last("download")["content"].decode()
    visitor.do("delete", site=0)
    assert visitor.globe.changes["added"] == [3, 4]
    visitor.state.undo()
    visitor.state.undo()
    assert visitor.globe.changes == {}
    visitor.upload("lat,lon\n0,0\n1,1\n")
    assert visitor.globe.changes == {}


def test_a_moved_site_is_told_from_a_new_one_and_from_another_network():
    earlier = Sites.from_lonlat([0, 10, 20], [0, 0, 0], ["A", "B", "B"])
    sites = Sites.from_lonlat([0, 10, 25, 30], [0, 0, 0, 0], ["A", "B", "B", "C"])
    changes = changed_sites(Scene(sites, "", baseline=earlier))
    assert (changes["added"], changes["moved"]) == ([3], [2])
    assert changes["origins"] == pytest.approx(earlier.xyz[2], abs=1 / EARTH_KM / 1000)
    assert len(Sites.from_lonlat([0, 1, 2], [0, 1, 2], list("XYZ")).changes(earlier).sites) == 0
    both = Sites.from_lonlat([0, 11, 21], [0, 0, 0], ["A", "B", "B"])
    assert both.changes(earlier).origins.tolist() == [1, 2]
    assert both[::-1].changes(earlier).origins.tolist() == [-2, -2]


def test_the_owner_names_the_provider_of_streets_or_forbids_it(monkeypatch):
    def chosen(provider, credit=""):
        monkeypatch.setenv(PROVIDER, provider)
        monkeypatch.setenv(CREDIT, credit)
        return street_map()

    assert (chosen("")["host"], chosen("")["credit"], chosen("")["link"]) == (
        "tile.openstreetmap.org",
        "© OpenStreetMap contributors",
        "https://www.openstreetmap.org/copyright",
    )
    assert chosen("opentopomap")["url"].endswith("opentopomap.org/{z}/{x}/{y}.png")
    assert chosen("http://localhost:1/{z}/{x}/{y}", "Ours")["credit"] == "Ours"
    assert chosen("off") == {}
    assert (chosen("OpenAIP")["min_zoom"], chosen("OpenAIP")["tms"]) == (4, True)
    assert chosen("OneMapSG.Default")["bounds"] == [103.502, 104.11475, 1.16, 1.56073]
    from_south = chosen("http://localhost:1/{z}/{x}/{-y}")
    assert (from_south["url"][-4:], from_south["tms"], chosen("")["tms"]) == ("/{y}", True, False)
    for bad, reason in {
        "Nowhere": "no provider",
        "Esri.ArcticImagery": "not in Web Mercator",
        "Thunderforest.Transport": "needs a key",
        "http://localhost:1/{z}/{x}": "address with",
        "file://localhost/{z}/{x}/{y}": "http or https",
    }.items():
        with pytest.raises(InputError, match=reason):
            chosen(bad)


def test_a_layer_and_a_colour_that_arrive_together_are_both_taken():
    visitor = Visitor("count=5")
    visitor.globe.param.update(layers=["points"], colour="cell", projection="flat")
    state = visitor.state
    assert (state.layers, state.colour, state.projection) == (["points"], "cell", "flat")


def test_people_are_shown_with_the_region_that_they_are_counted_in():
    over = Visitor("over=cities inside Texas").globe.over
    assert len(over["dots"]) > 100
    assert over["area"] * EARTH_KM**2 == pytest.approx(686_000, rel=0.04)
    assert "area" not in Visitor("over=cities").globe.over


def test_undoing_a_corner_leaves_the_view_alone_but_a_distant_shape_is_flown_to():
    visitor = Visitor("count=5&over=box:15,5,25,15")
    visitor.do("region", shape="box", corners=[[15, 5], [28, 12]], view=VIEW)
    visitor.state.undo()
    assert (visitor.state.scene.over.spec, list(visitor.state.view)) == ("box:15,5,25,15", VIEW)
    measuring.measure_over(visitor.state, "box:115,5,125,15")
    visitor.settle()
    assert visitor.state.view[0] == pytest.approx(120, abs=1)


def test_r_may_be_typed_with_a_unit():
    visitor = Visitor("count=5")
    visitor.app.workbench.world._controls._r.widget.value = "400 m"
    assert visitor.state.r * EARTH_KM == pytest.approx(0.4)
