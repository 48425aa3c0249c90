"""The index against every pair measured by hand, and the partition that it spares."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sphcore
from sphcore import InputError, NearestSiteDistance, Sites, layouts, planning, to_xyz
from sphcore._index import index
from sphcore._index.index import Index
from sphcore._partition import ranking

METRE = 1 / 6_371_008.8


def scattered(count, seed, spread=None):
    """Over the sphere, or within about `spread` radians of one place."""
    points = np.random.default_rng(seed).standard_normal((count, 3))
    if spread:
        points = to_xyz(31, 47) + spread * points
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def every_angle(sites, points):
    sines = np.linalg.norm(np.cross(sites[:, None], points), axis=2)
    return np.arctan2(sines, sites @ points.T)


@pytest.mark.parametrize("step", [7, 100_000])
@pytest.mark.parametrize("is_each", [False, True])
@pytest.mark.parametrize(
    ("spread", "reach"), [(None, 0.01), (None, 0.4), (None, 3.0), (3 * METRE, 2 * METRE)]
)
def test_the_table_holds_the_pairs_within_reach(spread, reach, is_each, step, monkeypatch):
    monkeypatch.setattr(index, "_PAIRS_PER_STEP", step)
    sites, points = scattered(60, 1, spread), scattered(900, 2, spread)
    reaches = reach * np.random.default_rng(3).random(60) ** is_each
    table = Index(points).reach_table(sites, reaches if is_each else reach)
    assert_array_equal(table.toarray(), every_angle(sites, points) <= reaches[:, None])
    assert table.has_canonical_format


@pytest.mark.parametrize("short", [1e-9, METRE])
def test_a_reach_near_a_half_turn_leaves_out_only_the_antipode(short):
    """All these chords round to 2, or nearly."""
    sites, points = -scattered(20, 1, short), scattered(300, 2, short)
    expected = every_angle(sites, points) <= np.pi - 2 * short
    assert 0.2 < expected.mean() < 0.8
    assert_array_equal(Index(points).reach_table(sites, np.pi - 2 * short).toarray(), expected)
    for whole in (np.pi, 7, np.inf):
        assert Index(np.vstack([points, -sites])).reach_table(sites, whole).nnz == 20 * 320


def test_no_reach_still_reaches_the_site_s_own_place():
    sites = scattered(50, 1)
    through_degrees = to_xyz(*sphcore.to_lonlat(sites))
    assert (through_degrees != sites).any()
    points = np.vstack([through_degrees, sites + 1e-13 * np.cross(sites, [0, 0, 1])])
    assert_array_equal(Index(points).reach_table(sites, 0).toarray(), np.eye(50, 100))
    assert Index(points).reach_table(-sites, 0).nnz == 0
    assert Index(points).reach_table(sites[:0], 1).shape == (0, 100)


def test_points_at_the_very_reach_count_as_they_do_in_a_law():
    lon, lat = np.arange(0, 360, 10), np.zeros(36)
    pole = Index(to_xyz(lon, lat)).reach_table(to_xyz([0], [90]), np.pi / 2)
    assert pole.nnz == 36
    sites, points = layouts.ring(4), sphcore.WeightedPoints(lon, lat, np.ones(36))
    for k in (1, 2):
        law = NearestSiteDistance(sites, points, k=k)
        for reach in law.steps():
            counts = Index(to_xyz(lon, lat)).reach_table(sites.xyz, reach).sum(axis=0)
            assert np.count_nonzero(counts >= k) == round(36 * law.cdf(reach))


def test_too_many_pairs_are_refused_before_any_is_listed(monkeypatch):
    monkeypatch.setattr(index.Index, "_distances", lambda *_: pytest.fail("pairs were listed"))
    with pytest.raises(InputError, match="more than 100,000,000 pairs") as refusal:
        Index(scattered(30_000, 1)).reach_table(scattered(30_000, 2), 3)
    assert refusal.value.kind == "too many pairs"


def test_the_limit_itself_is_allowed(monkeypatch):
    monkeypatch.setattr(index, "MAX_PAIRS", 200)
    assert Index(scattered(20, 1)).reach_table(scattered(10, 2), 4).nnz == 200
    with pytest.raises(InputError, match="pairs"):
        Index(scattered(67, 1)).reach_table(scattered(3, 2), 4)
    reaches = np.where(np.arange(100) < 9, 4.0, 0.0)  # the few that reach all do not speak for all
    assert Index(scattered(20, 1)).reach_table(scattered(100, 2), reaches).nnz == 180


@pytest.mark.parametrize("k", [1, 3])
def test_a_law_over_points_builds_its_partition_only_for_its_cells(k, monkeypatch):
    built, build = [], ranking._built
    monkeypatch.setattr(ranking, "_built", lambda *given: built.append(k) or build(*given))
    xyz, points = scattered(40, 1), scattered(500, 2)
    towns = sphcore.WeightedPoints(*sphcore.to_lonlat(points), np.ones(500))
    before = NearestSiteDistance(Sites.from_xyz(xyz), towns, k=k)
    xyz[7] = points[0] + 0.01
    law = NearestSiteDistance(Sites.from_xyz(xyz), towns, k=k, reuse=before)
    expected = np.sort(every_angle(law.sites.xyz, points), axis=0)[k - 1]
    np.testing.assert_allclose(law.point_distances(), expected, rtol=0, atol=2e-15)
    repr(law), law.cell_areas(), law.farthest_point(), law.nearest(0, 0), law.sample(9)
    planning.site_figures(law), planning.gaps(law), planning.gaps(law, 2, within=0.3)
    sphcore.read_districts("states in Belgium").table(law, 0.3)
    sphcore.experiments.simulate(law, 100)
    assert not built
    assert len(law.cells) == len(NearestSiteDistance(law.sites, towns, k=k, reuse=law).cells) == 40
    assert built == [k]
