"""The form that every format is brought to: rows of text, each with its place in the file."""

from __future__ import annotations

import numbers
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import filterfalse, islice
from typing import Any

import numpy as np

from sphcore._columns.values import Array, array_of
from sphcore._errors import InputError
from sphcore._files.content.account import (
    ColumnsUnclear,
    Notes,
    Offer,
    Preview,
    check_limit,
    numbered,
    quoted,
    too_many,
)
from sphcore._files.content.angles import DECIMAL, is_null, split_pair
from sphcore._geometry.vectors import Floats, Ints
from sphcore._limits import MAX_COLUMNS
from sphcore._text import listed

Column = str | int  # by name, or by number from 1

PREVIEW_ROWS = 6
ROOM_FOR_TITLES = 1_000  # rows that may stand beside the sites before a file is plainly too long
_SAMPLE_ROWS = 200
_ORDINALS = ("first", "second")


@dataclass
class Table:
    """Rows may be ragged; a missing entry is blank.

    Attributes:
        header: The columns' names; empty if the file gives none.
        places: Each row's line in the file, or its number among the records.
        preamble: Titles and comments above the rows.
        lon_lat: The columns of longitude and latitude, where the format fixes them.
        exact_names: Spaces around a name belong to it.
        guarded_names: A name that looks like a formula has an extra apostrophe before it.
        halves: For a column added by `add_halves`, the column and the half that it shows.
        crs_advice: What to do if the positions that the format fixes are not degrees.
        boxes: Where the rows are those of polygons, the first ones' bounds in degrees.
        own_form: It is laid out as sphcore writes sites, so the column `name` holds the names.
        has_types: Some entries may be `Typed`.
        hidden: Columns that are part of the format, and not data of the sites.
        extras: Further columns that can be neither position nor name, such as KML's description.
        other_rows: Titles, comments and headers by their lines, if the source has such.
        header_places: The lines that hold the header, which may be repeated.
    """

    header: list[str]
    rows: list[list[str]]
    places: Sequence[int]
    noun: str = "row"
    preamble: list[str] = field(default_factory=list)
    lon_lat: tuple[int, int] | None = None
    exact_names: bool = False
    guarded_names: bool = False
    delimiter: str | None = None
    halves: dict[int, tuple[int, int]] = field(default_factory=dict)
    crs_advice: str = ""
    boxes: Floats | None = None
    own_form: bool = False
    has_types: bool = False
    hidden: set[int] = field(default_factory=set)
    extras: dict[str, list[str]] = field(default_factory=dict)
    other_rows: dict[int, list[str]] = field(default_factory=dict)
    header_places: Sequence[int] = ()

    def __post_init__(self) -> None:
        width = len(self.header) or max(map(len, self.rows), default=0)
        # Entries that every row has beyond the header can be chosen too.
        filled = (len(row) - (not row[-1].strip()) for row in self.rows if row)
        width = max(width, min(filled, default=0))
        check_width(width)
        given = self.header + [""] * (width - len(self.header))
        self.columns = [name.strip() or f"Column {n}" for n, name in enumerate(given, start=1)]

    @property
    def own_width(self) -> int:
        """How many of the columns are the file's own, and not halves."""
        return len(self.columns) - len(self.halves)

    def source_of(self, column: int) -> int:
        """The file's own column that this one is, or is a half of."""
        return self.halves[column][0] if column in self.halves else column

    def whole(self, numeric: Collection[int], soon: Collection[int | None]) -> Table:
        """All rows. A large file holds only its first ones until its columns are chosen, and then
        puts off any column that is neither `numeric` nor needed `soon`."""
        return self

    def floats(self, column: int) -> Floats | None:
        """The column, NaN where blank, if it was read straight to numbers."""
        return None

    def entries(self, column: int) -> list[str]:
        return self.entry_reader(column)(np.arange(len(self.places)))

    def typed_entries(self, column: int) -> list[str]:
        return self.entries(column)

    def entry_reader(self, column: int) -> Callable[[Ints], list[str]]:
        """A function from row indices to their entries, in a column that may be a half."""
        read, half = self.text_reader(self.source_of(column)), self.halves.get(column)
        return (lambda rows: _half_of_each(read(rows), half[1])) if half else read

    def text_reader(self, column: int) -> Callable[[Ints], list[str]]:
        """The same for one of the file's own columns, which may lie beyond the header."""
        rows = self.rows
        return lambda chosen: _column(map(rows.__getitem__, chosen.tolist()), column)

    def value_reader(self, column: int) -> Callable[[Ints], Array] | None:
        """Is like `text_reader`, but for typed values. It is None if the source has no types."""
        read = self.text_reader(column)
        return (lambda chosen: values_of(read(chosen))) if self.has_types else None

    def columns_beyond_header(self) -> list[int]:
        """Finds the columns that only some rows reach, and fill."""
        width = self.own_width
        longer = (row for row in self.rows if len(row) > width)
        filled = {n for row in longer for n in range(width, len(row)) if row[n].strip()}
        check_width(width + len(filled))
        return sorted(filled)

    def own_name_column(self) -> int:
        return 2 if self.lon_lat else 0

    def sample(self, column: int) -> list[str]:
        """Entries that are not blank, from all over the table."""
        step = len(self.rows) // _SAMPLE_ROWS + 1
        spread = self._entries_of(self.rows[::step], column)
        if (filled := list(filterfalse(is_null, spread))) or step == 1:
            return filled
        return list(islice(filterfalse(is_null, self.entries(column)), _SAMPLE_ROWS))

    def first_entries(self, column: int) -> list[str]:
        """Blank entries are included, so that those of two columns pair up."""
        return self._entries_of(self.rows[:_SAMPLE_ROWS], column)

    def _entries_of(self, rows: list[list[str]], column: int) -> list[str]:
        entries = _column(rows, self.source_of(column))
        return _half_of_each(entries, self.halves[column][1]) if column in self.halves else entries

    def add_halves(self, column: int) -> None:
        """Show an entry's two coordinates as two more columns, so that either can be chosen."""
        for half, ordinal in enumerate(_ORDINALS):
            self.halves[len(self.columns)] = column, half
            self.columns.append(f"{self.columns[column]} ({ordinal} value)")

    def title(self, column: int) -> str:
        if column in self.halves:
            source, half = self.halves[column]
            return f"the {_ORDINALS[half]} value in {self.title(source)}"
        if self.columns[column] == f"Column {column + 1}":
            return f"column {column + 1}"
        return f"column {column + 1} ({quoted(self.columns[column])})"

    def where(self, row: int) -> str:
        return f"{self.noun.capitalize()} {self.places[row]}"

    def bad_row(self, row: int, cause: str, notes: Notes) -> None:
        notes.bad_row(self.noun, self.places[row], cause)

    def which(self, rows: Iterable[int]) -> str:
        return numbered(self.noun, [self.places[row] for row in rows])

    def column_list(self) -> str:
        return listed([quoted(name) for name in self.columns], most=20)

    def preview(
        self, lat: int | None = None, lon: int | None = None, label: int | None = None
    ) -> Preview:
        first = self.rows[:PREVIEW_ROWS]
        entries = [self._entries_of(first, column) for column in range(len(self.columns))]
        lat, lon, label = (None if column is None else column + 1 for column in (lat, lon, label))
        rows = tuple(tuple(entry[:200] for entry in row) for row in zip(*entries, strict=True))
        return Preview(tuple(self.columns), rows, lat, lon, label)

    def unclear(self, cause: str, offers: Iterable[Offer] = ()) -> ColumnsUnclear:
        return ColumnsUnclear(cause, self.preview(), offers)


