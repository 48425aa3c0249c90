"""From a file of any format to sites, with an account of what was done."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sphcore._columns.columns import Columns
from sphcore._columns.filters import Where, checked_where
from sphcore._columns.values import Value
from sphcore._errors import InputError
from sphcore._files.reading import columns, coordinates, row_shapes
from sphcore._files.reading.angles import is_latitude_first
from sphcore._files.reading.column_values import Axes
from sphcore._files.reading.columns import Column
from sphcore._files.reading.coordinate_parsing import parts_of_angles, read_values
from sphcore._files.reading.filtering import matching_rows
from sphcore._files.reading.formats import in_bulk, read_table
from sphcore._files.reading.further_columns import (
    FileColumns,
    is_more_than_names,
    merged_pairs,
    names_of,
)
from sphcore._files.reading.layers import LayerChoice
from sphcore._files.reading.packed_angles import checked_form, warn_of_minutes
from sphcore._files.reading.results import Notes, Reading
from sphcore._files.reading.signatures import unread
from sphcore._files.reading.source import Content, Source, load
from sphcore._files.reading.table import Table, check_row_count
from sphcore._files.reading.weights import read_weights
from sphcore._geometry.vectors import Floats, Ints, from_lonlat, to_lonlat
from sphcore._limits import MAX_FILE_POSITIONS, MAX_SITES
from sphcore._sites import Sites, checked_directions, checked_lonlat
from sphcore._units import counted

_WKB = re.compile(r"(?i)(?<![0-9a-f])010[1-7]0000[02468ace]0[0-9a-f]{32}")
_FIRST_IS_KEPT = " Where their columns differ, the first row's values are kept."
_AS_WKT = "Export them as WKT, as ST_AsText does."


@dataclass(frozen=True)
class _Asked:
    lat: Column | None
    lon: Column | None
    label: Column | None
    weight: Column | bool | None
    angles: str | None
    where: dict[str, list[Value]]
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
    where: Where | None = None,
    max_sites: int = MAX_SITES,
    max_bytes: int | None = None,
) -> Reading:
    """Read sites from a path or a frame, or from bytes whose file was called `name`.

    `lat`, `lon`, `label` and `weight` are a column's name or 1-based number; `weight=True` finds
    the column by its name. `where` keeps the rows that `Columns.matches` marks. Raises
    `ColumnsUnclear` where the columns must be chosen, a `Refusal` where another option may help,
    and `InputError` for any other failure.
    """
    asked = _Asked(lat, lon, label, weight, checked_form(angles), checked_where(where), max_sites)
    notes = Notes(skip_bad_rows)
    choice = LayerChoice(notes, "point", layer, sheet)
    with in_bulk(), choice.naming_the_layer():
        content = load(source, name, max_bytes, notes, choice)
        most = _most_rows(content, asked)
        table = read_table(content, choice, most, notes, outlines=outlines, chosen=(lat, lon))
        reading = _sites_in(table, content.name, asked, notes)
    assert reading.preview
    return replace(reading, preview=choice.shown_in(reading.preview))


def _most_rows(content: Content, asked: _Asked) -> int:
    """With a filter, the limit on sites holds for what it leaves, so more rows are read."""
    if not asked.where:
        return asked.max_sites
    is_quick = content.format in ("text", "frame")
    return max(asked.max_sites, MAX_FILE_POSITIONS if is_quick else MAX_SITES)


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
    numeric = {group[0] for group in parts if len(group) == 1} - {label_column}
    table = table.whole(numeric, soon=used | {label_column, weight_column})
    row_shapes.check_overlong_rows(table, axes, notes)
    row_shapes.check_swallowed_rows(table, notes)

    axes, values = _read_coordinates(
        table, axes, parts, label_column, file_name, asked.angles, notes
    )
    in_file = FileColumns(table)
    placed = _rows_with_position(table, values, in_file, asked, notes)
    rows = np.flatnonzero(placed)
    if not placed.all():
        values = [column[placed] for column in values]
    names = None
    spent = _position_columns(table, parts, values)
    if label_column is not None:
        names = names_of(table, label_column, rows)
        notes.tell(f"Names are from {table.title(label_column)}.")
        if label_column not in table.halves and not is_more_than_names(
            table, label_column, asked.label is not None
        ):
            spent.add(label_column)

    def further(chosen: Ints) -> Columns:
        if weight_column is not None:
            return Columns(count=len(chosen))
        return in_file.select(rows[chosen], without=spent)

    xyz, east_north = _positions(values)
    kept = further(np.arange(len(rows)))
    sites = Sites(xyz, *east_north, names, kept)
    if sites.merged:
        merged, into = merged_pairs(xyz, sites.rows) if kept else (rows[:0], rows[:0])
        differ = further(merged) != further(into)
        notes.warn(
            f"Merged {counted(sites.merged, 'repeated position')}, "
            f"leaving {counted(len(sites), 'distinct site')}.{_FIRST_IS_KEPT if differ else ''}"
        )
    weighted = None
    if weight_column is not None:
        mark = "," if any("," in entry for entry in table.sample(axes.lat)) else "."
        weighted = (*east_north, read_weights(table, weight_column, placed, mark, notes))
    north, east = (axes.lat, axes.lon) if axes.z is None else (None, None)
    preview = table.preview(north, east, label_column)
    if weight_column is not None:
        preview = replace(preview, weight=weight_column + 1)
    locked = _locked(table, rows[sites.rows]) if "locked" in table.header else ()
    unmerged = (*east_north, names, kept)
    account = vars(notes.account(preview))
    return Reading(sites, len(values[0]), weighted, locked, unmerged, **account)


def _position_columns(table: Table, parts: list[list[int]], values: list[Floats]) -> set[int]:
    """The columns that the positions came from, and those that only the format needs."""
    if table.own_form and all(len(group) < 3 for group in parts) and np.min(values) >= 0:
        parts = [group[:1] for group in parts]  # beside our own degrees, N or E is a plain column
    own = {table.halves.get(column, (column,))[0] for group in parts for column in group}
    return own | set(table.lon_lat or ()) | table.hidden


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
    table: Table, values: list[Floats], in_file: FileColumns, asked: _Asked, notes: Notes
) -> NDArray[np.bool_]:
    """Marks the rows that have a position and pass the filter."""
    placed = ~np.any([np.isnan(column) for column in values], axis=0)
    at_zero = np.flatnonzero(np.all([column == 0 for column in values], axis=0)).tolist()
    if len(values) == 3:
        for row in at_zero:
            table.bad_row(row, "x, y and z are all zero, which is no place.", notes)
        placed[at_zero], at_zero = False, []
    count = int(np.count_nonzero(placed))
    if count == 0:
        raise _empty(f"no {table.noun} has a position", notes)
    unplaced = np.flatnonzero(~placed).tolist()
    if asked.where:
        everything = in_file.select(np.arange(len(placed)))
        wanted = matching_rows(
            everything, asked.where, placed, notes, noun=table.noun, need="a position"
        )
        unplaced, at_zero = ([row for row in rows if wanted[row]] for rows in (unplaced, at_zero))
        placed &= wanted
    check_row_count(int(np.count_nonzero(placed)), asked.max_sites, table.noun)
    if blank := [row for row in unplaced if (table.noun, table.places[row]) not in notes.skipped]:
        notes.warn(f"Skipped {table.count(len(blank))} with no position: {table.which(blank)}.")
    if len(at_zero) > 1:
        notes.warn(
            f"{len(at_zero):,} positions are at 0, 0, which often stands for an unknown place; "
            f"they were kept: {table.which(at_zero)}."
        )
    return placed


def _positions(values: list[Floats]) -> tuple[Floats, tuple[Floats, Floats]]:
    """Unit vectors, and longitude and latitude."""
    if len(values) == 2:
        lon, lat = checked_lonlat(values[0], values[1])
        return from_lonlat(lon, lat), (lon, lat)
    xyz = checked_directions(np.column_stack(values), "site")
    return xyz, to_lonlat(xyz)
