"""The law of the k-th nearest site: references, an exact oracle, identities and simulation."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.spatial import KDTree

from sphcore import (
    InputError,
    InputWarning,
    NearestSiteDistance,
    Sites,
    WeightedPoints,
    layouts,
    read_region,
    read_sites,
    to_lonlat,
)
from sphcore._laws.nearest import workings_of
from sphcore._partition import ranking
from sphcore.planning import gaps, site_figures
from tests.library.awkward import KINDS, METRE, any_sites, awkward_sites
from tests.library.oracle import kth_densities
from tests.library.shape_cases import LAYOUTS, hard_law
from tests.support import DATA, EARTH_KM, SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("ignore::sphcore.InputWarning")  # sites that merge
SITES = json.loads((DATA / "layouts.json").read_text())
REFERENCE = json.loads((DATA / "kth_nearest.json").read_text())
OVER_REGIONS = json.loads((DATA / "regions" / "kth_nearest.json").read_text())
R = np.array([1e-7, 0.02, 0.3, 0.9, 1.7, 2.6, 3.1])


def all_orders(sites, over=None):
    last = NearestSiteDistance(sites, over, k=min(len(sites), 12))
    return [NearestSiteDistance(sites, over, k=k, reuse=last) for k in range(1, last.k + 1)]


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_layouts(name):
    for k, case in REFERENCE[name].items():
        law = NearestSiteDistance(Sites.from_xyz(SITES[name]["xyz"]), k=int(k))
        assert_allclose(law.cdf(case["r"]), case["cdf"], rtol=0, atol=1e-12)
        assert_allclose(law.pdf(case["r"]), case["pdf"], rtol=0, atol=2.5e-12)
        assert law.support()[1] == pytest.approx(case["max"], abs=2e-15, rel=0)


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_layouts_against_exact_circles(kind):
    sites = awkward_sites(kind, 11, len(kind))
    laws = all_orders(sites)
    radii = np.sort([laws[k].ppf(p) for k, p in ((1, 0.03), (2, 0.41), (-1, 0.87))])
    for law, exact in zip(laws, kth_densities(sites.xyz, radii), strict=False):
        assert_allclose(law.pdf(radii), exact, rtol=0, atol=5e-14)
        assert law.total == pytest.approx(4 * np.pi, rel=1e-13, abs=0)


@given(any_sites, st.integers(2, 5))
def test_the_pieces_tile_the_sphere(sites, k):
    law = NearestSiteDistance(sites, k=min(k, len(sites)))
    assert law.cell_areas().sum() == pytest.approx(4 * np.pi, rel=1e-12, abs=0)
    assert len(workings_of(law).partition.edges) <= 13 * law.k * len(sites)


@pytest.mark.parametrize("noise", [0, 1e-14, 1e-12, 1e-10])
@pytest.mark.parametrize("size", [1.2, 0.01])
def test_sites_all_but_on_one_circle(noise, size):
    """Their cells are right with any diagonals, but the next order needs the true ones."""
    turn = np.arange(400) * 2 * np.pi / 400
    down = size + noise * np.random.default_rng(0).standard_normal(400)
    xyz = np.stack([np.sin(down) * np.cos(turn), np.sin(down) * np.sin(turn), np.cos(down)], 1)
    assert NearestSiteDistance(Sites.from_xyz(xyz), k=3).total == pytest.approx(
        4 * np.pi, 1e-12, abs=0
    )


@pytest.mark.parametrize("kind", ["great ring", "ring and centre", "world grid", "slanting road"])
def test_the_pairs_that_are_tried_grow_as_the_sites_do(kind, monkeypatch):
    tried, find = [], ranking.ranked_edges

    def counting(xyz, pairs, known, orders):
        tried.append(len(known) / len(xyz))
        return find(xyz, pairs, known, orders)

    monkeypatch.setattr(ranking, "ranked_edges", counting)
    NearestSiteDistance(awkward_sites(kind, 1500, 1), k=4)
    assert 3 < max(tried) < 40


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_farthest_site_is_the_nearest_to_the_antipode(layout):
    laws = all_orders(hard_law(layout, None, 2, most=8).sites)
    for law, opposite in zip(laws, laws[::-1], strict=True):
        assert_allclose(law.cdf(R), opposite.sf(np.pi - R), rtol=0, atol=1e-12)
        assert law.mean() == pytest.approx(np.pi - opposite.mean(), abs=1e-11)
        assert_allclose(law.cell_areas(), opposite.cell_areas(), rtol=0, atol=1e-12)
    assert_allclose(sum(law.cdf(R) for law in laws), len(laws) * np.sin(R / 2) ** 2, atol=1e-12)


def test_doubled_sites_cover_twice_as_they_did_once():
    once = layouts.sim1(20, rng=0)
    hair = METRE * np.random.default_rng(1).standard_normal((20, 3))
    law = NearestSiteDistance(Sites.from_xyz(np.concatenate([once.xyz, once.xyz + hair])), k=2)
    assert_allclose(law.cdf(R), NearestSiteDistance(once).cdf(R), atol=10 * METRE)


def test_random_layouts_average_to_the_binomial_tail():
    shares = [NearestSiteDistance(layouts.sim1(8, rng=seed), k=3).cdf(1.3) for seed in range(150)]
    expected = stats.binom.sf(2, 8, np.sin(0.65) ** 2)
    assert abs(np.mean(shares) - expected) < 3 * stats.sem(shares) < 0.03


@pytest.mark.parametrize("over", [None, "Brazil", "band:-20,35", "cap:30,40,150"])
@pytest.mark.parametrize(("count", "k"), [(2, 2), (5, 5), (40, 3), (60, 12)])
def test_every_method_against_random_points(count, k, over):
    sites = layouts.sim1(count, rng=k)
    law = NearestSiteDistance(sites, over, EARTH_KM, k=k)
    points = law.domain.random_points(4000, rng=1)
    chords, ranked = KDTree(sites.xyz).query(points, k=k)
    distances = 2 * np.arcsin(chords[:, -1] / 2) * EARTH_KM
    found, site = law.nearest(*to_lonlat(points))
    assert_allclose(found, distances, rtol=1e-9)
    assert_array_equal(site, ranked[:, -1])

    quantiles = np.quantile(distances, [0.02, 0.2, 0.5, 0.8, 0.98])
    assert_allclose(law.cdf(quantiles), [0.02, 0.2, 0.5, 0.8, 0.98], atol=0.026)
    assert_allclose(law.ppf(law.cdf(quantiles)), quantiles, rtol=1e-9)
    assert abs(law.mean() - law.sample(4000, rng=2).mean()) < 4 * law.standard_deviation() / 63
    assert_allclose(law.cell_areas() / law.total, np.bincount(site, None, count) / 4000, atol=0.03)
    low, high = law.support()
    assert low <= distances.min() and distances.max() <= high
    assert law.nearest(*law.farthest_point())[0] == pytest.approx(high, rel=1e-9)
    assert law.cell_law(site[0]).total == pytest.approx(law.cell_areas()[site[0]])


@pytest.mark.parametrize("k", [2, 7])
def test_moments_are_those_of_the_cdf(k):
    law = NearestSiteDistance(layouts.sim1(7, rng=1), k=k)
    (low, high), (nodes, weights) = law.support(), np.polynomial.legendre.leggauss(8)
    r = low + (high - low) * (np.arange(2000)[:, None] + (nodes + 1) / 2) / 2000
    beyond = law.sf(r) * weights * (high - low) / 4000
    assert law.moment(3) == pytest.approx(low**3 + (3 * r**2 * beyond).sum(), rel=1e-9)
    assert law.cos_moment(2) == pytest.approx(
        np.cos(low) ** 2 - (np.sin(2 * r) * beyond).sum(), 1e-8
    )


@needs_shared
@pytest.mark.parametrize("name", OVER_REGIONS)
def test_regions_with_real_sites(name):
    sites = read_sites(SHARED / "site-files" / OVER_REGIONS[name]["sites"])
    for k, case in OVER_REGIONS[name]["k"].items():
        law = NearestSiteDistance(sites, read_region(DATA / "regions" / name), EARTH_KM, k=int(k))
        assert law.mean() == pytest.approx(case["mean_km"], rel=3e-4)
        assert law.cdf(case["within_km"]) == pytest.approx(case["share"], abs=5e-4)
        assert 1 - 1e-4 < law.support()[1] / case["max_km_at_least"] < 1.02


@pytest.mark.parametrize(
    ("layout", "region", "seed"),
    [
        *((layout, ("box", "cap", "triangle")[row % 3], 1) for row, layout in enumerate(LAYOUTS)),
        pytest.param("astride", "outside", 5, id="an outline through both poles of a circle"),
        pytest.param("straight row", "triangle", 6, id="specks at the pole of a row"),
        pytest.param("turned grid", "outside", 2, id="a hole of metres at the antipode"),
        pytest.param("map grid", "outside", 10, id="a thin corner at the antipode"),
    ],
)
def test_over_a_region_the_orders_add_up_to_each_site_alone(layout, region, seed):
    given = hard_law(layout, region, seed, most=7, k=2 + seed % 3)
    sites, over = given.sites, given.domain
    alone = [NearestSiteDistance(sites[[row]], over) for row in range(len(sites))]
    laws, r, area = all_orders(sites, over), alone[0].ppf([0.2, 0.7]), alone[0].total
    assert_allclose(sum(law.cell_areas() for law in laws), area, rtol=0, atol=1e-11)
    within = (area * sum(law.cdf(r) for law in each) for each in (laws, alone))
    assert_allclose(*within, rtol=0, atol=1e-11)


@pytest.mark.parametrize("over", ["box:0,0,90,90", "box:-45,-90,45,90", "band:0,90"])
def test_an_outline_may_run_along_edges_and_through_antipodes(over):
    """By symmetry, each of these regions has the law of the whole sphere."""
    for sites in (layouts.octahedron(), layouts.cube(), layouts.ring(4)):
        for part, whole in zip(all_orders(sites, over), all_orders(sites), strict=True):
            assert_allclose(part.cdf(R), whole.cdf(R), atol=1e-12)
            assert part.support() == pytest.approx(whole.support(), abs=1e-12)


@pytest.mark.parametrize("over", [None, "Brazil", "band:-20,35", "cities"])
@pytest.mark.parametrize(("count", "k"), [(3, 3), (60, 4)])
def test_a_law_made_from_another_is_the_same(count, k, over):
    rng, xyz = np.random.default_rng(0), layouts.sim1(count, rng=0).xyz.copy()
    law = NearestSiteDistance(Sites.from_xyz(xyz), over, k=k)
    for step, order in ((0.05, k), (2, k), (0, k - 1), (0.3, k)):
        xyz[law.nearest(-50, -10)[1]] += step * rng.standard_normal(3)
        sites = Sites.from_xyz(xyz) if step else law.sites
        law = NearestSiteDistance(sites, law.domain, k=order, reuse=law)
        fresh = NearestSiteDistance(sites, law.domain, k=order)
        assert_allclose(law.cell_areas(), fresh.cell_areas(), atol=1e-12 * fresh.total)
        assert law.mean() == pytest.approx(fresh.mean(), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("kind", "count", "k", "over"),
    [
        *((kind, 7, 3 - len(kind) % 2, None) for kind in KINDS),
        ("uniform", 4, 3, "band:-20,35"),
        ("uniform", 12, 4, "box:0,0,90,60"),
        ("uniform", 60, 3, "box:0,0,9,6"),
        ("uniform", 13, 12, None),
        ("uniform", 9, 3, "cities"),
    ],
)
def test_what_a_loss_costs_is_the_law_without_that_site(kind, count, k, over):
    sites = awkward_sites(kind, count, 1)
    law = NearestSiteDistance(sites, over, k=k)
    figures = site_figures(law)
    for row in range(0, len(sites), 3):
        without = NearestSiteDistance(sites[np.arange(len(sites)) != row], law.domain, k=k)
        assert figures.mean_if_lost[row] == pytest.approx(without.mean(), rel=1e-9)
        assert figures.largest_if_lost[row] == pytest.approx(without.support()[1], rel=1e-9)


def test_with_only_k_sites_none_can_be_lost_and_the_gaps_are_their_antipodes():
    law = NearestSiteDistance(Sites.from_lonlat([0, 40, 80], [10, 50, -20]), k=3)
    figures = site_figures(law)
    assert_array_equal([figures.mean_if_lost, figures.largest_if_lost], np.full((2, 3), np.nan))
    assert len(figures.to_csv(law, "rad").splitlines()) == 4
    assert_array_equal(figures.largest, np.pi)
    assert gaps(law)[0].distance == np.pi


def test_weighted_points():
    towns = WeightedPoints([10, 100], [0, 0], [3, 1])
    law = NearestSiteDistance(Sites.from_lonlat([0, 30, 70], [0, 0, 0]), towns, 180 / np.pi, k=2)
    assert_allclose(law.point_distances(), [20, 70])
    assert_array_equal(law.cell_areas(), [0, 4, 0])


@pytest.mark.parametrize(
    ("k", "message"),
    [
        (0, "k must be at least 1, not 0"),
        (1.5, "k must be a whole number, not 1.5"),
        (True, "whole number"),
        ("2", "whole number"),
        (float("nan"), "whole number"),
        (13, "the limit is 12"),
        (7, "7th nearest site needs 7 sites at different places, but there are only 6. Lower k"),
    ],
)
def test_a_bad_k(k, message):
    with pytest.raises(InputError, match=message):
        NearestSiteDistance(layouts.octahedron(), k=k)


def test_too_many_pieces_are_refused_at_once():
    with pytest.raises(InputError, match="110,000 sites; with k = 12 the limit is 109,090"):
        NearestSiteDistance(layouts.fibonacci(110_000), k=12)


def test_merged_repeats_count_once_and_are_told_of():
    sites = Sites.from_lonlat([0, 0, 90], [0, 0, 0])
    with pytest.warns(InputWarning, match="1 repeated position was merged.*count once") as told:
        law = NearestSiteDistance(sites, k=2)
    assert law.notes == (str(told[0].message),)
    assert law.nearest(0, 0)[0] == pytest.approx(np.pi / 2)
    assert NearestSiteDistance(sites).notes == ()
    assert "2nd nearest" in repr(law)
