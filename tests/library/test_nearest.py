"""The law over the whole sphere, against references, closed forms and its symmetries."""

import json
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp
from numpy.testing import assert_allclose
from pyproj import Geod
from scipy import stats
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from sphcore import InputError, NearestSiteDistance, Sites, WeightedPoints, layouts
from tests.library.awkward import KINDS, any_sites, awkward_sites
from tests.library.oracle import ExactLaw, ring_curves
from tests.support import DATA, EARTH_KM, SHARED, needs_shared

REFERENCE = json.loads((DATA / "layouts.json").read_text())
SHARES = np.array([0.013, 0.31, 0.62, 0.93])


class Errors(NamedTuple):
    cdf: float
    pdf: float
    quantile: float
    moment: float
    cos_moment: float
    largest: float
    area: float


def allowed(*measured):
    """At most five times a column of the table in docs/method.md: other
    processors round differently."""
    return Errors(*(5 * error for error in measured))


TABULATED = allowed(1.1e-15, 1.5e-15, 1.4e-15, 6.6e-14, 3.3e-16, 2.2e-16, 1.8e-15)
FEW = allowed(3.1e-15, 3.0e-15, 2.7e-15, 3.6e-13, 4.4e-16, 1.4e-14, 1.7e-15)
ROWS = allowed(9.2e-14, 1.2e-13, 9.2e-14, 3.6e-13, 4.4e-16, 4.8e-14, 2.7e-15)
AREA_OF_MANY = 5 * 7.1e-15


def close(actual, expected, atol=0.0, rtol=0.0):
    assert_allclose(actual, expected, atol=atol, rtol=rtol)


def assert_law(law, case, errors):
    r, pdf = np.array(case["r"]), np.array(case["pdf"])
    close(law.cdf(r), case["cdf"], errors.cdf)
    close(law.pdf(r), pdf, errors.pdf * pdf.max())
    close((law.icdf(case["cdf"]) - r) * pdf, 0, errors.quantile)
    close(law.support(), (0, case["max"]), errors.largest)
    close(law.cell_areas(), case["cell_areas"], errors.area)
    for order, value in case["moments"].items():
        close(law.moment(float(order)), value, rtol=errors.moment)
    for order, value in case["cos_moments"].items():
        close(law.cos_moment(int(order)), value, errors.cos_moment)


def worked_out(xyz, r=None):
    """The oracle's figures, in the form of a reference layout."""
    exact = ExactLaw(xyz)
    largest = exact.largest()
    r = largest * SHARES if r is None else r
    cdf, pdf = exact.curves(r)
    return {
        "r": r,
        "cdf": cdf,
        "pdf": pdf,
        "max": largest,
        "cell_areas": exact.areas,
        "moments": {k: exact.mean_of(lambda r, k=k: r**k) for k in (0.5, 1, 2, 4, 8)},
        "cos_moments": {k: exact.mean_of(lambda r, k=k: np.cos(r) ** k) for k in (1, 6)},
    }


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_layouts(name):
    case = REFERENCE[name]
    assert_law(NearestSiteDistance(Sites.from_xyz(case["xyz"])), case, TABULATED)


@pytest.mark.parametrize("name", ["two_30_degrees_apart", "along_one_meridian", "one_town"])
def test_the_oracle_agrees_with_the_references(name):
    case = REFERENCE[name]
    found = worked_out(case["xyz"], case["r"])
    for key in ("cdf", "pdf", "max", "cell_areas"):
        close(found[key], case[key], 1e-15)
    for key, orders in (("moments", (1, 2, 4, 8)), ("cos_moments", (1, 6))):
        close([found[key][k] for k in orders], [case[key][str(k)] for k in orders], 1e-15, 2e-15)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("kind", KINDS)
def test_awkward_layouts_against_sixty_digits(kind, seed):
    sites = awkward_sites(kind, 14, seed)
    assert_law(NearestSiteDistance(sites), worked_out(sites.xyz), FEW)


@pytest.mark.parametrize(
    ("kind", "count", "seed"),
    [("great ring", 79, 39), ("ring and centre", 78, 55), ("slanting road", 61, 53)],
)
def test_the_worst_rings_and_rows_against_sixty_digits(kind, count, seed):
    sites = awkward_sites(kind, count, seed)
    assert_law(NearestSiteDistance(sites), worked_out(sites.xyz), ROWS)


@pytest.mark.parametrize(
    ("count", "measured"), [(1000, 9e-12), (10_000, 2.7e-10), (100_000, 1.5e-9)]
)
def test_the_curves_of_a_long_ring_lose_digits_and_its_areas_do_not(count, measured):
    law, r = NearestSiteDistance(layouts.ring(count)), np.pi / 2 * SHARES
    close([law.cdf(r), law.pdf(r)], ring_curves(count, r), 5 * measured)
    close(law.cell_areas(), 4 * np.pi / count, TABULATED.area)


