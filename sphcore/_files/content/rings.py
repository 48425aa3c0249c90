"""A polygon's rings as arrays: checked, told apart as shells and holes, and their middle."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import quoted
from sphcore._geometry.vectors import Floats, from_lonlat, to_lonlat

if TYPE_CHECKING:
    import shapely


def closed_ring(positions: Any) -> Floats:
    """Of shape (n, 2)."""
    try:
        if isinstance(positions, np.ndarray):
            ring = positions
        elif all(isinstance(position, list | tuple) for position in positions):
            ring = np.array([position[:2] for position in positions], dtype=float)
            ring = ring.reshape(len(positions), 2)
        else:
            raise TypeError
    except (TypeError, ValueError, OverflowError):
        raise InputError("a polygon's ring is not a list of pairs of numbers.") from None
    if not (is_position := np.abs(ring) < 1e12).all():
        corner = ring[np.argmin(is_position.all(axis=1))]
        raise InputError(f"the corner {quoted(corner.tolist())} is not a position.")
    return ring if len(ring) == 0 or (ring[0] == ring[-1]).all() else np.vstack([ring, ring[:1]])


def centroid(polygons: list[list[Floats]], loose: bool, in_degrees: bool) -> tuple[float, float]:
    """The centre of their area; of their corners, if they have none.

    `loose` rings are holes if they run against the others, and otherwise all after the first are.
    """
    rings = [(n == 0, ring) for rings in polygons for n, ring in enumerate(rings) if len(ring)]
    if not rings:
        raise InputError("the polygon has no corners.")
    origin = rings[0][1][0]
    # Projected metres that the file calls degrees must stay as they are, to be refused.
    in_degrees = in_degrees and bool((np.abs(origin) <= [360, 90]).all())
    area, moment, corners = 0.0, np.zeros(2), []
    for is_shell, given in rings:
        ring = given - origin
        if in_degrees and np.abs(ring[:, 0]).max() > 180:
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            if abs(ring[-1, 0] - ring[0, 0]) > 180:  # round a pole, where the map has no middle
                lon, lat = to_lonlat(from_lonlat(*given[:-1].T).mean(axis=0))
                return float(lon), float(lat)
            ring[:, 0] -= 360 * np.rint(ring[0, 0] / 360)
        doubled = ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1]
        if not loose and (doubled.sum() > 0) != is_shell:
            doubled = -doubled
        area += doubled.sum()
        moment += doubled @ (ring[:-1] + ring[1:]) / 3
        corners.append(ring[1:] if len(ring) > 1 else ring)
    points = np.concatenate(corners)
    middle = moment / area if abs(area) > 1e-9 * np.ptp(points) ** 2 else points.mean(axis=0)
    if ((middle < points.min(axis=0)) | (middle > points.max(axis=0))).any():  # it crosses itself
        middle = points.mean(axis=0)
    x, y = (origin + middle).tolist()
    return (x + 180) % 360 - 180 if in_degrees and abs(x) > 180 else x, y


def nested(rings: list[Floats]) -> list[shapely.Polygon]:
    """Tell shells from holes by what lies inside what, since winding is often wrong."""
    import shapely

    from sphcore._geometry.planar import repaired, wrapped

    outlines = [shapely.Polygon(ring) for ring in rings]
    if len(outlines) < 2:
        return outlines
    filled = np.array([wrapped(repaired(outline)) for outline in outlines])
    areas = shapely.area(filled)
    parent: dict[int, int] = {}
    for outer, inner in shapely.STRtree(filled).query(filled, predicate="intersects").T.tolist():
        is_closer = areas[inner] < areas[outer] < areas[parent.get(inner, outer)] or (
            inner not in parent and areas[inner] < areas[outer]
        )
        if is_closer and _lies_within(filled[inner], filled[outer]):
            parent[inner] = outer
    holes: dict[int, list[Floats]] = {}
    for index in np.argsort(-areas).tolist():
        if parent.get(index) in holes:
            holes[parent[index]].append(rings[index])
        else:
            holes[index] = []
    return [shapely.Polygon(rings[index], holes[index]) for index in sorted(holes)]


def _lies_within(inner: shapely.Geometry, outer: shapely.Geometry) -> bool:
    """Rounding can push a hole slightly through its shell."""
    import shapely

    shapely.prepare(outer)
    return outer.covers(inner) or outer.intersection(inner).area > 0.99 * inner.area
