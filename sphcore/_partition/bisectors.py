"""Edges of any order: the stretches of two sites' bisector along which j - 1 others are nearer.

Each other site is nearer on one half of the bisector, so sorting the places where they cross it
gives every stretch and its order. A site that need not have been tried does no harm.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sphcore._geometry.arcs import Bases, distance_from_site, half_tangent, span
from sphcore._geometry.vectors import Floats, Ints, chord, column_chords, column_dots, norm
from sphcore._partition.edges import bisector_frames

_CROSSINGS_PER_BLOCK = 16_384  # whose temporaries fit the processor's cache
_WIDE = 1.4  # chord; towards antipodal sites, the way to their midpoint is lost in rounding
_POINT_LIKE = 2e-15  # of its distance from the site or its antipode: so short an edge is a corner


class RankedEdges(NamedTuple):
    """Edges of one order. Each has its `site` on the left, and its `mirror` on the right."""

    edges: Bases
    nearer: Ints  # (n, order - 1): the sites that are nearer than those two


class _Lists(NamedTuple):
    """By site, those that it is paired with."""

    firsts: Ints
    site: Ints
    columns: Floats  # (3, sites): all their positions


def ranked_edges(xyz: Floats, pairs: Ints, known: Ints, orders: Sequence[int]) -> list[RankedEdges]:
    """The edges of each of those orders between `pairs`.

    A pair is one integer: the lower site times the count of sites, plus the other. `known` must
    hold `pairs`, and all that have an edge of those orders or lower. There are three sites or more.
    """
    count, lists = len(xyz), _lists(xyz, known)
    sizes, (one, other) = np.diff(lists.firsts), np.divmod(pairs, count)
    # Either site's list will do, and the centre of a ring has everything in its own.
    turned = sizes.take(other) < sizes.take(one)
    one, other = np.where(turned, other, one), np.where(turned, one, other)
    found = [
        list(_edges_of_block(xyz, lists, one.take(rows), other.take(rows), orders))
        for rows in _blocks(sizes.take(one))
    ]
    return [
        RankedEdges(
            Bases.join(*(part.edges for part in parts)),
            np.concatenate([part.nearer for part in parts]),
        )
        for parts in zip(*found, strict=True)
    ]


def paired(one: Ints, other: Ints, count: int) -> Ints:
    return np.minimum(one, other) * count + np.maximum(one, other)


def _lists(xyz: Floats, pairs: Ints) -> _Lists:
    count = len(xyz)
    low, high = np.divmod(pairs, count)
    own, site = np.divmod(np.sort(np.append(pairs, high * count + low)), count)
    return _Lists(own.searchsorted(np.arange(count + 1)), site, xyz.T.copy())


def _blocks(sizes: Ints) -> Iterator[Ints]:
    """Rows with lists of about one size."""
    order, start = np.argsort(-sizes, kind="stable"), 0
    while start < len(order):
        stop = start + 1 + _CROSSINGS_PER_BLOCK // sizes[order[start]]
        yield order[start:stop]
        start = stop


def _edges_of_block(
    xyz: Floats, lists: _Lists, site: Ints, other: Ints, orders: Sequence[int]
) -> Iterator[RankedEdges]:
    own, mirror = xyz.take(site, axis=0), xyz.take(other, axis=0)
    apart, together = norm(chord(own, mirror)), norm(own + mirror)
    altitude = np.minimum(apart / (2 + together), 1)
    crossing, tangents, steps = _crossings(xyz, lists, site, other, together)
    places, counts = np.arange(steps.shape[1]), np.count_nonzero(steps, axis=1)
    # Stretch i runs from crossing i to the next. Opposite it, just the other sites are nearer.
    ahead = steps.cumsum(axis=1, dtype=np.int32) + np.count_nonzero(steps < 0, axis=1)[:, None]
    nearer = np.where(steps != 0, np.stack([ahead, counts[:, None] - ahead]), -1)
    for order in orders:
        behind, row, place = np.nonzero(nearer == order - 1)
        wraps, side = place + 1 == counts.take(row), np.where(behind, -1.0, 1.0)
        onward = np.where(wraps, -side, side)
        start = half_tangent(side * tangents[row, place], side)
        end = half_tangent(onward * tangents[row, (place + 1) * ~wraps], onward)
        length, distance = span(start, end), distance_from_site(altitude.take(row), end)
        real = np.flatnonzero(length > _POINT_LIKE * 2 * np.minimum(distance, 1 / distance))
        row, way = row.take(real), side.take(real).astype(np.int8)[:, None]
        has_crossed = places <= place.take(real)[:, None]
        is_nearer = steps.take(row, axis=0) == np.where(has_crossed, way, -way)
        start, end, length = (column.take(real) for column in (start, end, length))
        ends = site.take(row), other.take(row)
        yield RankedEdges(
            Bases(*ends, altitude.take(row), start, end, length, np.ones(len(row))),
            crossing.take(row, axis=0)[is_nearer].reshape(len(row), order - 1),
        )


def _crossings(
    xyz: Floats, lists: _Lists, site: Ints, other: Ints, together: Floats
) -> tuple[Ints, Floats, Ints]:
    """By pair, in order along the half of its bisector round the foot: the site that crosses, the
    tangent of the way from the foot, and 1 if it comes nearer or else -1. Steps of 0 fill a row."""
    first, last = lists.firsts.take(site), lists.firsts.take(site + 1) - 1
    places = first + np.arange((last - first).max() + 1)[:, None]
    crossing = lists.site.take(np.minimum(places, last))
    positions = lists.columns.take(crossing, axis=1)
    from_site, from_other = (
        column_chords(lists.columns.take(end, axis=1)[:, None], positions) for end in (site, other)
    )
    # Only the offset from the nearer of the two keeps its digits beside a twin.
    is_beside = column_dots(from_site, from_site) < column_dots(from_other, from_other)
    offset = np.where(is_beside, from_site, from_other)
    foot, tangent = (axis.T.copy()[:, None] for axis in bisector_frames(xyz, site, other))
    # At t along the bisector, a site is nearer if a cos t + b sin t > 0.
    a = column_dots(from_site, from_other) / -np.maximum(together, _WIDE)
    b = column_dots(tangent, offset) + 1e-100
    if len(wide := np.flatnonzero(together < _WIDE)):
        a[:, wide] = column_dots(foot[..., wide], offset[..., wide])
    counts = (places <= last) & (crossing != other)
    tangents = np.where(counts, -a / b, np.inf).T.copy()
    order = tangents.argsort(axis=1)
    flat = order * len(site) + np.arange(len(site))[:, None]
    steps = ((b > 0).astype(np.int8) * 2 - 1) * counts
    return crossing.take(flat), np.take_along_axis(tangents, order, axis=1), steps.take(flat)
