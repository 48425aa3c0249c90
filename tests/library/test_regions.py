"""The law over a region: references, closed forms, and parts that must make the whole."""

import json

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from sphcore import (
    InputError,
    InputWarning,
    NearestSiteDistance,
    Region,
    Sites,
    WeightedPoints,
    layouts,
    read_region,
    read_sites,
)
from sphcore._atlas import gazetteer
from sphcore._domains.domain import ground_of
from sphcore._laws.nearest import workings_of
from tests.library.awkward import any_sites
from tests.library.oracle import gauss
from tests.support import DATA, EARTH_KM, SHARED, needs_shared

EXPECTED = json.loads((DATA / "regions" / "expected.json").read_text())
REFERENCES = json.loads((DATA / "regions" / "references.json").read_text())
POLE = Sites.from_lonlat([0], [90])
R = np.array([0.02, 0.3, 0.9, 1.7, 2.6, 3.1])
NAMES = [
    *(str(DATA / "regions" / name) for name in EXPECTED),
    *[
        "land",
        "Fiji",
        "Antarctica",
        "band:0,90",
        "band:-45,45",
        "box:45,0,135,90",
        "box:170,-9,-170,9",
    ],
    *["box:0,-90,180,90", "cap:0,0,90", "cap:180,0,10", "cap:20,80,10", "cap:30,40,150"],
]
REGIONS = [read_region(name) for name in NAMES]
REGULAR = [
    Sites.from_lonlat([0], [0]),
    Sites.from_lonlat([0], [90]),
    Sites.from_lonlat([0, 0], [90, -90]),
    layouts.ring(2),
    layouts.ring(3),
    layouts.ring(8),
    layouts.octahedron(),
    layouts.cube(),
]


def totals(sites, region):
    """Figures that add up over the parts of a region."""
    law = NearestSiteDistance(sites, over=region)
    area = region.area if region else 4 * np.pi
    shares = [*law.cdf(R), law.mean(), law.cos_moment(3)]
    return np.concatenate([area * np.array(shares), law.cell_areas()])


@pytest.mark.parametrize("name", REFERENCES)
def test_regions_against_sobol_points(name):
    case, region = REFERENCES[name], read_region(DATA / "regions" / name)
    law = NearestSiteDistance(Sites.from_lonlat(case["lon"], case["lat"]), region)
    found = {
        "area": law.cell_areas().sum(),
        "mean": law.mean(),
        "second_moment": law.moment(2),
        "cdf": law.cdf(case["r"]),
        "cell_shares": law.cell_areas() / region.area,
    }
    for key, value in found.items():
        # The references are of the edges as given, and the law is of the arcs made from them.
        assert_allclose(value, case[key]["value"], 1e-6, 5 * case[key]["error"], err_msg=key)
    assert -region.tolerance < law.support()[1] - case["max_at_least"] < 1e-3 * law.support()[1]


@needs_shared
@pytest.mark.filterwarnings("ignore::sphcore.InputWarning")
@pytest.mark.parametrize("name", EXPECTED)
def test_regions_with_real_sites(name):
    case = EXPECTED[name]
    sites = read_sites(SHARED / "site-files" / case["sites"])
    law = NearestSiteDistance(sites, read_region(DATA / "regions" / name), EARTH_KM)
    assert law.mean() == pytest.approx(case["mean_km"], rel=2e-4)
    assert law.cdf(case["within_km"]) == pytest.approx(case["share"], abs=3e-4)
    assert law.cell_areas().sum() == pytest.approx(case["area_km2"], rel=2e-3)
    assert 1 - 1e-4 < law.support()[1] / case["max_km_at_least"] < 1.02


@pytest.mark.parametrize("region", REGIONS, ids=[region.name for region in REGIONS])
def test_a_region_and_its_complement_make_the_whole(region):
    rest = region.complement()
    # Outlines of different tolerances are split into different arcs.
    slack = 3e-11 + 2 * abs(region.tolerance - rest.tolerance) * min(1, region.area**0.5 * 2)
    for sites in [*REGULAR, layouts.sim2(40, rng=1)]:
        assert_allclose(totals(sites, region) + totals(sites, rest), totals(sites, None), 0, slack)


