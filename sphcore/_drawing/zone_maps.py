"""The ground in at least k caps, and the rest, as polygons on the map.

The contour and the ground's outline divide the map into faces, and each face goes to one of the
two zones. So the zones share their points, cannot overlap, and leave nothing out.
"""

from copy import copy
from typing import NamedTuple

import numpy as np
import shapely

from sphcore._cover.caps import Caps
from sphcore._cover.edges import edge_rims
from sphcore._cover.rims import boundary, cut_by_caps
from sphcore._drawing.border_lines import ROUNDING
from sphcore._drawing.cell_maps import RESOLUTION, STRAY, area_accuracy
from sphcore._drawing.contour_lines import Contour, contour_lines
from sphcore._drawing.region_maps import IndexedRegion, Outline, measured_outline, outline_shape
from sphcore._drawing.ring_maps import FRAMED_WORLD, HAIR
from sphcore._geometry.map_areas import shape_areas
from sphcore._geometry.planar import polygons_of, repaired
from sphcore._geometry.vectors import Floats, from_lonlat

_OF_REACH = 5e-4  # how far the contour's line may stray, if that is less than `STRAY`
_ATTEMPTS, _FINER = 6, 16
_LAW_ROUNDING = 1e-14  # steradians
_SLANTS = (0.4, -0.4, 2.5, -2.5)


class ZoneMap(NamedTuple):
    """Arrays hold the zone within the reach, and then the zone beyond it."""

    shapes: np.ndarray  # valid, with anticlockwise shells; perhaps empty
    errors: Floats  # of their areas, with straight edges or great circles, whichever is worse
    allowed: Floats
    coarse_stray: float  # the share of its reach by which the line strays, if more than stated


def zone_map(
    caps: Caps, k: int, areas: Floats, ground: tuple[shapely.Geometry, float] | None
) -> ZoneMap:
    """Draw the zones ever more finely, until they have their `areas`.

    `ground` is a region's shape and tolerance. As for cells, its own outline is kept unless that
    would cost a zone its area.
    """
    outline = measured_outline(*ground) if ground else None
    accuracy = area_accuracy(len(caps.xyz), ground[1] if ground else 0)
    rims = boundary(caps, k) if areas.all() else None
    line = Contour(rims) if rims and len(rims.circle) else None
    region, drawings = None, []
    for attempt in range(_ATTEMPTS):
        if outline and attempt < 2:
            spare = 0.3 * accuracy * areas if attempt else None
            region = IndexedRegion(_ground_shape(caps, k, outline, spare))
        # A copy, since testing points against a shape builds an index in it, unguarded.
        shape = region.shape if region else copy(FRAMED_WORLD)
        if line:
            stated = np.minimum(STRAY, _OF_REACH * np.minimum(line.reach, np.pi - line.reach))
            stray = np.minimum(stated, _OF_REACH * np.sqrt(areas.sum())) / _FINER**attempt
            lines, strays, arc, is_limited = contour_lines(line, stray + ROUNDING, region)
            coarse = (strays / line.reach[arc])[strays > stated[arc]].max(initial=0)
            shapes = _divided(shape, lines, 2 * strays.max(initial=0), caps, k)
        else:
            shapes = np.where(np.arange(2) == areas.argmax(), shape, shapely.MultiPolygon())
            coarse, is_limited = 0, attempt > 0
        shapes = shapely.orient_polygons(shapes)
        errors = np.abs(np.array(shape_areas(shapes)) - areas).max(axis=0)
        allowed = accuracy * areas + RESOLUTION * np.radians(shapely.length(shapes)) + _LAW_ROUNDING
        drawings.append(ZoneMap(shapes, errors, allowed, float(coarse)))
        if (errors <= allowed).all() or (is_limited and (attempt or not outline)):
            break
    return min(drawings, key=lambda drawing: (drawing.errors / drawing.allowed).max())


def _ground_shape(caps: Caps, k: int, outline: Outline, spare: Floats | None) -> shapely.Geometry:
    """`spare` is the area by which the outline may miss the measured arcs in each zone."""
    if spare is None:
        return outline_shape(outline, np.empty((0, 3)), np.empty(0))
    pieces = cut_by_caps(edge_rims(outline.lonlat, outline.following), caps, k, keep_deep=True)
    stray = np.full(len(pieces.circle), np.inf)
    for own, area in zip((pieces.depth == k, pieces.depth < k), spare, strict=True):
        if area and own.any():
            stray[own] = area / pieces.sweep[own].sum() + ROUNDING
    return outline_shape(outline, pieces.points(0.5), stray)


def _divided(
    ground: shapely.Geometry, lines: np.ndarray, doubt: float, caps: Caps, k: int
) -> np.ndarray:
    """Within `doubt` of the contour, a point may lie on the wrong side of the `lines`."""

    def past_contour(lonlat: Floats) -> Floats:
        return caps.holding(from_lonlat(*lonlat.T), k, 2 * doubt)[0][:, -1]

    noded = shapely.union_all([*lines, ground.boundary])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
    faces = faces[shapely.area(faces) > HAIR * shapely.length(faces)]
    inner = shapely.get_coordinates(shapely.point_on_surface(faces))
    on_ground = shapely.contains_xy(ground, *inner.T)
    faces, past = faces[on_ground], past_contour(inner[on_ground])
    for slant in _SLANTS:  # a point in a narrow neck tells nothing, so look elsewhere
        rows = np.flatnonzero(np.abs(past) <= doubt)
        other = past_contour(_inner_points(faces[rows], slant))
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
