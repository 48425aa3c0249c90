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
from dashboard.storage.site_lists import as_site_lists, from_site_lists
from sphcore import InputError, Sites

FORMAT_VERSION = 7
_SATELLITE = ("altitude", "elevation")
_NOT_IN_SETTINGS = ("tab", "step", "tool", *_SATELLITE)


class DamagedLayout(InputError):
    """Its points may still be sound."""


def layout_file(scene: Scene, settings: dict[str, Any], *, compact: bool = False) -> bytes:
    """`compact` puts the columns in the stamp: far shorter, but out of a GIS's sight."""
    sites, baseline, stamp = scene.sites, scene.baseline, _stamp(scene)
    features = Sites(sites.xyz, sites.lon, sites.lat, sites.names).__geo_interface__["features"]
    stamp["baseline"] = baseline and {
        "lon": baseline.lon.tolist(),
        "lat": baseline.lat.tolist(),
        "names": baseline.names,
    }
    stamp["settings"] = {
        name: value for name, value in settings.items() if name not in _NOT_IN_SETTINGS
    }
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
    return _json({"type": "FeatureCollection", "sphcore": stamp, "features": features})


def short_layout(scene: Scene) -> bytes:
    """For a link. It has lists in place of features, and leaves out what a recipe would make."""
    sites, stamp = scene.sites, _stamp(scene)
    stamp["sites"] = as_site_lists(sites, _sites_of(scene.recipe))
    stamp["locked"] = sorted(scene.locked)
    stamp["columns"] = saved_rows.as_lists(sites.columns)
    if scene.baseline:
        known = _sites_of(scene.baseline_recipe) or sites
        stamp["baseline"] = as_site_lists(scene.baseline, known)
    return _json({"sphcore": {key: value for key, value in stamp.items() if value}})


def _stamp(scene: Scene) -> dict[str, Any]:
    """The members that both forms have."""
    optional = {
        "baseline_label": scene.baseline_label,
        "baseline_recipe": scene.baseline_recipe,
        "searched": scene.searched,
    }
    return {
        "version": FORMAT_VERSION,
        "title": scene.title,
        "edited": scene.edited,
        "recipe": scene.recipe,
        "notes": scene.notes,
        "k": scene.k,
        **region_members(scene.over),
        **district_members(scene),
        **saved_rows.filter_members(scene),
        **saved_rows.edit_members(scene),
        **{key: value for key, value in optional.items() if value},
    }


def _sites_of(recipe: Recipe | None) -> Sites | None:
    return generated(recipe).sites if recipe else None


def _json(document: dict[str, Any]) -> bytes:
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
        return _scene(document), settings
    except LayoutTooLarge:
        raise
    except InputError as error:
        raise DamagedLayout(f"The saved layout is damaged. {error}") from None
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        OverflowError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise DamagedLayout(f"The saved layout is damaged ({str(error)[:80]}).") from None


def _scene(document: dict[str, Any]) -> Scene:
    stamp = document["sphcore"]
    made, pinned = (
        generated(Recipe(*stamp[key])) if stamp.get(key) else None
        for key in ("recipe", "baseline_recipe")
    )
    if "features" in document:
        sites, locked = _from_features(document["features"], stamp)
    else:
        lon, lat, names = from_site_lists(stamp["sites"], made.sites if made else None)
        columns = saved_rows.checked_columns(stamp.get("columns", {}), len(lon))
        sites, locked = Sites.from_lonlat(lon, lat, names, columns), stamp.get("locked", [])
    baseline = None
    if (saved := stamp.get("baseline")) and "runs" in saved:
        lists = from_site_lists(saved, pinned.sites if pinned else sites)
        baseline = in_degrees(Sites.from_lonlat(*lists))
    elif saved:
        check_count(len(saved["lon"]), MAX_DASHBOARD_SITES, "baseline sites")
        baseline = in_degrees(Sites.from_lonlat(**saved))
    scene = Scene(
        sites,
        title=str(stamp.get("title", "Saved layout")),
        edited=stamp.get("edited") is True,
        searched=stamp.get("searched") is True,
        notes=checked_notes(stamp.get("notes", ())) + merged_notes(sites, " of the saved layout"),
        over=region_of(stamp),
        districts=districts_of(stamp),
        locked=frozenset(np.flatnonzero(np.isin(sites.rows, locked)).tolist()),
        baseline=baseline,
        baseline_label=str(stamp.get("baseline_label", "")),
        baseline_recipe=pinned.recipe if pinned and baseline else None,
    )
    scene = saved_rows.with_filter(scene, stamp)
    scene = replace(scene, sites=in_degrees(sites)) if sites.merged else scene
    scene = saved_rows.with_opened(scene, stamp)
    if made and not sites.columns:  # which a GIS may have added
        scene = replace(scene, recipe=made.recipe)
        if made.sites != sites:
            scene = replace(scene, edited=True, opened=made.all_rows())
    return scene.with_k_near(stamp.get("k", 1))


def _from_features(features: list[Any], stamp: dict[str, Any]) -> tuple[Sites, list[int]]:
    """The sites, and the features that are locked."""
    check_count(len(features), MAX_DASHBOARD_SITES, "sites")
    lon, lat = np.array([f["geometry"]["coordinates"][:2] for f in features]).reshape(-1, 2).T
    properties = [feature.get("properties") or {} for feature in features]
    names = [entry.get("name") for entry in properties]
    sites = Sites.from_lonlat(lon, lat, names, saved_rows.columns_of(properties, stamp))
    return sites, [row for row, entry in enumerate(properties) if entry.get("locked")]