@pytest.mark.parametrize("kind", KINDS)
def test_large_awkward_layouts(kind):
    law = NearestSiteDistance(awkward_sites(kind, 1500, 1))
    areas = law.cell_areas()
    extremes = [areas.argmin(), areas.argmax()]
    close(areas[extremes], ExactLaw(law.sites.xyz, extremes).areas, AREA_OF_MANY)
    close(areas.sum(), 4 * np.pi, 2e-13)
    assert stats.kstest(law.sample(4000, rng=0), law.cdf).pvalue > 1e-3


@given(any_sites, st.integers(0, 100))
def test_rotation_and_order_change_nothing(sites, seed):
    rng = np.random.default_rng(seed)
    order = rng.permutation(len(sites))
    law = NearestSiteDistance(sites)
    # Not `from_xyz`, which may round a vector anew and so turn the edge between twins.
    shuffled = NearestSiteDistance(
        Sites(sites.xyz[order], sites.lon[order], sites.lat[order], None)
    )
    turned = NearestSiteDistance(Sites.from_xyz(Rotation.random(rng=rng).apply(sites.xyz.copy())))
    r = law.support()[1] * SHARES
    close(shuffled.cell_areas(), law.cell_areas()[order], 2 * ROWS.area)
    for other in (shuffled, turned):
        close(other.cdf(r), law.cdf(r), ROWS.cdf)
        close(other.support(), law.support(), 2 * ROWS.largest)
        close(other.moment(2.5), law.moment(2.5), rtol=ROWS.moment)
        close(other.cos_moment(5), law.cos_moment(5), ROWS.cos_moment)


@given(any_sites)
def test_areas_sum_to_the_sphere_and_the_pdf_is_the_slope(sites):
    law = NearestSiteDistance(sites)
    r, step = law.support()[1] * SHARES, 1e-7
    close(law.cell_areas().sum(), 4 * np.pi, 5e-14)
    close((law.cdf(r + step) - law.cdf(r - step)) / (2 * step), law.pdf(r), 1e-5)
    close(law.cdf(law.icdf(SHARES)), SHARES, ROWS.quantile)


@given(any_sites)
def test_the_farthest_point_is_as_far_as_the_support_says(sites):
    law = NearestSiteDistance(sites)
    point = Sites.from_lonlat(*law.farthest_point()).xyz
    angles = np.arctan2(np.linalg.norm(np.cross(sites.xyz, point), axis=1), sites.xyz @ point[0])
    close(angles.min(), law.support()[1], 2 * ROWS.largest)
    assert law.sample(500, rng=0).max() <= law.support()[1]


@given(any_sites)
def test_a_further_site_never_lowers_the_cdf(sites):
    r = np.linspace(0, np.pi, 30)
    more = Sites.from_xyz([*sites.xyz, (0.3, -0.5, 0.2)])
    gain = NearestSiteDistance(more).cdf(r) - NearestSiteDistance(sites).cdf(r)
    assert gain.min() >= -ROWS.cdf


@pytest.mark.parametrize("make", [layouts.sim1, layouts.sim2, layouts.sim3, layouts.clusters])
def test_areas_of_random_layouts(make):
    sites = make(300, rng=4)
    areas = NearestSiteDistance(sites).cell_areas()
    rows = areas.argsort()[::-23]  # from the largest to the smallest
    close(areas[rows], ExactLaw(sites.xyz, rows).areas, TABULATED.area)
    close(areas.sum(), 4 * np.pi, 5e-14)


def test_one_site():
    law = NearestSiteDistance(Sites.from_lonlat([12], [34]))
    r = np.linspace(0, np.pi, 9)
    close(law.cdf(r), np.sin(r / 2) ** 2, 1e-15)
    close([law.mean(), law.cos_moment(1), law.cos_moment(2)], [np.pi / 2, 0, 1 / 3], 1e-15)
    close(law.farthest_point(), (-168, -34), 1e-12)


@pytest.mark.parametrize("count", [1, 2, 3, 6])
def test_moments_of_any_order(count):
    law = NearestSiteDistance(layouts.sim1(count, rng=2))
    exact = ExactLaw(law.sites.xyz)
    for k in (0.01, 0.5, 1, 3.7, 12, 60):
        if count == 1:
            with mp.workdps(30):
                value = float(mp.quad(lambda r, k=k: r**k * mp.sin(r) / 2, [0, 2, mp.pi]))
        else:
            value = exact.mean_of(lambda r, k=k: r**k)
        close(law.moment(k), value, rtol=FEW.moment)


@pytest.mark.parametrize("order", [1, 2, 7, 40, 301])
def test_cosine_moments_of_hemispheres(order):
    close(NearestSiteDistance(layouts.ring(2)).cos_moment(order), 1 / (order + 1), FEW.cos_moment)


