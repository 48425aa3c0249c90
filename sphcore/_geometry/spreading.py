"""Points that share out each polygon's weight evenly over its area.

They lie on one lattice, whose rows are a `pixel` apart and whose cells are square on the ground. A
small polygon takes a finer one, made by halving those cells, so that it too gets enough points.
"""

from typing import NamedTuple

import numpy as np
import shapely

from sphcore._geometry.groups import ragged_ranges
from sphcore._geometry.vectors import Floats, Ints

_MOST_HALVINGS = 20
_MOST_ROWS_PER_POINT = 16  # for a sliver, whose area alone would ask for millions of rows


class Spread(NamedTuple):
    lon: Floats
    lat: Floats
    weights: Floats
    pixel: float  # radians


def rough_areas(shapes: np.ndarray) -> Floats:
    """The areas are on the unit sphere. They only settle how fine the lattice is."""
    _, south, _, north = np.radians(shapely.bounds(shapes).T)
    mean_cosine = np.cos((south + north) / 2) * np.sinc((north - south) / (2 * np.pi))
    return shapely.area(shapes) * np.radians(1) ** 2 * mean_cosine


def spread(shapes: np.ndarray, weights: Floats, budget: int) -> Spread:
    """Valid shapes in degrees, as about `budget` points at most, and at least one for each."""
    areas, least = rough_areas(shapes), budget / (6 * len(shapes))
    heights = np.radians(np.ptp(shapely.bounds(shapes)[:, 1::2], axis=1))
    finest = np.maximum(heights / (_MOST_ROWS_PER_POINT * least), 1e-12)
    pixel = max(np.sqrt(3 * areas.sum() / budget), heights.sum() / (4 * budget), 1e-12)
    wanted = np.maximum(np.sqrt(areas / least), finest)
    halvings = np.ceil(np.log2(pixel / wanted)).clip(0, _MOST_HALVINGS).astype(np.intp)
    owner, lon, lat, size = _lattice_points(shapes, np.degrees(pixel), halvings)

    missed = np.flatnonzero(np.bincount(owner, minlength=len(shapes)) == 0)
    x, y = shapely.get_coordinates(shapely.point_on_surface(shapes[missed])).T
    owner, size = np.append(owner, missed), np.append(size, np.ones(len(missed)))
    shares = size / np.bincount(owner, size)[owner]
    return Spread(np.append(lon, x), np.append(lat, y), weights[owner] * shares, float(pixel))


def pixel_totals(lon: Floats, lat: Floats, weights: Floats, pixel: float) -> Floats:
    """For each point, the weight of all those in its pixel of the lattice."""
    side = np.degrees(pixel)
    row = np.floor(lat / side)
    column = np.floor(lon / _width(row, side))
    cell = np.unique(row + 1j * column, return_inverse=True)[1]
    return np.bincount(cell, weights).astype(float)[cell]


def _width(row: Floats | Ints, side: float) -> Floats:
    """Give the width of a pixel in that row, in degrees of longitude."""
    return side / np.maximum(np.cos(np.radians((row + 0.5) * side)), side / 360)


def _lattice_points(
    shapes: np.ndarray, side: float, halvings: Ints
) -> tuple[Ints, Floats, Floats, Floats]:
    """The cells' centres in each shape: its index, their degrees, and their relative areas."""
    owner, row, west, east = _spans(shapes, side / 2.0**halvings)
    width = _width(row >> halvings[owner], side) / 2.0 ** halvings[owner]
    lat = (row + 0.5) * side / 2.0 ** halvings[owner]
    first, end = (np.ceil(x / width - 0.5).astype(np.int64) for x in (west, east))
    span, place = ragged_ranges(end - first)
    lon = (first[span] + place + 0.5) * width[span]
    return owner[span], lon, lat[span], (width * np.cos(np.radians(lat)))[span]


def _spans(shapes: np.ndarray, steps: Floats) -> tuple[Ints, Ints, Floats, Floats]:
    """The stretches of rows that lie inside: shape, row, and the longitudes of both ends."""
    parts, shape_of = shapely.get_parts(shapes, return_index=True)
    rings, part_of = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    owner = shape_of[part_of][ring]
    x, y = corners[:, 0], corners[:, 1] / steps[owner] - 0.5  # so that the rows are whole numbers
    above = np.ceil(y).astype(np.int64)
    edge, place = ragged_ranges(np.abs(np.diff(above)) * (np.diff(ring) == 0))
    row = np.minimum(above[edge], above[edge + 1]) + place
    crossing = x[edge] + (row - y[edge]) / (y[edge + 1] - y[edge]) * (x[edge + 1] - x[edge])
    order = np.lexsort((crossing, row, owner[edge]))  # a row enters and leaves by turns
    enters, leaves = order[::2], order[1::2]
    return owner[edge[enters]], row[enters], crossing[enters], crossing[leaves]
