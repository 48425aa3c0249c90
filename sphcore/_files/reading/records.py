"""A user's table as delimited text, with the places where two more cells go.

The text is never split and joined again, so all that it holds stays as it was.
"""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sphcore._files.content.header import is_blank
from sphcore._files.content.table import Table
from sphcore._files.formats.delimited import record_shapes
from sphcore._geometry.vectors import Ints

HEADER, BLANK = -1, -2  # in place of a row's index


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
        """For a preview, and as wide as the widest."""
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
        """In the file's own encoding, and whether that could be kept."""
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