def test_the_sphere_is_within_six_thousandths_of_the_ellipsoid():
    errors = []
    for lat in range(-90, 90, 15):
        for lon, to_lat in ((0, lat + 0.1), (40, lat + 0.1), (170, -lat / 2)):
            sites, point = Sites.from_lonlat(0, lat), WeightedPoints(lon, to_lat, 1)
            metres = Geod(ellps="WGS84").inv(0, lat, lon, to_lat)[2]
            errors.append(NearestSiteDistance(sites, point, 1000 * EARTH_KM).mean() / metres - 1)
    assert 0.005 < np.abs(errors).max() < 0.006


@needs_shared
@pytest.mark.parametrize(
    ("file", "degrees"),
    [("72_2-1", 15.144532085111), ("492_5-3", 5.752924348142), ("2012_11-5", 2.838572507835)],
)
def test_published_covering_radii(file, degrees):
    xyz = np.loadtxt(SHARED / "reference" / "coverings" / f"icover_{file}.xyz")
    law = NearestSiteDistance(Sites.from_xyz(xyz))
    close(np.degrees(law.support()[1]), degrees, 1e-7)  # the published digits allow no more
    nearest_face = -ConvexHull(law.sites.xyz).equations[:, 3].max()
    close(np.cos(law.support()[1]), nearest_face, 2e-15)


def test_arguments_of_any_shape_and_order():
    law = NearestSiteDistance(layouts.sim1(20, rng=0), radius=10)
    r = np.array([[3.0, -1, np.nan], [np.inf, 0.5, 3.0]])
    values = law.cdf(r)
    assert values.shape == (2, 3)
    close(values, [[law.cdf(3), 0, np.nan], [1, 20 * np.sin(0.025) ** 2, law.cdf(3)]], 1e-15)
    close(law.ccdf(r), 1 - values)
    assert isinstance(law.pdf(1), float)
    assert law.pdf([]).shape == (0,)
    close(law.icdf([0, 1, 2]), [*law.support(), np.nan])
    assert law.sample((2, 5), rng=0).shape == (2, 5)


def test_radius_scales_every_figure():
    sites = layouts.sim2(30, rng=1)
    one, large = NearestSiteDistance(sites), NearestSiteDistance(sites, radius=50)
    close(large.pdf(15), one.pdf(0.3) / 50, rtol=1e-13)
    close(large.variance(), one.variance() * 2500, rtol=1e-13)
    close(large.cell_areas(), one.cell_areas() * 2500, rtol=1e-13)
    close(large.sample(5, rng=1), one.sample(5, rng=1) * 50, rtol=1e-13)
    assert large.cos_moment(3) == one.cos_moment(3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda law: law.moment(0), "positive"),
        (lambda law: law.cos_moment(1.5), "whole number"),
        (lambda law: law.sample(-1), "at least 0"),
        (lambda law: law.cdf("far"), "must be numbers"),
        (lambda law: NearestSiteDistance(law.sites, radius=0), "radius"),
        (lambda law: NearestSiteDistance(law.sites.xyz), "must be Sites"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call(NearestSiteDistance(layouts.cube()))


def test_import_loads_only_numpy_and_scipy():
    heavy = "{'panel', 'bokeh', 'pyvista', 'pandas', 'shapely', 'rich', 'typer'}"
    script = f"import sphcore, sys; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize("seed", range(12))
def test_a_cell_between_near_twins_and_their_antipodes(seed):
    rng = np.random.default_rng(seed)
    centre = rng.standard_normal(3)
    near, far = (
        centre + 1e-8 * rng.standard_normal((4, 3)),
        2e-6 * rng.standard_normal((5, 3)) - centre,
    )
    sites = Sites.from_xyz([*near, *far])
    close(NearestSiteDistance(sites).cell_areas(), ExactLaw(sites.xyz).areas, FEW.area)


@pytest.mark.parametrize(
    ("most", "seeds"), [(9, [*range(1200), 4608, 9527]), (4, [969, 5809, 7689, 12981, 13274])]
)
def test_clusters_of_every_size_and_at_antipodes(most, seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        centre, clusters = rng.standard_normal(3), []
        for _ in range(rng.integers(2, 5)):
            middle = [centre, -centre, rng.standard_normal(3)][rng.integers(3)]
            scatter = rng.standard_normal((rng.integers(1, most), 3))
            clusters.append(middle + 10 ** rng.uniform(-9, -2) * scatter)
        areas = NearestSiteDistance(Sites.from_xyz(np.concatenate(clusters))).cell_areas()
        assert abs(areas.sum() - 4 * np.pi) < 5e-14, seed


def test_a_sample_is_unrelated_to_a_layout_of_the_same_seed():
    law = NearestSiteDistance(layouts.sim1(1000, rng=1))
    sample = law.sample(1000, rng=1)
    assert stats.kstest(sample, law.cdf).pvalue > 1e-3
    assert np.array_equal(sample, law.sample(1000, np.random.default_rng(1)))
