"""The areas within and beyond a distance agree with the law, and make up the ground."""

import json

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Geod
from shapely.geometry import mapping, shape

from sphcore import InputError, NearestSiteDistance, Sites, WeightedPoints, layouts, read_region
from sphcore._domains.domain import ground_of
from sphcore._drawing import contour_lines
from sphcore._laws.nearest import zones_of
from tests.library.shape_cases import LAYOUTS, METRE, REGIONS, hard_law
from tests.library.shape_checker import check_zones, straight_area
from tests.support import EARTH_KM

pytestmark = pytest.mark.filterwarnings("ignore::sphcore.InputWarning")  # sites that merge


def files_of(law, r):
    return [zone.to_json() for zone in zones_of(law, r)]


def check(contents, law, r):
    areas = np.array([law.cdf(r), law.sf(r)]) * law.domain.area
    ground = (
        {"ground": ground_of(law.over).shape, "ground_stray": law.over.tolerance}
        if law.over
        else {}
    )
    check_zones(contents, areas, law.sites.xyz, r, k=law.k, **ground)


def written(law, r):
    """Both shapes, once they have passed every check without a note on accuracy."""
    zones = zones_of(law, r)
    check([zone.to_json() for zone in zones], law, r)
    assert all(note.startswith("No part") for zone in zones for note in zone.notes)
    return [shape(zone[0]["geometry"]) if zone else shapely.Polygon() for zone in zones]


def hard_reaches(law, seed):
    """One that divides the ground, and one from 2 m to half the world."""
    rng = np.random.default_rng(seed)
    reaches = law.icdf(rng.uniform(0.02, 0.98)), np.radians(METRE) * 10 ** rng.uniform(0.3, 7.3)
    # Within a few km of the sites' antipode, the law's own CDF is not sure enough to judge by.
    return [float(r) for r in reaches if r < np.pi - 1e-3]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_zones_of_hard_layouts(layout):
    law = hard_law(layout, None, 0, most=8)
    for r in hard_reaches(law, len(layout)):
        written(law, r)


@pytest.mark.parametrize("region", REGIONS)
def test_zones_cut_by_hard_regions(region):
    for seed, layout in enumerate(list(LAYOUTS)[len(region) % 5 :: 5]):
        law = hard_law(layout, region, seed, most=8)
        for r in hard_reaches(law, seed):
            written(law, r)


@pytest.mark.long
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("region", [None, *REGIONS])
def test_many_more_zones(layout, region):
    for seed in range(5):
        law = hard_law(layout, region, seed)
        for r in hard_reaches(law, seed):
            written(law, r)


@pytest.mark.parametrize("place", [(0, 0), (180, 0), (90, 0), (0, 90), (-179.9999, 60), (30, -80)])
@pytest.mark.parametrize("degrees", [3 * METRE, 10, 30, 90, 150, 180 - 300 * METRE])
def test_one_cap_has_the_area_of_a_cap(place, degrees):
    """Among them are caps whose edge runs through a pole, or along the date line."""
    r = np.radians(degrees)
    within, beyond = written(NearestSiteDistance(Sites.from_lonlat(*zip(place))), r)
    assert straight_area(within) == pytest.approx(4 * np.pi * np.sin(r / 2) ** 2, rel=1e-4)
    assert straight_area(beyond) == pytest.approx(4 * np.pi * np.cos(r / 2) ** 2, rel=1e-4)
    assert within.intersects(shapely.Point(place))


@pytest.mark.parametrize(
    ("sites", "degrees"),
    [
        pytest.param(layouts.octahedron(), 45, id="caps that touch"),
        pytest.param(layouts.octahedron(), 45.0001, id="caps that barely overlap"),
        pytest.param(layouts.octahedron(), 54.73, id="specks at the corners"),
        pytest.param(layouts.ring(2), 89.99, id="a thin belt"),
        pytest.param(layouts.ring(12), 89, id="round both poles"),
        pytest.param(Sites.from_lonlat([0, 2, 0, 2, 40], [-1, -1, 1, 1, 0]), None, id="a corner"),
    ],
)
def test_lines_that_touch(sites, degrees):
    law = NearestSiteDistance(sites)
    written(law, np.radians(degrees) if degrees else float(law.nearest(1, 0)[0]))


