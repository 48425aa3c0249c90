"""The Voronoi cells that are small enough to be drawn as flat polygons, each as a ring of corners.

Of very many sites nearly all cells are such, and they then take half the points of a bent fan.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sphcore._geometry.arcs import Arcs, distance_from_site, sine_cosine
from sphcore._geometry.vectors import Flags, Floats, Ints, dot, tangent_basis
from sphcore._partition.edges import bisector_frames, place_edges
from sphcore._partition.partition import Partition

_SHORTEST_EDGE = 1e-12  # radians; the ends of a shorter one count as one corner
_BLOCK = 8192  # edges whose temporaries fit the processor's cache
_ANGLE_BITS = 38  # of a key for sorting, which leaves 25 for the site


class SmallCells(NamedTuple):
    is_small: Flags  # by site
    site: Ints  # by corner, rising
    corners: Floats  # anticlockwise round each site
    other_arcs: Arcs  # all those of the other cells, and some more


def small_cells(partition: Partition, step: float) -> SmallCells:
    """Those in which no edge, and no line from the site to a corner, is longer than `step`."""
    xyz, edges, neighbour = partition.xyz, partition.edges, partition.neighbour
    farthest = distance_from_site(edges.altitude, np.maximum(-edges.start, edges.end))
    is_long = (edges.length > step) | (farthest > np.tan(step / 2))
    is_small = np.ones(len(xyz), dtype=bool)
    is_small[edges.site[is_long]] = is_small[neighbour[is_long]] = False

    is_own, is_mirrored = is_small.take(edges.site), is_small.take(neighbour)
    others = np.flatnonzero(~(is_own & is_mirrored))
    real = np.flatnonzero((edges.length > _SHORTEST_EDGE) & (is_own | is_mirrored))
    east, north = tangent_basis(xyz)
    found = []
    for rows in np.array_split(real, len(real) // _BLOCK + 1):
        site, mirror = edges.site.take(rows), edges.mirror.take(rows)
        foot, tangent = bisector_frames(xyz, site, neighbour.take(rows))
        # Each cell takes the corner at which the edge begins, and its mirror runs the other way.
        for seer, along in ((site, edges.start), (mirror, edges.end)):
            sine, cosine = sine_cosine(along.take(rows))
            corner = cosine[:, None] * foot + sine[:, None] * tangent
            offset = corner - xyz.take(seer, axis=0)
            x, y = (dot(offset, axis.take(seer, axis=0)) for axis in (east, north))
            turn = ((np.arctan2(y, x) + 4) * 2.0 ** (_ANGLE_BITS - 3)).astype(np.int64)
            kept = (seer >= 0) & is_small.take(seer)
            key = (seer.astype(np.int64) << _ANGLE_BITS) + turn
            found.append((key[kept], corner.compress(kept, axis=0)))
    keys, corners = map(np.concatenate, zip(*found, strict=True))
    order = keys.argsort()
    arcs = place_edges(xyz, edges.take(others), neighbour.take(others))
    return SmallCells(is_small, keys.take(order) >> _ANGLE_BITS, corners.take(order, axis=0), arcs)
