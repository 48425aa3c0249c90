"""Large text files: the first rows show the layout, and pandas reads the rest."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphcore._columns.values import Array, array_of
from sphcore._files.content.account import Notes
from sphcore._files.content.table import Table
from sphcore._files.formats.delimited import SPACES, text_table
from sphcore._files.formats.spaced import COMMENT
from sphcore._geometry.vectors import Floats, Ints

Arrays = dict[int, NDArray[Any]]

_NULL_MARKERS = ["", "NA", "N/A", "\\N", "null", "NULL", "None"]
_FIRST_BYTE = "S1"
_WIDEST = 96  # bytes; a column of longer entries is read as strings at once
_BLOCK_BYTES = 2**23
_MOST_THREADS = 8


class FirstRows(Table):
    """The first rows of a large file, which are its `text`."""

    def __init__(self, head: Table, text: str, data: bytes, line_count: int, notes: Notes) -> None:
        vars(self).update(vars(head))
        self._text, self._data, self._line_count, self._notes = text, data, line_count, notes

    def whole(self, numeric: Collection[int], soon: Collection[int | None]) -> Table:
        frame = self._frame(numeric, soon) if self._is_regular() else None
        if frame is not None:
            return frame
        table = text_table(self._data.decode(), self.delimiter or SPACES, self._notes)
        if table.header != self.header or len(table.columns) < self.own_width:
            raise self.unclear("The rows further down are not laid out like the first ones.")
        table.columns, table.halves = self.columns, self.halves
        return table

    def _is_regular(self) -> bool:
        """Whether pandas would split the rows as the first ones were split."""
        if self.delimiter != SPACES:
            return True
        lines = self._text.splitlines()
        return all(
            lines[place - 1].split() == row
            for place, row in zip(self.places, self.rows, strict=True)
        )

    def _frame(self, numeric: Collection[int], soon: Collection[int | None]) -> _Frame | None:
        """Parses a row from each line from the first data row on, or gives None if that fails."""
        if self.columns_beyond_header():
            return None
        width, skipped = self.own_width, self.places[0] - 1
        head = self._data[: 4 * len(self._text)].splitlines(keepends=True)
        start = sum(map(len, head[:skipped]))
        entries = (entry for column in numeric for entry in self.sample(column))
        has_commas = self.delimiter != "," and any("," in entry for entry in entries)
        read = partial(
            _parse_blocks,
            self._data,
            start,
            self._text[-1].encode(),
            sep=r"\s+" if self.delimiter == SPACES else self.delimiter,
            names=list(range(width)),
            decimal="," if has_commas else ".",
            skipinitialspace=not self.exact_names,
        )
        soon = {self.source_of(column) for column in soon if column is not None}
        texts = {column: self._text_type(column) for column in range(width)}
        later = {column: texts[column] for column in texts if column not in {*soon, *numeric, 0}}
        for floats in ([column for column in numeric if column < width], []):
            # One byte shows whether an entry is blank, and the rows' lengths are still checked.
            types = texts | dict.fromkeys(later, _FIRST_BYTE) | dict.fromkeys(floats, float)
            try:
                arrays = _uncut(read, types, na_values=dict.fromkeys(floats, _NULL_MARKERS))
            except _Irregular:
                return None
            except ValueError:
                continue  # text among the numbers
            if len(arrays[0]) != self._line_count - skipped:
                return None
            if not floats and self.header and self.header[0] in _texts(arrays[0]):
                return None  # the header is repeated
            rest = partial(_uncut, read, dict.fromkeys(texts, _FIRST_BYTE) | later)
            return _Frame(self, arrays, rest if later else None)
        return None

    def _text_type(self, column: int) -> Any:
        """Bytes of a fixed width: pandas fills them several times quicker than it makes strings."""
        longest = max(len(entry.encode(errors="replace")) for entry in self.entries(column))
        width = longest + longest // 2 + 6
        return f"S{width}" if width <= _WIDEST else object


def _uncut(read: Callable[..., Arrays], types: dict[int, Any], **options: Any) -> Arrays:
    """Reads again, as strings, the columns that proved wider than their first entries."""
    arrays = read(types, **options)
    cut = [n for n, array in arrays.items() if types[n] != _FIRST_BYTE and _may_be_cut(array)]
    if cut:
        again = read(dict.fromkeys(types, _FIRST_BYTE) | dict.fromkeys(cut, object))
        arrays |= {column: again[column] for column in cut}
    return arrays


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
    """All rows of a large file, held by column. `rows` still has only the first ones.

    The columns of which `arrays` has only the first bytes come from `rest`, when one is asked for.
    """

    def __init__(self, head: Table, arrays: Arrays, rest: Callable[[], Arrays] | None) -> None:
        vars(self).update(vars(head))
        count = len(arrays[0])
        self.places = range(head.places[0], head.places[0] + count)
        first, *others = sorted(arrays.values(), key=lambda array: array.dtype.kind != "f")
        self._empty = np.flatnonzero(_is_empty(first))
        for array in others:
            self._empty = self._empty[_is_empty(array[self._empty])]
        if len(self._empty):
            self.places = np.delete(np.arange(count) + head.places[0], self._empty).tolist()
        self._arrays, self._rest = self._whole_ones(arrays), rest

    def _whole_ones(self, arrays: Arrays) -> Arrays:
        return {
            column: np.delete(array, self._empty) if len(self._empty) else array
            for column, array in arrays.items()
            if array.dtype != _FIRST_BYTE
        }

    def _array(self, column: int) -> NDArray[Any]:
        rest = self._rest  # read first, so that threads need no lock
        if rest and column not in self._arrays:
            self._arrays = self._arrays | self._whole_ones(rest())
            self._rest = None  # which frees the file
        return self._arrays[column]

    def floats(self, column: int) -> Floats | None:
        array = self._arrays.get(column)
        return array if array is not None and array.dtype.kind == "f" else None

    def text_reader(self, column: int) -> Callable[[Ints], list[str]]:
        return lambda rows: _texts(self._array(column)[rows])

    def value_reader(self, column: int) -> Callable[[Ints], Array] | None:
        array = self.floats(column)
        return None if array is None else lambda rows: array_of(array[rows])


class _Irregular(Exception):
    """pandas would not read some row as the reader of small files does."""


def _parse_blocks(
    data: bytes, start: int, line_end: bytes, types: dict[int, Any], **options: Any
) -> dict[int, NDArray[Any]]:
    """Columns of those `types`, with a row for each line from `start`. `options` are pandas'.

    Raises `_Irregular`, or `ValueError` for text in a column of floats.
    """
    import pandas as pd

    def parse(span: tuple[int, int]) -> list[NDArray[Any]]:
        block = _without_comments(data[slice(*span)], line_end)
        frame = pd.read_csv(
            io.BytesIO(block),
            dtype={column: np.dtype(kind) for column, kind in types.items()},
            index_col=False,
            keep_default_na=False,
            skip_blank_lines=False,
            low_memory=False,
            **options,
        )
        return [np.asarray(frame[column].to_numpy(), kind) for column, kind in types.items()]

    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    with warnings.catch_warnings(), ThreadPoolExecutor(threads) as pool:
        warnings.simplefilter("error", pd.errors.ParserWarning)
        try:
            blocks = list(pool.map(parse, pairwise(_cuts(data, start, line_end))))
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            raise _Irregular from error
        return dict(zip(types, pool.map(np.concatenate, zip(*blocks, strict=True)), strict=True))


def _cuts(data: bytes, start: int, line_end: bytes) -> list[int]:
    """A cut inside quotes leaves them open, which pandas refuses."""
    count = 1 + (len(data) - start) // _BLOCK_BYTES
    places = np.linspace(start, len(data), count + 1).astype(int)[1:].tolist()
    return sorted({start, *(data.find(line_end, place) + 1 or len(data) for place in places)})


def _without_comments(block: bytes, line_end: bytes) -> bytes:
    """Remarks become blank lines, unless one of them may be a row."""
    if not any(mark in block for mark in (b"#", b"%", b"!", b"/", b">")):
        return block
    remarks = re.compile(line_end + COMMENT.pattern.encode() + rb"[^\r\n]*")
    lines = line_end + block
    found = remarks.findall(lines)
    if any(re.search(rb"[,;|\t] *[-+]?\d", remark) for remark in found):
        raise _Irregular
    return remarks.sub(line_end, lines)[1:] if found else block