@given(any_sites, st.sampled_from(REGIONS))
def test_simulation_inside_the_region_agrees(sites, region):
    law = NearestSiteDistance(sites, over=region)
    sample = law.sample(2000, rng=0)
    assert law.cell_areas().sum() == pytest.approx(region.area, rel=1e-11, abs=0)
    assert stats.kstest(sample, law.cdf).pvalue > 1e-4
    low, high = law.support()
    assert low - region.tolerance <= sample.min() <= sample.max() <= high + region.tolerance


@given(any_sites | st.sampled_from(REGULAR), st.sampled_from([-45, 0, 12.3, 45]))
def test_a_region_cut_in_two_gives_the_same(sites, cut):
    west, east, both = (
        read_region(f"box:{a},0,{b},90") for a, b in ((-90, cut), (cut, 135), (-90, 135))
    )
    assert_allclose(totals(sites, west) + totals(sites, east), totals(sites, both), 0, 5e-12)


def test_a_band_seen_from_the_pole():
    law = NearestSiteDistance(Sites.from_lonlat([0], [90]), read_region("band:-30,30"))
    assert_allclose(law.support(), np.radians([60, 120]), 0, 1e-7)
    assert_allclose(law.cdf([1.2, 2.0]), 0.5 - np.cos([1.2, 2.0]), 0, 1e-7)


def comb():
    """So many long parallels that the usual tolerance would take too many points."""
    return shapely.MultiPolygon(
        [shapely.box(-150, y, 150, y + 0.01) for y in np.arange(44, 45, 0.012)]
    )


@pytest.mark.parametrize(
    ("shape", "options", "least", "most"),
    [
        (shapely.box(-180, 30, 180, 60), {}, 1e-7, 1e-7),
        (shapely.box(-180, 80, 180, 85), {}, 1e-7, 1e-7),
        (shapely.box(10, 50, 10.02, 50.01), {}, 1e-10, 1e-9),
        (shapely.box(-125, 30, -70, 49), {"tolerance": 2e-5}, 2e-5, 2e-5),
        (comb(), {}, 1.1e-7, 1e-6),
    ],
    ids=["band", "polar band", "town", "coarse", "comb"],
)
def test_arcs_stray_by_the_tolerance_at_most(shape, options, least, most):
    """An arc bulges towards the pole, from where its parallel is all at one distance."""
    region = Region(shape, "plot", **options)
    assert least <= region.tolerance <= most
    stray = np.radians(90 - shape.bounds[3]) - NearestSiteDistance(POLE, region).support()[0]
    assert 0.1 < stray / region.tolerance <= 1
    west, south, east, north = np.radians(shapely.bounds(shapely.get_parts(shape)).T)
    area = (east - west) @ (np.sin(north) - np.sin(south))
    assert abs(region.area - area) < region.tolerance * (east - west).sum()


def test_built_in_outlines_keep_to_130_metres():
    metres = [read_region(name).tolerance * EARTH_KM * 1000 for name in ("land", "ocean", "Peru")]
    assert max(metres) < 130


@pytest.mark.parametrize("centre", [(0, 0), (180, 45), (10, -90), (70, 85)])
@pytest.mark.parametrize("degrees", [0.01, 20, 90, 170])
def test_a_cap_seen_from_its_centre_and_its_antipode(centre, degrees):
    cap, angle = read_region("cap:{},{},{}".format(*centre, degrees)), np.radians(degrees)
    site, share = Sites.from_lonlat(*centre), (np.sin(angle / 4) / np.sin(angle / 2)) ** 2
    assert NearestSiteDistance(site, cap).cdf(angle / 2) == pytest.approx(share, abs=1e-11)
    assert abs(NearestSiteDistance(site, cap).support()[1] - angle) <= cap.tolerance
    far = NearestSiteDistance(Sites.from_xyz(-site.xyz), cap)
    assert far.ccdf(np.pi - angle / 2) == pytest.approx(share, abs=1e-11)


