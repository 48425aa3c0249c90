"""Between the sphere and the map of degrees of longitude and latitude, where shapely works."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from sphcore._geometry.groups import next_in_group, ragged_ranges
from sphcore._geometry.map_areas import largest_strays
from sphcore._geometry.vectors import Flags, Floats, Ints, from_lonlat, norm, to_lonlat, unit

WORLD = shapely.box(-180, -90, 180, 90)
_MANY_PARTS = 10_000
_LONGEST_ARC = 0.25  # radians
_AT_POLE = 1e-7  # degrees; nearer than this, a point's longitude means nothing


def polygons_of(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """The parts that have area."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return list(parts[(shapely.get_type_id(parts) == 3) & ~shapely.is_empty(parts)])


def common_area(first: shapely.Geometry, second: shapely.Geometry) -> shapely.MultiPolygon:
    return shapely.MultiPolygon(polygons_of(first.intersection(second)))


def repaired(shape: shapely.Geometry) -> shapely.Geometry:
    if shape.is_valid:
        return shape
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def union(shapes: Iterable[shapely.Geometry]) -> shapely.MultiPolygon:
    """The shapes must be valid."""
    parts = polygons_of(np.array(list(shapes), dtype=object))
    together = shapely.MultiPolygon(parts)
    # Parts that do not meet, as in most large files, need no overlay.
    if len(parts) == 1 or together.is_valid:
        return together
    # Nor do many that share their edges exactly, as census tracts do.
    if len(parts) >= _MANY_PARTS and shapely.coverage_is_valid(parts):
        joined = shapely.MultiPolygon(polygons_of(shapely.coverage_union_all(parts)))
        if joined.is_valid:
            return joined
    return shapely.MultiPolygon(polygons_of(shapely.union_all(parts)))


def wrapped(shape: shapely.Geometry) -> shapely.Geometry:
    """The shape, with whatever lies beyond ±180° cut off and brought round."""
    west, _, east, _ = shape.bounds
    if shape.is_empty or (west >= -180 and east <= 180):
        return shape
    turns = range(int(np.floor((west + 180) / 360)), int(np.ceil((east + 180) / 360)))
    shifted = (shapely.transform(shape, lambda xy, k=k: xy - [360 * k, 0]) for k in turns)
    return union(shapely.intersection(part, WORLD) for part in shifted)


def unwrapped_ring(lonlat: Floats, *, north: bool | None = None) -> shapely.Polygon:
    """An open ring whose edges take the short way round. One that circles the axis is closed
    over the given pole, or else over the one on its left."""
    closed = np.concatenate([lonlat, lonlat[:1]])
    jumps = -np.rint(np.diff(closed[:, 0]) / 360)
    winding = jumps.sum()
    if winding:
        pole = 90 if (winding > 0 if north is None else north) else -90
        # From the corner nearest the pole, the way there crosses no edge.
        start = int(np.argmax(lonlat[:, 1] * pole))
        closed = np.concatenate([lonlat[start:], lonlat[: start + 1]])
        jumps = np.roll(jumps, -start)
    closed[1:, 0] += 360 * jumps.cumsum()
    if winding:
        closed[0, 0] = closed[-1, 0] - 360 * winding  # or rounding would leave a slit to the pole
        closed = np.concatenate([closed, [[closed[-1, 0], pole], [closed[0, 0], pole]]])
    return shapely.Polygon(closed)


def flat_shape(ring: Floats, tolerance: float) -> shapely.Geometry:
    """The map of what lies left of an open ring of unit vectors, followed to `tolerance`."""
    lon, lat = to_lonlat(_densified_ring(ring, tolerance))
    repeated = _at_pole(lat) & np.roll(_at_pole(lat), 1)
    lon, lat = lon[~repeated], lat[~repeated]
    # On the map a pole is a line, followed westward in the north and eastward in the south.
    polar, east = _at_pole(lat), -np.sign(lat)
    arrive, leave = (np.where(polar, np.roll(lon, shift), lon) for shift in (1, -1))
    way = east * ((east * (leave - arrive) + 1e-3) % 360 - 1e-3)
    kept = np.stack([np.ones_like(polar), polar, polar], axis=1)
    lon = np.stack([arrive, arrive + way / 2, leave], axis=1)[kept]
    lat = np.where(polar, np.copysign(90, lat), lat).repeat(1 + 2 * polar)
    polygon = unwrapped_ring(np.stack([lon, lat], axis=1))
    shape = wrapped(repaired(polygon))
    x, y = np.array(polygon.exterior.coords).T
    circles_axis = np.rint((np.roll(lon, -1) - lon) / 360).sum() != 0
    clockwise = np.diff(x) @ (y[1:] + y[:-1] - 2 * y[0]) > 0
    return WORLD.difference(shape) if clockwise and not circles_axis else shape


def _at_pole(lat: Floats) -> Flags:
    return 90 - np.abs(lat) < _AT_POLE


def _densified_ring(points: Floats, tolerance: float) -> Floats:
    """An open ring of great-circle arcs, halved until straight lines on the map stay within
    `tolerance` of them."""
    unsure = np.ones(len(points), dtype=bool)
    while unsure.any():
        rows = np.flatnonzero(unsure)
        first, last = points[rows], points[(rows + 1) % len(points)]
        (lon, lat), (next_lon, next_lat) = to_lonlat(first), to_lonlat(last)
        lon = np.where(_at_pole(lat), next_lon, lon)
        step = np.where(_at_pole(next_lat), 0, (next_lon - lon + 180) % 360 - 180)
        middle, length = unit(first + last), norm(last - first)
        stray = norm(middle - from_lonlat(lon + step / 2, (lat + next_lat) / 2))
        # Beside a pole, keep halving: there a short arc is a long line on the map.
        split = (stray > tolerance) | (length > _LONGEST_ARC) | (np.abs(step) > 30)
        split &= length > np.radians(_AT_POLE) / 2
        unsure[rows] = split
        after = rows[split] + 1
        points = np.insert(points, after, middle[split], axis=0)
        unsure = np.insert(unsure, after, True)
    return points


def outlines_of(shapes: Any, tolerance: float, budget: int) -> tuple[Floats, Ints, Ints, float]:
    """The straight edges of one shape or several as rings of great-circle arcs, each with its
    shape on the left.

    Returns longitude and latitude, each point's successor and shape, and the tolerance met: the one
    asked for, unless that would add more than `budget` points.
    """
    polygons, shape = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    edges = np.flatnonzero(ring[:-1] == ring[1:])
    first, step = points[edges], points[edges + 1] - points[edges]
    d_lon, d_lat = np.abs(np.radians(step)).T
    stray = largest_strays(step[:, 0], first[:, 1], points[edges + 1, 1])
    tolerance = max(tolerance, (np.sqrt(stray).sum() / budget) ** 2)
    parts = np.maximum(np.sqrt(stray / tolerance), np.hypot(d_lon, d_lat) / _LONGEST_ARC)
    counts = np.ceil(parts).astype(np.intp)
    edge, place = ragged_ranges(counts)
    dense = first[edge] + step[edge] * (place / counts[edge])[:, None]
    ring = ring[edges][edge]
    return dense, next_in_group(ring), shape[polygon[ring]], tolerance


def areas_to_equator(lonlat: Floats, following: Ints) -> Floats:
    """What lies between each arc and the equator, signed to sum round a ring."""
    height = np.tan(np.radians(lonlat[:, 1]) / 2)
    run = np.tan(np.radians(lonlat[following, 0] - lonlat[:, 0]) / 2)
    return -2 * np.arctan2(run * (height + height[following]), 1 + height * height[following])
