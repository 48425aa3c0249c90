"""From a file of any format to sites, with an account of what was done."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from sphcore._columns import Columns, LazyColumn, objects
from sphcore._errors import InputError
from sphcore._files.reading import columns, coordinates, row_shapes
from sphcore._files.reading.angles import is_latitude_first
from sphcore._files.reading.column_values import Axes
from sphcore._files.reading.columns import Column
from sphcore._files.reading.coordinate_parsing import parts_of_angles, read_values
from sphcore._files.reading.formats import in_bulk, read_table
from sphcore._files.reading.layers import LayerChoice
from sphcore._files.reading.packed_angles import checked_form, warn_of_minutes
from sphcore._files.reading.results import Notes, Reading
from sphcore._files.reading.signatures import unread
from sphcore._files.reading.source import Source, load
from sphcore._files.reading.table import Table, check_row_count
from sphcore._files.reading.weights import read_weights
from sphcore._geometry.vectors import Floats, Ints, to_lonlat
from sphcore._limits import MAX_SITES
from sphcore._sites import Sites, checked_directions, checked_lonlat
from sphcore._units import counted

_WKB = re.compile(r"(?i)(?<![0-9a-f])010[1-7]0000[02468ace]0[0-9a-f]{32}")
_AS_WKT = "Export them as WKT, as ST_AsText does."
_GUARDED_NAME = re.compile(r"'+[-=+@\t\r]")


@dataclass(frozen=True)
class _Asked:
    lat: Column | None
    lon: Column | None
    label: Column | None
    weight: Column | bool | None
    angles: str | None
    max_sites: int


def read_table_of_sites(
    source: Source,
    *,
    name: str | None = None,
    lat: Column | None = None,
    lon: Column | None = None,
    label: Column | None = None,
    weight: Column | bool | None = None,
    sheet: str | None = None,
    layer: str | None = None,
    outlines: bool = False,
    skip_bad_rows: bool = False,
    angles: str | None = None,
    max_sites: int = MAX_SITES,
    max_bytes: int | None = None,
) -> Reading:
    """Read sites from a path or a frame, or from bytes whose file was called `name`.

    `lat`, `lon`, `label` and `weight` are a column's name or 1-based number; `weight=True` finds
    the column by its name. Raises `ColumnsUnclear` where the columns must be chosen, a `Refusal`
    where another option may help, and `InputError` for any other failure.
    """
    asked = _Asked(lat, lon, label, weight, checked_form(angles), max_sites)
    notes = Notes(skip_bad_rows)
    choice = LayerChoice(notes, "point", layer, sheet)
    with in_bulk(), choice.naming_the_layer():
        content = load(source, name, max_bytes, notes, choice)
        table = read_table(content, choice, max_sites, notes, outlines=outlines, chosen=(lat, lon))
        reading = _sites_in(table, content.name, asked, notes)
    assert reading.preview
    return replace(reading, preview=choice.shown_in(reading.preview))


def _sites_in(table: Table, file_name: str, asked: _Asked, notes: Notes) -> Reading:
    if not table.rows:
        raise _empty("the file has no rows of data", notes)
    columns.split_pair_columns(table)
    try:
        axes = columns.choose_axes(table, asked.lat, asked.lon, notes)
    except InputError:
        if asked.lat is None and _WKB.search(" ".join(map(" ".join, table.rows[:5]))):
            raise unread("a table of WKB shapes", _AS_WKT) from None
        raise
    weight_column = columns.choose_weight(table, asked.weight)
    parts = parts_of_angles(table, axes, notes)
    used = {column for group in parts for column in group}
    label_column = columns.choose_label(table, asked.label, used)
    row_shapes.check_unnamed_entries(table, axes, notes)
    table = table.whole({group[0] for group in parts if len(group) == 1} - {label_column})
    row_shapes.check_overlong_rows(table, axes, notes)
    row_shapes.check_swallowed_rows(table, notes)

    axes, values = _read_coordinates(
        table, axes, parts, label_column, file_name, asked.angles, notes
    )
    placed = _rows_with_position(table, values, asked.max_sites, notes)
    if not placed.all():
        values = [column[placed] for column in values]
    names = None
    if label_column is not None:
        names = _names(table, label_column, placed)
        notes.tell(f"Names are from {table.title(label_column)}.")
    if axes.z is None:
        sites = Sites.from_lonlat(values[0], values[1], names)
    else:
        sites = Sites.from_xyz(np.column_stack(values), names)
    if sites.merged:
        notes.warn(
            f"Merged {counted(sites.merged, 'repeated position')}, "
            f"leaving {counted(len(sites), 'distinct site')}."
        )
    weighted = None
    if weight_column is not None:
        mark = "," if any("," in entry for entry in table.sample(axes.lat)) else "."
        weighted = (*_lonlat(values), read_weights(table, weight_column, placed, mark, notes))
    north, east = (axes.lat, axes.lon) if axes.z is None else (None, None)
    preview = table.preview(north, east, label_column)
    if weight_column is not None:
        preview = replace(preview, weight=weight_column + 1)
    locked = _locked(table, np.flatnonzero(placed)[sites._kept]) if "locked" in table.header else ()
    labels = None if names is None else LazyColumn.of(objects(names))
    unmerged = (*_lonlat(values), labels, Columns(count=len(values[0]))) if sites.merged else None
    account = vars(notes.account(preview))
    return Reading(sites, len(values[0]), weighted, locked, unmerged, **account)


def _empty(cause: str, notes: Notes) -> InputError:
    return InputError(" ".join([f"The list is empty: {cause}.", *list(notes.skipped.values())[:1]]))


def _locked(table: Table, rows: Ints) -> tuple[int, ...]:
    entries = table.entries(table.header.index("locked"))
    return tuple(site for site, row in enumerate(rows) if entries[row].strip().lower() == "true")


def _read_coordinates(
    table: Table,
    axes: Axes,
    parts: list[list[int]],
    label: int | None,
    file_name: str,
    form: str | None,
    notes: Notes,
) -> tuple[Axes, list[Floats]]:
    """The axes in their final order, and longitude and latitude, or x, y and z."""
    if axes.z is not None:
        x, y, z = map(table.title, axes.columns)
        report = notes.warn if axes.how == "values" else notes.tell
        report(f"Positions are x, y and z from {x}, {y} and {z}; latitudes are geocentric.")
        return axes, [read_values(table, [n], "coordinate", notes).numbers for n in axes.columns]
    is_open = axes.how == "values"
    lat = read_values(table, parts[1], "coordinate" if is_open else "latitude", notes)
    lon = read_values(table, parts[0], "coordinate" if is_open else "longitude", notes)
    coordinates.blank_placeholders(lat, lon, is_open)
    coordinates.blank_total(table, lat, lon, label, notes)
    evidence = ""
    if is_open:
        lat, lon, evidence = coordinates.in_order(table, lat, lon, file_name)
    coordinates.to_degrees(table, lat, lon, axes, form, notes)
    coordinates.check_degrees(table, lat, lon, axes, notes)
    if form is None and not (lat.sexagesimal or lon.sexagesimal):
        warn_of_minutes(lat, lon, notes)
    used = (
        f"Latitude is from {table.title(lat.column)} and longitude from {table.title(lon.column)}"
    )
    if is_open:
        notes.warn(f"{used}, going by {evidence}.")
    elif (source := table.halves.get(lat.column)) and any(
        map(is_latitude_first, table.sample(source[0])[:5])
    ):
        notes.tell(f"Positions are from {table.title(source[0])}.")
    elif axes.how == "format":
        notes.tell(f"Positions are the file's {table.noun}s.")
    else:
        notes.tell(f"{used}.")
    for first, *others in parts:
        if others:
            notes.tell(
                f"Read together with {table.title(first)}: {', '.join(map(table.title, others))}."
            )
    return axes._replace(lat=lat.column, lon=lon.column), [lon.numbers, lat.numbers]


def _rows_with_position(
    table: Table, values: list[Floats], max_sites: int, notes: Notes
) -> NDArray[np.bool_]:
    placed = ~np.any([np.isnan(column) for column in values], axis=0)
    at_zero = np.flatnonzero(np.all([column == 0 for column in values], axis=0)).tolist()
    if len(values) == 3:
        for row in at_zero:
            table.bad_row(row, "x, y and z are all zero, which is no place.", notes)
        placed[at_zero], at_zero = False, []
    count = int(np.count_nonzero(placed))
    if count == 0:
        raise _empty(f"no {table.noun} has a position", notes)
    check_row_count(count, max_sites, table.noun)
    unplaced = np.flatnonzero(~placed).tolist()
    if blank := [row for row in unplaced if (table.noun, table.places[row]) not in notes.skipped]:
        notes.warn(f"Skipped {table.count(len(blank))} with no position: {table.which(blank)}.")
    if len(at_zero) > 1:
        notes.warn(
            f"{len(at_zero):,} positions are at 0, 0, which often stands for an unknown place; "
            f"they were kept: {table.which(at_zero)}."
        )
    return placed


def _names(table: Table, column: int, placed: NDArray[np.bool_]) -> list[str]:
    names = table.entries(column)
    if not placed.all():
        names = list(compress(names, placed.tolist()))
    if not table.exact_names:
        names = list(map(str.strip, names))
    if table.guarded_names and "'" in "".join(names):
        names = [name[1:] if _GUARDED_NAME.match(name) else name for name in names]
    return names


def _lonlat(values: list[Floats]) -> tuple[Floats, Floats]:
    if len(values) == 2:
        return checked_lonlat(values[0], values[1])
    return to_lonlat(checked_directions(np.column_stack(values), "position"))
