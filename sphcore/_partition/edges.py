"""Voronoi edges from the triangles of sites on either side of them.

Everything is built from chords between sites, so the error in each result is a few units of
rounding relative to the triangle's own size, however small or thin it is.
"""

from dataclasses import dataclass

import numpy as np

from sphcore._geometry.arcs import Arcs, Bases, half_tangent, span
from sphcore._geometry.vectors import (
    Floats,
    Ints,
    blocks,
    chord,
    column_chords,
    column_dots,
    cross,
    dot,
    norm,
    tangent_basis,
    unit,
)

_BLOCK = 2048  # triangles whose temporaries fit the processor's cache
_TO_ENDS = np.array([[1, 1, -2], [2, -1, -1]])  # from each corner to the next, and the one before


@dataclass(frozen=True)
class Triangles:
    """Triples of sites, with what their Voronoi vertex needs. All arrays have shape (t, 3)."""

    corners: Ints
    side: Floats  # by half-edge: the chord's length
    to_vertex: Floats  # by half-edge: a half-tangent, from its midpoint leftwards to the vertex

    def ends(self, half_edges: Ints) -> Ints:
        """Their tails, and their heads."""
        return self.corners.take(half_edges + _TO_ENDS.take(half_edges % 3, axis=1))


def measure_triangles(xyz: Floats, corners: Ints) -> Triangles:
    side, to_vertex = np.empty((2, *corners.shape))
    for rows in blocks(len(corners), _BLOCK):
        first, (bc, ca, ab), lengths, normal = _sides(xyz, corners[rows])
        opposite = np.array([column_dots(ca, ab), column_dots(ab, bc), column_dots(bc, ca)])
        to_vertex[rows] = half_tangent(-0.5 * lengths * opposite, column_dots(normal, first)).T
        side[rows] = lengths.T
    return Triangles(corners, side, to_vertex)


def _sides(xyz: Floats, corners: Ints) -> tuple[Floats, Floats, Floats, Floats]:
    """The first corner, the chords opposite the three, their lengths, and a normal that points to
    the Voronoi vertex. Triangles go along the last axis: NumPy is slow along one of three."""
    points = np.empty((3, 5, len(corners)))
    points[:, :3] = xyz.take(corners.T, axis=0).transpose(2, 0, 1)
    points[:, 3:] = points[:, :2]
    sides = column_chords(points[:, 1:4], points[:, 2:])
    bc, ca, ab = chords = sides.transpose(1, 0, 2)
    a, b, c = lengths = np.sqrt(column_dots(sides, sides))
    # The two shorter sides give the best normal.
    without_a = (a >= b) & (a >= c)
    without_b = (b >= c) & ~without_a
    x, y, z = np.where(without_a, ca, np.where(without_b, ab, bc))
    u, v, w = np.where(without_a, ab, np.where(without_b, bc, ca))
    return points[:, 0], chords, lengths, np.array([y * w - z * v, z * u - x * w, x * v - y * u])


def edges_between(xyz: Floats, triangles: Triangles, left: Ints, right: Ints) -> Bases:
    """The edge between each pair of twin half-edges, seen from the tail of `left`.

    Its length comes out negative where the two sites are not neighbours after all.
    """
    ends, figures = np.empty((2, len(left)), dtype=np.intp), np.ones((5, len(left)))
    for rows in blocks(len(left)):
        ends[:, rows] = site, neighbour = triangles.ends(left[rows])
        figures[:4, rows] = _extents(xyz, triangles, site, neighbour, left[rows], right[rows])
    return Bases(*ends, *figures)


def _extents(
    xyz: Floats, triangles: Triangles, site: Ints, neighbour: Ints, left: Ints, right: Ints
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each edge's altitude, start, end and length."""
    sin_altitude = triangles.side.take(left) / 2
    cos_altitude = np.sqrt(np.maximum(1 - sin_altitude**2, 0))
    start, end = -triangles.to_vertex.take(right), triangles.to_vertex.take(left)
    # Towards antipodal sites the midpoint is lost in rounding: measure in one explicit frame.
    wide = np.flatnonzero(sin_altitude > 0.7)
    if len(wide):
        foot, tangent = bisector_frames(xyz, site[wide], neighbour[wide])
        cos_altitude[wide] = np.abs(dot(foot, xyz[site[wide]]))
        for ends, half_edges in ((start, right), (end, left)):
            vertex = _sides(xyz, triangles.corners[half_edges[wide] // 3])[3].T
            ends[wide] = half_tangent(dot(vertex, tangent), dot(vertex, foot))
    altitude = np.minimum(sin_altitude / (1 + cos_altitude), 1)
    return altitude, start, end, span(start, end)


def bisector_frames(xyz: Floats, site: Ints, neighbour: Ints) -> tuple[Floats, Floats]:
    """The midpoint of two sites, and the direction of their bisector there, to the site's left."""
    own, other = xyz.take(site, axis=0), xyz.take(neighbour, axis=0)
    across = unit(chord(own, other))
    tangent = cross(own + other, across)
    antipodal = np.flatnonzero(norm(tangent) < 4e-15)
    if len(antipodal):
        tangent[antipodal] = tangent_basis(across[antipodal])[0]
    tangent = unit(tangent)
    return cross(across, tangent), tangent


def place_edges(xyz: Floats, edges: Bases, neighbour: Ints) -> Arcs:
    """Edges as arcs in space: a mirrored one becomes a row for each of its two sites."""
    foot, tangent = bisector_frames(xyz, edges.site, neighbour)
    both = np.flatnonzero(edges.mirror >= 0)

    def doubled(own: np.ndarray, reflected: np.ndarray) -> np.ndarray:
        return np.concatenate([own, reflected.take(both, axis=0)])

    return Arcs(
        site=doubled(edges.site, edges.mirror),
        mirror=np.full(len(edges) + len(both), -1),
        altitude=doubled(edges.altitude, edges.altitude),
        start=doubled(edges.start, -edges.end),
        end=doubled(edges.end, -edges.start),
        length=doubled(edges.length, edges.length),
        sign=doubled(edges.sign, edges.sign),
        foot=doubled(foot, foot),
        tangent=doubled(tangent, -tangent),
    )