def test_the_line_lies_at_the_distance_by_a_peer():
    sites = Sites.from_lonlat([24.93, 24.94, 24.96], [60.17, 60.171, 60.18])
    (feature,) = NearestSiteDistance(sites, radius=6_371_000).within(400)
    zone, sphere = shape(feature["geometry"]), Geod(a=6_371_000, b=6_371_000)
    lon, lat = shapely.get_coordinates(zone).T
    distances = [
        sphere.inv(lon, lat, np.full_like(lon, x), np.full_like(lon, y))[2]
        for x, y in zip(sites.lon, sites.lat, strict=True)
    ]
    assert np.min(distances, axis=0) == pytest.approx(400, abs=0.2)
    assert len(zone.geoms) == 2
    area = sphere.geometry_area_perimeter(zone)[0]
    assert area == pytest.approx(feature["properties"]["area"], rel=1e-4)


def test_thousands_of_sites_along_a_coast():
    written(NearestSiteDistance(layouts.cities(5000), "Japan"), 8 / EARTH_KM)


def test_an_empty_zone_is_a_valid_file_with_a_note(tmp_path):
    law = NearestSiteDistance(Sites.from_lonlat([0], [0]), "Malawi")
    for r, empty in ((0, 0), (0.1, 0), (law.support()[1], 1), (1e9, 1)):
        written(law, r)
        zone = (law.within, law.beyond)[empty](r)
        assert zone.notes[0].startswith("No part of Malawi is")
        assert zone.__geo_interface__ == json.loads(zone.to_json())
        assert list(zone) == []
    (tmp_path / "empty.geojson").write_text(zone.to_json())
    assert pyogrio.read_info(tmp_path / "empty.geojson")["features"] == 0


def test_a_speck_is_not_lost_in_silence():
    zone = NearestSiteDistance(layouts.cube()).within(1e-15)
    assert len(zone) == 0
    assert "too small to draw" in zone.notes[0]


def test_gdal_reads_the_shape_and_its_figures(tmp_path):
    law = NearestSiteDistance(layouts.airports(), "Fiji", EARTH_KM)
    (tmp_path / "beyond.geojson").write_text(law.beyond(100).to_json("km"))
    info, _, (geometry,), fields = pyogrio.raw.read(tmp_path / "beyond.geojson")
    assert shapely.from_wkb(geometry).equals(shape(law.beyond(100)[0]["geometry"]))
    assert {name: values[0] for name, values in zip(info["fields"], fields, strict=True)} == {
        "zone": "beyond",
        "distance": 100,
        "share": pytest.approx(law.sf(100)),
        "area": pytest.approx(law.sf(100) * law.total),
        "unit": "km",
    }


@pytest.mark.parametrize("inside", [None, "box:-20,-20,40,50"])
def test_over_points_a_zone_weighs_what_lies_in_it(inside):
    rng = np.random.default_rng(0)
    points = WeightedPoints(*rng.uniform(-20, 40, (2, 300)), rng.uniform(0, 9, 300))
    sites = layouts.sim1(60, rng=1)
    law = NearestSiteDistance(sites, read_region(points, inside=inside) if inside else points)
    check(files_of(law, 0.2), NearestSiteDistance(sites, inside), 0.2)
    for zone in zones_of(law, 0.2):
        held = shapely.contains_xy(shape(zone[0]["geometry"]), points.lon, points.lat)
        assert zone[0]["properties"]["weight"] == pytest.approx(points.weights[held].sum())
        assert "Weighted points have no area" in zone.notes[0]


@pytest.mark.parametrize("r", [-1, np.nan, np.inf, "5", [1, 2], None, True])
def test_a_bad_distance_is_refused(r):
    with pytest.raises(InputError, match="one number, zero or more"):
        NearestSiteDistance(layouts.cube()).within(r)


def test_a_coarse_drawing_says_so(monkeypatch):
    monkeypatch.setattr(contour_lines, "_MOST_POINTS", 0)
    law = NearestSiteDistance(Sites.from_lonlat([0], [50]))
    off, coarse = law.within(0.5).notes
    assert "could not be drawn to the stated accuracy" in off
    assert "drawn only to within" in coarse
    with pytest.raises(AssertionError, match="within: straight_area"):
        check(files_of(law, 0.5), law, 0.5)


def test_the_checker_finds_a_zone_in_the_wrong_place():
    law = NearestSiteDistance(Sites.from_lonlat([0], [50]))
    within, beyond = map(json.loads, files_of(law, 0.1))
    (feature,) = within["features"]
    moved = shapely.transform(shape(feature["geometry"]), lambda xy: xy + np.array([0.1, 0]))
    feature["geometry"] = mapping(moved)
    with pytest.raises(AssertionError, match="within strays"):
        check([json.dumps(within), json.dumps(beyond)], law, 0.1)
