"""From a file of any format to sites, with an account of what was done."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sphcore._columns.columns import Columns
from sphcore._columns.filters import Where, checked_where
from sphcore._columns.values import Value
from sphcore._files.content.layers import LayerChoice
from sphcore._files.content.results import Notes, Reading
from sphcore._files.content.table import Table, check_row_count
from sphcore._files.formats.formats import in_bulk, read_rows, table_with_positions
from sphcore._files.positions.columns import Column
from sphcore._files.positions.packed_angles import checked_form
from sphcore._files.positions.positions import empty_list, locate
from sphcore._files.positions.strays import warn_of_strays
from sphcore._files.positions.systems import checked_crs
from sphcore._files.positions.weights import read_weights
from sphcore._files.reading.filtering import matching_rows
from sphcore._files.reading.further_columns import (
    FileColumns,
    is_more_than_names,
    merged_pairs,
    names_of,
)
from sphcore._files.sources.source import Content, Source, load
from sphcore._geometry.vectors import Floats, Ints, from_lonlat, to_lonlat
from sphcore._limits import MAX_FILE_POSITIONS, MAX_SITES
from sphcore._sites import Sites, checked_directions, checked_lonlat
from sphcore._text import counted

_FIRST_IS_KEPT = " Where their columns differ, the first row's values are kept."


@dataclass(frozen=True)
class _Asked:
    lat: Column | None
    lon: Column | None
    label: Column | None
    weight: Column | bool | None
    angles: str | None
    crs: str | None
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
    crs: object = None,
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
    angles, system = checked_form(angles), checked_crs(crs)
    asked = _Asked(lat, lon, label, weight, angles, system, checked_where(where), max_sites)
    notes = Notes(skip_bad_rows)
    choice = LayerChoice(notes, "point", layer, sheet)
    with in_bulk(), choice.naming_the_layer():
        content = load(source, name, max_bytes, notes, choice)
        most = _most_rows(content, asked)
        found = read_rows(content, choice, most, notes)
        table = table_with_positions(
            found, most, notes, outlines=outlines, crs=system, chosen=(lat, lon)
        )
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
    chosen = asked.lat, asked.lon, asked.angles, asked.crs, asked.label, asked.weight
    table, axes, parts, values, label_column, weight_column = locate(
        table, file_name, notes, *chosen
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
    if sites.merged and asked.weight is None:
        merged, into = merged_pairs(xyz, sites.rows) if kept else (rows[:0], rows[:0])
        differ = further(merged) != further(into)
        notes.warn(
            f"Merged {counted(sites.merged, 'repeated position')}, "
            f"leaving {counted(len(sites), 'distinct site')}.{_FIRST_IS_KEPT if differ else ''}"
        )
    if asked.weight is None:
        warn_of_strays(xyz, lambda found: table.which(rows[found].tolist()), notes)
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


def _locked(table: Table, rows: Ints) -> tuple[int, ...]:
    entries = table.entries(table.header.index("locked"))
    return tuple(site for site, row in enumerate(rows) if entries[row].strip().lower() == "true")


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
        raise empty_list(f"no {table.noun} has a position", notes)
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
