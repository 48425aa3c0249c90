"""Large text files: the first rows show the layout, and pandas reads the rest."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable, Collection
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphcore._columns.values import Array, array_of
from sphcore._files.reading.delimited import SPACES, find_delimiter, text_table, unquoted_lines
from sphcore._files.reading.labelled import labelled_table
from sphcore._files.reading.results import Notes
from sphcore._files.reading.spaced import COMMENT
from sphcore._files.reading.table import ROOM_FOR_TITLES, Table, check_row_count, half_of_each
from sphcore._files.reading.wkt import lift_shapes, restore_shapes
from sphcore._geometry.vectors import Floats, Ints

# Below this, floats are parsed by Python, to the last digit. It exceeds the dashboard's limit.
LARGE_LINES = 120_000
_HEAD_CHARACTERS = 40_000
_NULL_MARKERS = ["", "NA", "N/A", "\\N", "null", "NULL", "None"]
_WIDEST = 96  # bytes; a column of longer entries is read as strings at once


def read_text(text: str, max_sites: int, notes: Notes) -> Table:
    text = unquoted_lines(text)
    line_end = "\n" if "\n" in text[:_HEAD_CHARACTERS] else "\r"
    data = text.encode(errors="replace")
    line_count = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(line_end)))
    if line_count > max_sites + ROOM_FOR_TITLES:
        numbered = re.finditer(rb"[0-9][^\r\n]*", data)
        count = sum(1 for _ in islice(numbered, max_sites + ROOM_FOR_TITLES + 1))
        check_row_count(count - ROOM_FOR_TITLES, max_sites)
    if labelled := labelled_table(text):
        return labelled
    plain, shapes = lift_shapes(text, max_sites)
    if shapes:
        table = text_table(plain, find_delimiter(plain), notes)
        restore_shapes(table, shapes)
        return table
    if plain != text:
        text, data = plain, plain.encode(errors="replace")
    delimiter = find_delimiter(text)
    if line_count >= LARGE_LINES:
        head_text = text[: text.rfind(line_end, 0, _HEAD_CHARACTERS) + 1]
        if head_text.count('"') % 2 == 0:
            head = text_table(head_text, delimiter, notes)
            if head.rows:
                return _Head(head, text, data, line_count + (text[-1] != line_end), notes)
    return text_table(text, delimiter, notes)


class _Head(Table):
    """The first rows of a large file."""

    def __init__(self, head: Table, text: str, data: bytes, line_count: int, notes: Notes) -> None:
        vars(self).update(vars(head))
        self._text, self._data, self._line_count, self._notes = text, data, line_count, notes

    def whole(self, numeric: Collection[int]) -> Table:
        frame = self._frame(numeric) if self._is_regular() else None
        if frame is not None:
            return _Frame(self, frame)
        table = text_table(self._text, self.delimiter or SPACES, self._notes)
        if table.header != self.header or len(table.columns) < len(self.columns) - len(self.halves):
            raise self.unclear("The rows further down are not laid out like the first ones.")
        table.columns, table.halves = self.columns, self.halves
        return table

    def _is_regular(self) -> bool:
        """Whether pandas would split the rows as the first ones were split."""
        if self.delimiter != SPACES:
            return True
        lines = self._text[:_HEAD_CHARACTERS].splitlines()
        return all(
            lines[place - 1].split() == row
            for place, row in zip(self.places, self.rows, strict=True)
        )

    def _frame(self, numeric: Collection[int]) -> list[NDArray[Any]] | None:
        """The columns, with a row for each line from the first data row on; None if that fails."""
        import pandas as pd

        width, skipped = len(self.columns) - len(self.halves), self.places[0] - 1
        head = self._data[: 4 * _HEAD_CHARACTERS].splitlines(keepends=True)
        start = sum(map(len, head[:skipped]))
        body = self._without_comments(start)
        if body is None or self.columns_beyond_header():
            return None
        entries = (entry for column in numeric for entry in self.sample(column))
        has_commas = self.delimiter != "," and any("," in entry for entry in entries)
        options = {
            "sep": r"\s+" if self.delimiter == SPACES else self.delimiter,
            "names": list(range(width)),
            "index_col": False,
            "decimal": "," if has_commas else ".",
            "keep_default_na": False,
            "skip_blank_lines": False,
            "skipinitialspace": not self.exact_names,
        }

        def read(types: dict[int, Any], **more: Any) -> dict[int, NDArray[Any]]:
            body.seek(start)
            with warnings.catch_warnings():
                warnings.simplefilter("error", pd.errors.ParserWarning)
                frame = pd.read_csv(body, dtype=types, **options, **more)  # type: ignore[call-overload]
            return {n: np.ascontiguousarray(frame[n].to_numpy(), types[n]) for n in types}

        texts = {column: self._text_type(column) for column in range(width)}
        for floats in ([column for column in numeric if column < width], []):
            try:
                types = texts | dict.fromkeys(floats, float)
                arrays = read(types, na_values=dict.fromkeys(floats, _NULL_MARKERS))
            except (pd.errors.ParserError, pd.errors.ParserWarning):
                return None
            except ValueError:
                continue  # text among the numbers
            if len(arrays[0]) != self._line_count - skipped:
                return None
            if cut := [column for column, array in arrays.items() if _may_be_cut(array)]:
                arrays |= read(dict.fromkeys(cut, object), usecols=cut)
            repeats_header = not floats and self.header and self.header[0] in _texts(arrays[0])
            return None if repeats_header else list(arrays.values())
        return None

    def _text_type(self, column: int) -> Any:
        """Bytes of a fixed width: pandas fills them several times quicker than it makes strings."""
        longest = max(len(entry.encode(errors="replace")) for entry in self.entries(column))
        width = longest + longest // 2 + 6
        return f"S{width}" if width <= _WIDEST else object

    def _without_comments(self, start: int) -> io.BytesIO | None:
        """The file with its remarks blanked; None if one of them may be a row."""
        data = self._data
        if all(data.find(mark, start) < 0 for mark in (b"#", b"%", b"!", b"/", b">")):
            return io.BytesIO(data)
        line_end = b"\n" if b"\n" in data[:_HEAD_CHARACTERS] else b"\r"
        remarks = re.compile(line_end + COMMENT.pattern.encode() + rb"[^\r\n]*")
        found = remarks.findall(data, start)
        if any(re.search(rb"[,;|\t] *[-+]?\d", remark) for remark in found):
            return None
        return io.BytesIO(data[:start] + remarks.sub(line_end, data[start:]) if found else data)


def _is_empty(entries: NDArray[Any]) -> NDArray[np.bool_]:
    if entries.dtype.kind == "f":
        return np.isnan(entries)
    return entries == ("" if entries.dtype == object else b"")


def _may_be_cut(entries: NDArray[Any]) -> bool:
    """pandas cuts an entry to its column's width without a word, so the last byte must be free."""
    width = entries.itemsize
    return entries.dtype.kind == "S" and bool(entries.view(np.uint8)[width - 1 :: width].any())


