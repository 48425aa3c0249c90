"""Regions from polygons and from figures: boxes, bands, caps, and the area around some sites."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from sphcore._domains.region import Region
from sphcore._errors import InputError
from sphcore._geometry.planar import WORLD, flat_shape, repaired, union, unwrapped_ring, wrapped
from sphcore._geometry.vectors import (
    Floats,
    angle_between,
    bearing,
    from_lonlat,
    offset_points,
    unit,
)
from sphcore._limits import MAX_REGION_VERTICES
from sphcore._sites import Sites

AROUND_NAME = "the area around the sites"
_CAP_CORNERS = 4096  # keeps the polygon within 2e-7 of the cap's radius
_MARGIN_CORNERS = 96
_LONE_SITE_WIDTH = np.radians(10)
_FARTHEST_AROUND = np.radians(150)  # from the middle of the sites


class Margin(NamedTuple):
    size: float  # radians, or a share of the sites' width
    is_share: bool
    text: str


_USUAL_MARGIN = Margin(0.1, True, "")


def polygon_region(
    polygons: Iterable[shapely.Polygon], name: str, notes: Iterable[str] = ()
) -> Region:
    remarks: list[str] = []
    polygons = list(polygons)
    shape = polygon_shape(polygons, name, remarks)
    return Region(shape, name, (*notes, *remarks[:1], *larger_side(polygons)))


def larger_side(polygons: list[shapely.Polygon]) -> list[str]:
    """A ring has two sides on a sphere, and a map shows the one without the poles as its inside."""
    west, south, east, north = shapely.bounds(polygons).reshape(-1, 4).T
    # One that reaches a pole, or goes all the way round, was drawn for the map.
    is_ring = (east - west > 180) & (east - west < 360) & (south > -90) & (north < 90)
    for row in np.flatnonzero(is_ring).tolist():
        lon, lat = np.radians(shapely.get_coordinates(polygons[row].exterior.segmentize(1)).T)
        if (share := abs(np.trapezoid(np.sin(lat), lon)) / (4 * np.pi)) > 0.5:
            return [
                f"A ring was taken to enclose the larger of its two sides, {share:.0%} of the "
                "sphere. For the other side, make it a hole in a box round the whole world."
            ]
    return []


def polygon_shape(
    polygons: Iterable[shapely.Polygon], name: str, remarks: list[str]
) -> shapely.MultiPolygon:
    """Any winding will do, overlapping parts count once, and longitudes may pass 180°."""
    given = np.array(list(polygons), dtype=object)
    lonlat = shapely.get_coordinates(given)
    if len(lonlat) > MAX_REGION_VERTICES + shapely.get_num_interior_rings(given).sum() + len(given):
        raise InputError(
            f"{name} has {len(lonlat):,} vertices; the limit is {MAX_REGION_VERTICES:,}."
        )
    outside = ~(np.abs(lonlat) <= [540, 90 + 1e-6]).all(axis=1)
    if outside.any():
        raise InputError(
            f"{name}: {lonlat[outside][0].tolist()} is not a longitude and a latitude."
        )
    given = shapely.transform(given, lambda xy: xy.clip([-540, -90], [540, 90]))
    given = given[~shapely.is_empty(given)]
    is_on_map = (np.abs(shapely.bounds(given).reshape(-1, 4)) <= 180).all(axis=1)
    for row in np.flatnonzero(~(is_on_map & shapely.is_valid(given))).tolist():
        given[row] = _on_the_map(given[row], remarks)
    return union(given)


def _on_the_map(polygon: shapely.Polygon, remarks: list[str]) -> shapely.Geometry:
    """A shell from 170° to 190° may give its hole at -175°, so each ring comes round by itself."""
    west, _, east, _ = shapely.multilinestrings(rings := shapely.get_rings(polygon)).bounds
    if west >= -180 and east <= 180:
        return _mended(polygon, remarks)
    shell, *holes = (wrapped(_mended(ring, remarks)) for ring in shapely.polygons(rings))
    return shell.difference(union(holes)) if holes else shell


def _mended(polygon: shapely.Polygon, remarks: list[str]) -> shapely.Geometry:
    if polygon.is_valid:
        return polygon
    fault, _, place = shapely.is_valid_reason(polygon).rstrip("]").partition("[")
    where = " at longitude {:.6g}, latitude {:.6g}".format(*map(float, place.split()[:2]))
    remarks.append(f"A polygon was repaired: {fault.lower()}{where}.")
    return repaired(polygon)


def ring_shape(lonlat: Floats, remarks: list[str]) -> shapely.Geometry:
    """What corners enclose, each edge going the short way. Round a pole, the smaller side."""
    outside = ~(np.abs(lonlat) <= [360, 90]).all(axis=1)
    if outside.any():
        lon, lat = lonlat[outside][0]
        raise InputError(f"The corner {lon:g}, {lat:g} is not a longitude and a latitude.")
    steps = (np.roll(lonlat[:, 0], -1) - lonlat[:, 0] + 180) % 360 - 180
    heights = np.sin(np.radians(lonlat[:, 1]))
    north = bool(np.sign(steps.sum()) * steps @ (heights + np.roll(heights, -1)) >= 0)
    ring = unwrapped_ring(lonlat, north=north)
    remarks += larger_side([ring])
    return wrapped(_mended(ring, remarks))


def box_shape(west: float, south: float, east: float, north: float) -> shapely.Geometry:
    """It runs eastward from `west`, over the date line if need be."""
    if not -90 <= south < north <= 90:
        raise InputError(
            f"South ({south:g}) must be below north ({north:g}), and both from -90 to 90."
        )
    if not (abs(west) <= 360 and abs(east) <= 360 and west != east):
        raise InputError(
            f"West ({west:g}) and east ({east:g}) must differ, and be from -360 to 360."
        )
    width = (east - west) % 360
    if width == 0 or east - west > 360:
        return shapely.box(-180, south, 180, north)
    return wrapped(shapely.box(west, south, east if east > west else west + width, north))


def cap_shape(lon: float, lat: float, radius: float) -> shapely.Geometry:
    """Everything within `radius` radians of a point."""
    if not (abs(lat) <= 90 and abs(lon) <= 360):
        raise InputError(f"The cap's centre {lon:g}, {lat:g} is not a longitude and a latitude.")
    if not 0 < radius <= np.pi:
        raise InputError(
            f"A cap's radius must be above 0° and at most 180°, not {np.degrees(radius):g}°."
        )
    if radius == np.pi:
        return WORLD
    step = 2 * np.pi / _CAP_CORNERS
    # Corners a little outside the circle give the polygon the cap's own area.
    corner_radius = radius + np.sin(2 * radius) * step**2 / 24
    plane = corner_radius * np.exp(1j * step * np.arange(_CAP_CORNERS))
    return _around(from_lonlat(lon, lat), plane, 1e-7 * np.sin(radius))


def around_sites(sites: Sites, margin: Margin = _USUAL_MARGIN) -> Region:
    """The sites' convex outline, widened by the margin."""
    if not 0 <= margin.size < np.inf:
        raise InputError(f"A margin must be zero or more, not {margin.text}.")
    centre = unit(sites.xyz.sum(axis=0))
    distance = angle_between(sites.xyz, centre)
    if not centre.any() or distance.max() > np.radians(120):
        raise InputError("The sites span most of the sphere, so there is no area around them.")
    plane = _seen_from(centre, sites.xyz)
    hull = shapely.multipoints(plane).convex_hull
    width = 2 * shapely.minimum_bounding_radius(hull) or _LONE_SITE_WIDTH
    widening = margin.size * width if margin.is_share else margin.size
    if margin.text and distance.max() + widening > _FARTHEST_AROUND:
        raise InputError(f"A margin of {margin.text} takes in most of the sphere.")
    if margin.text:
        shape = _widened(sites.xyz, plane, centre, widening)
        name = f"{AROUND_NAME} (margin {margin.text})"
        by = f"{margin.text} of their width" if margin.is_share else margin.text
    else:
        outline = hull.buffer(widening, quad_segs=6).simplify(widening / 50).segmentize(0.2)
        shape = _around(centre, _ring_of(outline), widening / 50)
        name, by = AROUND_NAME, "a tenth of their width"
    note = f"The area around the sites is their convex outline, widened by {by}."
    return Region(shape, name, (note,))


