"""Closed lines on the sphere as valid polygons: cut at the date line, closed along the poles."""

import numpy as np
import shapely

from sphcore._geometry.groups import next_in_group
from sphcore._geometry.map_areas import strip_areas
from sphcore._geometry.planar import WORLD, polygons_of
from sphcore._geometry.vectors import SPHERE_AREA, Floats, Ints

# In short steps, since no single great circle joins the poles.
FRAMED_WORLD = shapely.segmentize(WORLD, 15)
# A piece is mere rounding if it is both this thin, in degrees, and this small a share of its shape.
HAIR, _CRUMB = 1e-12, 1e-7


def ring_shapes(lonlat: Floats, ring: Ints, areas: Floats, kept_areas: Floats) -> np.ndarray:
    """What lies left of each open ring, whose steps take the short way round.

    `ring` counts up from 0. `areas` need only be rough: they tell a ring's inside from its outside
    where rounding has tangled it. `kept_areas` are the parts of them that will be used.
    """
    lon, lat = lonlat.T
    sizes = np.bincount(ring, minlength=len(areas))
    plain = sizes > 2
    plain[ring[(np.abs(lon[next_in_group(ring)] - lon) > 90) | (np.abs(lat) == 90)]] = False
    rows = plain[ring]
    rings = shapely.linearrings(lonlat[rows], indices=(plain.cumsum() - 1)[ring[rows]])
    shapes = np.full(len(areas), shapely.Polygon())
    shapes[plain] = shapely.polygons(rings)
    plain[plain] = shapely.is_valid(shapes[plain]) & shapely.is_ccw(rings)
    stops = sizes.cumsum()
    for index in np.flatnonzero(~plain & (sizes > 2)):
        points = lonlat[stops[index] - sizes[index] : stops[index]]
        shapes[index] = _enclosed(points, areas[index], _CRUMB * kept_areas[index])
    return shapes


def joined(parts: list[shapely.Polygon]) -> shapely.Geometry:
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def _enclosed(lonlat: Floats, area: float, crumb: float) -> shapely.Geometry:
    """The ring and the map's frame divide the map into faces. These are the ones it goes round."""
    lines = _cut_at_date_line(_along_poles(lonlat))
    noded = shapely.union_all([*map(shapely.linestrings, lines), FRAMED_WORLD.exterior])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
    sizes = shapely.area(faces)
    faces = faces[(sizes > HAIR * shapely.length(faces)) | (sizes * np.radians(1) ** 2 > crumb)]

    lon, lat = np.concatenate([line[:-1] for line in lines]).T
    next_lon, next_lat = np.concatenate([line[1:] for line in lines]).T
    # Turns are counted up from the South Pole, and only one count there gives the right area.
    at_pole = round((area - strip_areas(next_lon - lon, lat, next_lat, 90).sum()) / SPHERE_AREA)
    parts = []
    inner = shapely.get_coordinates(shapely.point_on_surface(faces))
    for face, (x, y) in zip(faces, inner, strict=True):
        rows = np.flatnonzero((lon <= x) != (next_lon <= x))
        step = next_lon[rows] - lon[rows]
        below = lat[rows] + (x - lon[rows]) / step * (next_lat[rows] - lat[rows]) < y
        if at_pole + np.sign(step[below]).sum() > 0:
            parts.append(face)
    shape = joined(parts)
    return shape if shape.is_valid else joined(polygons_of(shapely.union_all(parts)))


def _along_poles(lonlat: Floats) -> Floats:
    """On the map a pole is a line: a ring meets it on one meridian, and leaves it on another."""
    polar = np.abs(lonlat[:, 1]) == 90
    repeated = polar & (lonlat[:, 1] == np.roll(lonlat[:, 1], 1))
    if repeated.all():
        return lonlat
    (lon, lat), polar = lonlat[~repeated].T, polar[~repeated]
    both = np.stack([np.where(polar, np.roll(lon, 1), lon), np.roll(lon, -1)], axis=1)
    kept = np.stack([np.ones_like(polar), polar], axis=1)
    return np.stack([both[kept], lat.repeat(1 + polar)], axis=1)


def _cut_at_date_line(lonlat: Floats) -> list[Floats]:
    closed = np.concatenate([lonlat, lonlat[:1]])
    lines, start, opening = [], 0, np.empty((0, 2))
    for row in np.flatnonzero(np.abs(np.diff(closed[:, 0])) > 180).tolist():
        pair = closed[row : row + 2]
        # From the same end in both cells, so that both get the same point.
        (east, east_lat), (west, west_lat) = pair[np.argsort(-pair[:, 0])]
        before, after = 180 - east, west + 180
        share = before / (before + after) if before else 0
        lat = east_lat + share * (west_lat - east_lat) if after or not before else west_lat
        lon = np.copysign(180, pair[0, 0] - pair[1, 0])
        lines.append(np.concatenate([opening, closed[start : row + 1], [[lon, lat]]]))
        start, opening = row + 1, np.array([[-lon, lat]])
    return [*lines, np.concatenate([opening, closed[start:]])]
