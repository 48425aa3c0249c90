"""Columns, the filter, and the rows that are set aside or were edited, in a saved layout."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sphcore._columns.columns import Columns
from sphcore._columns.filters import name_and_sign
from sphcore._errors import InputError
from sphcore._geometry.vectors import Ints
from sphcore._limits import MAX_COLUMNS
from sphcore._positions import to_xyz
from sphcore._rows import NO_ROWS, Rows, paired
from sphcore._saved.limits import Limits, check_count
from sphcore._saved.record import Record
from sphcore._sites import Sites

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


def columns_of(properties: list[dict[str, Any]], stamp: dict[str, Any], limits: Limits) -> Columns:
    """A property that was added in a GIS is a column too."""
    count, renamed = len(properties), stamp.get("renamed", {})
    if "columns" in stamp:
        return checked_columns(stamp["columns"], count, limits)
    keys = [
        key for key in {key: 0 for row in properties for key in row} if key not in _OWN_PROPERTIES
    ]
    _check_size(len(keys), count, limits)
    return Columns(
        {renamed.get(key, key): [row.get(key) for row in properties] for key in keys}, count
    )


def filter_members(record: Record) -> dict[str, Any]:
    """Those of the stamp."""
    members: dict[str, Any] = {"where": record.where, "colour_by": record.colour_by}
    if len(record.aside.lon):
        arrays = {key: getattr(record.aside, key).tolist() for key in Rows._fields[:-1]}
        members["aside"] = arrays | {"columns": as_lists(record.aside.columns)}
        members["numbers"] = record.row_numbers.tolist()
    return {key: value for key, value in members.items() if value}


def with_filter(record: Record, stamp: dict[str, Any], limits: Limits) -> Record:
    """Another program may since have deleted, added, sorted or moved the features."""
    sites, colour_by = record.sites, stamp.get("colour_by", "")
    where = {
        name: tuple(map(str, texts)) for name, texts in stamp.get("where", {}).items() if texts
    }
    aside = (
        _rows(stamp["aside"], "rows that are filtered out", limits) if "aside" in stamp else NO_ROWS
    )
    for name in filter(None, [*(name_and_sign(key, sites.columns)[0] for key in where), colour_by]):
        if name not in sites.columns:
            raise InputError(f"It names a column that its sites lack, {str(name)[:40]!r}.")
    if len(aside.lon) and aside.columns.keys() - sites.columns.keys():
        raise InputError("The rows that are filtered out have columns that its sites lack.")
    count, notes = len(sites) + sites.merged, record.notes
    saved = np.array(stamp.get("numbers", range(count)), dtype=np.intp)
    if saved.ndim != 1 or saved[0] < 0 or (np.diff(saved) <= 0).any():
        raise InputError("The numbers of its rows are out of order.")
    first_free = aside.first_free_number(saved)
    numbers = np.append(saved, first_free + np.arange(count))[sites.rows]
    merged_into = aside.merged_into
    if len(saved) != count:
        notes += (f"Another program changed the number of sites from {len(saved):,} to {count:,}.",)
        merged_into = np.full(len(merged_into), -1)
    merged_into = np.where(np.isin(merged_into, numbers), merged_into, -1)
    site = _site_at(aside, sites)
    merged_into = np.where((aside.merged_into >= 0) & (site >= 0), numbers[site], merged_into)
    aside = aside._replace(merged_into=merged_into)
    if len(aside.lon):  # a column that was added to the features is blank here
        aside = aside._replace(columns=Columns.join(sites.columns.take([]), aside.columns))
    kept = numbers if where or len(aside.lon) else None
    return replace(record, where=where, aside=aside, numbers=kept, colour_by=colour_by, notes=notes)


def _site_at(rows: Rows, sites: Sites) -> Ints:
    """For each row, the site that stands at its position, or -1."""
    if not len(rows.lon):
        return rows.number
    gaps, nearest = KDTree(sites.xyz).query(to_xyz(rows.lon, rows.lat))
    return np.where(gaps <= sites.MERGE_DISTANCE, nearest, -1)


def edit_members(record: Record) -> dict[str, Any]:
    """What leads back to the rows as they were opened. A recipe does that by itself.

    No row is named by its place among the features, which another program may change.
    """
    if record.opened is None or record.recipe:
        return {}
    now, opened = record.all_rows().identities(), record.opened.identities()
    was = paired(now, opened)
    places = np.delete(np.arange(len(opened)), was[was >= 0])
    gone = record.opened.take(places)
    lists = {key: getattr(gone, key).tolist() for key in ("lon", "lat", "names")}
    lists |= {"columns": as_lists(gone.columns), "number": places.tolist()}
    return {"edits": {"gone": lists, "new": [now[row] for row in np.flatnonzero(was < 0)]}}


def with_opened(record: Record, stamp: dict[str, Any], limits: Limits) -> Record:
    if "edits" not in stamp:
        return record
    now, gone = record.all_rows(), _rows(stamp["edits"]["gone"], "edited rows", limits)
    # From the end: of two rows that are alike, the later is the new one.
    is_new = paired(now.identities()[::-1], map(tuple, stamp["edits"]["new"]))[::-1] >= 0
    kept = now.take(~is_new)
    rows = kept.joined(gone)
    places = np.setdiff1d(np.arange(len(rows.lon)), gone.number)[: len(kept.lon)]
    order = np.argsort(np.append(places, gone.number))
    return replace(record, opened=rows.take(order) if len(order) else None)


def _rows(saved: dict[str, Any], what: str, limits: Limits) -> Rows:
    count = len(saved["lon"])
    check_count(count, 2 * limits.sites, what)
    columns = checked_columns(saved["columns"], count, limits)
    rows = Rows.new(saved["lon"], saved["lat"], map(str, saved["names"]), columns)._replace(
        number=np.array(saved["number"], dtype=np.intp),
        locked=np.array(saved.get("locked", [False] * count), dtype=bool),
        merged_into=np.array(saved.get("merged_into", [-1] * count), dtype=np.intp),
    )
    if any(array.shape != (count,) for array in rows[:-1]) or np.isnan(to_xyz(*rows[:2])).any():
        raise InputError(f"The {what} are incomplete.")
    return rows


def checked_columns(lists: dict[str, list[Any]], count: int, limits: Limits) -> Columns:
    _check_size(len(lists), count, limits)
    return Columns(lists, count)


def _check_size(columns: int, rows: int, limits: Limits) -> None:
    check_count(columns, MAX_COLUMNS, "columns")
    check_count(columns * rows, limits.values, "values in columns")
