"""What losing each site would add to the distances.

A lost site's cell goes to its neighbours, and nothing else changes. So sites that are not
neighbours can be taken out together, and a handful of diagrams answers for every site.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sphcore._geometry.arcs import (
    LEAST_ALTITUDE,
    Arcs,
    distance_from_site,
    half_tangent,
    sine_cosine,
    span,
)
from sphcore._geometry.edges import bisector_frames
from sphcore._geometry.partition import Partition
from sphcore._geometry.vectors import (
    Flags,
    Floats,
    Ints,
    angle_between,
    chord,
    cross,
    dot,
    norm,
    ragged_ranges,
    sums_by,
)
from sphcore._geometry.voronoi import nearest_partition
from sphcore._measures.quadrature import power_integral_by_wedge
from sphcore._measures.wedges import Wedges

_PAIRS_PER_STEP = 50_000  # (arc, lost site) pairs
_HUB_ARCS = 100  # an heir with more has its arcs sifted before they are paired
_POINT_LIKE = 1e-13  # of its distance from the site: so short an edge hands over no area


def lost_over_points(
    partition: Partition, points: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """By site: how much the mean grows without it, and how far its points then are at most."""
    pair = partition.tree.query(points, k=2)[1]
    first, second = angle_between(points[:, None], partition.xyz[pair]).T
    reach = np.zeros(len(partition.xyz))
    np.maximum.at(reach, pair[:, 0], second)
    growth = sums_by(pair[:, 0], weights * (second - first), len(reach))
    return growth / weights.sum(), reach


def lost_over_area(
    partition: Partition, serves: Flags, largest: float, cut: Callable[[Partition], Arcs]
) -> tuple[Floats, Floats]:
    """By site: the integral over its cell of the distance to the next nearest site, and the
    network's largest distance without it. `cut` gives the boundaries of cells within the domain."""
    xyz, edges, count = partition.xyz, partition.edges, len(partition.xyz)
    one, other = np.concatenate(
        [[edges.site, partition.neighbour], [partition.neighbour, edges.site]], 1
    )
    solid = np.tile(edges.length > _POINT_LIKE * distance_from_site(edges.altitude, edges.end), 2)
    pairs = np.divmod(np.unique(one[solid] * count + other[solid]), count)
    integral, reach = np.zeros(count), np.full(count, largest)
    for gone in _independent_sets(one, other, serves):
        kept = np.unique(other[gone[one]])
        rest = nearest_partition(xyz[kept])
        lost, heir = (column[gone[pairs[0]]] for column in pairs)
        arcs = _halved(cut(rest))
        for part, site in _arcs_of_heirs(replace(arcs, site=kept[arcs.site]), xyz, heir, lost):
            outer, inner, rows = _beyond_bisector(part, xyz, site)
            if len(rows):
                site = site[rows]
                integral += sums_by(site, _distance_integrals(outer), count)
                integral -= sums_by(site, _distance_integrals(inner), count)
                _raise_to_farthest(reach, site, outer, rest)
    return integral, reach


def _independent_sets(one: Ints, other: Ints, waiting: Flags) -> Iterator[Flags]:
    """Split the waiting sites into a few sets, none of which holds two neighbours."""
    rank = np.random.default_rng(0).permutation(len(waiting))  # in order, a ring takes n rounds
    while waiting.any():
        chosen, eligible = np.zeros_like(waiting), waiting.copy()
        while eligible.any():
            winners = eligible.copy()
            winners[one[eligible[other] & (rank[other] > rank[one])]] = False
            chosen |= winners
            eligible &= ~winners
            eligible[other[winners[one]]] = False
        yield chosen
        waiting = waiting & ~chosen


def _halved(arcs: Arcs) -> Arcs:
    """Well short of π, an arc crosses a great circle only if its ends lie on either side."""
    long = arcs.length > 2
    whole = arcs.take(long)
    middle, half = np.tan(np.arctan(whole.start) + whole.length / 4), whole.length / 2
    halves = replace(whole, end=middle, length=half), replace(whole, start=middle, length=half)
    return Arcs.join(arcs.take(~long), *halves)


