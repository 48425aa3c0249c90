"""A table of points to look up. Unlike a list of sites, it keeps every row."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sphcore._files.content.account import Account, LimitExceeded, Notes, numbered, too_many
from sphcore._files.content.angles import holds_position, is_precise
from sphcore._files.content.features import Layer
from sphcore._files.content.table import Table, check_row_count
from sphcore._files.formats.delimited import SPACES, find_delimiter
from sphcore._files.formats.dispatch import (
    read_rows,
    refusing_if_out_of_memory,
    table_with_positions,
)
from sphcore._files.formats.spaced import COMMENT
from sphcore._files.formats.table_start import is_named_header
from sphcore._files.formats.wkt import lift_shapes
from sphcore._files.positions.locating import Asked, Located, empty_list, locate
from sphcore._files.reading.records import (
    HEADER,
    NO_COMMENT,
    Records,
    records_of_text,
    rewritten,
    rows_of_layer,
    rows_of_table,
)
from sphcore._files.sources.encoding import encoding_of
from sphcore._files.sources.layer_choice import LayerChoice
from sphcore._files.sources.source import Content, Source, bytes_of, load
from sphcore._geometry.vectors import Floats, to_lonlat
from sphcore._limits import MAX_FILE_POSITIONS
from sphcore._text import counted

_CAUSES_SHOWN = 3
_REMARK = re.compile(rf"\n({COMMENT.pattern})([^\r\n]*)")
_LONE_RETURN = re.compile(r"\r(?!\n)")


@dataclass(frozen=True)
class PointTable(Account):
    """The table, and how it was read.

    Attributes:
        lon, lat: Degrees, for each of the `records`. NaN where it has no position.
        decimal: The mark that the table's own numbers have.
    """

    records: Records
    lon: Floats
    lat: Floats
    decimal: str


def read_point_table(
    source: Source,
    *,
    name: str | None = None,
    max_rows: int = MAX_FILE_POSITIONS,
    max_bytes: int | None = None,
    **choices: Any,
) -> PointTable:
    """Read a path or bytes. The arguments and the errors are those of `read_table_of_sites`.

    A position that cannot be read is no reason to refuse: its row stays, and a warning names it.
    """
    notes, asked = Notes(skip_bad_rows=True), Asked(**choices)
    choice = LayerChoice(notes, "point", asked.layer, asked.sheet)
    data, own_name = bytes_of(source, max_bytes)
    with refusing_if_out_of_memory(), choice.naming_the_layer(), _limits_in_points():
        content = load(data, name or own_name, max_bytes, notes, choice, origin=source)
        text = _text_of(content)
        found = read_rows(_for_reading(content, text), choice, max_rows, notes)
        is_kept, rows = _is_delimited(found, text), None
        if isinstance(found, Table) and not is_kept:  # now, since a bad row will be cleared
            found = found.whole((), range(len(found.columns)))
            rows = rows_of_table(found, text)
        table = table_with_positions(found, asked, max_rows, notes)
        located = locate(table, content.name, asked, notes)
        check_row_count(len(located.table.places), max_rows, table.noun)
        east, north = _degrees(located, notes)
        if isinstance(found, Layer):
            rows = rows_of_layer(found, table)
        elif found is not table:
            east, north = _by_place(found, table, east, north, notes)
        if rows:
            records = rewritten(rows, notes)
        else:
            is_plain = data.isascii() and b"\0" not in data  # so any encoding would do
            encoding = None if is_plain else encoding_of(data, text)
            records = records_of_text(text, located.table, encoding)
    placed = np.append(np.column_stack([east, north]), [[np.nan, np.nan]] * 2, axis=0)
    east, north = placed[records.rows].T  # `HEADER` and `BLANK` index those last two
    _report(records, east, north, table.noun, notes)
    account = vars(notes.account(choice.shown_in(located.preview())))
    decimal = _decimal_mark(located) if is_kept else "."
    return PointTable(records, east, north, decimal, **account)


def _text_of(content: Content) -> str:
    if content.format != "text":
        return ""
    return content.data.decode() if content.data else content.text


def _for_reading(content: Content, text: str) -> Content:
    """Keeps the lines, but gives them one kind of end, by which a large file's rows are counted,
    and leaves no row that passes for a comment, as `#A12,48.85,2.35` would in a list of sites."""
    if not text:
        return content
    plain, delimiter = _LONE_RETURN.sub("\n", text), find_delimiter(text)

    def as_row(remark: re.Match[str]) -> str:
        mark, entries = remark[1], remark[2].split(delimiter)
        is_row = len(entries) > 1 and (holds_position(entries[1:]) or not mark[-1].isspace())
        is_row = is_row and not (is_named_header(entries) or is_precise(entries[0]))
        return f"\n{NO_COMMENT}{mark}{remark[2]}" if is_row else remark[0]

    if delimiter != SPACES:
        plain = _REMARK.sub(as_row, f"\n{plain}")[1:]
    return content if plain == text else replace(content, text=plain, data=b"")


@contextmanager
def _limits_in_points() -> Iterator[None]:
    try:
        yield
    except LimitExceeded as error:
        if "max_sites" not in (fields := error.fields):
            raise
        raise too_many(fields["noun"], fields["max_sites"], fields["count"], "points") from None


def _is_delimited(found: Table | Layer, text: str) -> bool:
    """A shape in WKT may run over the table's commas and lines without any quotation marks."""
    is_split = isinstance(found, Table) and found.delimiter not in (None, SPACES)
    return bool(text) and is_split and not lift_shapes(text, len(text))[1]


