"""The edges of a region or of districts, and the rims that lie inside them."""

import numpy as np

from sphcore._cover.caps import in_ranges, overlapping_balls
from sphcore._cover.rims import Circles, Rims, crossings, in_cap
from sphcore._geometry.vectors import (
    Floats,
    Ints,
    angle_between,
    blocks,
    cross,
    dot,
    from_lonlat,
    norm,
    to_lonlat,
    unit,
)

_ALONG = 0.381966  # of an arc: no regular layout has anything touch it just there
_POINTS_PER_BLOCK = 20_000


def edge_rims(lonlat: Floats, following: Ints) -> Rims:
    """The great-circle arcs from each corner to the `following`, on circles of the same numbers."""
    corners = from_lonlat(*lonlat.T)
    length = angle_between(corners, corners[following])
    # The map's frame has edges of no length at the poles, with all the map on their left.
    pole = unit(cross(corners, corners[following] - corners))
    pole[length == 0] = -corners[length == 0]
    circles = Circles(pole, np.full(len(pole), np.pi / 2), corners, cross(pole, corners))
    real = np.flatnonzero(length)
    return Rims(circles, real, np.zeros(len(real)), length[real], np.zeros_like(real))


class Edges:
    """Edge i runs from `lonlat[i]` to `lonlat[following[i]]`, with `shape[i]` on its left. `areas`
    are by shape."""

    def __init__(self, lonlat: Floats, following: Ints, shape: Ints, areas: Floats) -> None:
        self.shape, self.areas = shape, areas
        self._lon, self._next_lon = lonlat[:, 0], lonlat[following, 0]
        self.rims = edge_rims(lonlat, following)
        self._balls = self.rims.balls()

    def inside(self, rims: Rims) -> tuple[Rims, Ints]:
        """The stretches of `rims` in each shape, and that shape."""
        rims = self._split(rims)
        points = rims.points(_ALONG)
        found = [np.empty((2, 0), dtype=np.intp)]
        for block in blocks(len(points), _POINTS_PER_BLOCK):
            row, shape = self._holders(points[block])
            found.append(np.array([block.start + row, shape]))
        row, shape = np.concatenate(found, axis=1)
        return rims.take(row), shape

    def _split(self, rims: Rims) -> Rims:
        """Wherever they may cross an edge. A cut too many does no harm."""
        rims, _ = rims.no_longer_than(np.pi / 2)
        centres, radii = self._balls[0], 1.01 * self._balls[1]
        row, edge = overlapping_balls(*rims.balls(), centres, radii)
        circle, reach = rims.circle[row], np.full(len(row), np.pi / 2)
        from_rim = angle_between(centres[edge], rims.circles.centre[circle]) - rims.radius[row]
        near = np.abs(from_rim) <= radii[edge]
        row, edge, circle, reach = row[near], edge[near], circle[near], reach[near]
        poles = self.rims.circles.centre[self.rims.circle[edge]]
        bearing = np.concatenate(crossings(*in_cap(rims.circles, circle, poles, reach)))
        row, edge = np.tile(row, 2), np.tile(edge, 2)
        points = rims.take(row)._replace(start=bearing).points(0)
        near = norm(points - centres[edge]) <= radii[edge] + 1e-14
        return rims.split(row[near], bearing[near], np.zeros_like(row[near]))

    def _holders(self, points: Floats) -> tuple[Ints, Ints]:
        """Pairs of a point and a shape that holds it, from the edges that pass north of the point.

        A test against the shapes as given would not do: their edges stray from these arcs.
        """
        lon, ends = to_lonlat(points)[0], (self._lon, self._next_lon)
        edge, row = in_ranges(np.where(lon < 180, lon, -180), np.minimum(*ends), np.maximum(*ends))
        pole, _, corner, _ = self.rims.circles
        is_westward = self._next_lon[edge] < self._lon[edge]
        is_north = (dot(points[row] - corner[edge], pole[edge]) > 0) == is_westward
        keys = (row * len(self.areas) + self.shape[edge])[is_north]
        keys, passes = np.unique(keys, return_counts=True)
        return np.divmod(keys[passes % 2 == 1], len(self.areas))
