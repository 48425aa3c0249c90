"""The short cuts that large layouts take through the wedges' sums."""

import numpy as np
import pytest
from mpmath import mp
from numpy.testing import assert_allclose, assert_array_equal

from sphcore import NearestSiteDistance, layouts
from sphcore._laws.nearest import workings_of
from sphcore._measures import crossings, quadrature
from sphcore._measures.series import SERIES_LIMIT, near_power_integrals
from tests.library.awkward import KINDS, awkward_sites


@pytest.mark.parametrize("altitude", [1e-20, 1e-9, 1e-3, 0.02, 0.14])
@pytest.mark.parametrize(("start", "end"), [(0, 1), (0.3, 0.9), (0, 1e-6)])
def test_the_series_of_moments_against_quadrature_at_thirty_digits(altitude, start, end):
    ends = np.sqrt(SERIES_LIMIT**2 - altitude**2) * np.array([[start], [end]])
    found = near_power_integrals(np.array([altitude]), ends, np.ones(1))
    with mp.workdps(30):
        h, first, last = (2 * mp.atan(half) for half in (altitude, *ends[:, 0]))

        def along_base(u, k):
            """Where tan t = sin h sinh u, so that the angle at the site grows by du / cosh u."""
            r = mp.atan(mp.tan(h) * mp.cosh(u))
            terms = ((-r * r) ** j / mp.fac(2 * j + 1) / (k + 2 * j + 2) for j in range(12))
            return r**2 * (r / largest) ** k * mp.fsum(terms) / mp.cosh(u) / (h * largest)

        low, high = (mp.asinh(mp.tan(t) / mp.sin(h)) for t in (first, last))
        largest, steps = mp.hypot(h, last), mp.linspace(low, high, int(high - low) // 6 + 2)
        exact = [
            mp.quad(lambda u, k=k: along_base(u, k), steps, method="gauss-legendre")
            * (h * largest ** (k + 1))
            for k in (1, 2, 3, 4)
        ]
    assert_allclose(found, np.array(exact, dtype=float), rtol=3e-15)


@pytest.mark.parametrize("kind", KINDS)
def test_moments_by_series_are_those_by_quadrature(kind):
    law = NearestSiteDistance(awkward_sites(kind, 1500, 1))
    for k in (1, 2, 3, 4):
        by_wedge = (
            quadrature.power_integral_by_wedge(b, k, np.pi) for b in workings_of(law).measure.blocks
        )
        integral = sum(each.sum() for each in by_wedge) * np.pi**k
        assert law.moment(k) == pytest.approx(integral / law.total, rel=3.6e-13, abs=0)


@pytest.mark.parametrize("widest", [1e-12, 1e-4, 0.012])
@pytest.mark.parametrize("series_from", [0, np.inf])
def test_right_triangles_against_eighty_digits(widest, series_from, monkeypatch):
    monkeypatch.setattr(crossings, "_WORTH_A_SERIES", series_from)
    radii = np.geomspace(1e-13, 1e13, 131)
    a = widest * np.array([1, 0.7, 0.2, 0.03, 1e-3])
    first, stop = (
        radii.searchsorted(1.5 * a),
        radii.searchsorted([0.5, 3, 30, 0.01 / a[3], 0.5 / a[4]]),
    )
    weight = np.array([1.0, 2, 4, 1, 2])
    area, angle = crossings.right_triangles(crossings.Crossings(a, weight, first, stop), radii)
    exact = np.zeros((2, len(radii)))
    with mp.workdps(80):
        for row in range(len(a)):
            for circle in range(first[row], stop[row]):
                h, r = 2 * mp.atan(a[row]), 2 * mp.atan(radii[circle])
                at_site = mp.acos(mp.tan(h) / mp.tan(r))
                excess = at_site + mp.asin(mp.sin(h) / mp.sin(r)) - mp.pi / 2
                exact[:, circle] += weight[row] * np.array([excess, at_site], dtype=float)
    crossed = exact[1] > 0
    assert_allclose(angle, exact[1], atol=1e-14, rtol=0)
    assert_allclose(area[crossed], exact[0, crossed], atol=1e-16 * widest, rtol=1e-14)


@pytest.mark.parametrize(
    "radii",
    [np.linspace(0, 0.1, 200), np.linspace(0.3, 7, 40), np.geomspace(1e-9, 1, 60), np.zeros(30)],
)
def test_the_table_of_circles_is_a_sorted_search(radii):
    near = [radii, np.nextafter(radii, 9), np.nextafter(radii, 0), [0, 1e40]]
    distances = np.concatenate([*near, np.random.default_rng(0).uniform(0, 1.2, 3000) * radii[-1]])
    assert_array_equal(crossings.first_circles(radii, distances), radii.searchsorted(distances))


def test_a_fine_grid_of_distances_gives_what_single_ones_do():
    for sites in (layouts.sim1(3000, rng=0), awkward_sites("slanting road", 300, 1)):
        law = NearestSiteDistance(sites)
        r = np.linspace(*law.support(), 200)
        assert_allclose(law.cdf(r)[::11], [law.cdf(one) for one in r[::11]], atol=1e-12, rtol=0)
