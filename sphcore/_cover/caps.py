"""Caps of unequal sizes, and which of them hold a point."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.groups import ragged_ranges
from sphcore._geometry.vectors import Floats, Ints, blocks
from sphcore._index.index import with_margin
from sphcore._index.metric import ON_SITE, SPHERE, Metric

_POINTS_PER_BLOCK = 65_536
_DOUBT = 3 * ON_SITE  # of a chord: the tree proposes that much too many, and the angles decide


class _Class(NamedTuple):
    """Caps of about one size. Each site is lifted into a fourth dimension, so far that its cap's
    rim lies at the chord `longest` from it. One ball round a point then finds its caps."""

    sites: Ints
    tree: KDTree
    longest: float
    surest: float  # within that chord, a point lies in the cap whichever way the metric bends


class Caps:
    """Site i stands at `xyz[i]`, and reaches `reach[i]` radians. A reach of 0 covers nothing."""

    def __init__(self, xyz: Floats, reach: Floats, metric: Metric = SPHERE) -> None:
        self.xyz, self.reach, self.metric, self.chord = xyz, reach, metric, metric.most_chord(reach)
        self.reaching = np.flatnonzero(reach > 0)

    @cached_property
    def _classes(self) -> list[_Class]:
        found = []
        for rows in size_classes(self.chord[self.reaching]):
            sites = self.reaching[rows]
            chord = self.chord[sites]
            lift = np.sqrt((chord.max() - chord) * (chord.max() + chord))
            tree = KDTree(
                np.column_stack([self.metric.positions(self.xyz[sites]), lift]), balanced_tree=False
            )
            doubt = (chord**2 - self.metric.least_chord(self.reach[sites]) ** 2).max()
            found.append(_Class(sites, tree, chord.max(), np.sqrt(chord.max() ** 2 - doubt)))
        return found

    def past(self, points: Floats, sites: Ints | int) -> Floats:
        """How far each point lies beyond the rim of its site's cap. Up to 0, it is within."""
        return self.metric.between(points, self.xyz[sites]) - with_margin(self.reach[sites])

    def holding(self, points: Floats, most: int, slack: float = 0.0) -> tuple[Floats, Ints]:
        """For each point, `most` of the caps that hold it: how far it is `past` each, rising, and
        their sites. If there are fewer, some within `slack` follow, and then infinity and -1."""
        past, site = np.full((len(points), most), np.inf), np.full((len(points), most), -1)
        for block in blocks(len(points), _POINTS_PER_BLOCK):
            for each in self._classes:
                rows = block.start + np.flatnonzero(past[block, -1] > -slack)
                rows, more, found = self._proposed(each, points, rows, most, slack)
                both = np.hstack([past[rows], more]), np.hstack([site[rows], found])
                order = both[0].argsort(axis=1)[:, :most]
                past[rows], site[rows] = (np.take_along_axis(one, order, axis=1) for one in both)
        return past, site

    def _proposed(
        self, caps: _Class, points: Floats, rows: Ints, most: int, slack: float
    ) -> tuple[Ints, Floats, Ints]:
        """As `holding`, in one class, for those of the rows that come near any of its caps."""
        ranks, bound = range(1, min(most, len(caps.sites)) + 1), caps.longest + slack + _DOUBT
        found = caps.tree.query(self._lifted(points[rows]), ranks, distance_upper_bound=bound)[1]
        is_near = found[:, 0] < len(caps.sites)
        rows, found = rows[is_near], np.append(caps.sites, -1)[found[is_near]]
        past = np.where(found < 0, np.inf, self.past(points[rows, None], found))
        if self.metric.is_ellipsoid and most < len(caps.sites):
            # A cap that just misses a point may have taken the place of one that holds it.
            again = np.flatnonzero((found[:, -1] >= 0) & (past > 0).any(axis=1))
            if len(again):
                _, more, sites = self._proposed(caps, points, rows[again], 2 * most, slack)
                order = more.argsort(axis=1)[:, :most]
                past[again], found[again] = (np.take_along_axis(x, order, 1) for x in (more, sites))
        return rows, past, found

    def count_up_to(self, points: Floats, most: int) -> Ints:
        """As `count`, but quick however many caps overlap."""
        counts = np.empty(len(points), dtype=np.intp)
        for block in blocks(len(points), _POINTS_PER_BLOCK):
            counts[block] = (self.holding(points[block], most)[0] <= 0).sum(axis=1)
        return counts

    def count(self, points: Floats) -> Ints:
        """How many caps hold each point. Only for a point on a rim are they listed."""
        sure, proposed = np.zeros((2, len(points)), dtype=np.intp)
        for _, tree, longest, surest in self._classes:
            for counts, bound in ((sure, surest - _DOUBT), (proposed, longest + _DOUBT)):
                counts += tree.query_ball_point(
                    self._lifted(points), max(bound, 0), return_length=True
                )
        on_rim = np.flatnonzero(sure != proposed)
        row, site = self.pairs(points[on_rim], _DOUBT)
        holds = self.past(points[on_rim[row]], site) <= 0
        sure[on_rim] = np.bincount(row[holds], minlength=len(on_rim))
        return sure

    def pairs(self, points: Floats, slack: float) -> tuple[Ints, Ints]:
        """Each point's row, with each site whose cap holds it or comes within `slack`."""
        pairs, own = (
            [np.empty((2, 0), dtype=np.intp)],
            KDTree(self._lifted(points), balanced_tree=False),
        )
        for sites, tree, longest, _ in self._classes:
            near = own.sparse_distance_matrix(tree, longest + slack, output_type="ndarray")
            pairs.append(np.array([near["i"], sites[near["j"]]]))
        row, site = np.concatenate(pairs, axis=1)
        return row, site

    def _lifted(self, points: Floats) -> Floats:
        return np.column_stack([self.metric.positions(points), np.zeros(len(points))])


