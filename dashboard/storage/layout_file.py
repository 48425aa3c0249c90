"""A scene and its settings as GeoJSON. docs/files.md describes the format.

What is written here must open in every later release: raise the version, and migrate, to change it.
Later versions only add members, so one reader serves all.
"""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from dashboard.limits import MAX_COLUMN_VALUES, MAX_DASHBOARD_SITES
from dashboard.model.scene import Recipe, Scene, generated, in_degrees, merged_notes
from dashboard.model.settings import checked_settings
from dashboard.reader import READER
from dashboard.storage import saved_rows
from dashboard.storage.layout_limits import LayoutTooLarge, check_count, check_text, checked_notes
from dashboard.storage.saved_districts import district_members, districts_of
from dashboard.storage.saved_regions import region_members, region_of
from sphcore import InputError, Sites

FORMAT_VERSION = 5
_SATELLITE = ("altitude", "elevation")
_NOT_IN_SETTINGS = ("tab", "step", "tool", *_SATELLITE)


def layout_file(scene: Scene, settings: dict[str, Any], *, compact: bool = False) -> bytes:
    """`compact` puts the columns in the stamp: far shorter, but out of a GIS's sight."""
    sites, baseline = scene.sites, scene.baseline
    features = Sites(sites.xyz, sites.lon, sites.lat, sites.names).__geo_interface__["features"]
    stamp: dict[str, Any] = {
        "version": FORMAT_VERSION,
        "title": scene.title,
        "edited": scene.edited,
        "recipe": scene.recipe,
        "notes": scene.notes,
        "k": scene.k,
        **region_members(scene.over),
        **district_members(scene),
        "baseline": baseline
        and {"lon": baseline.lon.tolist(), "lat": baseline.lat.tolist(), "names": baseline.names},
        **saved_rows.filter_members(scene),
        "settings": {
            name: value for name, value in settings.items() if name not in _NOT_IN_SETTINGS
        },
    }
    if baseline and scene.baseline_label:
        stamp["baseline_label"] = scene.baseline_label
    if satellite := {name: settings[name] for name in _SATELLITE if name in settings}:
        stamp["satellite"] = satellite
    if sites.columns and compact:
        stamp["columns"] = saved_rows.as_lists(sites.columns)
    elif sites.columns:
        records, stamp["renamed"] = saved_rows.as_properties(sites.columns)
        for feature, record in zip(features, records, strict=True):
            feature["properties"] |= record
    for site in scene.locked:
        features[site]["properties"]["locked"] = True
    document = {"type": "FeatureCollection", "sphcore": stamp, "features": features}
    return json.dumps(document, separators=(",", ":"), allow_nan=False).encode()


def check_reopens(scene: Scene, content: bytes) -> None:
    """Raises `LayoutTooLarge` for a scene's content that would be refused."""
    values = len(scene.sites.columns) * max(len(scene.sites), len(scene.aside.lon))
    check_count(values, MAX_COLUMN_VALUES, "values in columns")
    check_text(content.decode())


def saved_layout(content: bytes) -> tuple[Scene, dict[str, Any]] | None:
    """None if the file is not one of ours."""
    document = layout_document(content)
    return None if document is None else scene_and_settings(document)


def layout_document(content: bytes | str) -> dict[str, Any] | None:
    """The parsed content, if it is a saved layout of a version that we read."""
    try:
        return READER.layout(content, check_text)
    except MemoryError:
        raise LayoutTooLarge("The layout is too large for the server's memory.") from None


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
    over = region_of(stamp)
    lon, lat = np.array([f["geometry"]["coordinates"][:2] for f in features]).reshape(-1, 2).T
    properties = [feature.get("properties") or {} for feature in features]
    names = [entry.get("name") for entry in properties]
    sites = Sites.from_lonlat(lon, lat, names, saved_rows.columns_of(properties, stamp))
    notes = checked_notes(stamp.get("notes", ())) + merged_notes(sites, " of the saved layout")
    made = generated(Recipe(*recipe)) if recipe else None
    scene = Scene(
        sites,
        title=str(stamp.get("title", "Saved layout")),
        recipe=made.recipe if made and _is_same(made.sites, sites) else None,
        edited=stamp.get("edited") is True,
        notes=notes,
        over=over,
        districts=districts_of(stamp),
        locked=frozenset(i for i, row in enumerate(sites.rows) if properties[row].get("locked")),
        baseline=in_degrees(Sites.from_lonlat(**baseline)) if baseline else None,
        baseline_label=str(stamp.get("baseline_label", "")),
    )
    scene = saved_rows.with_filter(scene, stamp, len(features))
    scene = replace(scene, sites=in_degrees(sites)) if sites.merged else scene
    return scene.with_k_near(stamp.get("k", 1))


def _is_same(first: Sites, second: Sites) -> bool:
    return first == second and first.columns == second.columns
