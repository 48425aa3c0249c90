"""Cells as triangles whose areas add up, whether they are taken as spherical or as flat."""

import itertools

import numpy as np
import shapely

from sphcore._geometry.groups import sums_by
from sphcore._geometry.planar import repaired
from sphcore._geometry.vectors import (
    Floats,
    Ints,
    cross,
    dot,
    from_lonlat,
    norm,
    tangent_basis,
    triangle_areas,
    unit,
)

FLAT_ACCURACY = 0.01  # of a cell's area, where its triangles are taken as flat
_TILE = 0.08  # radians, at most
_TILES_ACROSS = 18  # from an octant's centre to its corners
_STRAIGHT = 3e-15  # a point this near the line of its neighbours is no corner


def shape_triangles(shapes: np.ndarray) -> tuple[Floats, Ints]:
    """Small anticlockwise triangles, shape (t, 3, 3), and the row of the shape that each is in.

    A thin triangle on the map can turn over on the sphere. So each octant is projected from the
    sphere's centre, which keeps great circles straight, and is tiled and triangulated there.
    """
    low = _TILE * np.arange(-_TILES_ACROSS, _TILES_ACROSS + 1)
    tiles = shapely.box(low[:-1, None], low[:-1], low[1:, None], low[1:]).ravel()
    octants = list(itertools.product(range(-180, 180, 90), (-90, 0)))
    boxes = np.array([shapely.box(west, south, west + 90, south + 90) for west, south in octants])
    parts, row, octant = _cut(shapes, boxes)
    corners, owners = [], []
    for index, (west, south) in enumerate(octants):
        centre = unit(np.sign(from_lonlat(west + 45, south + 45)))
        axes = np.array(tangent_basis(centre))
        pieces, part, _ = _cut(_projected(parts[octant == index], centre, axes), tiles)
        triangles = shapely.constrained_delaunay_triangles(pieces)
        points, piece = shapely.get_coordinates(triangles, return_index=True)
        corners.append(unit(centre + points.reshape(-1, 4, 2)[:, :3] @ axes))
        owners.append(row[octant == index][part[piece[::4]]])
    found = np.concatenate(corners)
    clockwise = triangle_areas(*found.swapaxes(0, 1)) < 0
    found[clockwise] = found[clockwise, ::-1]
    return found, np.concatenate(owners)


def _cut(shapes: np.ndarray, boxes: np.ndarray) -> tuple[np.ndarray, Ints, Ints]:
    """The polygons that the boxes cut the shapes into, and the shape and the box of each."""
    shape, box = shapely.STRtree(boxes).query(shapes, "intersects")
    pieces = shapes[shape]
    spread = np.bincount(shape)[shape] > 1
    pieces[spread] = shapely.intersection(pieces[spread], boxes[box[spread]])
    parts, piece = shapely.get_parts(pieces, return_index=True)
    solid = shapely.area(parts) > 0
    return parts[solid], shape[piece[solid]], box[piece[solid]]


def _projected(shapes: np.ndarray, centre: Floats, axes: Floats) -> np.ndarray:
    def project(lonlat: Floats) -> Floats:
        points = from_lonlat(*lonlat.T)
        return dot(points[:, None], axes) / dot(points, centre)[:, None]

    flat = shapely.transform(shapes, project)
    for index in np.flatnonzero(~shapely.is_valid(flat)):
        flat[index] = repaired(flat[index])
    return shapely.simplify(flat, _STRAIGHT)


def without_upright(points: Floats, faces: Ints, site: Ints) -> tuple[Floats, Ints, Ints]:
    """The same mesh on the sphere, with the flat area of each cell close to its true one.

    Three points nearly on a great circle make a flat triangle that stands on edge, and that can be
    far larger than the sliver it belongs to. Its altitude cuts it into two that lie flat. `site`
    goes by point.
    """
    true, flat = _both_areas(points, faces)
    excess, owner = flat - (1 + FLAT_ACCURACY / 2) * np.abs(true), site[faces[:, 0]]
    rows = np.flatnonzero((excess > 0) & (np.bincount(owner, excess)[owner] > 0))
    corners = points[faces[rows]]
    longest = norm(np.roll(corners, -1, axis=1) - corners).argmax(axis=1)
    a, b, c = (faces[rows, (longest + corner) % 3] for corner in range(3))
    pole = unit(cross(points[a], points[b] - points[a]))
    feet = unit(points[c] - dot(points[c], pole)[:, None] * pole)
    foot = len(points) + np.arange(len(rows))
    halves = [np.stack([a, foot, c], axis=1), np.stack([foot, b, c], axis=1)]
    faces = np.concatenate([np.delete(faces, rows, axis=0), *halves])
    return np.concatenate([points, feet]), faces, np.append(site, owner[rows])


def area_errors(points: Floats, faces: Ints, site: Ints, areas: Floats) -> tuple[Floats, Floats]:
    """By site: how far its triangles' area is from `areas`, on the sphere and taken as flat."""
    true, flat = (
        np.abs(sums_by(site[faces[:, 0]], np.abs(each), len(areas)) - areas)
        for each in _both_areas(points, faces)
    )
    return true, flat


def _both_areas(points: Floats, faces: Ints) -> tuple[Floats, Floats]:
    a, b, c = (points.take(corner, axis=0) for corner in faces.T)
    return triangle_areas(a, b, c), norm(cross(b - a, c - b)) / 2
