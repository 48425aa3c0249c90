"""Cells cut by a region, as the arcs that bound each cell's share of it.

The region's outline is walked through the cells, and each cell's own boundary is counted from where
the outline leaves it to where it next enters. No test asks which side of a line a point is on, so
an outline may run along edges and through sites and corners.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sphcore._geometry.arcs import Arcs, arcs_between, distance_from_site, sweeps_angle
from sphcore._geometry.groups import among, distinct, next_in_group, ragged_ranges, sums_by
from sphcore._geometry.vectors import Flags, Floats, Ints, bearing, norm, towards, triangle_areas
from sphcore._partition.locating import Locator
from sphcore._partition.partition import Partition

_MOST_ROUNDS = 200  # of the walk, each of which about halves the cells on a piece of outline
_ALL_OR_NOTHING = 1e-6  # of a cell's area: closer to empty or full, rounding could tip the balance
_VOTERS = ((0.23, 0.61), (0.52, 0.37), (0.81, 0.73))  # along a triangle's base, and out to there
Contains = Callable[[Floats], Flags]
Holders = Callable[[Floats], tuple[Ints, Ints]]  # pairs of a shape and a point in it
Crossings = tuple[Floats, Ints, Floats]  # points, their patches, and 1 for an exit or -1


class _Walk(NamedTuple):
    """A `source` is the place of the given arc that something comes from."""

    arcs: Arcs  # each within one cell
    areas: Floats  # between each and its cell's hub
    crossing: Floats
    left: Ints  # the cell, at each crossing
    entered: Ints
    arc_source: Ints
    crossing_source: Ints


def cut_cells(
    partition: Partition,
    outline: Floats,
    following: Ints,
    contains: Contains,
    only: Flags | None = None,
) -> Arcs:
    """`outline[i]` to `outline[following[i]]` are short arcs with the region on their left.

    `only` limits the work, and the answer, to some pieces.
    """
    count = len(partition.xyz)
    every = np.arange(len(outline))
    rows = every if only is None else _rows_near(partition, only, outline, following)
    walk = _walk(partition, outline, rows, following.take(rows))
    inner, areas, crossing, left, entered, *_ = walk
    if count == 1:
        return inner
    covered = sums_by(inner.site, areas, count)
    crossing, crossed = np.tile(crossing, (2, 1)), np.concatenate([left, entered])
    step = np.repeat([1.0, -1.0], len(left))
    if only is not None:
        inner, wanted = inner.take(only.take(inner.site)), only.take(crossed)
        crossing, crossed, step = crossing[wanted], crossed[wanted], step[wanted]
    touched = np.bincount(np.concatenate([inner.site, crossed]), minlength=count) > 0
    whole = ~touched & ~partition.is_speck & (True if only is None else only)
    whole[whole] = contains(partition.hubs[whole])

    pieces, crossings = np.flatnonzero(touched), (crossing, touched.cumsum()[crossed] - 1, step)
    rim, _ = _rims_inside(
        partition, pieces, crossings, covered[pieces], lambda _, points: contains(points)
    )
    return Arcs.join(inner, rim, partition.arcs.take(whole[partition.arcs.site]))


def cut_by_shapes(
    partition: Partition,
    outline: Floats,
    starts: Ints,
    ends: Ints,
    shape: Ints,
    *,
    holders: Holders,
    omitted: tuple[Ints, Ints, Floats],
) -> tuple[Arcs, Ints]:
    """As `cut_cells`, for many regions at once. Each arc comes with its shape.

    The shapes' arcs run from `outline[starts]` to `outline[ends]`. `omitted` are further stretches
    of outline, which each stay in one piece: their shape, that piece, and their area from its hub.
    """
    count = len(partition.xyz)
    walk = _walk(partition, outline, starts, ends)
    inner, inner_shape = walk.arcs, shape[walk.arc_source]
    if count == 1:
        return inner, inner_shape
    # A patch is one shape's part of one piece.
    keys = np.concatenate([inner_shape * count + inner.site, omitted[0] * count + omitted[1]])
    crossed = np.tile(shape[walk.crossing_source], 2) * count + np.append(walk.left, walk.entered)
    patches = distinct(np.append(keys, crossed))
    covered = sums_by(patches.searchsorted(keys), np.append(walk.areas, omitted[2]), len(patches))
    step = np.repeat([1.0, -1.0], len(walk.left))

    def contains(patch: Ints, points: Floats) -> Flags:
        holder, point = holders(points)
        return np.bincount(point[holder == patches[patch[point]] // count], None, len(points)) > 0

    crossings = np.tile(walk.crossing, (2, 1)), patches.searchsorted(crossed), step
    rim, patch = _rims_inside(partition, patches % count, crossings, covered, contains)
    holder, piece = holders(partition.middles)
    whole = distinct(holder * count + piece)
    whole = whole[~among(whole, patches) & ~partition.is_speck[whole % count]]
    group, rows = _arcs_of(partition, whole % count)
    shapes = inner_shape, patches[patch] // count, whole[group] // count
    return Arcs.join(inner, rim, partition.arcs.take(rows)), np.concatenate(shapes)


def outline_by_cell(partition: Partition, outline: Floats, following: Ints) -> Arcs:
    """A region's outline, cut into arcs that each lie in one cell."""
    return _walk(partition, outline, np.arange(len(outline)), following).arcs


