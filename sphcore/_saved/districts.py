"""Districts in a saved layout: their name if they are built in, or else their shapes."""

from __future__ import annotations

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from sphcore._districts.built_in import built_in_districts
from sphcore._districts.districts import Districts
from sphcore._errors import InputError
from sphcore._files.districts import saved_districts
from sphcore._geometry.vectors import Ints
from sphcore._saved.limits import MOST_VERTICES, check_count, checked_notes
from sphcore._saved.packed_arrays import packed_floats, unpacked_floats

_DAMAGED = "Its districts are cut short or changed."
_members: WeakKeyDictionary[Any, dict[str, Any]] = WeakKeyDictionary()


def district_members(districts: Districts | None) -> dict[str, Any]:
    """Those of the stamp."""
    if districts is None:
        return {}
    if districts.spec:
        return {"districts": districts.spec}
    if districts not in _members:  # a draft is written after every edit
        about = {"name": districts.name, "names": districts.names, "notes": districts.notes}
        _members[districts] = about | _packed_shapes(districts.shapes)
    return {"districts": _members[districts]}


def districts_of(stamp: dict[str, Any]) -> Districts | None:
    saved = stamp.get("districts")
    if saved is None:
        return None
    if isinstance(saved, str):
        return built_in_districts(saved)
    try:
        name, notes = str(saved["name"]), checked_notes(saved["notes"])
        return saved_districts(_shapes(saved), list(saved["names"]), name, notes)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(_DAMAGED) from None


def _packed_shapes(shapes: Any) -> dict[str, Any]:
    polygons, district = shapely.get_parts(shapes, return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    lon, lat = shapely.get_coordinates(rings).T.copy()
    return {
        "polygons": np.bincount(district).tolist(),
        "rings": np.bincount(polygon).tolist(),
        "vertices": shapely.get_num_coordinates(rings).tolist(),
        "lon": packed_floats(lon),
        "lat": packed_floats(lat),
    }


def _shapes(saved: dict[str, Any]) -> Any:
    ring = _owners(saved["vertices"])
    lon, lat = (
        unpacked_floats(saved[key], len(ring), "Its districts are") for key in ("lon", "lat")
    )
    if not (np.all(np.abs(lon) <= 180) and np.all(np.abs(lat) <= 90)):
        raise InputError(_DAMAGED)
    rings = shapely.linearrings(lon, lat, indices=ring)
    polygons = shapely.polygons(rings, indices=_owners(saved["rings"]))
    return shapely.multipolygons(polygons, indices=_owners(saved["polygons"]))


def _owners(sizes: list[Any]) -> Ints:
    """For each part, the whole that it belongs to, from the number of parts of each."""
    if not (sizes and all(type(size) is int and size > 0 for size in sizes)):
        raise InputError(_DAMAGED)
    check_count(sum(sizes), MOST_VERTICES, "vertices of districts")
    return np.arange(len(sizes)).repeat(sizes)
