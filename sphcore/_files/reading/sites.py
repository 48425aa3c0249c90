"""From a file of any format to sites, with an account of what was done."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sphcore._columns.columns import Columns
from sphcore._columns.filters import Where, checked_where
from sphcore._files.content.account import Account, Notes
from sphcore._files.content.table import Table, check_row_count
from sphcore._files.formats.dispatch import (
    read_rows,
    refusing_if_out_of_memory,
    table_with_positions,
)
from sphcore._files.positions.locating import Asked, Located, empty_list, locate
from sphcore._files.positions.strays import warn_of_strays
from sphcore._files.positions.weights import read_weights
from sphcore._files.reading.attributes import FileColumns, is_more_than_names, matching_rows
from sphcore._files.sources.layer_choice import LayerChoice
from sphcore._files.sources.source import Source, load
from sphcore._geometry.vectors import Flags, Floats, Ints, from_lonlat, to_lonlat
from sphcore._limits import MAX_FILE_POSITIONS, MAX_SITES
from sphcore._sites import MERGE_DISTANCE, Sites, checked_directions, checked_lonlat
from sphcore._text import counted

_FIRST_IS_KEPT = " Where their columns differ, the first row's values are kept."


@dataclass(frozen=True)
class Reading(Account):
    """The sites in a file.

    Attributes:
        lonlat: The degrees of every row that was used, before repeats were merged.
        weighted: Longitude, latitude and weight of each position, if a weight was asked for.
        locked: The sites that a column called `locked` marks, as a saved layout's does.
    """

    sites: Sites
    lonlat: tuple[Floats, Floats]
    weighted: tuple[Floats, Floats, Floats] | None = None
    locked: tuple[int, ...] = ()
    _places: tuple[str, Sequence[int], Any] = ("row", (), ())  # of the table, and the rows used

    def row_name(self, position: int) -> str:
        """Where it is in the file, as "Line 5"."""
        noun, places, rows = self._places
        return f"{noun.capitalize()} {places[rows[position]]}"

    @property
    def positions(self) -> int:
        return len(self.lonlat[0])


def read_table_of_sites(
    source: Source,
    *,
    name: str | None = None,
    skip_bad_rows: bool = False,
    where: Where | None = None,
    max_sites: int = MAX_SITES,
    max_bytes: int | None = None,
    **choices: Any,
) -> Reading:
    """Read sites from a path or a frame, or from bytes whose file was called `name`.

    `choices` are the fields of `Asked`. `where` keeps the rows that `Columns.matches` marks. Raises
    `ColumnsUnclear` where the columns must be chosen, a `Refusal` where another option may help,
    and `InputError` for any other failure.
    """
    asked, conditions, notes = Asked(**choices), checked_where(where), Notes(skip_bad_rows)
    choice, most = LayerChoice(notes, "point", asked.layer, asked.sheet), max_sites
    with refusing_if_out_of_memory(), choice.naming_the_layer():
        content = load(source, name, max_bytes, notes, choice)
        if conditions:  # the limit on sites holds for what the filter leaves, so more rows are read
            is_quick = content.format in ("text", "frame")
            most = max(max_sites, MAX_FILE_POSITIONS if is_quick else MAX_SITES)
        table = table_with_positions(read_rows(content, choice, most, notes), asked, most, notes)
        located = locate(table, content.name, asked, notes)
        reading = _sites_in(located, asked, conditions, max_sites, notes)
    assert reading.preview
    return replace(reading, preview=choice.shown_in(reading.preview))


def _sites_in(located: Located, asked: Asked, where: dict, max_sites: int, notes: Notes) -> Reading:
    table, axes, parts, values, label_column, weight_column = located
    in_file = FileColumns(table)
    placed = _rows_with_position(located, in_file, where, max_sites, notes)
    rows = np.flatnonzero(placed)
    if not placed.all():
        values = [column[placed] for column in values]
    names = None
    spent = _position_columns(table, parts, values)
    if label_column is not None:
        names = in_file.names(label_column, rows)
        notes.tell(f"Names are from {table.title(label_column)}.")
        is_chosen = asked.label is not None
        if not (label_column in table.halves or is_more_than_names(table, label_column, is_chosen)):
            spent.add(label_column)

    def further(chosen: Ints) -> Columns:
        if weight_column is not None:
            return Columns(count=len(chosen))
        return in_file.select(rows[chosen], without=spent)

    xyz, east_north = _positions(values)
    kept = further(np.arange(len(rows)))
    sites = Sites(xyz, *east_north, names, kept)
    if sites.merged and asked.weight is None:
        merged, into = _merged_pairs(xyz, sites.rows) if kept else (rows[:0], rows[:0])
        differ = further(merged) != further(into)
        notes.warn(
            f"Merged {counted(sites.merged, 'repeated position')}, "
            f"leaving {counted(len(sites), 'distinct site')}.{_FIRST_IS_KEPT if differ else ''}",
            "merged",
            count=sites.merged,
        )
    if asked.weight is None:
        warn_of_strays(xyz, lambda found: table.which(rows[found].tolist()), notes)
    weighted, preview = None, located.preview(label_column)
    if weight_column is not None:
        mark = "," if any("," in entry for entry in table.sample(axes.lat)) else "."
        weighted = (*east_north, read_weights(table, weight_column, placed, mark, notes))
        preview = replace(preview, weight=weight_column + 1)
    locked = _locked(table, rows[sites.rows]) if "locked" in table.header else ()
    places = table.noun, table.places, rows
    return Reading(sites, east_north, weighted, locked, places, **vars(notes.account(preview)))


def _merged_pairs(xyz: Floats, kept: Ints) -> tuple[Ints, Ints]:
    """The positions that were merged away, and the one that each was merged into."""
    merged = np.delete(np.arange(len(xyz)), kept)
    # A tree of all the sites, as `repeats_of` builds, takes as long as reading them.
    slabs = ((xyz @ [0.48, 0.6, 0.64] + 2) / max(1 / len(xyz), 2 * MERGE_DISTANCE)).astype(np.intp)
    near = kept[np.isin(slabs[kept], slabs[merged][:, None] + [-1, 0, 1], kind="table")]
    return merged, near[KDTree(xyz[near], balanced_tree=False).query(xyz[merged])[1]]


def _position_columns(table: Table, parts: list[list[int]], values: list[Floats]) -> set[int]:
    """The columns that the positions came from, and those that only the format needs."""
    if table.own_form and all(len(group) < 3 for group in parts) and np.min(values) >= 0:
        parts = [group[:1] for group in parts]  # beside our own degrees, N or E is a plain column
    own = {table.source_of(column) for group in parts for column in group}
    return own | set(table.lon_lat or ()) | table.hidden


def _locked(table: Table, rows: Ints) -> tuple[int, ...]:
    entries = table.entries(table.header.index("locked"))
    return tuple(site for site, row in enumerate(rows) if entries[row].strip().lower() == "true")


def _rows_with_position(
    located: Located, in_file: FileColumns, where: dict, max_sites: int, notes: Notes
) -> Flags:
    """Marks the rows that have a position and pass the filter."""
    table, values = located.table, located.values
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
    if where:
        everything = in_file.select(np.arange(len(placed)))
        wanted = matching_rows(everything, where, placed, notes, table.noun, "position")
        unplaced, at_zero = ([row for row in rows if wanted[row]] for rows in (unplaced, at_zero))
        placed &= wanted
    check_row_count(int(np.count_nonzero(placed)), max_sites, table.noun)
    if blank := [row for row in unplaced if (table.noun, table.places[row]) not in notes.skipped]:
        note = f"Skipped {counted(len(blank), table.noun)} with no position: {table.which(blank)}."
        notes.warn_of_skipped(note, table.noun, [table.places[n] for n in blank])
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
