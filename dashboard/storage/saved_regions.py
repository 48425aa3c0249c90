"""A scene's domain in a saved layout: its name, or else its points or its polygons."""

from __future__ import annotations

from typing import Any

import shapely

from dashboard.limits import MAX_WEIGHTED_POINTS
from dashboard.model import regions
from dashboard.storage.layout_limits import MOST_VERTICES, check_count, checked_notes
from sphcore import Domain, InputError, Region, WeightedPoints

_MAP = shapely.box(-180, -90, 180, 90)


def region_members(over: Any) -> dict[str, Any]:
    """Those of the stamp, for any domain."""
    members: dict[str, Any] = {"over": None if over == regions.SPHERE else over.spec}
    if over.radius_km:
        length = over.describe(over.radius_km).spec.rpartition(",")[2]
        members["cap"] = {"radius": length, "sphere_km": over.radius_km}
    if not over.spec:
        content = (
            {"geometry": over.__geo_interface__}
            if over.area
            else {key: getattr(over, key).tolist() for key in ("lon", "lat", "weights")}
        )
        members["over"] = {"name": over.name, "notes": over.notes} | content
    return members


def region_of(stamp: dict[str, Any]) -> Domain:
    saved, cap = stamp.get("over"), stamp.get("cap")
    if cap and isinstance(saved, str):
        return regions.by_name(
            f"{saved.rpartition(',')[0]},{cap['radius']}", None, cap["sphere_km"]
        )
    if saved is None or isinstance(saved, str):
        return regions.by_name(saved) if saved else regions.SPHERE
    name, notes = str(saved["name"]), checked_notes(saved["notes"])
    if "weights" in saved:
        check_count(len(saved["lon"]), MAX_WEIGHTED_POINTS, "weighted points")
        return WeightedPoints(saved["lon"], saved["lat"], saved["weights"], name, notes)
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
