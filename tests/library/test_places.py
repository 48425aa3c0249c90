"""Places by name, and what can be left out of a region."""

import io
import json
import pickle
import warnings

import numpy as np
import pytest
import shapely
from pytest import approx

from sphcore import InputError, InputWarning, NearestSiteDistance, Sites, layouts, read_region
from sphcore._assets import asset_table
from sphcore._atlas import gazetteer
from sphcore._atlas.outlines import packed, read_outline, unpacked
from sphcore._domains.selection import Selection
from sphcore._units import EARTH_KM

pytestmark = pytest.mark.filterwarnings("error::sphcore.InputWarning")
TOWNS = {
    "Paris": (2.35, 48.85),
    "Ajaccio": (8.9, 42.0),
    "Cayenne": (-52.5, 4.6),
    "Moscow": (37.6, 55.75),
    "Omsk": (73.4, 55.0),
    "Chukotka": (-178.5, 67.0),
    "Tenerife": (-16.6, 28.27),
    "Hilo": (-155.3, 19.6),
    "Fairbanks": (-147.7, 64.8),
    "Denver": (-105, 39.7),
    "Dublin": (-6.4, 53.35),
    "Kuching": (110.3, 1.4),
    "Ipoh": (101.1, 4.6),
}


def km2(region):
    return region.area * EARTH_KM**2


def box_area(west, south, east, north):
    return np.radians(east - west) * (np.sin(np.radians(north)) - np.sin(np.radians(south)))


def zones():
    rows = [("A", "north", 7, 0), ("B", "north", 8, 10), ("C", "south", 7, 20)]
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "side": side, "code": code},
            "geometry": shapely.box(west, 0, west + 1 + west / 10, 5).__geo_interface__,
        }
        for name, side, code, west in rows
    ]
    return io.StringIO(json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.mark.parametrize(
    ("name", "options", "area"),
    [
        ("Texas", {}, 686_000),
        ("Bayern", {}, 70_500),
        ("Queensland", {}, 1_730_000),
        ("Africa", {}, 30_000_000),
        ("South America", {}, 17_700_000),
        ("EU", {}, 4_150_000),
        ("Lombardy", {}, 23_860),
        ("Scotland", {}, 78_000),
        ("France", {"mainland": True}, 548_000),
        ("Malawi", {"lakes": False}, 96_000),
    ],
)
def test_published_areas(name, options, area):
    assert km2(read_region(name, **options)) == approx(area, rel=0.04)


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("Texas", ["us-tx", "Texas, USA", "texas (US)"]),
        ("Bayern", ["Bavaria", "DE-BY"]),
        ("Georgia", ["georgia", "GE"]),
        ("Georgia (United States)", ["US-GA", "Georgia (US)"]),
        ("Punjab (India)", ["Punjab, India", "IN-PB"]),
        ("Florida (United States)", ["Florida"]),
        ("Catalonia", ["Catalunya", "Cataluna", "ES-CT"]),
        ("Île-de-France", ["ile de france", "FR-IDF"]),
        ("Beijing", ["北京"]),
        ("European Union", ["EU", "the European Union"]),
        ("Texas, Oklahoma", ["Texas, US, Oklahoma", "US-TX+US-OK"]),
        ("Texas, United States", ["Texas; USA"]),
    ],
)
def test_what_users_type(name, texts):
    for region in map(read_region, texts):
        assert region.name == name
        assert read_region(region.spec) is region


def test_every_place_is_found_by_its_title_and_has_a_valid_outline():
    for place in gazetteer.index().places:
        assert gazetteer.places_called(place.title) == (place,)
        assert read_outline(place.outline).is_valid, place.title


def test_an_outline_is_packed_without_loss():
    ring = shapely.box(-180, -90, 180, 90).difference(shapely.box(0.0002, 0, 1, 1))
    shape = shapely.MultiPolygon([ring, shapely.box(0.25, 0.25, 0.5, 0.5)])
    assert unpacked(packed(shape)).equals_exact(shape, 1e-12)


def test_shared_names_offer_the_others():
    assert "Georgia (United States)" in " ".join(read_region("Georgia").notes)
    with pytest.raises(InputError, match=r"Punjab \(Pakistan\) or Punjab \(India\)"):
        read_region("Punjab")
    with pytest.warns(InputWarning, match=r"two countries.*Georgia \(United States\)"):
        assert read_region("Georgia, US").name == "Georgia, United States"
    with pytest.raises(InputError, match="Did you mean Texas"):
        read_region("TX")


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("Africa", ["Africa"]),
        ("EU", ["European Union"]),
        ("georgia", ["Georgia", "Georgia (United States)"]),
        ("Georgia, US", ["Georgia (United States)"]),
        ("queensl", ["Queensland"]),
        ("Germny", ["Germany"]),
    ],
)
def test_the_exact_match_comes_first(typed, first):
    assert [place.title for place in gazetteer.search(typed, len(first))] == first