def _column(rows: Iterable[list[str]], column: int) -> list[str]:
    return [row[column] if column < len(row) else "" for row in rows]


def _half_of_each(entries: list[str], half: int) -> list[str]:
    halves = []
    for entry in entries:
        pair = split_pair(entry) or _split_whole_numbers(entry)
        # The brackets keep a lone number from being read as both coordinates.
        halves.append(pair[half] if pair else "" if is_null(entry) else f"[{entry}]")
    return halves


def _split_whole_numbers(entry: str) -> list[str] | None:
    """Among pairs, `10,20` is one too, though alone it would be a number with a decimal comma."""
    parts = entry.replace(",", " ").split()
    return parts if len(parts) == 2 and all(map(DECIMAL.fullmatch, parts)) else None


def table_of_records(
    records: Sequence[dict[str, str]],
    noun: str,
    places: Sequence[int] | None = None,
    extras: Sequence[dict[str, str]] = (),
) -> Table:
    """Without `places`, the records count from 1."""
    header, keys = _keys_of(records), _keys_of(extras)
    rows = [[record.get(key, "") for key in header] for record in records]
    places = range(1, len(rows) + 1) if places is None else places
    by_key = {key: [each.get(key, "") for each in extras] for key in keys}
    return Table(header, rows, places, noun, exact_names=True, has_types=True, extras=by_key)


def _keys_of(records: Sequence[dict[str, str]]) -> list[str]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_width(len(keys))
    return keys


def check_width(width: int) -> None:
    check_limit(width, MAX_COLUMNS, "There are {count} columns; the limit is {limit}.")


def check_row_count(count: int, max_sites: int, noun: str = "row") -> None:
    if count > max_sites:
        raise too_many(noun, max_sites)


class Typed(str):
    """The text of a value that is not text, such as a number in JSON."""

    value: Any


def typed(text: str, value: Any) -> str:
    if value is None or (isinstance(value, str) and value == text):
        return text
    entry = Typed(text)
    entry.value = value
    return entry


def values_of(entries: Iterable[str]) -> Array:
    values = [each.value if isinstance(each, Typed) else each or None for each in entries]
    is_blank = all(value is None for value in values)
    return array_of([""] * len(values) if is_blank else values)


def column_index(table: Table, wanted: Column, what: str) -> int:
    """A name comes before a number, so that a column called 2020 can be chosen."""
    if isinstance(wanted, str):
        for spelling in (str.strip, _folded):
            for column, name in enumerate(table.columns):
                if spelling(name) == spelling(wanted):
                    return column
    is_number = isinstance(wanted, numbers.Integral) and not isinstance(wanted, bool)
    is_digits = isinstance(wanted, str) and wanted.strip().isdecimal() and len(wanted) < 9
    if (is_number or is_digits) and 1 <= int(wanted) <= len(table.columns):
        return int(wanted) - 1
    raise InputError(
        f"There is no column {quoted(wanted)} for the {what}. "
        f"The {len(table.columns)} columns are {table.column_list()}."
    )


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()