def _texts(entries: NDArray[Any]) -> list[str]:
    if entries.dtype.kind == "f":
        return [repr(value) if value == value else "" for value in entries.tolist()]
    if entries.dtype == object or not len(entries):
        return entries.tolist()
    stored = entries.tolist()
    if len(set(stored[:2_000])) > 500:
        return b"\0".join(stored).decode().split("\0")
    shared = {each: each.decode() for each in set(stored)}  # equal texts are one object
    return list(map(shared.__getitem__, stored))


class _Frame(Table):
    """All rows of a large file, held by column. `rows` still has only the first ones."""

    def __init__(self, head: Table, arrays: list[NDArray[Any]]) -> None:
        vars(self).update(vars(head))
        self._arrays, count = arrays, len(arrays[0])
        self.places = range(head.places[0], head.places[0] + count)
        first, *others = sorted(self._arrays, key=lambda array: array.dtype.kind != "f")
        empty = np.flatnonzero(_is_empty(first))
        for array in others:
            empty = empty[_is_empty(array[empty])]
        if len(empty):
            self._arrays = [np.delete(array, empty) for array in self._arrays]
            self.places = np.delete(np.arange(count) + head.places[0], empty).tolist()

    def floats(self, column: int) -> Floats | None:
        if column in self.halves or self._arrays[column].dtype.kind != "f":
            return None
        return self._arrays[column]

    def entries(self, column: int) -> list[str]:
        if column in self.halves:
            source, half = self.halves[column]
            return half_of_each(self.entries(source), half)
        return _texts(self._arrays[column])

    def text_reader(self, column: int) -> Callable[[Ints], list[str]]:
        array = self._arrays[column]
        return lambda rows: _texts(array[rows])

    def value_reader(self, column: int) -> Callable[[Ints], Array] | None:
        array = self.floats(column)
        return None if array is None else lambda rows: array_of(array[rows])