@pytest.mark.parametrize("seed", range(6))
def test_a_town_inside_cells_that_span_the_globe(seed):
    town = read_region("box:10,50,10.02,50.01")
    lon, lat = np.random.default_rng(seed).random((2, 40))
    law = NearestSiteDistance(Sites.from_lonlat(10 + lon / 50, 50 + lat / 100), town)
    assert law.cell_areas().sum() == pytest.approx(town.area, rel=1e-11, abs=0)


@pytest.mark.parametrize("width", [1e-2, 1e-5])
def test_a_small_region_far_from_every_site(width):
    sites, box = (
        Sites.from_lonlat([0, 100], [-90, -80]),
        read_region(f"box:-80,45,{width - 80},{45 + width}"),
    )
    law = NearestSiteDistance(sites, box, radius=180 / np.pi)
    assert law.mean() == pytest.approx(135 + width / 2, abs=width / 10_000)
    assert law.variance() == pytest.approx(width**2 / 12, rel=1e-5, abs=0)
    assert law.cell_areas()[1] == 0


@pytest.mark.parametrize("side", [0.1, 0.001])
@pytest.mark.parametrize("vertices", [19_600, 40_000])
def test_the_mean_over_a_small_region_of_many_vertices(side, vertices):
    box = shapely.box(-80, 45, side - 80, 45 + side)
    region = read_region(shapely.segmentize(box, box.length / vertices))
    nodes, weights = gauss(16)
    grid = Sites.from_lonlat(*np.meshgrid(side * nodes - 80, side * nodes + 45))
    areas = np.outer(weights, weights).ravel() * np.cos(np.radians(grid.lat))
    for count, seed in ((1, 6), (2, 1), (3, 8)):  # the worst of twenty layouts
        sites = layouts.sim1(count, rng=seed)
        sines = np.linalg.norm(np.cross(grid.xyz[:, None], sites.xyz), axis=2)
        mean = np.average(np.arctan2(sines, grid.xyz @ sites.xyz.T).min(axis=1), weights=areas)
        assert abs(NearestSiteDistance(sites, region).mean() - mean) < 5 * 1.2e-14


@given(any_sites, st.sampled_from(REGIONS), st.integers(0, 1000))
def test_cutting_only_round_a_moved_site_gives_the_same(sites, region, seed):
    law, rng = NearestSiteDistance(sites, region), np.random.default_rng(seed)
    for size in (1e-6, 0.05, 2):
        xyz = law.sites.xyz.copy()
        xyz[seed % len(xyz)] += size * rng.standard_normal(3)
        law, fresh = (
            NearestSiteDistance(Sites.from_xyz(xyz), law.over, reuse=law),
            NearestSiteDistance(Sites.from_xyz(xyz), region),
        )
        assert_allclose(law.cell_areas(), fresh.cell_areas(), 0, 1e-11)
        assert_allclose([law.mean(), *law.support()], [fresh.mean(), *fresh.support()], 0, 1e-10)


@pytest.mark.filterwarnings("ignore:The built-in outline")
def test_every_country():
    sites = layouts.cities(60)
    for name in (place.title for place in gazetteer.index().places if place.kind == "country"):
        region = read_region(name)
        law = NearestSiteDistance(sites, region)
        sample = law.sample(300, rng=0)
        assert law.cell_areas().sum() == pytest.approx(region.area, rel=4e-9, abs=0), name
        assert abs(sample.mean() - law.mean()) < 4.5 * (law.variance() / 300) ** 0.5, name


@pytest.mark.parametrize(
    ("name", "million_km2"), [("land", 147), ("ocean", 363), ("BR", 8.5), ("usa, Canada", 19.4)]
)
def test_built_in_areas(name, million_km2):
    assert read_region(name).area * EARTH_KM**2 / 1e6 == pytest.approx(million_km2, rel=0.02)


def test_the_smallest_countries_have_their_area_roughly():
    with pytest.warns(InputWarning, match="coarse for its size"):
        assert read_region("Malta").area * EARTH_KM**2 == pytest.approx(316, rel=0.1)