def _degrees(located: Located, notes: Notes) -> tuple[Floats, Floats]:
    values = np.column_stack(located.values)
    placed = ~np.isnan(values).any(axis=1)
    if values.shape[1] == 3:
        placed &= values.any(axis=1)  # the centre of the sphere is no place
        values[placed, :2] = np.column_stack(to_lonlat(values[placed]))
    if not placed.any():
        raise empty_list(f"no {located.table.noun} has a position", notes)
    values[~placed] = np.nan
    return values[:, 0], values[:, 1]


def _by_place(
    table: Table, points: Table, lon: Floats, lat: Floats, notes: Notes
) -> tuple[Floats, Floats]:
    """Gives a position to each row of a table of shapes, from the `points` that they hold."""
    rows = np.searchsorted(table.places, points.places)
    degrees = np.full((2, len(table.places)), np.nan)
    degrees[:, rows] = lon, lat
    for row in np.flatnonzero(np.bincount(rows) > 1).tolist():
        table.bad_row(row, "has several points. Give each a row of its own.", notes)
        degrees[:, row] = np.nan
    return degrees[0], degrees[1]


def _report(records: Records, lon: Floats, lat: Floats, noun: str, notes: Notes) -> None:
    causes = [cause for _, cause in sorted(notes.skipped.items())]
    notes.skipped.clear()  # none was skipped
    if blank := records.places[np.isnan(lon) & (records.rows != HEADER)].tolist():
        has, its = ("has", "its") if len(blank) == 1 else ("have", "their")
        notes.warn(
            f"{counted(len(blank), noun)} {has} no position, so {its} new cells are blank: "
            f"{numbered(noun, blank)}."
        )
    if causes:
        lead = f"{counted(len(causes), noun)} could not be read."
        notes.warn(" ".join([lead, *causes[:_CAUSES_SHOWN]]))
    if at_zero := records.places[(lon == 0) & (lat == 0)].tolist():
        notes.warn(
            f"The position 0, 0 often stands for an unknown place, but was looked up like any "
            f"other in {counted(len(at_zero), noun)}: {numbered(noun, at_zero)}."
        )
    named = records.widths[records.rows == HEADER]
    if not len(named):
        notes.warn("The table has no header. The last two columns are the site and its distance.")
    elif longer := records.places[records.widths > named[0]].tolist():
        notes.warn(
            f"The new columns come after those of the longest {noun}, since the header has fewer "
            f"cells than {numbered(noun, longer)}."
        )


def _decimal_mark(located: Located) -> str:
    """Gives the mark of the coordinates or, if they have none, of the other columns."""
    table = located.table
    own = [column for group in located.parts for column in group]
    others = [] if table.delimiter == "," else range(len(table.columns))
    for columns, form in ((own, r".*\d([.,])\d+\D*"), (others, r"\s*-?\d+([.,])\d+\s*")):
        found = (re.fullmatch(form, entry[:80]) for n in columns for entry in table.sample(n))
        if marks := [match[1] for match in found if match]:
            return max(".,", key=marks.count)
    return "."
