"""A saved layout as GeoJSON, which docs/files.md describes.

What is written here must open in every later release: raise the version, and migrate, to change it.
Later versions only add members, so one reader serves all.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import shapely

from sphcore._errors import InputError, Note
from sphcore._files.formats.geojson import LAYOUT_FORMAT_VERSION
from sphcore._limits import MAX_SITES, MAX_UPLOAD_BYTES
from sphcore._planning.capacity import OWN_CAPACITY
from sphcore._rows import Rows
from sphcore._saved import rows as saved_rows
from sphcore._saved.districts import district_members, districts_of
from sphcore._saved.limits import (
    IN_DASHBOARD,
    LayoutTooLarge,
    Limits,
    check_count,
    check_text,
    checked_notes,
)
from sphcore._saved.options import option_members, with_options
from sphcore._saved.parsing import parse_layout
from sphcore._saved.reach import capacity_of, reach_of, rule_members, with_saved_rows
from sphcore._saved.recipes import Recipe
from sphcore._saved.record import Record
from sphcore._saved.regions import region_members, region_of
from sphcore._saved.site_lists import as_site_lists, from_site_lists
from sphcore._sites import Sites, in_degrees, merged_note

Question = Mapping[str, Any]  # the fields of a study, by name
_SATELLITE = ("altitude", "elevation")
_NOT_IN_SETTINGS = ("tab", "step", "tool", *_SATELLITE)
_COMPACT = Note(
    "To keep it small, its columns are in a form that only sphcore reads, and not a GIS.", "compact"
)
_TOO_LARGE = Note("It is too large for the dashboard to open again: keep your own files.", "limit")


class DamagedLayout(InputError):
    """Its points may still be sound."""

    kind = "damaged layout"


def file_to_keep(record: Record, question: Question) -> tuple[bytes, list[Note]]:
    """In the form that the dashboard can open again, if there is one; and what to tell of that."""
    over = question["over"]
    for compact in (False, True):
        content = layout_file(record, question, compact=compact)
        with suppress(LayoutTooLarge):
            check_reopens(record, content)
            check_count(over.size if over.pixel else 0, IN_DASHBOARD.pixels, "pixels")
            return content, [_COMPACT] if compact else []
    return layout_file(record, question), [_TOO_LARGE]


def layout_file(record: Record, question: Question, *, compact: bool = False) -> bytes:
    """`compact` puts the columns in the stamp: far shorter, but out of a GIS's sight."""
    sites, baseline, stamp = record.sites, record.baseline, _stamp(record, question)
    settings = record.settings
    stamp |= option_members(record, None)  # a GIS may edit the sites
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
        for feature, values in zip(features, records, strict=True):
            feature["properties"] |= values
    for site in record.locked:
        features[site]["properties"]["locked"] = True
    return _json({"type": "FeatureCollection", "sphcore": stamp, "features": features})


def short_layout(record: Record, question: Question) -> bytes:
    """For a link. It has lists in place of features, and leaves out what a recipe would make."""
    sites, stamp = record.sites, _stamp(record, question)
    stamp["sites"] = as_site_lists(sites, _sites_of(record.recipe))
    stamp["locked"] = sorted(record.locked)
    stamp |= option_members(record, sites)
    stamp["columns"] = saved_rows.as_lists(sites.columns)
    if record.baseline:
        known = _sites_of(record.baseline_recipe) or sites
        stamp["baseline"] = as_site_lists(record.baseline, known)
    return _json({"sphcore": {key: value for key, value in stamp.items() if value}})


def _stamp(record: Record, question: Question) -> dict[str, Any]:
    """The members that both forms have."""
    optional = {
        "baseline_label": record.baseline_label,
        "baseline_recipe": record.baseline_recipe,
        "searched": record.searched,
    }
    return {
        "version": LAYOUT_FORMAT_VERSION,
        "title": record.title,
        "edited": record.edited,
        "recipe": record.recipe,
        "notes": record.notes,
        "k": question["k"],
        **region_members(question["over"]),
        **district_members(question["districts"]),
        **saved_rows.filter_members(record),
        **saved_rows.edit_members(record),
        **rule_members(question.get("reach"), question.get("capacity"), record.baseline),
        **{key: value for key, value in optional.items() if value},
    }


def _sites_of(recipe: Recipe | None) -> Sites | None:
    return recipe.made(MAX_SITES)[0] if recipe else None


def _json(document: dict[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":"), allow_nan=False).encode()


