"""The ground that is not covered, hole by hole."""

from typing import Any, cast

import numpy as np
import shapely

from sphcore._atlas.towns import describe_place
from sphcore._cover.cover import Cover, PointCover
from sphcore._domains.domain import Domain
from sphcore._geometry.groups import largest_in_group, linked_groups, sums_by
from sphcore._geometry.map_areas import shape_areas
from sphcore._geometry.vectors import Floats, Ints, to_lonlat
from sphcore._laws.zones import Zone

_CENTRED = 100  # holes; the rest get any point within them, which is far quicker to find


def holes_of(beyond: Zone, cover: Cover, domain: Domain, earth_unit: str) -> Zone:
    """Off the Earth, `earth_unit` is empty and the holes get no names."""
    parts, whole = shapely.get_parts(beyond.shape), beyond.figures
    if not len(parts):
        return beyond
    hole, areas = _across_date_line(parts), shape_areas(parts)[0].clip(1e-300)
    figures = {"area": sums_by(hole, areas, 0) * (whole["area"] / areas.sum())}
    lonlat = _middles(parts[largest_in_group(hole, areas)], figures["area"])
    if not domain.area:
        figures["weight"] = _weigh(parts, hole, cast(PointCover, cover), lonlat)
    amounts = figures[domain.quantity]
    order = np.lexsort((-figures["area"], -amounts))
    lon, lat = lonlat[order].T
    columns: dict[str, Any] = {
        "zone": ["beyond"] * len(order),
        "rank": list(range(1, len(order) + 1)),
        "share": (amounts[order] * (whole["share"] / (amounts.sum() or 1))).tolist(),
        **({"k": [cover.k] * len(order)} if cover.k > 1 else {}),
        **{name: values[order].tolist() for name, values in figures.items()},
        "longitude": lon.tolist(),
        "latitude": lat.tolist(),
        **({"place": describe_place(lon, lat, earth_unit, over=domain)} if earth_unit else {}),
    }
    by_hole = np.argsort(hole, kind="stable")
    shapes = shapely.multipolygons(parts[by_hole], indices=hole[by_hole])
    return Zone(beyond.shape, whole, beyond.notes, (list(shapes[order]), columns))


def _across_date_line(parts: np.ndarray) -> Ints:
    """A number for each polygon's hole. The map cuts some holes in two."""
    west, _, east, _ = shapely.bounds(parts).T
    left, right = np.flatnonzero(west == -180), np.flatnonzero(east == 180)
    turned = shapely.transform(parts[left], lambda lonlat: lonlat + np.array([360, 0]))
    one, other = shapely.STRtree(parts[right]).query(turned, "intersects")
    return linked_groups(left[one], right[other], len(parts))


def _middles(polygons: np.ndarray, sizes: Floats) -> Floats:
    lonlat = shapely.get_coordinates(shapely.point_on_surface(polygons))
    largest = np.argsort(-sizes)[:_CENTRED]
    radii = shapely.maximum_inscribed_circle(polygons[largest])
    lonlat[largest] = shapely.get_coordinates(radii)[::2]
    return lonlat


def _weigh(parts: np.ndarray, hole: Ints, cover: PointCover, lonlat: Floats) -> Floats:
    """By hole. Each that holds any point has its `lonlat` moved to the heaviest."""
    rows = np.flatnonzero(cover.is_beyond)
    at, weights = np.column_stack(to_lonlat(cover.xyz[rows])), cover.weights[rows]
    points, part = shapely.points(at), np.full(len(rows), -1)
    holder, held = shapely.STRtree(points).query(parts, "intersects")
    part[held] = holder
    outside = np.flatnonzero(part < 0)  # between a rim and the line that is drawn for it
    part[outside] = shapely.STRtree(parts).nearest(points[outside])
    heaviest = largest_in_group(hole[part], weights)
    lonlat[hole[part[heaviest]]] = at[heaviest]
    return sums_by(hole[part], weights, len(lonlat))