@pytest.mark.parametrize(
    ("name", "towns"),
    [
        ("Europe", "Paris Ajaccio Moscow Dublin"),
        ("Asia", "Omsk Chukotka Kuching Ipoh"),
        ("Africa", "Tenerife"),
        ("South America", "Cayenne"),
        ("North America", "Fairbanks Denver"),
        ("Oceania", "Hilo"),
        ("EU", "Paris Ajaccio Cayenne Tenerife Dublin"),
        ("mainland EU", "Paris Ajaccio Dublin"),
        ("mainland France,US,Spain", "Paris Ajaccio Denver"),
        ("mainland Malaysia", "Kuching Ipoh"),
        ("mainland Russia", "Moscow Omsk Chukotka"),
    ],
)
def test_what_lies_where(name, towns):
    region = read_region(name)
    assert [town for town, at in TOWNS.items() if region.contains(*at)] == towns.split()


def test_the_mainland_holds_the_farthest_point():
    utrecht = Sites.from_lonlat([5.1], [52.1])
    laws = (
        NearestSiteDistance(utrecht, read_region("Netherlands", mainland=only), EARTH_KM)
        for only in (False, True)
    )
    assert [round(law.support()[1], -2) for law in laws] == [7_800, 200]


def test_the_mainland_of_polygons_reaches_over_the_date_line():
    near = [(170, 0, 180, 10), (-179, 0, -178, 1)]
    shape = shapely.MultiPolygon([shapely.box(*box) for box in (*near, (-160, 0, -159, 1))])
    region = read_region(shape, mainland=True)
    assert region.area == approx(sum(box_area(*box) for box in near), rel=1e-5)


def test_options_that_change_nothing_say_so():
    with pytest.warns(InputWarning, match="have a mainland"):
        read_region("land", mainland=True)
    with pytest.warns(InputWarning, match="Lakes are left out of areas"):
        read_region("cities", lakes=False)


def test_one_region_is_cut_by_another():
    region = read_region("box:170,0,-170,30", inside="band:10,50")
    assert region.area == approx(box_area(170, 10, 190, 30), rel=1e-5)
    halves = (read_region("Texas", inside=band) for band in ("band:0,31", "band:31,90"))
    assert sum(half.area for half in halves) == approx(read_region("Texas").area, rel=1e-4)
    assert read_region("sphere", inside="Texas") is read_region("Texas")


def test_weighted_points_are_cut():
    file = io.StringIO("lat,lon,population\n1,0.5,2\n1,10.5,3\n1,50,7\n")
    assert read_region(file, inside=zones()).weights.tolist() == [2, 3]


@pytest.mark.parametrize("country", ["Malawi", "Denmark", "Japan", "Indonesia", "Brazil"])
def test_no_city_is_lost_to_the_coastline(country):
    table = asset_table("cities.csv.gz")
    people = np.array(table["population"], dtype=float)[np.array(table["country"]) == country]
    for region in (country, f"land inside {country}"):
        assert read_region("cities", inside=region).total == approx(people.sum(), rel=1e-3)


def test_every_city_is_on_land():
    on_land = read_region("cities", inside="land")
    assert (on_land.name, on_land.total) == (
        "people in cities on land",
        read_region("cities").total,
    )


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("France, Spain", {"mainland": True, "lakes": False}),
        ("cities", {"inside": "Netherlands", "mainland": True}),
        ("Texas", {"inside": "cap:-97,31,200km"}),
        ("sphere", {"lakes": False}),
        ("polygon:170,-20,-170,-20,-175,-10", {"inside": "Fiji, Samoa"}),
        ("EU", {"inside": "mainland France without lakes"}),
    ],
)
def test_a_spec_gives_the_region_back(source, options):
    region = read_region(source, **options)
    for twin in (read_region(region.spec), pickle.loads(pickle.dumps(region))):
        assert (twin.spec, twin.total) == (region.spec, approx(region.total, rel=1e-12, abs=0))


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("France", {"inside": "Peru"}, "France and Peru do not overlap"),
        ("France", {"inside": "cities"}, "points have no area"),
        ("cities", {"inside": "box:-40,-50,-30,-40"}, "holds no point of"),
        ("box:-88,47.3,-87.9,47.31", {"inside": "band:0,1"}, "do not overlap"),
        ("box:-87,47.5,-86.9,47.6", {"lakes": False}, "is in a lake"),
        ("France", {"where": {"name": "A"}}, "France is not a file"),
        ("France", {"lakes": "no"}, "True or False"),
        ("France, mainland Spain", {}, "Put mainland first"),
        ("polygon:0,0,1,1", {}, "3 to 500 corners"),
        ("polygon:0,0,1,1,2,2", {}, "on one line"),
        ("polygon:0,0,1,95,2,0", {}, "not a longitude and a latitude"),
        ("around:5", {"sites": layouts.ring(1)}, "with its unit"),
        ("around:-5km", {"sites": layouts.ring(1)}, "zero or more"),
        ("around:0km", {"sites": layouts.ring(1)}, "needs a margin"),
        ("around:170deg", {"sites": layouts.ring(1)}, "most of the sphere"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(InputError, match=message):
        read_region(source, **options)


@pytest.mark.parametrize(
    ("where", "wests"),
    [
        ({"side": "north"}, [0, 10]),
        ({"NAME": ["a", "C"]}, [0, 20]),
        ({"side": "north", "code": 7}, [0]),
        ({"code": "8.0"}, [10]),
    ],
)
def test_features_are_picked(where, wests):
    expected = sum(box_area(west, 0, west + 1 + west / 10, 5) for west in wests)
    assert read_region(zones(), where=where).area == approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"sde": "north"}, "There is no column 'sde'"),
        ({"side": "nort"}, "No row has the value 'nort'"),
        ({"side": "south", "code": 8}, "The filter leaves nothing"),
    ],
)
def test_a_filter_that_picks_nothing(where, message):
    with pytest.raises(InputError, match=message):
        read_region(zones(), where=where)


