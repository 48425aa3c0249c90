"""Small regions far from their sites, out to the antipode, against plain sums over their points."""

import io
import json

import numpy as np
import pytest
import shapely

from sphcore import (
    NearestSiteDistance,
    Region,
    Sites,
    WeightedPoints,
    planning,
    read_districts,
    to_lonlat,
    to_xyz,
)
from tests.library.oracle import gauss

METRE = np.degrees(1 / 6_371_008.8)


def square(lon, lat, side):
    return lon - side / 2, lat - side / 2, lon + side / 2, lat + side / 2


def tilt(degrees):
    """Turns rows of x, y, z northwards along the prime meridian."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])


def region_of(boxes):
    """Its arcs follow the parallels far more closely than usual."""
    shapes = [shapely.box(*box) for box in boxes]
    return Region(shapely.MultiPolygon(shapes), "boxes", tolerance=1e-12)


def spread_over(boxes, across, up, weights):
    """A rule for the unit square, laid on each box: points, and their shares of the area."""
    west, south, east, north = np.array(boxes).T[..., None]
    lon, lat = west + across * (east - west), south + up * (north - south)
    areas = (weights * np.cos(np.radians(lat)) * (east - west) * (north - south)).ravel()
    return to_xyz(lon.ravel(), lat.ravel()), areas / areas.sum()


def gauss_points(boxes):
    nodes, weights = gauss(48)
    across, up = (grid.ravel() for grid in np.meshgrid(nodes, nodes))
    return spread_over(boxes, across, up, np.outer(weights, weights).ravel())


def lattice_points(boxes, count=28_657):
    """A Fibonacci lattice, which a crease in the distance does not trouble."""
    steps = np.arange(count) + 0.5
    return spread_over(boxes, steps / count, steps * 17_711 / count % 1, 1.0)


def angles(points, sites):
    return 2 * np.arctan2(
        *(np.linalg.norm(points[:, None] - side * sites.xyz, axis=2) for side in (1, -1))
    )


def shape_of(distance, share):
    """The mean, the standard deviation, the skewness and the kurtosis."""
    mean = distance[0] + share @ (distance - distance[0])
    second, third, fourth = (share @ (distance - mean) ** order for order in (2, 3, 4))
    return mean, second**0.5, third / second**1.5, fourth / second**2


def figures_of(law):
    return law.mean(), law.standard_deviation(), law.skewness(), law.kurtosis()


@pytest.mark.parametrize("metres", [30_000, 100, 10, 1, 0.1])
@pytest.mark.parametrize("degrees", [1, 45, 90, 135, 179, 180])
@pytest.mark.parametrize("k", [1, 2])
def test_moments_of_a_square_that_an_edge_halves(metres, degrees, k):
    """The sites' bisector is the meridian through its middle, so each half is smooth."""
    side = metres * METRE
    west, south, east, north = box = square(0, 20, side)
    sites = Sites.from_xyz(to_xyz([-side, side], 0) @ tilt(20 - degrees))
    law = NearestSiteDistance(sites, region_of([box]), k=k)
    points, share = gauss_points([(west, south, 0, north), (0, south, east, north)])
    mean, deviation, *shape = shape_of(np.sort(angles(points, sites))[:, k - 1], share)
    tolerance = 1e-8 + 1e-14 / np.radians(side)
    assert law.mean() == pytest.approx(mean, rel=0, abs=tolerance * deviation)
    assert law.standard_deviation() == pytest.approx(deviation, rel=tolerance, abs=0)
    assert figures_of(law)[2:] == pytest.approx(shape, rel=0, abs=10 * tolerance)
    assert law.cell_areas() / law.total == pytest.approx([0.5, 0.5], rel=tolerance, abs=0)
    for own in (*planning.site_figures(law).mean, law.cell_law(1).mean()):
        assert own == pytest.approx(mean, rel=0, abs=tolerance * deviation)


