"""Closed boundaries that come as loose arcs, in groups: their corners, and the areas inside."""

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.groups import largest_in_group, linked_groups, sums_by
from sphcore._geometry.vectors import SPHERE_AREA, Floats, Ints, dot, triangle_areas, unit

# Far apart, and at no special place of any regular layout.
APEXES = unit(np.array([[9.0, 1, 2], [3, 5, 7], [-7, 3, 2], [2, -7, 3], [1, 2, -9]]))


def joined_ends(group: Ints, first: Floats, last: Floats) -> tuple[Floats, Floats]:
    """Rounding leaves gaps between the arcs. Each end joins the nearest that runs on from it."""
    starts, stops = (np.column_stack([ends, 3.0 * group]) for ends in (first, last))
    rows, total = np.arange(len(group)), len(group)
    after, before = KDTree(starts).query(stops)[1], KDTree(stops).query(starts)[1]
    corner = linked_groups(np.append(after, rows), total + np.append(rows, before), 2 * total)
    chosen = largest_in_group(corner, np.zeros(2 * total))
    first, last = np.split(np.concatenate([first, last])[chosen[corner]], 2)
    return first, last


def enclosed_areas(
    group: Ints, first: Floats, middle: Floats, last: Floats, count: int, times: Floats | int = 1
) -> Floats:
    """What lies left of each group's great-circle arcs, up to whole spheres: from -2π to 2π."""
    apex = _apexes(group, np.stack([first, middle]), count)[group]
    triangles = triangle_areas(apex, first, middle) + triangle_areas(apex, middle, last)
    areas = sums_by(group, times * triangles, count)
    return areas - SPHERE_AREA * np.rint(areas / SPHERE_AREA)


def _apexes(group: Ints, points: Floats, count: int) -> Floats:
    """By group: a point whose antipode is far from its outline. A small outline gets its own."""
    choices = np.tile(APEXES[:, None], (1, count, 1))
    choices[0, group] = points[0]
    clearance = np.ones(choices.shape[:2])
    for least, choice in zip(clearance, choices, strict=True):
        np.minimum.at(least, group, dot(points, choice[group]).min(axis=0))
    return choices[clearance.argmax(axis=0), np.arange(count)]