def check_reopens(record: Record, content: bytes) -> None:
    """Raises `LayoutTooLarge` for content that the dashboard would refuse."""
    values = len(record.sites.columns) * max(len(record.sites), len(record.aside.lon))
    check_count(values, IN_DASHBOARD.values, "values in columns")
    check_count(max(len(record.sites), len(record.baseline or ())), IN_DASHBOARD.sites, "sites")
    check_text(content.decode())


def uploaded_document(content: bytes | str) -> dict[str, Any] | None:
    """The parsed content, if it is a saved layout of a version that we read."""
    try:
        return parse_layout(content, MAX_UPLOAD_BYTES, check_text)
    except MemoryError:
        raise LayoutTooLarge("The layout is too large for the server's memory.") from None


def read_layout(
    document: dict[str, Any], limits: Limits = IN_DASHBOARD
) -> tuple[Record, dict[str, Any]]:
    """The question's `k` and the record's `settings` are as the file has them, and unchecked."""
    stamp = document["sphcore"]
    try:
        record = _record(document, limits)
        over, districts = region_of(stamp, limits.pixels), districts_of(stamp)
        question = {"over": over, "districts": districts, "k": stamp.get("k", 1)}
        question["capacity"] = capacity_of(stamp)
        return record, question | {"reach": reach_of(stamp, record.sites)}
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


def _record(document: dict[str, Any], limits: Limits) -> Record:
    stamp = document["sphcore"]
    (made, recipe), (pinned, baseline_recipe) = (
        Recipe(*stamp[key]).made(limits.sites) if stamp.get(key) else (None, None)
        for key in ("recipe", "baseline_recipe")
    )
    if "features" in document:
        sites, locked = _from_features(document["features"], stamp, limits)
    else:
        lon, lat, names = from_site_lists(stamp["sites"], made, limits.sites)
        columns = saved_rows.checked_columns(stamp.get("columns", {}), len(lon), limits)
        sites, locked = Sites.from_lonlat(lon, lat, names, columns), stamp.get("locked", [])
    baseline = None
    if (saved := stamp.get("baseline")) and "runs" in saved:
        lists = from_site_lists(saved, pinned or sites, limits.sites)
        baseline = in_degrees(Sites.from_lonlat(*lists))
    elif saved:
        check_count(len(saved["lon"]), limits.sites, "baseline sites")
        baseline = in_degrees(Sites.from_lonlat(**saved))
    notes, satellite = checked_notes(stamp.get("notes", ())), stamp.get("satellite", {})
    if "aside" not in stamp:
        notes = tuple(map(_migrated, notes))
    if sites.merged:
        notes += (merged_note(sites.merged, " of the saved layout"),)
    record = Record(
        sites=sites,
        title=str(stamp.get("title", "Saved layout")),
        edited=stamp.get("edited") is True,
        searched=stamp.get("searched") is True,
        notes=notes,
        locked=frozenset(np.flatnonzero(np.isin(sites.rows, locked)).tolist()),
        baseline=baseline and with_saved_rows(baseline, stamp.get("baseline_rows"), limits),
        baseline_label=str(stamp.get("baseline_label", "")),
        baseline_recipe=baseline_recipe if baseline else None,
        settings=stamp.get("settings", {})
        | {n: satellite[n] for n in _SATELLITE if n in satellite},
    )
    record = saved_rows.with_filter(record, stamp, limits)
    record = replace(record, sites=in_degrees(sites)) if sites.merged else record
    record = with_options(saved_rows.with_opened(record, stamp, limits), stamp, limits)
    own = {stamp.get("reach", {}).get("own"), OWN_CAPACITY}
    if made and sites.columns.keys() <= own:  # a GIS may have added others
        record = replace(record, recipe=recipe)
        if made != sites:
            opened = reduce(Rows.with_column, sites.columns, Rows.of(made))
            record = replace(record, edited=True, opened=opened)
    return record


def _migrated(note: str) -> str:
    """Earlier releases kept no repeats of sites without columns, only a note that starts so."""
    return Note(note, "merged") if note.startswith("Merged ") else note


def _from_features(
    features: list[Any], stamp: dict[str, Any], limits: Limits
) -> tuple[Sites, list[int]]:
    """The sites, and the features that are locked."""
    check_count(len(features), limits.sites, "sites")
    lon, lat = np.array([f["geometry"]["coordinates"][:2] for f in features]).reshape(-1, 2).T
    properties = [feature.get("properties") or {} for feature in features]
    names = [entry.get("name") for entry in properties]
    sites = Sites.from_lonlat(lon, lat, names, saved_rows.columns_of(properties, stamp, limits))
    return sites, [row for row, entry in enumerate(properties) if entry.get("locked")]