@pytest.mark.parametrize("metres", [10_000, 1])
@pytest.mark.parametrize(("count", "k"), [(2, 1), (3, 2), (4, 4), (20, 1), (20, 7)])
@pytest.mark.parametrize("more", [(), (-100,)], ids=["alone", "with a part elsewhere"])
def test_a_square_round_the_antipodes_of_its_sites(metres, count, k, more):
    side, rng = metres * METRE, np.random.default_rng(count)
    sites = Sites.from_lonlat(*(rng.normal(0, side / 2, (count, 2)) + np.array([-160, -35])).T)
    boxes = [square(lon, 35, side) for lon in (20, *more)]
    law, (points, share) = NearestSiteDistance(sites, region_of(boxes), k=k), lattice_points(boxes)
    ranked = angles(points, sites)
    owner, distance = ranked.argsort()[:, k - 1], np.sort(ranked)[:, k - 1]
    mean, deviation, *shape = shape_of(distance, share)
    assert law.mean() == pytest.approx(mean, rel=0, abs=1e-3 * deviation)
    assert law.standard_deviation() == pytest.approx(deviation, rel=1e-3, abs=0)
    assert figures_of(law)[2:] == pytest.approx(shape, rel=2e-3, abs=2e-3)
    assert law.cos_moment(3) == pytest.approx(share @ np.cos(distance) ** 3, abs=1e-6)
    assert law.moment(0.5) == pytest.approx(share @ distance**0.5, abs=1e-6)
    ends = distance.min(), distance.max()
    assert law.support() == pytest.approx(ends, rel=0, abs=0.02 * np.radians(side))

    r, step = np.quantile(distance, [0.1, 0.3, 0.7, 0.9]), 1e-3 * np.radians(side)
    shares = share @ (distance[:, None] <= r)
    assert law.cdf(r) == pytest.approx(shares, abs=2e-3)
    assert law.cdf(law.ppf(shares)) == pytest.approx(shares, abs=1e-7)
    assert law.pdf(r) == pytest.approx((law.sf(r - step) - law.sf(r + step)) / (2 * step), rel=0.01)
    served = np.bincount(owner, share, count)
    assert law.cell_areas() / law.total == pytest.approx(served, abs=2e-3)

    pixels = WeightedPoints(*to_lonlat(points[::20]), share[::20])
    found = NearestSiteDistance(sites, pixels, k=k).point_distances()
    assert found == pytest.approx(distance[::20], rel=0, abs=5e-15)


@pytest.mark.parametrize("metres", [1000, 1])
def test_losses_and_moves_round_the_antipodes(metres):
    side = metres * METRE
    lon, lat = np.random.default_rng(0).normal(0, side / 2, (2, 5))
    sites, boxes = Sites.from_lonlat(lon - 160, lat - 35), [square(20, 35, side)]
    law, (points, share) = NearestSiteDistance(sites, region_of(boxes)), lattice_points(boxes)
    ranked, close = angles(points, sites), {"rel": 0, "abs": 1e-4 * np.radians(side)}
    without = [share @ np.delete(ranked, site, axis=1).min(axis=1) for site in range(5)]
    assert planning.site_figures(law).mean_if_lost == pytest.approx(without, **close)
    lat[2] += side
    moved = Sites.from_lonlat(lon - 160, lat - 35)
    again = NearestSiteDistance(moved, law.domain, reuse=law)
    assert again.mean() == pytest.approx(share @ angles(points, moved).min(axis=1), **close)


@pytest.mark.parametrize("metres", [5000, 2000, 1000, 10])
def test_a_district_and_a_cell_at_the_antipode_in_a_large_region(metres):
    side = metres * METRE
    sites = Sites.from_lonlat(-160 + side * np.array([0.1, -0.2]), -35 + side * np.array([0.3, 0]))
    box = square(20, 35, side)
    file = io.BytesIO(json.dumps(shapely.box(*box).__geo_interface__).encode())
    points, share = lattice_points([box])
    distance, close = angles(points, sites).min(axis=1), {"rel": 0, "abs": 1e-4 * np.radians(side)}
    law, r = NearestSiteDistance(sites, "box:0,0,60,60"), np.median(distance)
    row = planning.by_district(law, read_districts(file), r).iloc[0]
    assert row["mean"] == pytest.approx(share @ distance, **close)
    assert row.iloc[4] == pytest.approx(share @ (distance <= r), abs=2e-3)

    # The southern site serves only the square.
    sites = Sites.from_lonlat([-160, -160], [-34, -36])
    box = square(20, 35.5, side)
    law, (points, share) = (
        NearestSiteDistance(sites, region_of([box, (0, 10, 30, 20)])),
        gauss_points([box]),
    )
    wanted = shape_of(angles(points, sites).min(axis=1), share)
    assert planning.site_figures(law).mean[0] == pytest.approx(wanted[0], **close)
    assert figures_of(law.cell_law(0))[:2] == pytest.approx(wanted[:2], **close)
    assert figures_of(law.cell_law(0))[2:] == pytest.approx(wanted[2:], abs=1e-6)


@pytest.mark.parametrize("lat", [-60, 30])
def test_a_thin_band_round_its_site_is_uniform(lat):
    pole, width = Sites.from_lonlat([0], [90]), 0.01
    law = NearestSiteDistance(pole, f"band:{lat},{lat + width}", radius=180 / np.pi)
    assert law.standard_deviation() == pytest.approx(width / 12**0.5, rel=1e-6)
    assert law.kurtosis() == pytest.approx(1.8, rel=1e-6)


@pytest.mark.parametrize("lon", [0, 10, 180])
@pytest.mark.parametrize("weights", [[3.3], [3.3, 0.7, 11]])
def test_one_distance_has_no_spread_and_no_shape(lon, weights):
    points = WeightedPoints([lon] * len(weights), [0] * len(weights), weights)
    law = NearestSiteDistance(Sites.from_lonlat([0], [0]), points)
    np.testing.assert_array_equal(figures_of(law), [law.support()[0], 0, np.nan, np.nan])