def test_weighted_points_are_picked():
    file = io.StringIO("lat,lon,population,kind\n1,1,2,a\n1,10,3,b\n")
    assert read_region(file, where={"kind": "b"}).weights.tolist() == [3]


@pytest.mark.parametrize(
    "corners", ["170,-10,-170,-10,-170,10,170,10", "190,10,190,-10,170,-10,170,10"]
)
def test_a_polygon_goes_the_short_way(corners):
    assert read_region(f"polygon:{corners}").area == approx(box_area(170, -10, 190, 10), rel=1e-5)


def test_a_polygon_round_a_pole_holds_it():
    region = read_region("polygon:0,-70,120,-70,-120,-70")
    assert region.area == approx(box_area(-180, -90, 180, -70), rel=1e-5)


def test_a_margin_around_sites():
    """Steiner's formula on the sphere, for an arc of length `span`."""
    span, reach = np.radians(4), 50 / EARTH_KM
    sites = Sites.from_lonlat([178, -178], [0, 0])
    area = 2 * span * np.sin(reach) + 2 * np.pi * (1 - np.cos(reach))
    assert read_region("around:50km", sites=sites).area == approx(area, rel=2e-3)
    shares = (read_region(text, sites=sites).area for text in ("around:25%", "around:1deg"))
    assert next(shares) == approx(next(shares))


def test_a_small_place_is_too_coarse():
    with pytest.warns(InputWarning, match="outline of Malta is coarse"):
        assert km2(read_region("Malta")) == approx(320, rel=0.04)
    with pytest.warns(InputWarning, match="outline of Singapore is coarse.*file of polygons"):
        read_region("Singapore")
    with pytest.warns(InputWarning, match="outline of Singapore is coarse"):
        NearestSiteDistance(layouts.cube(), "Singapore")


def test_sites_that_hug_an_outline_show_it_to_be_coarse():
    shape = shapely.geometry.shape(read_region("Luxembourg"))
    west, south, east, north = shape.buffer(0.3).bounds
    lon, lat = np.random.default_rng(0).uniform((west, south), (east, north), (3000, 2)).T
    read_region("Luxembourg", sites=Sites.from_lonlat(lon, lat))  # they go on beyond the border
    near = shapely.contains_xy(shape.buffer(0.015), lon, lat)
    with pytest.warns(InputWarning, match=r"\d+ of the sites lie just outside"):
        read_region("Luxembourg", sites=Sites.from_lonlat(lon[near], lat[near]))


def test_large_places_are_fine_enough():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for name in ("Malawi", "Texas", "Norway", "Greece", "Canada", "Philippines"):
            read_region(name, sites=layouts.cities(5_000))
    assert caught == []


@pytest.mark.parametrize("count", [100, 1_000])
@pytest.mark.parametrize("name", ["Canada", "Africa", "Norway", "Oceania", "Russia without lakes"])
def test_a_sketch_is_as_close_as_the_manual_says(name, count):
    exact = read_region(name)
    sketch = Selection.sketch(exact, count)
    assert (sketch is exact) == (name in ("Africa", "Norway"))
    assert sketch is exact or sketch.size < 8_000
    for sites in (layouts.sim1(count, rng=0), Sites.from_xyz(exact.random_points(count, rng=0))):
        rough, law = (NearestSiteDistance(sites, over, EARTH_KM) for over in (sketch, exact))
        r = np.linspace(*law.support(), 40)
        assert rough.mean() == approx(law.mean(), rel=0.015)
        assert rough.support()[1] == approx(law.support()[1], abs=25)
        assert rough.cdf(r) == approx(law.cdf(r), abs=0.004)


def test_leaving_out_a_lake_leaves_no_sliver_on_its_far_shore():
    """Malawi's border runs along the Tanzanian shore, 50 km from any of its land."""
    land = read_region("Malawi", lakes=False)
    assert shapely.geometry.shape(land).distance(shapely.Point(34.9, -11.4)) > 0.4
    assert land.contains(34.73, -12.06)  # Likoma, an island in the lake


@pytest.mark.parametrize(
    ("typed", "title"),
    [
        ("TX", "Texas"),
        ("Georgia USA", "Georgia (United States)"),
        ("georgia state", "Georgia (United States)"),
        ("punjab pakistan", "Punjab (Pakistan)"),
    ],
)
def test_a_search_understands_loose_forms(typed, title):
    assert gazetteer.search(typed, 5)[0].title == title