def _widened(xyz: Floats, plane: Floats, centre: Floats, widening: float) -> shapely.Geometry:
    """The convex outline of caps round the sites, which keeps a margin true far from `centre`."""
    hull = shapely.multipoints(plane).convex_hull
    corners = xyz[KDTree(plane).query(shapely.get_coordinates(hull))[1]]
    rim = widening * np.exp(2j * np.pi * np.arange(_MARGIN_CORNERS) / _MARGIN_CORNERS)
    rims = np.concatenate([offset_points(corner, rim) for corner in corners])
    outline = shapely.multipoints(_seen_from(centre, rims)).convex_hull
    if not outline.area > 1e-12 * outline.length**2:
        raise InputError("The sites lie on one line, so the area around them needs a margin.")
    stray = max(widening / 1000, outline.length * 1e-6)
    return _around(centre, _ring_of(outline.simplify(stray).segmentize(0.05)), stray)


def _seen_from(centre: Floats, points: Floats) -> Floats:
    """Place the points on the map that keeps each point's distance and bearing from the centre."""
    distance, angle = angle_between(points, centre), bearing(centre, points)
    return np.stack([distance * np.cos(angle), distance * np.sin(angle)], axis=1)


def _ring_of(outline: shapely.Polygon) -> np.ndarray:
    x, y = shapely.get_coordinates(shapely.orient_polygons(outline))[:-1].T
    return x + 1j * y


def _around(centre: Floats, plane: np.ndarray, tolerance: float) -> shapely.Geometry:
    """The shape of an anticlockwise ring given by distance and bearing, as complex numbers."""
    return flat_shape(offset_points(centre, plane), tolerance)
