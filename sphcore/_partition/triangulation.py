"""A quick proposal of which sites are neighbours. `voronoi` checks it, and mends what is wrong.

Seen from the first site, in a stereographic projection, circles stay circles. So the sphere's
Delaunay triangles are those of the other sites in the plane, and a fan from that site to their
hull. Only indices leave this module: every figure is computed from the sites as given.

Half-edge `3 t + k` belongs to triangle `t`, lies opposite its corner `k`, and has it on its left.
"""

import numpy as np
import pythoncdt as cdt

from sphcore._geometry.vectors import Floats, Ints, blocks, chord, dot, tangent_basis

_OUTER = 3  # CDT's first vertices, which it lays round all the others
_GRAIN = 2.0**-10  # adding it rounds off what is small enough to underflow in CDT's exact sums


def by_place(xyz: Floats) -> Ints:
    """An order in which neighbours are close in memory, which saves a third of the time."""
    boxes = ((xyz + 1) * 15.99).astype(np.uint16)
    return np.argsort(boxes[:, 0] << 10 | boxes[:, 1] << 5 | boxes[:, 2], kind="stable")


def propose(xyz: Floats) -> tuple[Ints, Ints]:
    """Anticlockwise triangles of three sites or more, shape (t, 3), and each half-edge's twin."""
    plane = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    plane.insert_vertices(_projected(xyz[1:], xyz[0]))  # type: ignore[call-overload]
    triangles = plane.triangles_array(copy=False)
    table = triangles.view(np.int32).reshape(-1, 6)  # three vertices, then three neighbours
    corners, twin = np.empty((2, len(table), 3), dtype=np.intp)
    for rows in blocks(len(table)):
        # CDT's neighbour k lies across the side that starts at its vertex k.
        np.maximum(table[rows, [2, 0, 1]] - (_OUTER - 1), 0, out=corners[rows])
        across = table[rows, 3:]
        back, own = table.take(across, axis=0), np.arange(*rows.indices(len(table)))[:, None]
        twin[rows] = 3 * across + (back[..., 4] == own) + 2 * (back[..., 5] == own)
    return _closed(corners, twin.ravel())


def flip(corners: Ints, twin: Ints, half_edges: Ints) -> Ints:
    """Swap those edges for their other diagonals, in place, and return the half-edges swapped.

    Of several edges of one triangle, at most one is swapped.
    """
    sides = np.array([half_edges, twin.take(half_edges)])
    sides = sides[:, np.not_equal(*corners.take(sides))]
    claims, numbers = np.empty(len(corners), dtype=np.intp), np.arange(sides.shape[1])
    claims[sides.T // 3] = numbers[:, None]
    sides = sides[:, (claims.take(sides // 3) == numbers).all(axis=0)]
    following, preceding = (sides - sides % 3 + (sides + step) % 3 for step in (1, 2))
    corners.put(preceding, corners.take(sides[::-1]))
    # Each triangle takes over one outer side of the other.
    moved = np.arange(len(twin))
    moved[following[::-1]] = sides
    outside = moved.take(twin.take(following[::-1]))
    twin[sides], twin[outside], twin[following] = outside, sides, following[::-1]
    return sides.ravel()


def _projected(points: Floats, pole: Floats) -> Floats:
    axes = np.array(tangent_basis(pole)[::-1]).T  # swapped, since the projection mirrors
    plane = np.empty((len(points), 2))
    for rows in blocks(len(points)):
        offset = chord(pole, points[rows])
        plane[rows] = offset @ axes / dot(offset, offset)[:, None] + _GRAIN - _GRAIN
    return plane


def _closed(corners: Ints, twin: Ints) -> tuple[Ints, Ints]:
    """The outer vertices all stand for the first site, so the triangles between two of them
    vanish. Those are the three with a side that has no twin."""
    count = len(corners)
    for open_side in np.flatnonzero(twin < 0)[::-1].tolist():
        row, side = divmod(open_side, 3)
        one, other = twin[3 * row + (side + 1) % 3], twin[3 * row + (side + 2) % 3]
        twin[one], twin[other] = other, one
        count -= 1
        if row < count:  # the last triangle takes its place
            corners[row] = corners[count]
            twin[3 * row : 3 * row + 3] = moved = twin[3 * count : 3 * count + 3]
            twin[moved] = range(3 * row, 3 * row + 3)
    return corners[:count], twin[: 3 * count]
