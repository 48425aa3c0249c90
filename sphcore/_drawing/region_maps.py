"""A region on the map as the law measures it, and the cells' parts inside it."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from sphcore._geometry.map_areas import largest_strays
from sphcore._geometry.planar import common_area, outlines_of, repaired
from sphcore._geometry.vectors import Flags, Floats, Ints, from_lonlat, norm, to_lonlat

_MOST_ADDED_POINTS = 500_000
_FEW_SHAPES, _FEW_EDGES = 4, 2_000
_CLEARANCE = 1e-5  # degrees; it shrinks, so that no box shares a side with the one before


class Outline(NamedTuple):
    """The great-circle arcs that the law measures for a region's straight edges."""

    lonlat: Floats
    following: Ints
    polygon: Ints  # by ring; a polygon's first ring is its shell


def measured_outline(shape: shapely.Geometry, tolerance: float) -> Outline:
    lonlat, following, *_ = outlines_of(shape, tolerance, np.iinfo(np.intp).max)
    polygon = shapely.get_rings(shapely.get_parts(shape), return_index=True)[1]
    return Outline(lonlat, following, polygon)


def outline_shape(outline: Outline, middles: Floats, stray: Floats) -> shapely.Geometry:
    """Add points to its arcs, until near each of the `middles` it strays by at most `stray`."""
    ends = np.stack([outline.lonlat, outline.lonlat[outline.following]], axis=1)
    closes = outline.following <= np.arange(len(ends))
    ring, wanted = closes.cumsum() - closes, _least_near(ends, middles, stray)
    while len(ends) < len(closes) + _MOST_ADDED_POINTS:
        split = _strays(ends) > wanted
        if not split.any():
            break
        lon, lat = to_lonlat(from_lonlat(*ends[split].T).sum(axis=0))
        lon += 360 * np.rint((ends[split, 0, 0] - lon) / 360)
        ends, ring, wanted = (column.repeat(1 + split, axis=0) for column in (ends, ring, wanted))
        halves = np.flatnonzero(split) + np.arange(len(lon))
        ends[halves, 1] = ends[halves + 1, 0] = np.stack([lon.clip(-180, 180), lat], axis=1)
    rings = shapely.linearrings(ends[:, 0], indices=ring)
    return repaired(shapely.multipolygons(shapely.polygons(rings, indices=outline.polygon)))


def _strays(ends: Floats) -> Floats:
    (lon, next_lon), (lat, next_lat) = ends.T
    return largest_strays(next_lon - lon, lat, next_lat)


def _least_near(ends: Floats, middles: Floats, stray: Floats) -> Floats:
    """For each arc of the outline, the least `stray` of the pieces that may be part of it."""
    own, least = _strays(ends), np.full(len(ends), np.inf)
    strict = np.flatnonzero(stray < own.max())
    if len(strict):
        rows = np.flatnonzero(own > stray.min())
        first, last = from_lonlat(*ends[rows].T)
        tree = KDTree(middles[strict])
        found = tree.query_ball_point((first + last) / 2, 0.51 * norm(last - first))
        near = np.concatenate(found).astype(np.intp)
        np.minimum.at(least, rows.repeat(list(map(len, found))), stray[strict[near]])
    return least


class IndexedRegion:
    """GEOS tests a box against every edge of a region, even a prepared one."""

    def __init__(self, shape: shapely.Geometry) -> None:
        self.shape = shape
        shapely.prepare(shape)
        rings = shapely.get_rings(shapely.get_parts(shape))
        points, ring = shapely.get_coordinates(rings, return_index=True)
        edges = np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]
        self.edge_bounds = np.sort(edges, axis=1).reshape(-1, 4)  # west, south, east and north
        self._edges = shapely.STRtree(shapely.linestrings(edges))

    def against(self, boxes: np.ndarray) -> tuple[Flags, Flags]:
        """Whether each box reaches into the region, and whether all of it is inside."""
        corner_inside = shapely.contains_xy(self.shape, *shapely.bounds(boxes).T[:2])
        on_outline = np.zeros(len(boxes), dtype=bool)
        on_outline[self._edges.query(boxes, "intersects")[0]] = True
        inside = corner_inside & ~on_outline
        # The map's own frame is no outline, so a box on it may yet be inside.
        on_frame = on_outline & (np.abs(shapely.bounds(boxes)) == [180, 90, 180, 90]).any(axis=1)
        inside[on_frame] = shapely.covers(self.shape, boxes[on_frame])
        return corner_inside | on_outline, inside


def parts_within(shapes: np.ndarray, region: IndexedRegion) -> np.ndarray:
    """Each overlay reads all of the region. So the shapes are halved again and again, and each
    half is given only the part of the region in a box round it."""
    parts, bounds = shapes.copy(), shapely.bounds(shapes)
    is_done = shapely.contains(region.shape, shapes) | shapely.is_empty(shapes)
    groups = [(np.flatnonzero(~is_done), region.shape, region.edge_bounds, _CLEARANCE)]
    while groups:
        rows, near, edges, clearance = groups.pop()
        if len(rows) <= _FEW_SHAPES or len(edges) <= _FEW_EDGES:
            near = near if near is region.shape or near.is_valid else region.shape
            parts[rows] = [common_area(shape, near) for shape in shapes[rows]]
            continue
        order = np.argsort(bounds[rows, np.ptp(bounds[rows, :2], axis=0).argmax()])
        for half in np.array_split(rows[order], 2):
            low, high = bounds[half, :2].min(axis=0), bounds[half, 2:].max(axis=0)
            own = edges[((edges[:, :2] <= high) & (edges[:, 2:] >= low)).all(axis=1)]
            # The box holds the whole of each edge that they may cross, so no crossing moves.
            corners = np.vstack([low, high, own.reshape(-1, 2)])
            box = *corners.min(axis=0) - clearance, *corners.max(axis=0) + clearance
            groups.append((half, _clipped(near, box), own, clearance * 0.7))
    return parts


def _clipped(shape: shapely.Geometry, box: tuple[float, ...]) -> shapely.Geometry:
    """Far quicker than an overlay. But the result may be invalid, and a sliver can make it fail."""
    try:
        return shapely.clip_by_rect(shape, *box)
    except shapely.errors.GEOSException:
        return shape