@pytest.mark.parametrize(("name", "km2"), [("Réunion", 2511), ("GF", 83_846), ("SJM", 62_422)])
def test_small_countries_and_territories(name, km2):
    assert read_region(name).area * EARTH_KM**2 == pytest.approx(km2, rel=0.1)


def test_points_on_sites_are_at_no_distance_after_a_trip_through_degrees():
    sites = layouts.sim1(200, rng=0)
    law = NearestSiteDistance(sites, WeightedPoints(sites.lon, sites.lat, np.ones(200)))
    assert (law.support(), law.cdf(0), law.sample(50, rng=0).max()) == ((0, 0), 1, 0)


def test_overlaps_count_once_in_either_winding():
    parts = shapely.MultiPolygon([shapely.box(0, 0, 20, 10), shapely.box(10, 0, 30, 10, ccw=False)])
    assert read_region(parts).area == pytest.approx(np.radians(30) * np.sin(np.radians(10)), 1e-6)


def test_a_self_crossing_polygon_is_repaired_with_its_place():
    with pytest.warns(InputWarning, match="longitude 5, latitude 5"):
        region = read_region(shapely.Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]))
    assert region.area == pytest.approx(read_region("box:0,0,10,10").area / 2, rel=2e-3)


def test_around_the_sites_holds_them_all():
    sites = Sites.from_lonlat([179.9, -179.9, 179.95], [10, 10.1, 9.9])
    law = NearestSiteDistance(sites, "around", EARTH_KM)
    assert ground_of(law.over).contains(sites.xyz).all()
    assert law.support()[1] < 20


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Frnace", "Did you mean France"),
        ("land, France", "Only places can be joined"),
        ("box:1,2,3", "WEST,SOUTH,EAST,NORTH"),
        ("band:50,10", "must be below"),
        ("cap:0,0,0", "above 0"),
        ("absent.geojson", "absent.geojson"),
    ],
)
def test_bad_regions_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_region(text)


def test_weighted_points():
    people = WeightedPoints([0, 10, 30, 100], [0, 0, 0, 0], [1, 2, 5, 0])
    law = NearestSiteDistance(Sites.from_lonlat([0, 50], [0, 0]), people, radius=180 / np.pi)
    assert_allclose(law.cdf([0, 9.9, 10.1, 20.1]), [1 / 8, 1 / 8, 3 / 8, 1])
    assert_allclose([law.mean(), law.icdf(0.3), *law.support()], [15, 10, 0, 20], 1e-14)
    assert_allclose(law.cell_areas(), [3, 5])
    assert np.mean(law.sample(4000, rng=0) > 15) == pytest.approx(5 / 8, abs=0.03)
    with pytest.raises(InputError, match="discrete"):
        law.pdf(1)


def test_weighted_points_from_a_file(tmp_path):
    file = tmp_path / "towns.csv"
    file.write_text("town,lat,lon,population\nA,0,0,10\nB,0,90,30\n")
    law = NearestSiteDistance(Sites.from_lonlat([0], [0]), read_region(file))
    assert law.cdf(1) == 0.25


@pytest.mark.parametrize("metres", [5, 50, 1000])
def test_a_small_cap_that_a_distant_edge_halves(metres):
    """So far away the sites' circles are straight, and each half is a half disc."""
    radius, sites = 1000 * EARTH_KM, Sites.from_lonlat([0, 90], [0, 0])
    law = NearestSiteDistance(sites, f"cap:45,0,{metres}m", radius)
    inward, bend = 4 * metres / (3 * np.pi), metres**2 / radius / 8
    assert law.mean() == pytest.approx(np.pi / 4 * radius - inward + bend, abs=1e-5 * metres)
    assert law.variance() == pytest.approx(metres**2 / 4 - inward**2, rel=1e-3)
    assert_allclose(law.cell_areas(), np.pi * metres**2 / 2, rtol=1e-5)
    assert_allclose(workings_of(law).figures.mean * radius, law.mean(), atol=1e-5 * metres, rtol=0)
    assert law.cell_law(1).variance() == pytest.approx(law.variance(), rel=1e-5)
    assert stats.kstest(law.sample(3000, rng=0), law.cdf).pvalue > 1e-3
