import numpy as np
import pytest
from numpy.testing import assert_allclose

from sphcore import NearestSiteDistance, Sites, WholeSphere, layouts, read_region
from sphcore._domains.domain import ground_of
from sphcore._geometry.vectors import dot, from_lonlat, unit
from sphcore._search.demand import Area, Points
from sphcore._search.goals import Power, Shortfall
from sphcore._search.minimax import corners

NONE = np.empty((0, 3))
PLACES = [None, "Chile", "band:-30,50", "box:-100,-60,120,70"]


def directions(xyz):
    random = np.random.default_rng(1).standard_normal((3, *xyz.shape))
    return random - dot(random, xyz)[..., None] * xyz


def assert_gradient(function, xyz, gradient, step=1e-6):
    for way in directions(xyz):
        slope = (function(unit(xyz + step * way)) - function(unit(xyz - step * way))) / (2 * step)
        assert_allclose(np.vdot(gradient, way), slope, rtol=1e-5, atol=1e-8)


def law_of(xyz, over):
    return NearestSiteDistance(Sites.from_xyz(xyz), over)


@pytest.mark.parametrize("order", [1, 2, 32])
@pytest.mark.parametrize("count", [1, 2, 3, 25])
@pytest.mark.parametrize("place", PLACES)
def test_power_means_against_the_law(place, count, order):
    over, xyz = place and read_region(place), layouts.sim1(count, rng=count).xyz

    def exact(xyz):
        return np.log(law_of(xyz, over).moment(order)) / order

    value, gradient = Area(over or WholeSphere(), NONE).evaluate(xyz, Power(order))
    assert_allclose(value, exact(xyz), atol=1e-8)
    assert_gradient(exact, xyz, gradient)


@pytest.mark.parametrize("share", [0.2, 0.9])
@pytest.mark.parametrize("count", [1, 2, 3, 25])
@pytest.mark.parametrize("place", PLACES)
def test_coverage_against_the_law(place, count, share):
    over, xyz = place and read_region(place), layouts.sim1(count, rng=count).xyz
    r = law_of(xyz, over).icdf(share)
    value, gradient = Area(over or WholeSphere(), NONE).evaluate(xyz, Shortfall(r))
    assert_allclose(value, -share, rtol=1e-9)
    assert_gradient(lambda xyz: -law_of(xyz, over).cdf(r), xyz, gradient)


def test_a_town_with_fixed_sites():
    over = read_region("box:10,50,10.05,50.03")
    fixed, free = np.split(over.random_points(8, np.random.default_rng(0)), 2)
    gradient = Area(over, fixed).evaluate(free, Power(1))[1]
    assert_gradient(
        lambda xyz: np.log(law_of(np.vstack([fixed, xyz]), over).mean()), free, gradient, 1e-8
    )


@pytest.mark.parametrize("count", [5, 80])
@pytest.mark.parametrize("cost", [Power(1), Power(1, 0.05), Power(8), Shortfall(0.2, 0.03)])
def test_weighted_points(cost, count):
    rng = np.random.default_rng(0)
    fixed, free = layouts.sim1(4, rng).xyz, layouts.sim1(count, rng).xyz
    points = Points(layouts.sim1(300, rng).xyz, rng.random(300), 0.0, fixed)
    gradient = points.evaluate(free, cost)[1]
    assert_gradient(lambda xyz: points.evaluate(xyz, cost)[0], free, gradient)


def test_the_mean_over_points_is_that_of_the_law():
    over, xyz = read_region("cities"), layouts.sim1(9, rng=0).xyz
    value = Points(ground_of(over).xyz, ground_of(over).weights, 0.0, xyz[:4]).evaluate(
        xyz[4:], Power(1)
    )[0]
    assert_allclose(np.exp(value), law_of(xyz, over).mean(), rtol=1e-12)


@pytest.mark.parametrize(
    ("place", "xyz", "sites_at_the_corner"),
    [
        (None, layouts.sim1(20, rng=0).xyz, 3),
        (None, layouts.sim1(2, rng=0).xyz, 2),
        ("box:0,0,40,10", from_lonlat([1, 38], [2, 3]), 2),
        ("box:0,0,40,10", from_lonlat([1, 8], [2, 3]), 1),
        ("cities", layouts.sim1(20, rng=0).xyz, 1),
    ],
)
def test_the_highest_corner_carries_the_gradient_of_the_maximum(place, xyz, sites_at_the_corner):
    law = law_of(xyz, place)
    found = corners(law, 0.9 * law.support()[1])
    top = found.distance.argmax()
    assert_allclose(found.distance[top], law.support()[1])
    gradient = np.zeros_like(xyz)
    np.add.at(gradient, found.site[top], found.gradient[top])
    assert gradient.any(axis=1).sum() == sites_at_the_corner
    assert_gradient(lambda xyz: law_of(xyz, place).support()[1], xyz, gradient)
