"""Columns, the filter and the rows that are set aside, in a saved layout."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.limits import MAX_COLUMN_VALUES, MAX_COLUMNS, MAX_DASHBOARD_SITES
from dashboard.model.rows import NO_ROWS, Rows, new_rows
from dashboard.model.scene import Scene
from dashboard.storage.layout_limits import check_count
from sphcore import Columns, InputError, to_xyz

_OWN_PROPERTIES = ("name", "locked")


def as_lists(columns: Columns) -> dict[str, list[Any]]:
    """JSON has no infinity, so that becomes text, as it does in `records`."""
    infinite = {np.inf: "inf", -np.inf: "-inf"}
    return {name: [infinite.get(x, x) for x in values.tolist()] for name, values in columns.items()}


def as_properties(columns: Columns) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """Each site's, and the true names of the columns that had to take another."""
    safe = columns.avoiding(_OWN_PROPERTIES)
    return safe.records(), {
        key: name for key, name in zip(safe, columns, strict=True) if key != name
    }


def columns_of(properties: list[dict[str, Any]], stamp: dict[str, Any]) -> Columns:
    """A property that was added in a GIS is a column too."""
    count, renamed = len(properties), stamp.get("renamed", {})
    if "columns" in stamp:
        return _checked_columns(stamp["columns"], count)
    keys = [
        key for key in {key: 0 for row in properties for key in row} if key not in _OWN_PROPERTIES
    ]
    _check_size(len(keys), count)
    return Columns(
        {renamed.get(key, key): [row.get(key) for row in properties] for key in keys}, count
    )


def filter_members(scene: Scene) -> dict[str, Any]:
    """Those of the stamp."""
    members: dict[str, Any] = {"where": scene.where, "colour_by": scene.colour_by}
    if len(scene.aside.lon):
        arrays = {key: getattr(scene.aside, key).tolist() for key in Rows._fields[:-1]}
        members["aside"] = arrays | {"columns": as_lists(scene.aside.columns)}
        members["numbers"] = scene.row_numbers.tolist()
    return {key: value for key, value in members.items() if value}


def with_filter(scene: Scene, stamp: dict[str, Any], count: int) -> Scene:
    """`count` is the number of features, of which an edit by hand may have made some repeats."""
    sites, colour_by = scene.sites, stamp.get("colour_by", "")
    where = {
        name: tuple(map(str, texts)) for name, texts in stamp.get("where", {}).items() if texts
    }
    aside = _aside(stamp["aside"]) if "aside" in stamp else NO_ROWS
    for name in filter(None, [*where, colour_by]):
        if name not in sites.columns:
            raise InputError(f"It names a column that its sites lack, {str(name)[:40]!r}.")
    if len(aside.lon) and aside.columns.keys() != sites.columns.keys():
        raise InputError("The rows that are filtered out have other columns than its sites.")
    numbers = np.array(stamp.get("numbers", range(count)), dtype=np.intp)
    if numbers.shape != (count,) or numbers[0] < 0 or (np.diff(numbers) <= 0).any():
        raise InputError("Its sites are not those that its filter was saved with.")
    numbers = numbers[sites.rows]
    merged_into = np.where(np.isin(aside.merged_into, numbers), aside.merged_into, -1)
    aside = aside._replace(merged_into=merged_into)
    kept = numbers if where or len(aside.lon) else None
    return replace(scene, where=where, aside=aside, numbers=kept, colour_by=colour_by)


def _aside(saved: dict[str, Any]) -> Rows:
    count = len(saved["lon"])
    check_count(count, 2 * MAX_DASHBOARD_SITES, "rows that are filtered out")
    columns = _checked_columns(saved["columns"], count)
    rows = new_rows(saved["lon"], saved["lat"], map(str, saved["names"]), columns)._replace(
        locked=np.array(saved["locked"], dtype=bool),
        number=np.array(saved["number"], dtype=np.intp),
        merged_into=np.array(saved["merged_into"], dtype=np.intp),
    )
    if any(array.shape != (count,) for array in rows[:-1]) or np.isnan(to_xyz(*rows[:2])).any():
        raise InputError("The rows that are filtered out are incomplete.")
    return rows


def _checked_columns(lists: dict[str, list[Any]], count: int) -> Columns:
    _check_size(len(lists), count)
    return Columns(lists, count)


def _check_size(columns: int, rows: int) -> None:
    check_count(columns, MAX_COLUMNS, "columns")
    check_count(columns * rows, MAX_COLUMN_VALUES, "values in columns")
