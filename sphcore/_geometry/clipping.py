"""Cells cut by a region, as the arcs that bound each cell's share of it.

The region's outline is walked through the cells, and each cell's own boundary is counted from where
the outline leaves it to where it next enters. No test asks which side of a line a point is on, so
an outline may run along edges and through sites and corners.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sphcore._geometry.arcs import Arcs, arcs_between, distance_from_site, sweeps_angle
from sphcore._geometry.partition import Partition
from sphcore._geometry.vectors import (
    Flags,
    Floats,
    Ints,
    bearing,
    chord,
    dot,
    next_in_group,
    norm,
    ragged_ranges,
    towards,
    unit,
)

_TIE = 2e-15  # distances closer than this are equal
_MOST_ROUNDS = 200  # of the walk, each of which about halves the cells on a piece of outline
_ALL_OR_NOTHING = 1e-6  # of a cell's area: closer to empty or full, rounding could tip the balance
Contains = Callable[[Floats], Flags]


def cut_cells(
    partition: Partition,
    outline: Floats,
    following: Ints,
    contains: Contains,
    only: Flags | None = None,
) -> Arcs:
    """`outline[i]` to `outline[following[i]]` are short arcs with the region on their left.

    `only` limits the work, and the answer, to some sites.
    """
    xyz, count = partition.xyz, len(partition.xyz)
    rows = (
        np.arange(len(outline)) if only is None else _rows_near(partition, only, outline, following)
    )
    inner, crossing, left, entered = _walk(partition, outline, rows, following.take(rows))
    if count == 1:
        return inner
    crossing, crossed = np.tile(crossing, (2, 1)), np.concatenate([left, entered])
    step = np.repeat([1.0, -1.0], len(left))
    if only is not None:
        inner, wanted = inner.take(only.take(inner.site)), only.take(crossed)
        crossing, crossed, step = crossing[wanted], crossed[wanted], step[wanted]
    touched = np.bincount(np.concatenate([inner.site, crossed]), minlength=count) > 0
    whole = ~touched if only is None else ~touched & only
    whole[whole] = contains(xyz[whole])

    rim, winding = _rims(partition, touched, crossing, crossed, step)
    rim_areas = rim.areas()
    full = np.bincount(rim.site, rim_areas, count)
    covered = np.bincount(inner.site, inner.areas(), count)
    covered += np.bincount(rim.site, winding * rim_areas, count)
    # The count along a rim is known up to a whole number, and only one leaves a possible area.
    share = covered / np.where(touched, full, 1)
    offset = -np.floor(share)
    unclear = np.flatnonzero(touched & (np.abs(share - np.rint(share)) < _ALL_OR_NOTHING))
    if len(unclear):
        offset[unclear] = _mostly_inside(xyz, unclear, rim, rim_areas, contains) - np.rint(
            share[unclear]
        )
    winding = winding + offset[rim.site]
    rim = replace(rim, sign=rim.sign * winding).take(winding != 0)
    return Arcs.join(inner, rim, partition.arcs.take(whole[partition.arcs.site]))


def outline_by_cell(partition: Partition, outline: Floats, following: Ints) -> Arcs:
    """A region's outline, cut into arcs that each lie in one cell."""
    return _walk(partition, outline, np.arange(len(outline)), following)[0]


def _rows_near(partition: Partition, only: Flags, outline: Floats, following: Ints) -> Ints:
    """The outline's arcs that may reach into those cells."""
    arcs = partition.arcs.take(only.take(partition.arcs.site))
    reach = np.zeros(len(only))
    np.maximum.at(reach, arcs.site, distance_from_site(arcs.altitude, arcs.farthest_along()))
    length = 1.01 * norm(outline.take(following, axis=0) - outline)
    # Cosines differ by no more than their angles, so the length is a safe margin.
    excess = partition.xyz[only] @ outline.T - np.cos(2 * np.arctan(reach[only]))[:, None]
    return np.flatnonzero(excess.max(axis=0) + length >= -1e-9)


