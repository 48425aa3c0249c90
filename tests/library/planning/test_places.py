"""Places in words, held to pyproj's geodesics on a sphere."""

import re
from collections import defaultdict

import numpy as np
import pytest
from pyproj import Geod

from scripts.build_towns import packed
from sphcore import InputError, NearestSiteDistance, Sites, read_region, to_lonlat
from sphcore._assets import asset_path, asset_table
from sphcore.planning import describe_place, gaps
from tests.support import EARTH_KM

SPHERE = Geod(a=EARTH_KM, b=EARTH_KM)
COMPASS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"]
KM = {"km": 1, "m": 0.001, "mi": 1.609344, "nmi": 1.852, "°": np.radians(EARTH_KM), "rad": EARTH_KM}
WORDS = re.compile(r"([-e\d,.]+) ?(\S+) (\S+) of (?:central )?(.+)")


@pytest.fixture(scope="module")
def cities():
    """From the table that the packed towns were made of: positions by name, and all of them."""
    table, named = asset_table("cities.csv.gz"), defaultdict(list)
    lonlat = np.array([table["longitude"], table["latitude"]], dtype=float).T
    for name, country, place in zip(table["name"], table["country"], lonlat, strict=True):
        named[name if country in ("", name) else f"{name}, {country}"].append(place)
    return named, lonlat


@pytest.mark.parametrize("unit", ["km", "m", "mi", "nmi", "deg", "rad"])
def test_the_words_lead_back_to_the_place(unit, cities):
    (named, lonlat), rng = cities, np.random.default_rng(list(unit.encode()))
    anywhere = np.array(to_lonlat(rng.standard_normal((60, 3)))).T
    near = rng.choice(lonlat, 60) + rng.choice([-1, 1], (60, 2)) * 10 ** rng.uniform(-2, 0, (60, 2))
    date_line = np.column_stack([rng.choice([-180, -179.5, 180], 20), rng.uniform(-45, 65, 20)])
    places = np.concatenate([anywhere, near, date_line])
    for lon, lat in places[np.abs(places[:, 1]) < 66]:
        text = describe_place(lon, lat, unit)
        if text.startswith("in the centre"):
            continue
        number, symbol, way, town = WORDS.fullmatch(text.replace("×10⁻⁵", "e-5")).groups()
        legs = [SPHERE.inv(*place, lon, lat) for place in named[town]]
        bearing, _, km = min(legs, key=lambda leg: leg[2])
        assert float(number.replace(",", "")) == float(f"{km / KM[symbol]:.2g}"), text
        assert abs((bearing - 45 * COMPASS.index(way) + 180) % 360 - 180) <= 22.5, text


def test_a_known_town_is_never_much_farther_than_the_nearest(cities):
    (named, lonlat), rng = cities, np.random.default_rng(0)
    for lon, lat in rng.uniform([-180, -60], [180, 60], (15, 2)):
        town = WORDS.fullmatch(describe_place(lon, lat))[4]
        nearest = SPHERE.inv(*lonlat.T, *np.broadcast_to([lon, lat], lonlat.shape).T)[2].min()
        km = min(SPHERE.inv(*place, lon, lat)[2] for place in named[town])
        assert km <= min(1.45 * nearest + 25, nearest + 250)


@pytest.mark.parametrize(
    ("lon", "lat", "text"),
    [
        (2.3488, 48.8534, "in the centre of Paris, France"),
        (2.357, 48.859, "860 m north-east of central Paris, France"),  # a district is nearer
        (2.1, 48.8, "2.5 km west of central Versailles, France"),
        (-179.9, -16.5, "79 km east of Labasa, Fiji"),
        (103.85, 1.2897, "in the centre of Singapore"),
        (77, 90, "at the North Pole"),
        (10, -88, "220 km from the South Pole"),
        (18.95, 69.9, "28 km north of Tromsø, Norway"),
    ],
)
def test_wording(lon, lat, text):
    assert describe_place(lon, lat) == text


def test_a_region_is_named_from_its_own_towns():
    assert describe_place(34.93, -11.46).endswith("Tanzania")
    for over in (read_region("Malawi"), read_region("cities", inside="Malawi")):
        assert describe_place(34.93, -11.46, over=over) == "99 km east of Mzuzu, Malawi"
        assert describe_place(39.2, -6.9, over=over).endswith("Dar es Salaam, Tanzania")
    assert describe_place(34.93, -11.46, over=read_region("ocean")).endswith("Tanzania")


def test_the_gaps_of_a_town_read_differently():
    east, north = np.random.default_rng(0).uniform(0, 0.02, (2, 200))
    stops = Sites.from_lonlat(33.9 + east, north - 14)
    lon, lat, *_ = zip(*gaps(NearestSiteDistance(stops, "around")), strict=True)
    assert len({describe_place(*place) for place in zip(lon, lat, strict=True)}) < 10
    assert len(set(describe_place(lon, lat))) == 10


def test_a_place_given_twice_gets_no_more_digits():
    assert describe_place([34.2] * 2, [-11.3] * 2) == [describe_place(34.2, -11.3)] * 2
    assert describe_place([], []) == []


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ({"lon": 0, "lat": 91}, "latitude is 91"),
        ({"lon": np.nan, "lat": 0}, "NaN"),
        ({"lon": [[0]], "lat": [[0]]}, "shape"),
        ({"lon": 0, "lat": 0, "unit": "ell"}, "not a unit"),
        ({"lon": 0, "lat": 0, "over": "Malawi"}, "read_region"),
    ],
)
def test_bad_input(arguments, told):
    with pytest.raises(InputError, match=told):
        describe_place(**arguments)


def test_the_packed_towns_are_those_of_the_table():
    with np.load(asset_path("towns.npz")) as shipped:
        for name, array in packed().items():
            assert np.array_equal(shipped[name], array), "run scripts/build_towns.py"
