"""The pieces' edges, each held once for both of its pieces, and joined at common corners."""

from dataclasses import dataclass

import numpy as np

from sphcore._geometry.groups import largest_in_group, linked_groups, next_in_group
from sphcore._geometry.vectors import Floats, Ints, bearing, cross, dot
from sphcore._partition.edges import bisector_frames
from sphcore._partition.partition import Partition

_SHORTEST = 1e-14  # radians; a shorter edge is a corner, as is any edge of a speck


@dataclass(frozen=True)
class Borders:
    """Each runs from `t[0]` to `t[1]`, in radians from the midpoint of its two sites.

    A *side* is a border as one piece has it: side `i` is border `i` for the piece on its left, and
    side `len(borders) + i` is the same, backwards, for the piece on its right.
    """

    sites: Ints  # (2, n): the pieces on the left and on the right
    sign: Floats  # -1 where each piece lies on the far side from its owner
    foot: Floats
    tangent: Floats
    t: Floats  # (2, n)
    corners: Floats  # (2, n, 3); the very same numbers for all borders that meet there
    off_line: Floats  # (2, n): how far those lie beside the border's great circle
    sides: Ints  # by piece, and anticlockwise round each

    def __len__(self) -> int:
        return len(self.foot)

    def points_at(self, rows: Ints, t: Floats) -> Floats:
        return _along(self.foot.take(rows, axis=0), self.tangent.take(rows, axis=0), t)


def borders_of(partition: Partition) -> Borders:
    """The partition must have two sites or more."""
    edges, xyz = partition.edges, partition.xyz
    once = (edges.mirror >= 0) | (edges.site < partition.neighbour)
    at_speck = partition.is_speck[edges.site] | partition.is_speck[partition.neighbour]
    rows = np.flatnonzero(once & (edges.length > _SHORTEST) & ~at_speck)
    sites, count = np.stack([edges.site[rows], partition.neighbour[rows]]), len(rows)
    foot, tangent = bisector_frames(xyz, *sites)
    sign = edges.sign[rows]
    sites = np.where(sign > 0, sites, sites[::-1])
    t = 2 * np.arctan(edges.start[rows]) + np.outer([0, 1], edges.length[rows])

    middles = _along(foot, tangent, t.mean(axis=0))
    sides = np.lexsort((bearing(partition.hubs[sites], middles).ravel(), sites.ravel()))
    # Side `i` starts at end `i`, and stops where the other side of its border starts.
    stops, starts = (sides + count) % (2 * count), sides[next_in_group(sites.ravel()[sides])]
    corner = linked_groups(stops, starts, 2 * count)
    ends = _along(foot, tangent, t)
    # The closest sites have the narrowest cells, which can least afford a corner that is off.
    chosen = largest_in_group(corner, -np.tile(edges.altitude[rows], 2))
    corners = ends.reshape(-1, 3)[chosen[corner]].reshape(ends.shape)
    shift = corners - ends
    t += dot(shift, _along(tangent, -foot, t))
    off_line = np.abs(dot(shift, cross(foot, tangent)))
    return Borders(sites, sign, foot, tangent, t, corners, off_line, sides)


def _along(foot: Floats, tangent: Floats, t: Floats) -> Floats:
    return np.cos(t)[..., None] * foot + np.sin(t)[..., None] * tangent