def _arcs_of_heirs(arcs: Arcs, xyz: Floats, heir: Ints, lost: Ints) -> Iterator[tuple[Arcs, Ints]]:
    """In batches, the arcs of each heir's new cell, each beside a lost site that it may reach."""
    order = np.argsort(arcs.site, kind="stable")
    first, last = (arcs.site[order].searchsorted(at) for at in (heir, heir + 1))
    is_hub = (last - first > _HUB_ARCS) & (np.bincount(heir)[heir] > 8)
    for hub in np.unique(
        heir[is_hub]
    ):  # the centre of a ring would pair everything with everything
        rows, sites = np.flatnonzero(arcs.site == hub), lost[heir == hub]
        ends = np.stack([arcs.points(rows, 0.0), arcs.points(rows, 1.0)])
        for some in np.array_split(sites, 1 + len(rows) * len(sites) // (10 * _PAIRS_PER_STEP)):
            row, site = np.nonzero((ends @ (xyz[some] - xyz[hub]).T).max(axis=0) > -1e-15)
            yield arcs.take(rows[row]), some[site]
    counts = np.where(is_hub, 0, last - first)
    stops = counts.cumsum().searchsorted(np.arange(_PAIRS_PER_STEP, counts.sum(), _PAIRS_PER_STEP))
    for start, stop in pairwise(np.unique([0, *stops, len(heir)])):
        pair, place = ragged_ranges(counts[start:stop])
        yield arcs.take(order[first[start + pair] + place]), lost[start + pair]


def _beyond_bisector(arcs: Arcs, xyz: Floats, lost: Ints) -> tuple[Arcs, Arcs, Ints]:
    """The part of each arc nearer to the lost site than to its own, the stretch of their bisector
    in front of that part, and the rows that have one. The area between the two changes hands.

    All is worked in bearings at the arc's site, which keep their digits out to its antipode.
    """
    own, other = xyz[arcs.site], xyz[lost]
    sin_b, cos_b = norm(chord(own, other)) / 2, norm(own + other) / 2
    sideways = bisector_frames(xyz, arcs.site, lost)[1]
    cos_turn, sin_turn = dot(arcs.tangent, sideways), dot(arcs.tangent, cross(sideways, own))
    sin_h, cos_h = sine_cosine(arcs.altitude)
    # At t along the arc, the height over the bisector's plane is a cos t + b sin t.
    a, b = cos_b * sin_h * cos_turn - sin_b * cos_h, cos_b * sin_turn
    sin_t, cos_t = sine_cosine(np.stack([arcs.start, arcs.end]))
    beyond = a * cos_t + b * sin_t > 0
    way = np.copysign(1, b * cos_t.sum(axis=0) - a * sin_t.sum(axis=0))  # the nearer of two roots
    start, end = np.where(beyond, [arcs.start, arcs.end], half_tangent(-way * a, way * b))

    sin_t, cos_t = sine_cosine(np.stack([start, end]))
    ahead = cos_t * sin_h * cos_turn + sin_t * sin_turn
    left = sin_t * cos_turn - cos_t * sin_h * sin_turn
    near = half_tangent(left * sin_b, ahead)
    outer = replace(arcs, start=start, end=end, length=span(start, end))
    altitude = np.clip(sin_b / (1 + cos_b), LEAST_ALTITUDE, 1)
    inner = replace(arcs, altitude=altitude, start=near[0], end=near[1], length=span(*near))
    rows = np.flatnonzero(beyond.any(axis=0))
    return outer.take(rows), inner.take(rows), rows


def _distance_integrals(arcs: Arcs) -> Floats:
    wedges = Wedges(arcs)
    return np.pi * sums_by(wedges.row, power_integral_by_wedge(wedges, 1, np.pi), len(arcs))


def _raise_to_farthest(reach: Floats, site: Ints, arcs: Arcs, partition: Partition) -> None:
    """A corner of sites almost on one circle can overshoot, so measure the likely ones for real."""
    along = arcs.farthest_along()
    claimed, most = 2 * np.arctan(distance_from_site(arcs.altitude, along)), np.zeros(len(reach))
    np.maximum.at(most, site, claimed)
    rows = np.flatnonzero(claimed > np.maximum(most * (1 - 1e-4), reach * (1 + 1e-11))[site])
    points = arcs.points_at(rows, 2 * np.arctan(along[rows]))
    np.maximum.at(reach, site[rows], partition.nearest(points)[0])
