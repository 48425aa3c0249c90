"""The ground within a reach of the sites, and the ground beyond it, as polygons on the map.

The contour and the ground's outline divide the map into faces, and each face goes to one of the
two zones. So the zones share their points, cannot overlap, and leave nothing out.
"""

from copy import copy
from typing import NamedTuple

import numpy as np
import shapely

from sphcore._drawing.border_lines import ROUNDING
from sphcore._drawing.cell_maps import RESOLUTION, STRAY, area_accuracy
from sphcore._drawing.contour_lines import ContourLines, contour_lines
from sphcore._drawing.region_maps import IndexedRegion, Outline, measured_outline, outline_shape
from sphcore._drawing.ring_maps import FRAMED_WORLD, HAIR
from sphcore._geometry.map_areas import shape_areas
from sphcore._geometry.planar import polygons_of, repaired
from sphcore._geometry.vectors import Floats, angle_between, from_lonlat
from sphcore._partition.clipping import outline_by_cell
from sphcore._partition.contours import contour
from sphcore._partition.partition import Partition

_OF_REACH = 5e-4  # how far the contour's line may stray, if that is less than `STRAY`
_ATTEMPTS, _FINER = 6, 16
_LAW_ROUNDING = 1e-14  # steradians
_SLANTS = (0.4, -0.4, 2.5, -2.5)


class ZoneMap(NamedTuple):
    """Arrays hold the zone within the reach, and then the zone beyond it."""

    shapes: np.ndarray  # valid, with anticlockwise shells; perhaps empty
    errors: Floats  # of their areas, with straight edges or great circles, whichever is worse
    allowed: Floats
    coarse_stray: float  # how far the line between them may stray, if that is more than stated


def zone_map(
    partition: Partition, reach: float, areas: Floats, ground: tuple[shapely.Geometry, float] | None
) -> ZoneMap:
    """Draw the zones ever more finely, until they have their `areas`.

    `ground` is a region's shape and tolerance. As for cells, its own outline is kept unless that
    would cost a zone its area.
    """
    outline = measured_outline(*ground) if ground else None
    accuracy = area_accuracy(len(partition.sites), ground[1] if ground else 0)
    line = contour(partition, reach) if areas.all() else None
    stated = min(STRAY, _OF_REACH * min(reach, np.pi - reach))
    stray = min(stated, _OF_REACH * np.sqrt(areas.sum()))
    region, drawings = None, []
    for attempt in range(_ATTEMPTS):
        if outline and attempt < 2:
            spare = 0.3 * accuracy * areas if attempt else np.full(2, np.inf)
            region = IndexedRegion(_ground_shape(partition, outline, reach, spare))
        # A copy, since testing points against a shape builds an index in it, unguarded.
        shape = region.shape if region else copy(FRAMED_WORLD)
        if line:
            lines = contour_lines(line, stray / _FINER**attempt + ROUNDING, region)
            shapes = _divided(shape, lines, partition, reach)
        else:
            lines = ContourLines(np.empty(0), 0.0, attempt > 0)
            shapes = np.where(areas > 0, shape, shapely.MultiPolygon())
        shapes = shapely.orient_polygons(shapes)
        errors = np.abs(np.array(shape_areas(shapes)) - areas).max(axis=0)
        allowed = accuracy * areas + RESOLUTION * np.radians(shapely.length(shapes)) + _LAW_ROUNDING
        drawings.append(ZoneMap(shapes, errors, allowed, lines.stray * (lines.stray > stated)))
        if (errors <= allowed).all() or (lines.is_limited and (attempt or not outline)):
            break
    return min(drawings, key=lambda drawing: (drawing.errors / drawing.allowed).max())


def _ground_shape(
    partition: Partition, outline: Outline, reach: float, spare: Floats
) -> shapely.Geometry:
    """`spare` is the area by which the outline may miss the law's arcs in each zone."""
    pieces = outline_by_cell(partition, from_lonlat(*outline.lonlat.T), outline.following)
    length = np.abs(pieces.length)
    past = angle_between(pieces.points(slice(None), 0.5), partition.xyz[pieces.site]) - reach
    stray = np.full(len(pieces), np.inf)
    for bounds, area in zip((past < length, past > -length), spare, strict=True):
        if area and bounds.any():
            stray[bounds] = np.minimum(stray[bounds], area / length[bounds].sum() + ROUNDING)
    return outline_shape(outline, pieces, stray)


def _divided(
    ground: shapely.Geometry, lines: ContourLines, partition: Partition, reach: float
) -> np.ndarray:
    noded = shapely.union_all([*lines.lines, ground.boundary])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
    faces = faces[shapely.area(faces) > HAIR * shapely.length(faces)]
    inner = shapely.get_coordinates(shapely.point_on_surface(faces))
    on_ground = shapely.contains_xy(ground, *inner.T)
    faces, past = faces[on_ground], partition.nearest(from_lonlat(*inner[on_ground].T))[0] - reach
    # A point in a narrow neck may lie between the line and the true contour: look elsewhere.
    for slant in _SLANTS:
        rows = np.flatnonzero(np.abs(past) <= 2 * lines.stray)
        other = partition.nearest(from_lonlat(*_inner_points(faces[rows], slant).T))[0] - reach
        past[rows] = np.where(np.abs(other) > np.abs(past[rows]), other, past[rows])
    return np.array([_merged(faces[past <= 0]), _merged(faces[past > 0])])


def _inner_points(faces: np.ndarray, slant: float) -> Floats:
    """GEOS takes the middle of a level line across a face. This tilts that line."""
    west, south, east, north = shapely.bounds(faces).T
    slope = slant * (north - south) / (east - west)
    points, face = shapely.get_coordinates(faces, return_index=True)
    points[:, 1] += slope[face] * (points[:, 0] - west[face])
    tilted = shapely.set_coordinates(faces.copy(), points)
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(tilted)).T
    return np.stack([lon, lat - slope * (lon - west)], axis=1)


def _merged(faces: np.ndarray) -> shapely.MultiPolygon:
    """Where two lines all but touch they may cross, which leaves faces of one zone side by side."""
    together = shapely.MultiPolygon(list(faces))
    if together.is_valid:
        return together
    return shapely.MultiPolygon(polygons_of(repaired(shapely.coverage_union_all(faces))))
