"""A domain in a saved layout: its name, or else the points and polygons of its parts."""

from __future__ import annotations

import operator
from dataclasses import replace
from functools import reduce
from typing import Any
from weakref import WeakKeyDictionary

import shapely

from sphcore._domains.domain import Domain
from sphcore._domains.region import Region
from sphcore._domains.selection import Selection
from sphcore._domains.sphere import WholeSphere
from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError
from sphcore._limits import MAX_SITES
from sphcore._saved.limits import MOST_VERTICES, check_count, checked_notes
from sphcore._saved.packed_arrays import packed_floats, unpacked_floats

_MOST_PARTS = 6
_ARRAYS = ("lon", "lat", "weights")
_packed_grids: WeakKeyDictionary[Domain, dict[str, str]] = WeakKeyDictionary()
_MAP = shapely.box(-180, -90, 180, 90)


def region_members(over: Any) -> dict[str, Any]:
    """Those of the stamp, for any domain."""
    members: dict[str, Any] = {"over": None if over == WholeSphere() else over.spec}
    if over.radius_km:
        length = over.describe(over.radius_km).spec.rpartition(",")[2]
        members["cap"] = {"radius": length, "sphere_km": over.radius_km}
    if not over.spec:
        chosen = Selection.of(over)
        parts = [_saved_part(part) for part in (chosen.points, *chosen.areas) if part]
        is_single = len(parts) == 1 and chosen.lakes
        members["over"] = parts[0] if is_single else {"parts": parts, "lakes": chosen.lakes}
    return members


def _saved_part(part: Any) -> str | dict[str, Any]:
    if part.spec:
        return str(part.spec)
    content = {"geometry": part.__geo_interface__} if part.area else _saved_points(part)
    return {"name": part.name, "notes": part.notes} | content


def _saved_points(points: Any) -> dict[str, Any]:
    arrays = {key: getattr(points, key) for key in _ARRAYS}
    if not points.pixel:
        return {"counts": points.counts} | {key: array.tolist() for key, array in arrays.items()}
    if points not in _packed_grids:  # a draft is written after every edit
        _packed_grids[points] = {key: packed_floats(array) for key, array in arrays.items()}
    grid = {"pixel": points.pixel, "count": points.size} | _packed_grids[points]
    grid |= {"spread": True} if points.spread else {}
    return {"counts": points.counts, "grid": grid}


def region_of(stamp: dict[str, Any], most_pixels: int) -> Domain:
    saved, cap = stamp.get("over"), stamp.get("cap")
    if cap and isinstance(saved, str):
        text = f"{saved.rpartition(',')[0]},{cap['radius']}"
        return Selection.named(text, None, cap["sphere_km"]).domain()
    if not (isinstance(saved, dict) and "parts" in saved):
        return _part(saved, most_pixels)
    check_count(len(saved["parts"]), _MOST_PARTS, "parts of a region")
    parts = (Selection.of(_part(part, most_pixels)) for part in saved["parts"])
    return replace(reduce(Selection.inside, parts), lakes=saved["lakes"] is True).domain()


def _part(saved: Any, most_pixels: int) -> Domain:
    if saved is None or isinstance(saved, str):
        return Selection.named(saved).domain() if saved else WholeSphere()
    name, notes = str(saved["name"]), checked_notes(saved["notes"])
    counts = saved.get("counts", "weight")
    if grid := saved.get("grid"):
        count = operator.index(grid["count"])
        check_count(count, most_pixels, "pixels")
        lon, lat, weights = (
            unpacked_floats(grid[key], max(count, 0), "Its population grid is") for key in _ARRAYS
        )
        kind = {"pixel": grid["pixel"], "spread": grid.get("spread") is True}
        return WeightedPoints(lon, lat, weights, name, notes, counts=counts, **kind)
    if "weights" in saved:
        check_count(len(saved["lon"]), MAX_SITES, "weighted points")
        lon, lat, weights = (saved[key] for key in _ARRAYS)
        return WeightedPoints(lon, lat, weights, name, notes, counts=counts)
    return Region(_polygons(saved["geometry"]), name, notes)


def _polygons(geometry: dict[str, Any]) -> shapely.Geometry:
    kind = geometry["type"]
    if kind in ("Polygon", "MultiPolygon"):
        parts = [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
        check_count(sum(len(ring) for part in parts for ring in part), MOST_VERTICES, "vertices")
        shape = shapely.geometry.shape(geometry)
        if shape.is_valid and _MAP.covers(shape.envelope):
            return shape
    raise InputError("Its region is not a valid polygon.")
