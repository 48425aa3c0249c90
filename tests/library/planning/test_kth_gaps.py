"""Gaps and the reference curves for the k-th nearest site, against k-d trees and plain counting."""

import csv
import io
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

from sphcore import (
    InputError,
    InputWarning,
    NearestSiteDistance,
    Sites,
    WeightedPoints,
    layouts,
    to_xyz,
)
from sphcore._domains.domain import ground_of
from sphcore._laws.nearest import QuietLaw
from sphcore.planning import best_coverage, gaps, random_coverage
from tests.library.planning.test_people import corners, grid
from tests.support import EARTH_KM as KM


def angles(points, xyz):
    return 2 * np.arcsin(np.linalg.norm(points[..., None, :] - xyz, axis=-1).clip(max=2) / 2)


@pytest.mark.parametrize("k", [2, 3, 7, 8, 9])
def test_random_coverage_is_the_binomial_tail(k):
    r = np.array([0, 1e-4, 0.7, 2, np.pi])
    cap = np.sin(r / 2) ** 2
    tail = sum(math.comb(8, j) * cap**j * (1 - cap) ** (8 - j) for j in range(k, 9))
    assert_allclose(random_coverage(8, r, k=k), tail, rtol=1e-12)


def test_stacks_reach_the_best_coverage():
    xyz, r = layouts.octahedron().xyz, np.linspace(0, 4, 41)
    with pytest.warns(InputWarning, match="within 10 metres"):
        law = NearestSiteDistance(Sites.from_xyz([*xyz, *(xyz + 1e-7)]), k=2)
    bound = best_coverage(12, r, k=2)
    assert_allclose(bound[r < 0.78], law.cdf(r[r < 0.78]), atol=1e-6)
    assert (bound >= law.cdf(r)).all()
    assert best_coverage([2, 3, 4], 4, k=3).tolist() == [0, 1, 1]


@pytest.mark.parametrize("function", [best_coverage, random_coverage])
@pytest.mark.parametrize("k", [0, 1.5, 13])
def test_a_bad_k(function, k):
    with pytest.raises(InputError, match=r"^k "):
        function(20, 1, k=k)


@pytest.mark.parametrize("k", [2, 4])
@pytest.mark.parametrize("over", [None, "box:-100,-60,120,70", "Brazil"])
def test_gaps_are_peaks_with_the_sites_at_their_distance(over, k):
    sites = layouts.sim1(40, k)
    law = NearestSiteDistance(sites, over, k=k)
    found, rng = gaps(law, 6), np.random.default_rng(0)
    assert_allclose(found[0].distance, law.support()[1])
    assert len(found) == 6 or over == "Brazil"
    for gap in found:
        point = to_xyz(gap.lon, gap.lat)
        apart = angles(point, sites.xyz)
        assert_allclose(gap.distance, np.sort(apart)[k - 1])
        assert gap.sites == tuple(np.flatnonzero(np.abs(apart - gap.distance) < 1e-9))
        near = point + 1e-4 * rng.standard_normal((300, 3))
        near /= np.linalg.norm(near, axis=1, keepdims=True)
        near = near[ground_of(law.domain).contains(near)]
        assert np.sort(angles(near, sites.xyz))[:, k - 1].max(initial=0) < gap.distance + 1e-6


def test_the_second_nearest_of_an_octahedron_is_farthest_at_a_site():
    law = NearestSiteDistance(layouts.octahedron(), k=2)
    found = gaps(law)
    assert_allclose([gap.distance for gap in found], [np.pi / 2] * 6)
    assert {len(gap.sites) for gap in found} == {4}


def test_the_table_says_k_above_one():
    for k, expected in ((1, None), (3, "3")):
        law = NearestSiteDistance(layouts.sim1(9, 0), k=k)
        row = next(csv.DictReader(io.StringIO(gaps(law).to_csv(law).decode("utf-8-sig"))))
        assert row.get("k") == expected


