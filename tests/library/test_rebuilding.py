"""Cells for which the proposal is no help."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from sphcore import NearestSiteDistance, Sites
from sphcore._geometry.vectors import chord, uniform_points
from sphcore._index import box_tree
from sphcore._partition import cell_rebuilding, voronoi
from tests.library.awkward import KINDS, awkward_sites
from tests.library.oracle import exact_figures


@pytest.fixture
def no_proposal(monkeypatch):
    nothing = np.empty((0, 3), dtype=np.intp), np.empty(0, dtype=np.intp)

    def withhold():
        monkeypatch.setattr(voronoi, "propose", lambda *_: nothing)
        monkeypatch.setattr(cell_rebuilding, "_CHEAP_PAIRS", 0)
        monkeypatch.setattr(cell_rebuilding, "_WORTH_A_BOX_TREE", 0)

    return withhold


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("kind", KINDS)
def test_rebuilt_cells_give_the_law_of_the_proposal(kind, seed, no_proposal):
    sites = awkward_sites(kind, 400, seed)
    usual = NearestSiteDistance(sites)
    r = usual.support()[1] * np.array([0.013, 0.31, 0.62, 0.93])
    cdf, areas, mean = usual.cdf(r), usual.cell_areas(), usual.mean()
    no_proposal()
    rebuilt = NearestSiteDistance(sites)
    assert_allclose(rebuilt.cdf(r), cdf, atol=1e-11, rtol=0)
    assert_allclose(rebuilt.cell_areas(), areas, atol=1e-8, rtol=0)
    assert rebuilt.mean() == pytest.approx(mean, rel=1e-10, abs=0)


@pytest.mark.parametrize("kind", ["two towns", "slanting road"])
def test_rebuilt_cells_against_sixty_digits(kind, no_proposal, monkeypatch):
    sites = awkward_sites(kind, 16, 1)
    no_proposal()
    monkeypatch.setattr(cell_rebuilding, "_FIRST_CANDIDATES", 3)
    law = NearestSiteDistance(sites)
    r = law.support()[1] * np.array([0.013, 0.62])
    areas, cdf, _ = exact_figures(sites.xyz, r)
    assert_allclose(law.cell_areas(), areas, atol=1e-11, rtol=0)
    assert_allclose(law.cdf(r), cdf, atol=1e-12, rtol=0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_box_tree_against_trying_every_site(kind):
    xyz, points = awkward_sites(kind, 300, 1).xyz, uniform_points(1100, np.random.default_rng(0))
    found = box_tree.BoxTree(xyz).nearest(points, np.zeros(len(points), dtype=np.intp))
    gains = np.einsum("psi,pi->ps", chord(xyz[found, None], xyz), points)
    assert gains.max() < 1e-14


def test_a_long_row_is_not_searched_whole_from_each_far_corner(no_proposal, monkeypatch):
    tried = []

    def counted(a, b):
        tried.append(b.size // 3)
        return chord(a, b)

    def work(count):
        along = np.linspace(0, 20, count)
        law = NearestSiteDistance(Sites.from_lonlat(10 + along, 45 + along))
        assert stats.kstest(law.sample(500, rng=0), law.cdf).pvalue > 1e-3
        return sum(tried)

    no_proposal()
    monkeypatch.setattr(box_tree, "chord", counted)
    few = work(500)
    assert 0 < work(4000) - few < 20 * few  # the square would be 64
