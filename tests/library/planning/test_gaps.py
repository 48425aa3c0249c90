from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

from sphcore import InputError, NearestSiteDistance, Sites, WeightedPoints, layouts
from sphcore._domains.domain import ground_of
from sphcore._geometry.vectors import angle_between, from_lonlat, unit
from sphcore._laws.nearest import workings_of
from sphcore.planning import gaps
from tests.library.awkward import any_sites
from tests.support import EARTH_KM


def gaps_of(lon, lat, over=None):
    return gaps(NearestSiteDistance(Sites.from_lonlat(lon, lat), over, radius=180 / np.pi))


def assert_ranked_and_distinct(law, found):
    assert found[0].distance == law.support()[1]
    points = [from_lonlat(gap.lon, gap.lat) for gap in found]
    for gap, point in zip(found, points, strict=True):
        distances = angle_between(law.sites.xyz, point) * law.radius
        assert_allclose(distances.min(), gap.distance, rtol=1e-7)
        assert gap.sites
        assert_allclose(distances[list(gap.sites)], gap.distance, rtol=1e-7)
    for (larger, here), (smaller, there) in combinations(zip(found, points, strict=True), 2):
        assert larger.distance >= smaller.distance
        assert angle_between(here, there) * law.radius > 0.999 * larger.distance


@given(any_sites)
def test_any_layout(sites):
    law = NearestSiteDistance(sites)
    assert_ranked_and_distinct(law, gaps(law))


@pytest.mark.parametrize("over", [None, "land", "Chile"])
def test_gaps_are_peaks(over):
    law = NearestSiteDistance(layouts.airports(), over, EARTH_KM)
    found = gaps(law, 6)
    assert len(found) == 6
    assert_ranked_and_distinct(law, found)
    scatter = 1e-4 * np.random.default_rng(0).standard_normal((500, 3))
    for gap in found:
        near = unit(from_lonlat(gap.lon, gap.lat) + scatter)
        near = near[ground_of(law.over).contains(near)] if over else near
        margin = law.over.tolerance if over else 0
        assert workings_of(law).ranking.nearest(near)[0].max() <= gap.distance / EARTH_KM + margin


@pytest.mark.parametrize(
    ("solid", "faces", "corners"),
    [
        (layouts.tetrahedron, 4, 3),
        (layouts.cube, 6, 4),
        (layouts.octahedron, 8, 3),
        (layouts.dodecahedron, 12, 5),
        (layouts.icosahedron, 20, 3),
    ],
)
def test_a_solid_has_one_gap_a_face(solid, faces, corners):
    found = gaps(NearestSiteDistance(solid()), 100)
    assert [len(gap.sites) for gap in found] == [corners] * faces


def test_one_site():
    (gap,) = gaps_of([30], [20])
    assert_allclose(gap[:3], [-150, -20, 180])
    assert gap.sites == (0,)


def test_two_sites():
    (gap,) = gaps_of([0, 60], [0, 0])
    assert_allclose(gap[:3], [-150, 0, 150], atol=1e-12)
    (belt,) = gaps_of([0, 0], [90, -90])
    assert_allclose(belt[1:3], [0, 90], atol=1e-12)
    assert gap.sites == belt.sites == (0, 1)


def test_three_sites_enclose_a_gap_only_if_their_triangle_is_acute():
    assert_allclose([gap.distance for gap in gaps_of([0, 120, 240], [70] * 3)], [160, 20])
    assert len(gaps_of([0, 40, 80], [70] * 3)) == 1


def test_a_ring_has_its_two_poles():
    south, north = gaps_of(np.arange(0, 360, 9), [25] * 40)
    assert_allclose([south[1:3], north[1:3]], [[-90, 115], [90, 65]])
    assert south.sites == north.sites == tuple(range(40))


def test_gaps_on_the_edge_of_a_region():
    east, west = gaps_of([10], [0], "box:0,-1,30,2")
    assert_allclose([east[:2], west[:2]], [[30, 2], [0, 2]], atol=1e-9)
    (between,) = gaps_of([0, 30], [0, 0], "box:0,0,30,2")
    assert_allclose(between[:2], [15, 2], atol=1e-4)
    assert between.sites == (0, 1)


def test_weighted_points():
    towns = WeightedPoints([20, 19, -10, 0, 90], [0, 1, 0, 0, 0], [1, 5, 2, 9, 0])
    assert_allclose([gap[:3] for gap in gaps_of([0], [0], towns)], [[20, 0, 20], [-10, 0, 10]])
    assert [gap.distance for gap in gaps_of([5], [5], WeightedPoints([5], [5], [1]))] == [0]
    law = NearestSiteDistance(layouts.airports(), "cities")
    assert_ranked_and_distinct(law, gaps(law))


def test_the_count_must_be_positive():
    with pytest.raises(InputError, match="number of gaps"):
        gaps(NearestSiteDistance(layouts.cube()), 0)


def test_the_head_of_a_bay_is_no_gap():
    """Both shores at 0°, 5° lead towards the site, but the land behind leads away from it."""
    bay = "polygon:3,0,4,0,0,5,5,0,40,0,40,20,10,20,0,12,-0.5,5.3"
    assert [(round(gap.lon), round(gap.lat)) for gap in gaps_of([6], [-1], bay)] == [(40, 20)]
