"""Regions' outlines, light enough to draw."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from sphcore._geometry.planar import outlines_of
from sphcore._geometry.vectors import Flags, Floats, Ints, from_lonlat

_MOST_VERTICES, _MOST_TOGETHER = 40_000, 100_000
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
    shape = shape.segmentize(_LONGEST_DEGREES)
    lonlat, following, *_ = outlines_of(shape, np.radians(tolerance), _MOST_VERTICES)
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


def drawn_outlines(
    districts: Sequence[shapely.Geometry],
) -> tuple[Floats, Ints, dict[str, np.ndarray]]:
    """As `drawn_outline`, of many at once; with each point's ring, district and its rough area."""
    shapes = np.array(districts, dtype=object)
    if shapely.get_num_coordinates(shapes).sum() > _MOST_TOGETHER:
        tolerance = shapely.length(shapes).sum() / _MOST_TOGETHER / 8
        coarsest = np.sqrt(shapely.area(shapes)) / 20  # a small district keeps its form
        for _ in range(6):
            light = shapely.simplify(
                shapes, np.minimum(tolerance, coarsest), preserve_topology=False
            )
            shapes, tolerance = np.where(shapely.is_empty(light), shapes, light), 2 * tolerance
            if shapely.get_num_coordinates(shapes).sum() <= _MOST_TOGETHER:
                break
    # Shorter than for one region, since these edges are not bent to follow the map's lines.
    shapes = shapely.orient_polygons(shapely.segmentize(shapes, _LONGEST_DEGREES / 4))
    parts, district = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    lonlat, ring = shapely.get_coordinates(rings, return_index=True)
    on_border = np.abs(lonlat) >= [180, 90]
    is_cut = (on_border[:-1] & on_border[1:]).any(axis=1)
    starts = np.flatnonzero((ring[:-1] == ring[1:]) & ~is_cut)
    points, district = from_lonlat(*lonlat.T), district[part[ring]]
    east, height = np.radians(np.diff(lonlat[:, 0])), (points[1:, 2] + points[:-1, 2]) / 2
    areas = np.bincount(district[1:], -east * height * (ring[:-1] == ring[1:]))
    values = {"ring": ring, "district": district, "area": areas[district]}
    return points, np.stack([starts, starts + 1], axis=1), values