def size_classes(sizes: Floats, least: float = 0.0) -> list[Ints]:
    """The rows, in groups within a factor of two, the largest first. Below `least` is one group."""
    level = size_levels(np.maximum(sizes, least))
    return [np.flatnonzero(level == each) for each in np.flatnonzero(np.bincount(level))]


def size_levels(sizes: Floats) -> Ints:
    """How often the largest size can be halved and still be no smaller than each."""
    sizes = np.maximum(sizes, ON_SITE)
    return np.log2(sizes.max(initial=0) / sizes).astype(np.intp)


def overlapping_balls(
    centres: Floats, radii: Floats, others: Floats, other_radii: Floats
) -> tuple[Ints, Ints]:
    """Pairs of a row of the first balls and one of the others. A few that are apart come too."""

    def trees(xyz: Floats, sizes: Floats, rest: Floats) -> list[tuple[Ints, KDTree]]:
        classes = size_classes(sizes, rest.min(initial=2) / 2)
        return [(rows, KDTree(xyz[rows], balanced_tree=False)) for rows in classes]

    pairs = [np.empty((2, 0), dtype=np.intp)]
    theirs = trees(others, other_radii, radii)
    for rows, tree in trees(centres, radii, other_radii):
        for other_rows, other_tree in theirs:
            bound = radii[rows].max() + other_radii[other_rows].max() + _DOUBT
            near = tree.sparse_distance_matrix(other_tree, bound, output_type="ndarray")
            one, other = rows.take(near["i"]), other_rows.take(near["j"])
            kept = np.flatnonzero(near["v"] <= radii.take(one) + other_radii.take(other) + _DOUBT)
            pairs.append(np.array([one.take(kept), other.take(kept)]))
    one, other = np.concatenate(pairs, axis=1)
    return one, other


def in_ranges(values: Floats, low: Floats, high: Floats) -> tuple[Ints, Ints]:
    """Pairs of a range and a value that is at least its `low` and below its `high`."""
    order = np.argsort(values)
    first, stop = values[order].searchsorted([low, high])
    which, place = ragged_ranges(stop - first)
    return which, order[first[which] + place]
