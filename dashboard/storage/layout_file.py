"""A scene and its settings as GeoJSON. docs/files.md describes the format.

What is written here must open in every later release: raise the version, and migrate, to change it.
A new member of the stamp needs no new version, since readers pass over it; a new setting does.
"""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np
import shapely

from dashboard.model.scene import Recipe, Scene, generated
from dashboard.model.settings import checked_settings
from dashboard.storage.layout_limits import MOST_VERTICES, LayoutTooLarge, check_count, check_text
from sphcore import InputError, Region, Sites, WeightedPoints
from sphcore._files.reading import LAYOUT_FORMAT_VERSION, check_layout_version
from sphcore._files.reading.formats import without_garbage_collection
from sphcore._files.reading.results import Notes
from sphcore._files.reading.source import load
from sphcore._files.writing import point_features
from sphcore._geometry.planar import WORLD
from sphcore._laws.nearest import Over
from sphcore._limits import MAX_DASHBOARD_SITES, MAX_SITES, MAX_UPLOAD_BYTES
from sphcore._regions.named import LengthCap, named_region

_STAMP = re.compile(r'"sphcore"\s*:\s*\{')
_SATELLITE = ("altitude", "elevation")
_NOT_IN_SETTINGS = ("tab", "step", "tool", *_SATELLITE)
_MOST_NOTES = 1_000


def layout_file(scene: Scene, settings: dict[str, Any]) -> bytes:
    features = point_features(scene.sites)
    for site in scene.locked:
        features[site]["properties"]["locked"] = True
    baseline = scene.baseline
    stamp = {
        "version": LAYOUT_FORMAT_VERSION,
        "title": scene.title,
        "edited": scene.edited,
        "recipe": scene.recipe,
        "notes": scene.notes,
        "over": _over_as_json(scene.over),
        "baseline": baseline and {**_positions(baseline), "names": baseline.names},
        "settings": {
            name: value for name, value in settings.items() if name not in _NOT_IN_SETTINGS
        },
    }
    if satellite := {name: settings[name] for name in _SATELLITE if name in settings}:
        stamp["satellite"] = satellite
    if isinstance(scene.over, LengthCap):
        stamp["cap"] = {"radius": scene.over.length, "sphere_km": scene.over.sphere_km}
    document = {"type": "FeatureCollection", "sphcore": stamp, "features": features}
    return json.dumps(document, separators=(",", ":"), allow_nan=False).encode()


def saved_layout(content: bytes) -> tuple[Scene, dict[str, Any]] | None:
    """None if the file is not one of ours."""
    try:
        text = load(content, None, MAX_UPLOAD_BYTES, Notes()).text
    except InputError:
        return None  # the reader of sites says what is wrong with it
    document = layout_document(text)
    return None if document is None else scene_and_settings(document)


def layout_document(text: str) -> dict[str, Any] | None:
    """The parsed text, if it is a saved layout of a version that we read."""
    if not (_STAMP.search(text) and text.lstrip().startswith("{")):
        return None
    check_text(text)
    try:
        with without_garbage_collection():
            document = json.loads(text)
    except (ValueError, RecursionError):
        return None  # the reader of sites says what is wrong with it
    except MemoryError:
        raise LayoutTooLarge("The layout is too large for the server's memory.") from None
    stamp = document.get("sphcore")
    if not isinstance(stamp, dict) or "version" not in stamp:
        return None
    check_layout_version(document)
    return document


def scene_and_settings(document: dict[str, Any]) -> tuple[Scene, dict[str, Any]]:
    stamp = document["sphcore"]
    try:
        satellite = stamp.get("satellite", {})
        given = {name: satellite[name] for name in _SATELLITE if name in satellite}
        settings = checked_settings(stamp.get("settings", {}) | given)
        return _scene(document["features"], stamp), settings
    except LayoutTooLarge:
        raise
    except InputError as error:
        raise InputError(f"The saved layout is damaged. {error}") from None
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        OverflowError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"The saved layout is damaged ({str(error)[:80]}).") from None


def _scene(features: list[Any], stamp: dict[str, Any]) -> Scene:
    baseline, recipe = stamp.get("baseline"), stamp.get("recipe")
    check_count(len(features), MAX_DASHBOARD_SITES, "sites")
    check_count(len(baseline["lon"]) if baseline else 0, MAX_DASHBOARD_SITES, "baseline sites")
    over = _over_from_json(stamp.get("over"), stamp.get("cap"))
    lon, lat = np.array([f["geometry"]["coordinates"][:2] for f in features]).reshape(-1, 2).T
    properties = [feature.get("properties") or {} for feature in features]
    sites = Sites.from_lonlat(lon, lat, [entry.get("name") for entry in properties])
    notes = list(_notes(stamp.get("notes", ())))
    if sites.merged:
        notes.append(f"Merged {sites.merged:,} repeated positions of the saved layout.")
    made = generated(Recipe(*recipe)) if recipe else None
    return Scene(
        sites,
        title=str(stamp.get("title", "Saved layout")),
        recipe=made.recipe if made and made.sites == sites else None,
        edited=stamp.get("edited") is True,
        notes=tuple(notes),
        over=over,
        locked=frozenset(i for i, row in enumerate(sites._kept) if properties[row].get("locked")),
        baseline=Sites.from_lonlat(**baseline) if baseline else None,
    )


def _notes(saved: Any) -> tuple[str, ...]:
    check_count(len(saved), _MOST_NOTES, "notes")
    return tuple(map(str, saved))


def _positions(points: Sites | WeightedPoints) -> dict[str, Any]:
    return {"lon": points.lon.tolist(), "lat": points.lat.tolist()}


def _over_as_json(over: Over) -> Any:
    if over is None or over._spec:
        return over and over._spec
    described = {"name": over.name, "notes": over.notes}
    if isinstance(over, WeightedPoints):
        return described | _positions(over) | {"weights": over.weights.tolist()}
    return described | {"geometry": shapely.geometry.mapping(over._shape)}


def _over_from_json(saved: Any, cap: Any) -> Over:
    if cap and isinstance(saved, str):
        return named_region(f"{saved.rpartition(',')[0]},{cap['radius']}", None, cap["sphere_km"])
    if saved is None or isinstance(saved, str):
        return named_region(saved) if saved else None
    name, notes = str(saved["name"]), _notes(saved["notes"])
    if "weights" in saved:
        check_count(len(saved["lon"]), MAX_SITES, "weighted points")
        return WeightedPoints(saved["lon"], saved["lat"], saved["weights"], name, notes)
    return Region(_polygons(saved["geometry"]), name, notes)


def _polygons(geometry: dict[str, Any]) -> shapely.Geometry:
    kind = geometry["type"]
    if kind in ("Polygon", "MultiPolygon"):
        parts = [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
        check_count(sum(len(ring) for part in parts for ring in part), MOST_VERTICES, "vertices")
        shape = shapely.geometry.shape(geometry)
        if shape.is_valid and WORLD.covers(shape.envelope):
            return shape
    raise InputError("Its region is not a valid polygon.")