def _rows_near(partition: Partition, only: Flags, outline: Floats, following: Ints) -> Ints:
    """The outline's arcs that may reach into those cells."""
    arcs = partition.arcs.take(only.take(partition.arcs.site))
    extent, far = np.zeros(len(partition.sites)), arcs.farthest_along()
    np.maximum.at(extent, partition.owner[arcs.site], distance_from_site(arcs.altitude, far))
    length = 1.01 * norm(outline.take(following, axis=0) - outline)
    # Cosines differ by no more than their angles, so the length is a safe margin.
    excess = partition.sites[extent > 0] @ outline.T
    excess -= np.cos(2 * np.arctan(extent[extent > 0]))[:, None]
    return np.flatnonzero(excess.max(axis=0) + length >= -1e-9)


def _walk(partition: Partition, outline: Floats, starts: Ints, ends: Ints) -> _Walk:
    """The outline, cut where it passes from one cell into another."""
    locator = Locator(partition)
    needed, nearest = np.zeros(len(outline), dtype=bool), np.empty(len(outline), dtype=np.intp)
    needed[starts] = needed[ends] = True
    nearest[needed] = locator.pieces_at(outline[needed])
    a, b = outline.take(starts, axis=0), outline.take(ends, axis=0)
    i, j, source = nearest.take(starts), nearest.take(ends), np.arange(len(starts))
    pieces: list[tuple[Ints, Floats, Floats, Ints]] = []
    cuts: list[tuple[Floats, Ints, Ints, Ints]] = []
    while len(a) or not cuts:
        within = i == j  # cells are convex
        pieces.append((i[within], a[within], b[within], source[within]))
        a, b, i, j, source = (column[~within] for column in (a, b, i, j, source))
        point, held, direct = locator.crossings(a, b, i, j)
        direct |= len(cuts) >= _MOST_ROUNDS
        cut, own = point[direct], source[direct]
        pieces += [(i[direct], a[direct], cut, own), (j[direct], cut, b[direct], own)]
        cuts.append((cut, i[direct], j[direct], own))
        source = np.tile(source[~direct], 2)
        point, held = point[~direct], held[~direct]
        a, b = np.concatenate([a[~direct], point]), np.concatenate([point, b[~direct]])
        i, j = np.concatenate([i[~direct], held]), np.concatenate([held, j[~direct]])
    crossing, left, entered, own = map(np.concatenate, zip(*cuts, strict=True))
    site, first, last, source = map(np.concatenate, zip(*pieces, strict=True))
    arcs, real, areas = _seen(partition, site, first, last)
    return _Walk(arcs, areas[real], crossing, left, entered, source[real], own)


