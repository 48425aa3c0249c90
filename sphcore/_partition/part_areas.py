"""The area of each cell's part of a region, accurate however small the part and far its site."""

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.arcs import Arcs
from sphcore._geometry.groups import largest_in_group, linked_groups, sums_by
from sphcore._geometry.vectors import Floats, Ints, dot, triangle_areas, unit

_SURE = 1e-6  # steradians; in a larger area, what the triangles lose to rounding does not show
_SPARE_APEXES = unit(np.array([[1.0, 0, 0], [3, 5, 7], [-7, 3, 2], [2, -7, 3], [1, 2, -9]]))


def part_areas(arcs: Arcs, areas: Floats) -> Floats:
    """`areas` come from the triangles between the sites and `arcs`, and the small ones are redone.

    Long triangles that cancel leave about 1e-16 each, or more near the antipode: all there is of a
    square metre. Summed round a closed outline from a point of its own, nothing cancels.
    """
    count = len(areas)
    lengths = sums_by(arcs.site, np.abs(arcs.length), count)
    cancels = np.bincount(arcs.site[arcs.sign < 0], minlength=count) > 0
    unsure = cancels & (areas < _SURE * (1 + lengths))
    arcs = arcs.take(unsure[arcs.site])
    if not len(arcs):
        return areas
    first, middle, last = (arcs.points(slice(None), share) for share in (0, 0.5, 1))
    backwards = (arcs.sign < 0)[:, None]
    first, last = np.where(backwards, last, first), np.where(backwards, first, last)

    # Rounding leaves gaps between the arcs. Each end joins the nearest that runs on from it.
    starts, stops = (np.column_stack([ends, 3.0 * arcs.site]) for ends in (first, last))
    rows, total = np.arange(len(arcs)), len(arcs)
    after, before = KDTree(starts).query(stops)[1], KDTree(stops).query(starts)[1]
    corner = linked_groups(np.append(after, rows), total + np.append(rows, before), 2 * total)
    chosen = largest_in_group(corner, np.zeros(2 * total))
    first, last = np.split(np.concatenate([first, last])[chosen[corner]], 2)

    apex = _apexes(arcs.site, np.stack([first, middle]), count)[arcs.site]
    triangles = triangle_areas(apex, first, middle) + triangle_areas(apex, middle, last)
    found = sums_by(arcs.site, np.abs(arcs.sign) * triangles, count)
    found -= 4 * np.pi * np.rint(found / (4 * np.pi))
    # An outline that only runs along a cell's edge leaves it rounding, not area.
    return np.where(unsure, found * (found > 1e-15 * lengths), areas)


def _apexes(site: Ints, points: Floats, count: int) -> Floats:
    """By site: a point whose antipode is far from its outline. A small outline gets its own."""
    choices = np.tile(_SPARE_APEXES[:, None], (1, count, 1))
    choices[0, site] = points[0]
    clearance = np.ones(choices.shape[:2])
    for least, choice in zip(clearance, choices, strict=True):
        np.minimum.at(least, site, dot(points, choice[site]).min(axis=0))
    return choices[clearance.argmax(axis=0), np.arange(count)]
