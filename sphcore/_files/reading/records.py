"""A user's table as delimited text, with the places where two more cells go.

Delimited text is never split and joined again, so all that it holds stays as it was. A sheet, a
layer or text in columns is written as CSV, with none of its rows left out.
"""

import codecs
import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sphcore._files.content.account import Notes
from sphcore._files.content.features import Layer
from sphcore._files.content.table import Table
from sphcore._files.formats.delimited import SPACES, record_shapes
from sphcore._files.formats.table_start import is_blank
from sphcore._geometry.vectors import Ints
from sphcore._tables import lightly_guarded
from sphcore._text import counted

HEADER, BLANK = -1, -2  # in place of a row's index
NO_COMMENT = "\u200b"  # put before a row's first entry, so that the reader takes it for one


@dataclass(frozen=True)
class Records:
    """Each array has an item for each record that gets new cells, in the order of the text.

    Attributes:
        starts, ends: Places in `text`. The end is before the line end.
        widths: How many entries it has.
        rows: Its index among the table's rows, or `HEADER`, or `BLANK`.
        places: Its line in the file, or its number there.
        encoding: The file's byte order mark and encoding, if it has to keep to one.
    """

    text: str
    delimiter: str
    starts: Ints
    ends: Ints
    widths: Ints
    rows: Ints
    places: Ints
    encoding: tuple[bytes, str] | None = None

    @property
    def width(self) -> int:
        return int(self.widths.max())

    def entries(self, record: int) -> list[str]:
        """Splits a record for a preview, and makes it as wide as the widest."""
        text = self.text[self.starts[record] : self.ends[record]][: csv.field_size_limit()]
        entries = next(csv.reader(io.StringIO(text, newline=""), delimiter=self.delimiter), [])
        return (entries + [""] * self.width)[: self.width]

    def extended(self, additions: Iterable[str]) -> str:
        """The text with an addition after each record. Short ones are first filled up."""
        text, ends = self.text, self.ends.tolist()
        gaps = [self.delimiter * count for count in range(self.width + 1)]
        counts = (self.width - self.widths + 1).tolist()
        parts = zip([0, *ends[:-1]], ends, counts, additions, strict=True)
        return "".join([f"{text[a:b]}{gaps[n]}{new}" for a, b, n, new in parts]) + text[ends[-1] :]

    def encoded(self, text: str) -> tuple[bytes, bool]:
        """Gives the text in the file's own encoding if it can, and says whether it could."""
        if self.encoding:
            mark, name = self.encoding
            try:
                return mark + text.encode(name), True
            except UnicodeError:
                pass
        # Without the mark, Excel reads accented names in the local code page.
        mark = b"" if text.isascii() else codecs.BOM_UTF8
        return mark + text.encode(errors="replace"), not self.encoding


def records_of_text(text: str, table: Table, encoding: tuple[bytes, str] | None) -> Records:
    """`table` is what the reader made of the delimited `text`."""
    assert table.delimiter
    lines, delimiter = io.StringIO(text, newline="").readlines(), table.delimiter
    starts = np.array([*table.places, *table.header_places]) - 1
    rows = np.concatenate([np.arange(len(table.places)), [HEADER] * len(table.header_places)])
    order = np.argsort(starts, kind="stable")
    starts, rows = starts[order], rows[order].astype(np.intp)
    lasts, widths = record_shapes(lines, starts, delimiter, table.exact_names)

    # The reader passes over rows of empty cells, but they are rows of the table all the same.
    following = np.append(starts[1:], len(lines))
    skips = np.flatnonzero(following > lasts + 1).tolist()
    passed = (line for n in skips for line in range(lasts[n] + 1, following[n]))
    blank = np.array([n for n in passed if _is_blank_row(lines[n], delimiter)], dtype=np.intp)
    at = starts.searchsorted(blank)
    starts, lasts = np.insert(starts, at, blank), np.insert(lasts, at, blank)
    rows = np.insert(rows, at, BLANK)
    widths = np.insert(widths, at, [lines[n].count(delimiter) + 1 for n in blank])

    offsets = np.cumsum([0, *map(len, lines)])
    ends = offsets[lasts] + [len(lines[n].rstrip("\r\n")) for n in lasts.tolist()]
    return Records(text, delimiter, offsets[starts], ends, widths, rows, starts + 1, encoding)


def _is_blank_row(line: str, delimiter: str) -> bool:
    return delimiter in line and is_blank(line.replace('"', "").split(delimiter))


def as_entry(text: str, delimiter: str) -> str:
    if delimiter in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


class Line(NamedTuple):
    place: int
    row: int | None  # as in `Records.rows`; None for a title or a remark, which gets no new cells
    entries: list[str]


def rows_of_table(table: Table, text: str = "") -> list[Line]:
    """Gives the rows with whatever else the sheet, or the `text` that it was read from, holds."""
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
