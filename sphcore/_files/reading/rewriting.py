"""A sheet, a layer or text in columns written as CSV, with none of its rows left out."""

from __future__ import annotations

import io
from typing import NamedTuple

import numpy as np

from sphcore._files.content.features import Layer
from sphcore._files.content.results import Notes
from sphcore._files.content.table import Table
from sphcore._files.formats.delimited import SPACES
from sphcore._files.reading.records import BLANK, HEADER, Records, as_entry
from sphcore._tables import lightly_guarded
from sphcore._text import counted

NO_COMMENT = "\u200b"  # put before a row's first entry, so that the reader takes it for one


class Line(NamedTuple):
    place: int
    row: int | None  # as in `Records.rows`; None for a title or a remark, which gets no new cells
    entries: list[str]


def rows_of_table(table: Table, text: str = "") -> list[Line]:
    """With whatever else the sheet, or the `text` that it was read from, holds."""
    lines = list(map(Line, table.places, range(len(table.places)), _entries(table)))
    header, others = [*table.header, *table.extras], table.other_rows
    if text and table.delimiter in (None, SPACES):
        whole = {n: [line.rstrip("\n")] for n, line in enumerate(io.StringIO(text, None), 1)}
        if table.delimiter is None:  # each line labels its own values, and may say more
            header[0] = "text"
            lines = [Line(n, row, whole[n] + entries[1:]) for n, row, entries in lines]
        lines = [Line(n, row, entries or whole[n]) for n, row, entries in lines]
        others = {n: whole[n] for n in whole.keys() - set(table.places)}
        others |= dict.fromkeys(table.header_places, header)
    elif others and not text:  # a sheet's empty rows keep the others at their numbers
        empty = set(range(1, max(table.places, default=0))) - set(table.places)
        others = {place: [] for place in empty} | others
    lines += [Line(n, HEADER if n in table.header_places else None, others[n]) for n in others]
    if header and not table.header_places:
        lines.append(Line(0, HEADER, header))
    return sorted(lines, key=lambda line: line.place)


def rows_of_layer(layer: Layer, table: Table) -> list[Line]:
    """`table` has a row for each point. A feature that has none gets one too."""
    lines, known = rows_of_table(table), set(table.places)
    pointless = {
        layer.place(n): feature.properties | (feature.extras or {})
        for n, feature in enumerate(layer.features)
        if layer.place(n) not in known
    }
    header = lines[0].entries
    header += dict.fromkeys(key for each in pointless.values() for key in each if key not in header)
    for place, values in pointless.items():
        lines.append(Line(place, BLANK, [values.get(key, "") for key in header]))
    return sorted(lines, key=lambda line: line.place)


def rewritten(lines: list[Line], notes: Notes) -> Records:
    """Text that was harmless in its own format must not run when the CSV file is opened."""
    texts, guarded = [], 0
    for line in lines:
        entries = list(map(lightly_guarded, line.entries))
        guarded += entries != line.entries
        texts.append(",".join([as_entry(entry, ",") for entry in entries]).removeprefix(NO_COMMENT))
    if guarded:
        notes.warn(
            f"In {counted(guarded, 'row')}, text that a spreadsheet would run as a formula has an "
            "apostrophe before it."
        )
    offsets = np.cumsum([0, *(len(text) + 2 for text in texts)])
    shapes = [
        (n, len(line.entries) or 1, line.row, line.place)
        for n, line in enumerate(lines)
        if line.row is not None
    ]
    at, widths, rows, places = np.array(shapes).T
    text = "\r\n".join([*texts, ""])
    return Records(text, ",", offsets[at], offsets[at + 1] - 2, widths, rows, places)


def _entries(table: Table) -> list[list[str]]:
    if isinstance(table.rows, list) and len(table.rows) == len(table.places):
        rows = list(map(list, table.rows))
    else:  # it is held by column
        rows = list(map(list, zip(*map(table.entries, range(len(table.columns))), strict=True)))
    for column in table.extras.values():
        for row, entry in zip(rows, column, strict=True):
            row.append(entry)
    return rows
