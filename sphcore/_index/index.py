"""A k-d tree of places that answers in radians, as a law counts them."""

from functools import cached_property
from itertools import chain, pairwise
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from sphcore._errors import InputError
from sphcore._geometry.vectors import Floats, Ints, blocks
from sphcore._index.metric import ON_SITE, SPHERE, Metric, arc_of

# A pair takes 5 bytes here, and 12 more in a copy with weights, so that both fit in 2 GB.
MAX_PAIRS = 100_000_000
_PAIRS_PER_STEP = 100_000
_OPPOSITE = 1.9999  # a chord that ends within 0.02 radians of the antipode
_Reach = TypeVar("_Reach", float, Floats)


def with_margin(reach: _Reach) -> _Reach:
    """The largest distance that is within reach. It survives a trip to another unit and back."""
    return reach * (1 + 1e-15)


class Index:
    """It holds sites or any other places. Its tree is built on first use, and measures the chords
    between the metric's positions. Those propose, and the metric's distances decide."""

    def __init__(self, xyz: Floats, metric: Metric = SPHERE) -> None:
        self.xyz, self.metric, self._positions = xyz, metric, metric.positions(xyz)

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self._positions, balanced_tree=False)

    def on(self, metric: Metric) -> "Index":
        return self if metric == self.metric else Index(self.xyz, metric)

    def nearest(self, points: Floats, k: int) -> tuple[Floats, Ints]:
        """Each point's distance to its k-th nearest site, and that site."""
        distance, site = self.ranked(points, k, k)
        return distance[:, 0], site[:, 0]

    def ranked(self, points: Floats, first: int, last: int) -> tuple[Floats, Ints]:
        """The distances and the sites of the ranks from `first` to `last`; 1 is the nearest."""
        shape = len(points), last - first + 1
        distance, site = np.empty(shape), np.empty(shape, dtype=np.intp)
        for rows in blocks(len(points), _PAIRS_PER_STEP // last + 1):
            distance[rows], site[rows] = self._ranked(points[rows], first, last)
        return distance, site

    def nearest_few(self, points: Floats, count: int) -> tuple[Floats, Ints]:
        """As `ranked` from 1, but roughly near π. Too few sites leave π, and one past the last."""
        have = min(count, len(self.xyz))
        if have and not self.metric.is_ellipsoid:
            chords, site = self.tree.query(points, k=range(1, count + 1))
            return arc_of(chords), site
        shape = len(points), count
        distance, site = np.full(shape, np.pi), np.full(shape, len(self.xyz))
        if have:
            distance[:, :have], site[:, :have] = self.ranked(points, 1, have)
        return distance, site

    def _ranked(self, places: Floats, first: int, last: int) -> tuple[Floats, Ints]:
        """Chords rank the sites wrongly only near a tie on the ellipsoid, or near the antipode,
        where they keep half their digits. There, ever more sites are ranked by distance."""
        metric, points, count = self.metric, self.metric.positions(places), len(self.xyz)
        before, after = int(metric.is_ellipsoid and first > 1), int(metric.is_ellipsoid)
        chords, site = self.tree.query(points, k=range(first - before, last + after + 1))
        site = site[:, before : before + last - first + 1]
        distance = self._distances(points, site)
        is_unsure = chords[:, -1] > _OPPOSITE
        if metric.is_ellipsoid:
            is_unsure = chords[:, -1] < metric.most_chord(distance[:, -1])
            is_unsure |= (np.diff(distance) < 0).any(axis=1)
        if before:
            is_unsure |= chords[:, 0] > metric.least_chord(distance[:, 0])
        rows, tried = np.flatnonzero(is_unsure), last
        while len(rows):
            tried, left = min(2 * tried, count), []
            for block in blocks(len(rows), _PAIRS_PER_STEP // tried + 1):
                some = rows[block]
                chords, sites = self.tree.query(points[some], k=range(1, tried + 1))
                distances = self._distances(points[some], sites)
                order = distances.argsort(axis=1, kind="stable")[:, first - 1 : last]
                distance[some] = np.take_along_axis(distances, order, axis=1)
                site[some] = np.take_along_axis(sites, order, axis=1)
                left.append(some[chords[:, -1] < metric.most_chord(distance[some, -1]) + ON_SITE])
            rows = np.concatenate(left) if tried < count else rows[:0]
        return distance, site

    def _distances(self, positions: Floats, sites: np.ndarray) -> Floats:
        return self.metric.distance(positions[:, None], self._positions.take(sites, axis=0))

    def nearest_again(
        self, points: Floats, k: int, earlier: tuple[Floats, Ints], moved: int, before: Floats
    ) -> tuple[Floats, Ints]:
        """As `nearest`, from its `earlier` answer while the site `moved` stood at `before`."""
        distances, nearest = earlier[0].copy(), earlier[1].copy()
        # 1 - d²/2 is below cos d, so no point is missed that has the site among its k nearest.
        heights = points @ self.xyz[moved]
        if k > 1:
            heights = np.maximum(heights, points @ before)
        lowest = 1 - 1e-15 - distances**2 * (self.metric.stretch**2 / 2)
        rows = np.flatnonzero((heights >= lowest) | (nearest == moved))
        distances[rows], nearest[rows] = self.nearest(points.take(rows, axis=0), k)
        return distances, nearest

    def reach_table(
        self, sites: Floats, reach: Floats | float, *, none_at_zero: bool = False
    ) -> csr_array:
        """Which of the `sites` (rows) reaches which of the indexed points (columns, in order).

        `reach` is in radians, zero or more: one for all the sites, or one for each. With
        `none_at_zero`, a site that reaches 0 does not even reach its own place.
        """
        limits = with_margin(np.broadcast_to(reach, len(sites)).astype(float))
        # The tree proposes a few too many, since near π a chord cannot tell.
        sites, chords = self.metric.positions(sites), self.metric.most_chord(limits) + 2 * ON_SITE
        limits[(limits == 0) & none_at_zero] = -1
        starts = np.append(0, self._count_pairs(sites, chords).cumsum())
        columns, sizes = np.empty(starts[-1], np.int32), np.zeros(len(sites) + 1, np.int32)
        firsts, filled = starts.searchsorted(np.arange(0, starts[-1], _PAIRS_PER_STEP)), 0
        for first, last in pairwise(np.unique(np.append(firsts, len(sites)))):
            near = self.tree.query_ball_point(sites[first:last], chords[first:last])  # sorted
            site = np.arange(first, last).repeat(np.diff(starts[first : last + 1]))
            point = np.fromiter(chain.from_iterable(near), np.int32, len(site))
            distance = self._distances(sites.take(site, axis=0), point[:, None])[:, 0]
            kept = np.flatnonzero(distance <= limits.take(site))
            columns[filled : filled + len(kept)] = point.take(kept)
            sizes[first + 1 : last + 1] = np.bincount(site.take(kept) - first, None, last - first)
            filled += len(kept)
        table = np.ones(filled, dtype=bool), columns[:filled], sizes.cumsum(dtype=np.int32)
        return csr_array(table, shape=(len(sites), len(self.xyz)))

    def _count_pairs(self, sites: Floats, chords: Floats) -> Ints:
        """By site. A refusal does not wait for the whole count."""

        def count(rows: Ints | slice) -> Ints:
            return self.tree.query_ball_point(sites[rows], chords[rows], return_length=True)

        counts, total = np.zeros(len(sites), dtype=np.intp), 0
        if len(sites) * len(self.xyz) > 4 * MAX_PAIRS:
            # A quarter of all the sites have as many as this median, but for a chance of 1e-7.
            sample = np.random.default_rng(0).integers(len(sites), size=101)
            _check_pairs(np.median(count(sample)) * len(sites) / 4)
        for rows in blocks(len(sites), 1 + MAX_PAIRS // max(len(self.xyz), 1)):
            counts[rows] = count(rows)
            _check_pairs(total := total + counts[rows].sum())
        return counts


def _check_pairs(count: float) -> None:
    if count > MAX_PAIRS:
        raise InputError(
            f"There are more than {MAX_PAIRS:,} pairs of a site and a point within its reach, "
            "which is the limit: 2 GB. Use a shorter reach, or fewer of either.",
            kind="too many pairs",
            limit=MAX_PAIRS,
        )


def only_moved(before: Floats, after: Floats) -> int | None:
    """The one site that differs, if there is just one."""
    if len(before) != len(after):
        return None
    moved = np.flatnonzero((before != after).any(axis=1))
    return int(moved[0]) if len(moved) == 1 else None