def _arcs_of(partition: Partition, pieces: Ints) -> tuple[Ints, Ints]:
    """The rows of the arcs round those pieces, which may repeat, and each one's place in them."""
    site = partition.arcs.site
    rows = np.flatnonzero(np.bincount(pieces, minlength=len(partition.xyz)).take(site))
    rows = rows[np.argsort(site[rows], kind="stable")]
    first, last = (site[rows].searchsorted(pieces, side) for side in ("left", "right"))
    group, place = ragged_ranges(last - first)
    return group, rows[first[group] + place]


def _rims_inside(
    partition: Partition,
    pieces: Ints,
    crossings: Crossings,
    covered: Floats,
    contains: Callable[[Ints, Floats], Flags],
) -> tuple[Arcs, Ints]:
    """What closes each patch along its piece's boundary, and each such arc's patch.

    By patch, `pieces` are their pieces, and `covered` is the area between their outlines' arcs
    and the piece's hub.
    """
    patch, first, last, winding = _rims(partition, pieces, *crossings)
    rim, real, areas = _seen(partition, pieces[patch], first, last)
    count, whole = len(pieces), sums_by(patch, areas, len(pieces))
    # The count along a rim is known up to a whole number, and only one leaves a possible area.
    is_solid = whole > 0
    share = (covered + sums_by(patch, winding * areas, count)) / np.where(is_solid, whole, np.inf)
    offset = -np.floor(share)
    unclear = np.flatnonzero(is_solid & (np.abs(share - np.rint(share)) < _ALL_OR_NOTHING))
    if len(unclear):
        # Three points, far apart in each piece's largest triangle, vote on whether it is full.
        largest = np.lexsort((areas, patch))[patch.searchsorted(unclear, side="right") - 1]
        apex, base = partition.hubs[pieces[unclear]], (first[largest], last[largest])
        voters = [towards(apex, towards(*base, along), out) for along, out in _VOTERS]
        votes = contains(np.tile(unclear, 3), np.concatenate(voters)).reshape(3, -1).sum(axis=0)
        offset[unclear] = (votes >= 2) - np.rint(share[unclear])
    patch, winding = patch[real], (winding + offset[patch])[real]
    return replace(rim, sign=rim.sign * winding).take(winding != 0), patch[winding != 0]


def _seen(
    partition: Partition, piece: Ints, first: Floats, last: Floats
) -> tuple[Arcs, Flags, Floats]:
    """The arcs that count, as their owners see them; which those are; and the area between each
    of all and its piece's hub."""
    arcs = arcs_between(partition.xyz, piece, first, last)
    real = np.ones(len(piece), dtype=bool)
    if len(arcs) < len(piece):
        real = sweeps_angle(partition.xyz, piece, first, last)
    if partition.k > 1:
        return arcs, real, triangle_areas(partition.hubs.take(piece, axis=0), first, last)
    areas = np.zeros(len(piece))
    areas[real] = arcs.areas()  # these keep their digits out to the antipode
    return arcs, real, areas


def _rims(
    partition: Partition, pieces: Ints, crossing: Floats, crossed: Ints, step: Floats
) -> tuple[Ints, Floats, Floats, Floats]:
    """The pieces' boundaries, split at the crossings: each arc's patch, its two ends, and the
    running count of exits less entries on it."""
    arcs, (patch, rows) = partition.arcs, _arcs_of(partition, pieces)
    parts = np.ceil(np.abs(arcs.length[rows])).astype(np.intp)  # two ends must fix an arc
    group, place = ragged_ranges(parts)
    place += arcs.sign[rows[group]] < 0  # such an arc runs backwards round its piece
    points = np.concatenate([arcs.points(rows[group], place / parts[group]), crossing])
    patch = np.concatenate([patch[group], crossed])
    step = np.concatenate([np.zeros(len(group)), step])

    order = np.lexsort((bearing(partition.hubs.take(pieces[patch], axis=0), points), patch))
    patch, first = patch[order], points[order]
    return patch, first, first[next_in_group(patch)], step[order].cumsum()