@pytest.mark.parametrize(("k", "km"), [(2, 2.5), (2, 12), (3, 6), (4, 25)])
def test_gaps_by_people_are_the_best_places_with_exact_gains(k, km):
    over = grid(side=30)
    rows = np.random.default_rng(k).choice(len(over.lon), 5, replace=False)
    sites = Sites.from_lonlat(over.lon[rows], over.lat[rows])
    law, xyz = NearestSiteDistance(sites, over, KM, k=k), to_xyz(over.lon, over.lat)
    reaches = angles(xyz, xyz) <= km / KM
    count = (angles(xyz, sites.xyz) <= km / KM).sum(axis=1)
    found = gaps(law, 25, within=km)
    assert len(found) >= 2
    for gap in found:
        most = count[count < k].max()
        need, place = over.weights * (count == most), to_xyz(gap.lon, gap.lat)
        reached = angles(place, xyz) <= km / KM
        assert need @ reached == pytest.approx((reaches @ need).max(), rel=1e-9)
        assert gap.gain == pytest.approx(over.weights @ (reached & (count == k - 1)), rel=1e-9)
        assert gap.distance == pytest.approx(KM * np.sort(angles(place, sites.xyz))[k - 1])
        count += reached
    assert len(found) == 25 or count.min() >= k

    lon, lat = np.array([gap[:2] for gap in found]).T
    more = Sites.from_lonlat([*sites.lon, *lon], [*sites.lat, *lat])
    assert KDTree(more.xyz).query(more.xyz, k=2)[0][:, 1].min() > 1e-3 / KM
    gained = QuietLaw(more, over, KM, k=k).cdf(km) - law.cdf(km)
    assert sum(gap.gain for gap in found) == pytest.approx(gained * law.total, rel=1e-9)


@pytest.mark.parametrize("k", [2, 3, 6])
@pytest.mark.parametrize("metres", [0.5, 3, 20, 50])
def test_a_gap_beside_a_site_loses_nobody_at_a_short_reach(k, metres):
    rng, reach = np.random.default_rng(k), metres / 1000 / KM
    lon, lat = 40 + np.degrees(8 * reach) * rng.random((2, 150))
    over, sites = (
        WeightedPoints(lon, lat, rng.integers(1, 100, 150)),
        Sites.from_lonlat(lon[:8], lat[:8]),
    )
    law, xyz = NearestSiteDistance(sites, over, k=k), to_xyz(lon, lat)
    reaches, count = angles(xyz, xyz) <= reach, (angles(xyz, sites.xyz) <= reach).sum(axis=1)
    found = gaps(law, 20, within=reach)
    for gap in found:
        need = over.weights * (count == count[count < k].max())
        reached = angles(to_xyz(gap.lon, gap.lat), xyz) <= reach
        assert need @ reached >= (reaches @ need).max()
        assert gap.gain == over.weights @ (reached & (count == k - 1))
        count += reached
    more = Sites.from_xyz([*sites.xyz, *(to_xyz(gap.lon, gap.lat) for gap in found)])
    assert len(more) == 8 + 20


@pytest.mark.parametrize("metres", [0.05, 1, 2])
def test_the_largest_stack_fits_within_a_short_reach(metres):
    law = NearestSiteDistance(layouts.sim1(12, 0), WeightedPoints([20], [5], [30]), KM, k=12)
    assert [gap.gain for gap in gaps(law, 20, within=metres / 1000)] == [0] * 11 + [30]


def test_where_nobody_lacks_just_one_site_the_gaps_lead_there():
    towns = WeightedPoints([20, 40, 60], [0, 0, 0], [30, 900, 5])
    sites = Sites.from_lonlat([60, 60.1, -90], [0, 0, 0])
    found = gaps(NearestSiteDistance(sites, towns, KM, k=3), within=100)
    assert [(round(gap.lon), gap.gain) for gap in found] == [
        (60, 5), (40, 0), (40, 0), (40, 900), (20, 0), (20, 0), (20, 30),
    ]  # fmt: skip


def test_no_gaps_by_people_where_all_have_k_sites():
    over = grid(side=20)
    assert gaps(NearestSiteDistance(corners(over), over, KM, k=2), within=100) == []
