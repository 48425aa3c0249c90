"""The proposal of neighbours, and the flips that mend it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import ConvexHull

from sphcore import NearestSiteDistance, Sites, layouts
from sphcore._geometry.arcs import span
from sphcore._partition import voronoi
from sphcore._partition.cell_rebuilding import Rebuilder
from sphcore._partition.triangulation import flip, propose
from tests.library.awkward import KINDS, awkward_sites
from tests.library.shape_cases import LAYOUTS


def assert_closed(corners, twin, count):
    tails, heads = corners[:, [1, 2, 0]].ravel(), corners[:, [2, 0, 1]].ravel()
    assert len(corners) == 2 * count - 4
    assert_array_equal(np.unique(corners), np.arange(count))
    assert_array_equal(twin[twin], np.arange(len(twin)))
    assert_array_equal(tails[twin], heads)
    assert (tails != heads).all()


@pytest.fixture
def no_rebuilding(monkeypatch):
    monkeypatch.setattr(voronoi, "_rebuilt", lambda *_: pytest.fail("cells were rebuilt"))


@pytest.mark.parametrize("kind", KINDS)
def test_a_proposal_closes_round_the_sphere(kind):
    for count, seed in [(3, 0), (3, 1), (4, 0), (5, 1), (60, 0), (60, 1), (9000, 1)]:
        xyz = awkward_sites(kind, count, seed).xyz
        if len(xyz) >= 3:
            assert_closed(*propose(xyz), len(xyz))


@pytest.mark.parametrize("make", [layouts.sim1, layouts.sim2, layouts.sim3, layouts.clusters])
@pytest.mark.parametrize("count", [4, 7, 500])
def test_the_triangles_are_the_faces_of_the_convex_hull(make, count):
    xyz = make(count, rng=1).xyz
    corners, _ = propose(xyz)
    assert set(map(frozenset, corners)) == set(map(frozenset, ConvexHull(xyz).simplices))
    assert (np.linalg.det(xyz[corners] - xyz.mean(axis=0)) > 0).all()


def test_coordinates_too_small_for_exact_sums(no_rebuilding):
    rng = np.random.default_rng(0)
    lon = np.arange(0, 360, 5.0)
    law = NearestSiteDistance(Sites.from_lonlat(lon, 10 ** rng.uniform(-320, -100, len(lon))))
    assert_allclose(law.cell_areas(), 4 * np.pi / len(lon), atol=1e-14, rtol=0)


def test_flips_undo_any_wrong_diagonals(monkeypatch, no_rebuilding):
    sites = layouts.fibonacci(400)
    areas = NearestSiteDistance(sites).cell_areas()

    def spoilt(xyz):
        corners, twin = propose(xyz)
        assert len(flip(corners, twin, np.flatnonzero(np.arange(len(twin)) < twin)[::9])) > 100
        assert_closed(corners, twin, len(xyz))
        return corners, twin

    monkeypatch.setattr(voronoi, "propose", spoilt)
    assert_allclose(NearestSiteDistance(sites).cell_areas(), areas, atol=1e-15, rtol=0)


@pytest.mark.parametrize("kind", ["street", "slanting road", "uneven ring"])
def test_dense_rows_need_flips_and_no_rebuilding(kind, monkeypatch, no_rebuilding):
    flipped = []

    def noted(corners, twin, half_edges):
        flipped.extend(corners.take(half_edges))
        return flip(corners, twin, half_edges)

    monkeypatch.setattr(voronoi, "flip", noted)
    law = NearestSiteDistance(awkward_sites(kind, 40_000, 1))
    mended = voronoi.by_place(law.sites.xyz)[np.unique(flipped)]
    mended = mended[law.cell_areas()[mended] < 1][:20]  # an end has 11,000 edges, and takes seconds
    assert len(mended)
    edges, _ = Rebuilder(law.sites.xyz).cells(np.sort(mended), mended[:0])
    rebuilt = np.bincount(edges.site, edges.areas())[mended]
    assert_allclose(law.cell_areas()[mended], rebuilt, atol=1e-14, rtol=0)
    assert law.cell_areas().sum() == pytest.approx(4 * np.pi, abs=1e-11)


@pytest.mark.parametrize("at", [(0, -90), (0, 90), (-116, 23), (90, 0)])
def test_a_square_and_its_centre(at):
    """A diagonal of no length can lie just opposite its foot, and must not count as a full turn."""
    for degrees in np.geomspace(1e-4, 80, 100):
        sites = LAYOUTS["ring and centre"](at, degrees, 4, None)
        areas = NearestSiteDistance(sites).cell_areas()
        assert_allclose(areas[:4], (4 * np.pi - areas[4]) / 4, atol=1e-8, rtol=0)


def test_the_shortest_span_across_the_half_turn_keeps_its_sign():
    start, end = np.array([[-1e30, 1e30], [1e30, -1e30]])
    assert_allclose(span(start, end), [-4e-30, 4e-30], rtol=1e-15)
