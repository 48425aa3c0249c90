"""Arcs of circles, cut where they pass into or out of a cap. docs/method.md has the formulas.

The ground in at least k caps is bounded by the stretches of their rims that lie in just k - 1
others. A region's edges are arcs of circles too, a quarter turn round their poles.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sphcore._cover.caps import Caps, overlapping_balls, size_levels
from sphcore._geometry.groups import ragged_ranges
from sphcore._geometry.vectors import Flags, Floats, Ints, blocks, column_dots, norm, tangent_basis

# Radians. Caps that overlap by less only touch. Where three touch at one point, rounding would
# otherwise give each pair a crossing of its own, 1e-8 away.
TOUCHING = 1e-14
_PAIRS_PER_DEPTH, _LEAST_PAIRS, _MOST_PAIRS = 8, 30_000, 4_000_000  # in one round
_PROBES = 4  # arcs for each cap, from which its pairs are estimated


class Circles(NamedTuple):
    """A bearing is measured anticlockwise round the centre, from `first` towards `second`."""

    centre: Floats
    radius: Floats
    first: Floats
    second: Floats


class Rims(NamedTuple):
    """Each runs round its `circle` from the bearing `start` up to `stop`, within -π to π."""

    circles: Circles
    circle: Ints
    start: Floats
    stop: Floats
    depth: Ints  # how many caps it lies in, besides its own

    @classmethod
    def round(cls, caps: Caps) -> Rims:
        """Whole circles, which have the numbers of their sites."""
        circles, count = Circles(caps.xyz, caps.reach, *tangent_basis(caps.xyz)), len(caps.reaching)
        ends = np.full(count, -np.pi), np.full(count, np.pi)
        return cls(circles, caps.reaching, *ends, np.zeros(count, dtype=np.intp))

    @property
    def sweep(self) -> Floats:
        return self.stop - self.start

    @property
    def radius(self) -> Floats:
        return self.circles.radius.take(self.circle)

    def take(self, rows: Ints | Flags | slice) -> Rims:
        circles, circle, start, stop, depth = self
        return Rims(circles, circle[rows], start[rows], stop[rows], depth[rows])

    def joined(self, *others: Rims) -> Rims:
        columns = zip(*(rims[1:] for rims in (self, *others)), strict=True)
        return Rims(self.circles, *map(np.concatenate, columns))

    def points(self, share: Floats | float, outwards: Floats | float = 0.0) -> Floats:
        """Those that lie that share of the way along each arc, and so far outside its circle."""
        angle, radius = (1 - share) * self.start + share * self.stop, self.radius + outwards
        centre, _, first, second = (column.take(self.circle, axis=0) for column in self.circles)
        across = np.cos(angle)[:, None] * first + np.sin(angle)[:, None] * second
        return np.cos(radius)[:, None] * centre + np.sin(radius)[:, None] * across

    def balls(self) -> tuple[Floats, Floats]:
        """The centre and the radius of a ball in space round each arc."""
        round_arc = 2 * np.sin(self.radius) * np.sin(self.sweep / 4)
        round_circle = 2 * np.sin(self.radius / 2)
        centres = self.circles.centre.take(self.circle, axis=0)
        rows = np.flatnonzero(round_arc < round_circle)
        centres[rows] = self.take(rows).points(0.5)
        return centres, np.minimum(round_arc, round_circle)

    def no_longer_than(self, sweep: float) -> tuple[Rims, Ints]:
        """In equal parts, and the row that each came from."""
        parts = np.ceil(self.sweep / sweep).astype(np.intp)
        row, place = ragged_ranges(parts)
        rims, share = self.take(row), np.array([place, place + 1]) / parts[row]
        start, stop = (1 - share) * rims.start + share * rims.stop
        return rims._replace(start=start, stop=stop), row

    def split(self, row: Ints, bearing: Floats, step: Ints) -> Rims:
        """Cut arc `row[i]` at `bearing[i]`, past which it lies in `step[i]` more caps."""
        count, inside = len(self.circle), (self.start[row] < bearing) & (bearing < self.stop[row])
        row, bearing, step = row[inside], bearing[inside], step[inside]
        # By row and then by bearing. Two plain sorts take a quarter of the time of `lexsort`.
        by_bearing = np.argsort(bearing)
        keys = np.sort(row[by_bearing] * len(row) + np.arange(len(row)))
        order = by_bearing[keys % max(len(row), 1)]
        sizes = np.bincount(row, minlength=count) + 1
        pieces = self.take(np.arange(count).repeat(sizes))
        after = row[order] + 1 + np.arange(len(row))  # the piece that starts at each cut
        pieces.start[after] = pieces.stop[after - 1] = bearing[order]
        steps = np.zeros(len(pieces.circle), dtype=np.intp)
        steps[after] = step[order]
        steps = steps.cumsum()
        depth = pieces.depth + steps - steps[sizes.cumsum() - sizes].repeat(sizes)
        return pieces._replace(depth=depth).take(pieces.start < pieces.stop)


def cut_by_caps(rims: Rims, caps: Caps, most: int, *, keep_deep: bool = False) -> Rims:
    """The stretches that lie in fewer than `most` caps. `keep_deep` adds the rest, at that depth.

    Where caps overlap by the hundred, a few of them bury most arcs. So the caps come in rounds,
    the largest first, and each round meets only the arcs that are left.
    """
    rng, deep = np.random.default_rng(0), list[Rims]()
    waiting = rng.permutation(caps.reaching)
    level = size_levels(caps.chord[waiting])
    waiting = waiting[np.argsort(level, kind="stable")]
    sizes = caps.chord.max(initial=0) / 2.0 ** np.sort(level)
    usual = min(_PAIRS_PER_DEPTH * most * len(rims.circle), _MOST_PAIRS) + _LEAST_PAIRS
    while len(waiting) and len(rims.circle):
        allowed = max(usual, 3 * len(rims.circle))  # or the rounds' own cost would prevail
        centres, radii = rims.balls()
        probe = rng.integers(len(radii), size=(_PROBES, len(waiting)))
        meets = norm(centres[probe] - caps.xyz[waiting]) <= radii[probe] + sizes
        count = 1 + (meets.mean(axis=0) * len(radii)).cumsum().searchsorted(allowed)
        count = max(count, allowed // len(radii))
        sites, waiting, sizes = waiting[:count], waiting[count:], sizes[count:]
        row, site = overlapping_balls(centres, radii, caps.xyz[sites], caps.chord[sites])
        rims = _cut(rims, row, caps, sites.take(site))
        if keep_deep:
            deep.append(_merged(rims.take(rims.depth >= most), most))
        rims = rims.take(rims.depth < most)
    return rims.joined(*deep)


def boundary(caps: Caps, k: int) -> Rims:
    """The arcs that have the ground in at least k caps on their left, and the rest beyond."""
    rims = cut_by_caps(Rims.round(caps), caps, k)
    return rims.take(rims.depth == k - 1)


def holders(rims: Rims, caps: Caps) -> tuple[Ints, Ints]:
    """Pairs of an arc that `cut_by_caps` gave, and a site whose cap counts towards its depth."""
    row, site = caps.pairs(rims.points(0.5), 10 * TOUCHING)
    bearing, half = in_cap(rims.circles, rims.circle[row], caps.xyz[site], caps.reach[site])
    middle = (rims.start[row] + rims.stop[row]) / 2
    holds = (half == np.pi) | ((half > 0) & _is_between(middle, *crossings(bearing, half)))
    return row[holds], site[holds]


def in_cap(circles: Circles, circle: Ints, centre: Floats, reach: Floats) -> tuple[Floats, Floats]:
    """The part of each circle that lies in a cap: the bearing of its middle, and half its sweep."""
    own, first, second = (circles[axis].take(circle, axis=0).T for axis in (0, 2, 3))
    radius, offset, together = circles.radius.take(circle), centre.T - own, centre.T + own
    apart, opposite = np.sqrt(column_dots(offset, offset)), np.sqrt(column_dots(together, together))
    distance = 2 * np.arctan2(apart, opposite)
    offset = np.where(apart < opposite, offset, together)  # the shorter keeps its digits
    bearing = np.arctan2(column_dots(offset, second), column_dots(offset, first))
    # The half-angle formula of the triangle between the two centres and a crossing.
    inside = np.array([radius + reach - distance, distance + (reach - radius)])
    outside = np.array([distance + (radius - reach), 2 * np.pi - radius - reach - distance])
    opposite, adjacent = (np.sin(each.clip(0) / 2).prod(axis=0) for each in (inside, outside))
    half = 2 * np.arctan2(np.sqrt(np.abs(opposite)), np.sqrt(np.abs(adjacent)))
    half[outside.min(axis=0) <= TOUCHING] = np.pi
    half[inside.min(axis=0) <= TOUCHING] = 0
    return bearing, half


def crossings(bearing: Floats, half: Floats) -> tuple[Floats, Floats]:
    """From `in_cap`: the bearings at which each circle enters the cap, and leaves it."""
    enters, leaves = bearing - half, bearing + half
    return enters + 2 * np.pi * (enters < -np.pi), leaves - 2 * np.pi * (leaves > np.pi)


def _cut(rims: Rims, row: Ints, caps: Caps, site: Ints) -> Rims:
    """Cut arc `row[i]` by the cap of `site[i]`."""
    bearing, half = np.empty((2, len(row)))
    for part in blocks(len(row)):
        cap = caps.xyz.take(site[part], axis=0), caps.reach.take(site[part])
        bearing[part], half[part] = in_cap(rims.circles, rims.circle.take(row[part]), *cap)
    depth = rims.depth + np.bincount(row[half == np.pi], minlength=len(rims.depth))
    crosses = np.flatnonzero((half > 0) & (half < np.pi))
    row, (enters, leaves) = row[crosses], crossings(bearing[crosses], half[crosses])
    starts_inside = _is_between(rims.start.take(row), enters, leaves)
    depth += np.bincount(row[starts_inside], minlength=len(depth))
    steps = np.repeat([1, -1], len(row))
    return rims._replace(depth=depth).split(np.tile(row, 2), np.append(enters, leaves), steps)


def _is_between(bearing: Floats, enters: Floats, leaves: Floats) -> Flags:
    return (enters <= bearing) ^ (leaves <= bearing) ^ (leaves < enters)


def _merged(rims: Rims, depth: int) -> Rims:
    """Arcs that follow on from each other become one."""
    opens = np.ones(len(rims.circle) + 1, dtype=bool)
    opens[1:-1] = (np.diff(rims.circle) != 0) | (rims.start[1:] != rims.stop[:-1])
    firsts = rims.take(opens[:-1])
    return firsts._replace(stop=rims.stop[opens[1:]], depth=np.full(len(firsts.circle), depth))
