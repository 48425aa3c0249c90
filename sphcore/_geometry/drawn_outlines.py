"""A region's outline, light enough to draw."""

from collections.abc import Callable

import numpy as np
import shapely

from sphcore._geometry.planar import outline_of
from sphcore._geometry.vectors import Flags, Floats, Ints, from_lonlat

_MOST_VERTICES = 40_000
_LONGEST_DEGREES = 2


def drawn_outline(
    region: shapely.Geometry, contains: Callable[[float, Floats], Flags]
) -> tuple[Floats, Ints, Ints]:
    """The points of closed rings; the pairs of them that are real edges, and not mere cuts in the
    map; and each point's ring. `contains` takes longitude and latitude."""
    shape = region
    tolerance = np.sqrt(shape.area) * 1e-5
    if shapely.get_num_coordinates(shape) > _MOST_VERTICES:
        tolerance = max(tolerance, shape.length / _MOST_VERTICES / 8)  # less removes too few
    for _ in range(12):
        if shapely.get_num_coordinates(shape) <= _MOST_VERTICES:
            break
        shape, tolerance = shape.simplify(tolerance, preserve_topology=False), 2 * tolerance
    shape = region if shape.is_empty else shape
    lonlat, following, _ = outline_of(
        shape.segmentize(_LONGEST_DEGREES), np.radians(tolerance), _MOST_VERTICES
    )
    on_border = np.abs(lonlat) >= [180, 90]
    # A cut along the date line is listed from both sides; a real edge there, from one.
    cut = np.asarray((on_border & on_border[following]).any(axis=1))
    west, east = (
        contains(lon, (lonlat[cut, 1] + lonlat[following[cut], 1]) / 2) for lon in (-180, 180)
    )
    cut[cut] = (west & east) | on_border[cut, 1] & on_border[following[cut], 1]
    rows = np.arange(len(lonlat))
    is_last = following <= rows
    lines = np.stack([rows, following], axis=1)[~cut]
    return from_lonlat(*lonlat.T), lines, is_last.cumsum() - is_last
