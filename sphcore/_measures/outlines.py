"""The figures of many shapes at once, from their outlines.

All the world's borders have far more arcs than a table can afford wedges for. Most are short
against their distance from their site, and there a four-point rule along the arc does as well.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from sphcore._geometry.arcs import Arcs, angle_at_site
from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Flags, Floats, Ints, blocks, cross, norm, triangle_areas, unit
from sphcore._measures.quadrature import passing, power_integral_by_wedge
from sphcore._measures.wedges import Wedges
from sphcore._partition.clipping import Holders, cut_by_shapes
from sphcore._partition.locating import Locator
from sphcore._partition.partition import Partition

_SHORT = 0.1  # of the way to the site or its antipode; the rule is then good to 1e-10
_NEAREST = 2e-3  # radians; nearer to either, a cosine has too few digits
_INNER_NODES = (0.5 - 0.05**0.5, 0.5 + 0.05**0.5)  # Lobatto's; each weighs five times an end
_ARCS_PER_BLOCK = 16_384  # whose temporaries fit the processor's cache
_SQUARES_ACROSS = 360  # a face of the cube; each is about a quarter of a degree wide


class RowFigures(NamedTuple):
    """By row, on the unit sphere. All are 0 for a row with nothing to measure."""

    amount: Floats  # area, or weight
    integral: Floats  # of the distance over the amount
    largest: Floats
    beyond: Floats  # the amount past each reach, shape (reaches, rows)


class _Runs(NamedTuple):
    """Stretches of short arcs that stay in one piece, and on one side of each reach."""

    shape: Ints
    piece: Ints
    distance: Floats  # of any one point
    area: Floats
    angle: Floats
    integral: Floats
    hub_area: Floats  # `area` is seen from the owner


class Outlines:
    """Arcs from `corners[i]` to `corners[following[i]]`, sorted by `shape`, of which there are
    `count`. `holders` pairs points with the shapes that hold them."""

    def __init__(
        self, corners: Floats, following: Ints, shape: Ints, count: int, holders: Holders
    ) -> None:
        self._corners, self._following, self._shape = corners, following, shape
        self._count, self._holders = count, holders
        steps = corners[following] - corners
        self._chord, self._normals = norm(steps), cross(corners, steps)
        self._closes_ring = following != np.arange(1, len(following) + 1)

    def figures(self, partition: Partition, reaches: Floats) -> RowFigures:
        """They lose digits for a speck far from its site, and miss an owner's antipode. Then
        the amount is not the shape's area."""
        count, piece = self._count, self._pieces(partition)
        runs, rows = self._short_arcs(partition, piece, reaches)
        arcs, shape = cut_by_shapes(
            partition,
            self._corners,
            rows,
            self._following[rows],
            self._shape[rows],
            holders=self._holders,
            omitted=(runs.shape, runs.piece, runs.hub_area),
        )
        return _summed(runs, arcs, shape, count, reaches)

    @cached_property
    def _squares(self) -> tuple[Floats, Ints, Ints]:
        """Of the squares on a cube that hold corners, give the vertices, each square's four, and
        each corner's square."""
        side, cube = _SQUARES_ACROSS + 1, self._corners / np.abs(self._corners).max(1)[:, None]
        at = (cube + 1) * (_SQUARES_ACROSS / 2)
        strides = np.array([side * side, side, 1])
        low, high = (rounded(at).astype(np.intp) @ strides for rounded in (np.floor, np.ceil))
        keys, square = np.unique(low * side**3 + (high - low), return_inverse=True)
        low, spans = np.divmod(keys, side**3)
        steps = np.stack(np.unravel_index(spans, (side,) * 3), axis=1) * strides
        longest = steps.max(axis=1)
        ids = np.stack([low, low + longest, low + spans - longest, low + spans])
        vertices, four = np.unique(ids, return_inverse=True)
        points = np.stack(np.unravel_index(vertices, (side,) * 3), axis=1) - _SQUARES_ACROSS / 2
        return unit(points.astype(float)), four.reshape(4, -1), square

    def _pieces(self, partition: Partition) -> Ints:
        """Find each corner's piece. A piece is convex, so it holds a square with its vertices."""
        (vertices, four, square), pieces_at = self._squares, Locator(partition).pieces_at
        if len(vertices) > len(square) / 2:
            return pieces_at(self._corners)
        own = pieces_at(vertices)[four]
        piece = np.where((own == own[0]).all(axis=0), own[0], -1).take(square)
        unknown = np.flatnonzero(piece < 0)
        piece[unknown] = pieces_at(self._corners.take(unknown, axis=0))
        return piece

    def _short_arcs(self, partition: Partition, piece: Ints, reaches: Floats) -> tuple[_Runs, Ints]:
        """Their sums, and the rows of the other arcs."""
        xyz, size, closes = partition.xyz, len(piece), self._closes_ring
        cosine, height, distance, sums = *np.empty((3, size)), np.empty((3, size))
        for block in blocks(size, _ARCS_PER_BLOCK):
            site = xyz.take(piece[block], axis=0)
            np.einsum("ij,ij->i", site, self._corners[block], out=cosine[block])
            cosine[block].clip(-1, 1, cosine[block])
            np.einsum("ij,ij->i", site, self._normals[block], out=height[block])
            np.arccos(cosine[block], out=distance[block])
        firsts = self._shape.searchsorted(np.arange(self._count))
        farthest = np.maximum.reduceat(np.append(distance, 0), firsts)
        short = np.empty(size, dtype=bool)
        for block in blocks(size, _ARCS_PER_BLOCK):
            rho, ends, length = distance[block], self._following[block], 1.01 * self._chord[block]
            own = np.minimum(rho, np.pi - rho) > np.maximum(length / _SHORT, _NEAREST)
            own &= piece.take(ends) == piece[block]
            own &= rho + length < farthest.take(self._shape[block])
            for reach in reaches:
                own &= np.abs(rho - reach) > length
            short[block] = own
            # The other arcs get harmless values, and no weight.
            first, last = cosine[block] * own, cosine.take(ends) * own
            sums[:, block] = _along_arcs(first, last, self._chord[block]) * (height[block] * own)
        starts = np.flatnonzero(short & np.append(True, (closes | ~short)[:-1]))
        totals = np.add.reduceat(sums, starts, axis=1) if len(starts) else np.empty((3, 0))
        area, angle, integral = totals
        hub_area = area
        if partition.k > 1 and len(starts):
            hubs, lasts = partition.hubs[piece], self._corners[self._following]
            hub_area = np.add.reduceat(triangle_areas(hubs, self._corners, lasts) * short, starts)
        places = self._shape[starts], piece[starts], distance[starts]
        runs = _Runs(*places, area, angle, integral, hub_area)
        return runs, np.flatnonzero(~short)


