"""A k-d tree of unit vectors that answers in radians, as a law counts them."""

from functools import cached_property
from itertools import chain, pairwise
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from sphcore._errors import InputError
from sphcore._geometry.vectors import Floats, Ints, angle_between, blocks

ON_SITE = 2e-15  # radians: what a trip through degrees can move a point
# A pair takes 5 bytes here, and 12 more in a copy with weights, so that both fit in 2 GB.
MAX_PAIRS = 100_000_000
_PAIRS_PER_STEP = 100_000
_OPPOSITE = 1.9999  # a chord that ends within 0.02 radians of the antipode
_Reach = TypeVar("_Reach", float, Floats)


def distance_between(a: Floats, b: Floats) -> Floats:
    """The angle, but zero where only rounding parts the two."""
    angle = angle_between(a, b)
    return angle * (angle > ON_SITE)


def with_margin(reach: _Reach) -> _Reach:
    """The largest distance that is within reach. It survives a trip to another unit and back."""
    return reach * (1 + 1e-15)


def chord_of(angle: Floats | float) -> Floats:
    return 2 * np.sin(np.minimum(angle, np.pi) / 2)


def arc_of(chord: Floats) -> Floats:
    return 2 * np.arcsin(np.minimum(chord / 2, 1))


class Index:
    """It holds sites or any other points. Its tree is built on first use, and measures chords."""

    def __init__(self, xyz: Floats) -> None:
        self.xyz = xyz

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.xyz, balanced_tree=False)

    def nearest(self, points: Floats, k: int) -> tuple[Floats, Ints]:
        """Each point's distance to its k-th nearest site, and that site."""
        site = self.sites_of_rank(points, [k])[:, 0]
        return distance_between(points, self.xyz.take(site, axis=0)), site

    def sites_of_rank(self, points: Floats, ranks: list[int]) -> Ints:
        """A column for each of the rising `ranks`, where 1 is the nearest. Near the antipode the
        tree's chords keep half their digits, so sites that may tie there are ranked by angle."""
        chords, found = self.tree.query(points, k=ranks)
        far, count = np.flatnonzero(chords[:, -1] > _OPPOSITE), len(self.xyz)
        for block in blocks(len(far)):
            rows, tried = far[block], ranks[-1]
            while len(rows):
                tried = min(2 * tried, count)
                more, sites = self.tree.query(points[rows], k=range(1, tried + 1))
                order = angle_between(points[rows, None], self.xyz[sites]).argsort(axis=1)
                found[rows] = np.take_along_axis(sites, order[:, np.subtract(ranks, 1)], axis=1)
                rows = rows[(more[:, -1] - chords[rows, -1] < ON_SITE) & (tried < count)]
        return found

    def nearest_again(
        self, points: Floats, k: int, earlier: tuple[Floats, Ints], moved: int, before: Floats
    ) -> tuple[Floats, Ints]:
        """As `nearest`, from its `earlier` answer while the site `moved` stood at `before`."""
        distances, nearest = earlier[0].copy(), earlier[1].copy()
        # 1 - d²/2 is below cos d, so no point is missed that has the site among its k nearest.
        heights = points @ self.xyz[moved]
        if k > 1:
            heights = np.maximum(heights, points @ before)
        rows = np.flatnonzero((heights >= 1 - 1e-15 - distances**2 / 2) | (nearest == moved))
        distances[rows], nearest[rows] = self.nearest(points.take(rows, axis=0), k)
        return distances, nearest

    def reach_table(self, sites: Floats, reach: Floats | float) -> csr_array:
        """Which of the `sites` (rows) reaches which of the indexed points (columns, in order).

        `reach` is in radians, zero or more: one for all the sites, or one for each.
        """
        limits = with_margin(np.broadcast_to(reach, len(sites)).astype(float))
        # The tree proposes a few too many, since near π a chord cannot tell. The angles decide.
        chords = chord_of(limits) + 2 * ON_SITE
        starts = np.append(0, self._count_pairs(sites, chords).cumsum())
        columns, sizes = np.empty(starts[-1], np.int32), np.zeros(len(sites) + 1, np.int32)
        firsts, filled = starts.searchsorted(np.arange(0, starts[-1], _PAIRS_PER_STEP)), 0
        for first, last in pairwise(np.unique(np.append(firsts, len(sites)))):
            near = self.tree.query_ball_point(sites[first:last], chords[first:last])  # sorted
            site = np.arange(first, last).repeat(np.diff(starts[first : last + 1]))
            point = np.fromiter(chain.from_iterable(near), np.int32, len(site))
            distance = distance_between(sites.take(site, axis=0), self.xyz.take(point, axis=0))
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
