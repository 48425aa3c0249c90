"""Polygons with people, spread as a grid."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import sphcore
from sphcore._files.regions import region_from_file
from tests.library.reading.test_misleading_files import heard
from tests.support import EARTH_KM

SHAPES = [
    shapely.box(0, 40, 9, 70),
    shapely.Polygon([(10, 50), (10.01, 50), (10, 50.02)]),
    shapely.box(11, 50, 11 + 1e-7, 50 + 1e-7),
    shapely.box(12, 50, 13, 51).difference(shapely.box(12.1, 50.1, 12.9, 50.9)),
    shapely.MultiPolygon([shapely.box(14, 0, 15, 1), shapely.box(14, 60, 15, 61)]),
    shapely.Polygon([(16, 10), (19, 40), (19 + 1e-8, 40)]),
]
PEOPLE = [1000, 2000, 3000, 4000, 5000, 6000]


def tracts(shapes=SHAPES, people=PEOPLE, heading="population"):
    return gpd.GeoDataFrame({heading: people}, geometry=shapes, crs=4326)


def spread(frame, **options):
    return heard(sphcore.read_region, frame, weight=frame.columns[0], **options)


@pytest.fixture(scope="module")
def grid():
    found, said = spread(tracts())
    assert "21,000 people in 'population' were spread evenly within each of 6 polygons" in said
    return found


def test_each_polygon_keeps_its_total_however_small(grid):
    inside = [grid.weights[shapely.intersects_xy(s, grid.lon, grid.lat)].sum() for s in SHAPES]
    assert inside == pytest.approx(PEOPLE, rel=1e-9, abs=0)
    assert (grid.counts, grid.pixel > 0) == ("people", True)


def test_shares_are_those_of_each_polygons_exact_law(grid):
    sites = sphcore.Sites.from_lonlat([4, 10.002, 12.05, 14.5], [45, 50.004, 50.5, 60.5])
    r = np.array([0.3, 0.8, 30, 60, 500, 1500])
    whole = sphcore.NearestSiteDistance(sites, grid, EARTH_KM)
    districts = heard(sphcore.read_districts, tracts())[0]
    for row in (0, 1, 3, 4):
        exact = sphcore.NearestSiteDistance(sites, sphcore.read_region(SHAPES[row]), EARTH_KM)
        own = districts.law_in(whole, row)
        assert own.cdf(r) == pytest.approx(exact.cdf(r), abs=3e-3)
        assert own.mean() == pytest.approx(exact.mean(), rel=3e-3, abs=0)
    table, said = heard(sphcore.planning.by_district, whole, districts)
    assert (table["weight"].tolist()[:5], "smaller" in said) == (pytest.approx(PEOPLE[:5]), False)


def test_a_pixels_people_are_drawn_together():
    halves = [
        shapely.box(-9, 0, 1, 1),
        *shapely.box(np.arange(100) / 100 + 1, 0, np.arange(1, 101) / 100 + 1, 1),
    ]
    even = spread(tracts(halves, [1000] + [1] * 100))[0]
    by_pixel = sphcore.plot.outline(even).point_data["pixel_weight"]
    left, right = (np.median(by_pixel[side]) for side in (even.lon < 1, even.lon > 1))
    assert left == pytest.approx(right, rel=0.15, abs=0)  # a strip is a whole number of points wide
    assert even.weights[even.lon > 1].max() < left / 3


@pytest.mark.parametrize(
    "shape",
    [
        shapely.box(179, 10, 181, 11),
        shapely.Polygon([(179, 10), (-179, 10), (-179, 11), (179, 11)]),
        shapely.box(-180, 85, 180, 90),
        shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]),
    ],
)
def test_the_date_line_a_pole_and_a_crossed_ring(shape):
    found, sites = spread(tracts([shape], [7]))[0], sphcore.Sites.from_lonlat([179.5, 0], [12, 2])
    region = heard(sphcore.read_region, shape)[0]
    means = [sphcore.NearestSiteDistance(sites, over).mean() for over in (found, region)]
    assert (found.total, means[0]) == (pytest.approx(7), pytest.approx(means[1], rel=1e-3, abs=0))


def test_a_total_beside_its_parts_is_told():
    parts = list(shapely.box([0, 1], 0, [1, 2], 1))
    assert "overlap" not in spread(tracts(parts, [1, 2]))[1]
    assert "counted twice" in spread(tracts([*parts, shapely.box(0, 0, 2, 1)], [1, 2, 3]))[1]


def test_a_polygon_with_no_area_keeps_its_people():
    flat = shapely.Polygon([(0, 0), (1, 1), (2, 2)])
    assert spread(tracts([flat, SHAPES[1]], [5, 6]))[0].total == pytest.approx(11)


def test_outlines_filters_blanks_and_limits():
    frame = tracts(SHAPES[:3], [10, None, 30]).assign(kind=["a", "b", "c"])
    assert spread(frame, outlines=True)[0].weights.tolist() == [10, 0, 30]
    found, said = spread(frame, where={"kind!=": "a"})
    assert (found.total, "weight 0 to 1 row with no weight: row 2" in said) == (
        pytest.approx(30),
        True,
    )
    with pytest.raises(sphcore.InputError, match="Row 1: the weight is 'a'"):
        sphcore.read_region(frame, weight="kind")
    small = region_from_file(tracts(), "tracts", weight="population", max_pixels=40)[0]
    assert (small.size <= 40, small.total) == (True, pytest.approx(21_000))
    with pytest.raises(sphcore.InputError, match="6 polygons with people; the limit is 5"):
        region_from_file(tracts(), "tracts", weight="population", max_pixels=10)


@pytest.mark.parametrize("heading", ["POP2010", "TOTPOP", "TOTAL_POB", "Einwohner", "P1_001N"])
def test_a_column_of_people_is_offered(heading):
    frame = tracts(SHAPES[:2], PEOPLE[:2], heading)
    region, said = heard(sphcore.read_region, frame)
    assert (region.counts, f"pass weight='{heading}'" in said) == ("area", True)
    assert heard(sphcore.read_region, "cities", inside=frame)[1] == ""


@pytest.mark.parametrize("heading", ["pop_density", "POP_RANK", "income", "pop_year"])
def test_other_columns_are_not(heading):
    assert heard(sphcore.read_region, tracts(SHAPES[:2], PEOPLE[:2], heading))[1] == ""