def _along_arcs(first: Floats, last: Floats, chord: Floats) -> Floats:
    """Each triangle's area, its angle at the site, and the integral of the distance over it, all
    divided by the triple product of its corners. `first` and `last` are the distances' cosines.

    A point moves along the chord, and is `stretch` times as far from the centre once on the arc.
    """
    stretch = 1 / np.sqrt(1 - chord * chord / 5)
    inner = [(first + share * (last - first)) * stretch for share in _INNER_NODES]
    sums, inner_weight = np.zeros((3, len(first))), 5 / 12 * stretch * stretch
    for cosine, weight in zip(
        (first, last, *inner), (1 / 12, 1 / 12, inner_weight, inner_weight), strict=True
    ):
        square = 1 - cosine * cosine
        angle = weight / square
        sums[0] += angle * (1 - cosine)
        sums[1] += angle
        sums[2] += angle * (np.sqrt(square) - np.arccos(cosine) * cosine)
    return sums


def _summed(runs: _Runs, arcs: Arcs, shape: Ints, count: int, reaches: Floats) -> RowFigures:
    wedges = Wedges(arcs)
    shape, a = shape[wedges.row], wedges.altitude

    def total(of_runs: Floats | Flags, of_wedges: Floats | Flags) -> Floats:
        return sums_by(np.append(runs.shape, shape), np.append(of_runs, of_wedges), count)

    amount, holds_site = total(runs.area, wedges.area), total(runs.angle, wedges.angle) > 1e-3
    integral = total(runs.integral, np.pi * power_integral_by_wedge(wedges, 1, np.pi))
    largest = np.zeros(count)
    np.maximum.at(largest, shape, 2 * np.arctan(wedges.far_distance))
    beyond = np.empty((len(reaches), count))
    for past, reach in zip(beyond, reaches.clip(0, np.pi), strict=True):
        y, cap = np.tan(reach / 2), 2 * np.sin(reach / 2) ** 2
        meets = passing(a, y).clip(wedges.near, wedges.far)
        triangle = 2 * (np.arctan(a * meets) - np.arctan(a * wedges.near))
        sector = cap * (angle_at_site(a, wedges.far) - angle_at_site(a, meets))
        is_near = runs.distance < reach
        within = total(
            np.where(is_near, runs.area, cap * runs.angle), wedges.weight * (triangle + sector)
        )
        is_reached = holds_site | (total(is_near, wedges.near_distance < y) > 0)
        past[:] = (amount - within.clip(0, amount) * is_reached) * (reach < largest)
    return RowFigures(amount, integral, largest, beyond)