def _walk(
    partition: Partition, outline: Floats, starts: Ints, ends: Ints
) -> tuple[Arcs, Floats, Ints, Ints]:
    """The outline cut into arcs within one cell; the cuts, and the cells left and entered there."""
    xyz = partition.xyz
    needed, nearest = np.zeros(len(outline), dtype=bool), np.empty(len(outline), dtype=np.intp)
    needed[starts] = needed[ends] = True
    corners = outline[needed]
    nearest[needed] = partition.holding(corners, partition.tree.query(corners)[1])
    a, b = outline.take(starts, axis=0), outline.take(ends, axis=0)
    i, j = nearest.take(starts), nearest.take(ends)
    pieces: list[tuple[Ints, Floats, Floats]] = []
    cuts: list[tuple[Floats, Ints, Ints]] = []
    while len(a) or not cuts:
        within = i == j  # cells are convex
        pieces.append((i[within], a[within], b[within]))
        a, b, i, j = a[~within], b[~within], i[~within], j[~within]
        across = chord(xyz[i], xyz[j])
        before, after = np.maximum(-dot(across, a), 0), np.maximum(dot(across, b), 0)
        point = unit(a + (before / np.maximum(before + after, 1e-300))[:, None] * (b - a))
        gap, k = partition.tree.query(point)
        direct = gap >= np.minimum(norm(point - xyz[i]), norm(point - xyz[j])) - _TIE
        if partition.crowded.any() and len(cuts) < _MOST_ROUNDS:
            k = partition.holding(point, k)
            lead = np.maximum(partition.beyond(point, i, k), partition.beyond(point, j, k))
            direct &= (k == i) | (k == j) | (lead <= _TIE)
        pieces += [(i[direct], a[direct], point[direct]), (j[direct], point[direct], b[direct])]
        cuts.append((point[direct], i[direct], j[direct]))
        a, b, i, j, k, point = (column[~direct] for column in (a, b, i, j, k, point))
        a, b = np.concatenate([a, point]), np.concatenate([point, b])
        i, j = np.concatenate([i, k]), np.concatenate([k, j])
    crossing, left, entered = map(np.concatenate, zip(*cuts, strict=True))
    site, first, last = map(np.concatenate, zip(*pieces, strict=True))
    return arcs_between(xyz, site, first, last), crossing, left, entered


def _rims(
    partition: Partition, touched: Flags, crossing: Floats, crossed: Ints, step: Floats
) -> tuple[Arcs, Floats]:
    """The touched cells' boundaries, split at the crossings, with the running count of exits less
    entries on each piece."""
    arcs = partition.arcs
    rows = np.flatnonzero(touched[arcs.site])
    parts = np.ceil(np.abs(arcs.length[rows])).astype(np.intp)  # two ends must fix an arc
    group, place = ragged_ranges(parts)
    points = np.concatenate([arcs.points(rows[group], place / parts[group]), crossing])
    site = np.concatenate([arcs.site[rows[group]], crossed])
    step = np.concatenate([np.zeros(len(group)), step])

    order = np.lexsort((bearing(partition.xyz.take(site, axis=0), points), site))
    site, first, winding = site[order], points[order], step[order].cumsum()
    last = first[next_in_group(site)]
    real = sweeps_angle(partition.xyz, site, first, last)
    return arcs_between(partition.xyz, site[real], first[real], last[real]), winding[real]


def _mostly_inside(xyz: Floats, sites: Ints, rim: Arcs, areas: Floats, contains: Contains) -> Flags:
    """Whether cells that are all but empty or all but full are full.

    Three points, far apart in each cell's largest triangle, vote.
    """
    largest = np.lexsort((areas, rim.site))[rim.site.searchsorted(sites, side="right") - 1]
    votes = np.zeros(len(sites), dtype=np.intp)
    for along, outward in ((0.23, 0.61), (0.52, 0.37), (0.81, 0.73)):
        votes += contains(towards(xyz[sites], rim.points(largest, along), outward))
    return votes >= 2
