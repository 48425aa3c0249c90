"""Areas on the unit sphere of lines and polygons given in degrees of longitude and latitude.

A reader may join two points by a line that is straight on the map, or by a great circle. The area
between the two is the segment's *lens*. Tiny shapes keep their digits, also at a pole.
"""

import numpy as np
import shapely

from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats


def lens_areas(step: Floats, lat: Floats, next_lat: Floats) -> Floats:
    """What a shape on the left of each segment gains if that is straight, not a great circle.

    `step` is the change of longitude, at most 180° either way.
    """
    pole = np.where(lat + next_lat < 0, -1.0, 1.0)
    run, first, last = np.radians([step, 90 - pole * lat, 90 - pole * next_lat])
    middle, product = (first + last) / 2, np.tan(first / 2) * np.tan(last / 2)
    straight = run * (2 * np.sin(middle / 2) ** 2 + np.cos(middle) * _one_less_sinc(middle - first))
    return pole * (straight - 2 * np.arctan2(product * np.sin(run), 1 + product * np.cos(run)))


def largest_strays(step: Floats, lat: Floats, next_lat: Floats) -> Floats:
    """A bound, in radians, on how far each straight segment lies from its great circle."""
    run, rise, first, last = np.abs(np.radians([step, next_lat - lat, lat, next_lat]))
    sin_lat = np.sin(np.maximum(first, last))
    cos_lat = np.cos(np.where(lat * next_lat < 0, 0, np.minimum(first, last)))
    # An eighth of the line's largest sideways acceleration.
    return (run**2 * np.minimum(sin_lat * cos_lat, 0.5) + 2 * run * rise * sin_lat) / 8


def strip_areas(step: Floats, lat: Floats, next_lat: Floats, base: Floats | float) -> Floats:
    """The area from each straight segment to the parallel `base`, signed to sum round a ring."""
    above = np.radians((lat - base) + (next_lat - base)) / 2
    level = np.radians(base)
    height = 2 * np.cos(level + above / 2) * np.sin(above / 2)
    height -= np.sin(level + above) * _one_less_sinc(np.radians(next_lat - lat) / 2)
    return -np.radians(step) * height


def shape_areas(shapes: np.ndarray) -> tuple[Floats, Floats]:
    """Give the areas with straight edges, and with great circles. Shells must run anticlockwise."""
    points, shape = shapely.get_coordinates(shapes, return_index=True)
    counts = shapely.get_num_coordinates(shapes)
    # Most shapes are one ring, and need not be taken apart.
    plain = (shapely.get_type_id(shapes) == 3) & (shapely.get_num_interior_rings(shapes) == 0)
    rings = shapely.get_rings(shapely.get_parts(shapes[~plain]))
    opens = np.zeros(len(points) + 1, dtype=bool)
    opens[counts.cumsum() - counts] = opens[-1] = True
    sizes = shapely.get_num_coordinates(rings)
    opens[np.flatnonzero(~plain[shape])[sizes.cumsum() - sizes]] = True

    lon, lat = points.T
    rows = np.flatnonzero(~opens[1:])
    base = lat[opens[:-1]][opens.cumsum()[rows] - 1]
    segments = lon[rows + 1] - lon[rows], lat[rows], lat[rows + 1]
    straight = sums_by(shape[rows], strip_areas(*segments, base), len(shapes))
    return straight, straight - sums_by(shape[rows], lens_areas(*segments), len(shapes))


def _one_less_sinc(x: Floats) -> Floats:
    square = x * x
    result = square / 6 * (1 - square / 20 * (1 - square / 42 * (1 - square / 72)))
    large = np.flatnonzero(square > 0.01)
    result[large] = 1 - np.sin(x[large]) / x[large]
    return result
