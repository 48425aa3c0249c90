"""The further columns of a list of sites."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sphcore._columns.colouring import Colouring, colouring_of
from sphcore._columns.filters import Where, checked_where, kept_texts, name_and_sign, remark_on
from sphcore._columns.selection import row_indices
from sphcore._columns.suggestions import advice, all_quoted, folded, quoted
from sphcore._columns.values import Array, LazyColumn, Value, array_of, plain_value
from sphcore._errors import InputError
from sphcore._immutable import Immutable
from sphcore._notebook import MOST_ROWS, rows_html

if TYPE_CHECKING:
    import pandas as pd


class NoSuchColumn(KeyError):
    """A `KeyError` that prints as a sentence."""

    def __str__(self) -> str:
        return str(self.args[0])


class Columns(Immutable, Mapping[str, Array]):
    """Named columns of equal length: an immutable mapping to read-only arrays.

    A value is a `str`, or an `int`, `float` or `bool` where its source had types. A blank text is
    `""`, and any other missing value is `None`. Dates become ISO 8601 text.

    Args:
        mapping_of_sequences: The values of each column by its name, or a DataFrame.
        count: The number of rows. It is needed only where there are no columns.

    Attributes:
        count: The number of rows. `len` gives the number of columns, as for any mapping.

    Accuracy:
        Exact.

    Example:
        >>> import sphcore
        >>> columns = sphcore.Columns({"type": ["A", "B", "A"], "height": [12, None, 30]})
        >>> (columns["type"] == "A").tolist()
        [True, False, True]
    """

    def __init__(self, mapping_of_sequences: Any = None, count: int | None = None) -> None:
        given = {} if mapping_of_sequences is None else mapping_of_sequences
        if isinstance(given, Columns):
            count = given.count if count is None else count
            given = given._columns
        if not hasattr(given, "items") or getattr(given, "ndim", 2) != 2:
            raise InputError(f"Columns come as a dict or a DataFrame, not {type(given).__name__}.")
        if count is None and hasattr(given, "iloc"):
            count = len(given)
        pairs = [(str(name), values) for name, values in given.items()]
        names = unique_names([name for name, _ in pairs])
        self._columns: dict[str, LazyColumn] = {
            name: _column(*pair) for name, pair in zip(names, pairs, strict=True)
        }
        self.count: int = len(next(iter(self._columns.values()), ())) if count is None else count
        for name, column in self._columns.items():
            if len(column) != self.count:
                raise InputError(
                    f"There are {self.count:,} rows, "
                    f"but the column {quoted(name)} has {len(column):,} values."
                )
        self._freeze()

    def texts(self, name: str) -> Array:
        """Give a column as text.

        Args:
            name: The column's name.

        Returns:
            A read-only array of `str`, with `""` for a missing value.

        Example:
            >>> import sphcore
            >>> sphcore.Columns({"height": [12, None, 2.5]}).texts("height").tolist()
            ['12', '', '2.5']
        """
        return self._named(name).texts

    def counts(self, name: str) -> dict[str, int]:
        """Count the rows that hold each value of a column.

        Args:
            name: The column's name.

        Returns:
            The number of rows by text, commonest first. Ties are in natural order: A2, then A10.

        Example:
            >>> import sphcore
            >>> sphcore.Columns({"type": ["A10", "B", "A2", "B"]}).counts("type")
            {'B': 2, 'A2': 1, 'A10': 1}
        """
        counts = self._named(name).distinct
        ordered = sorted(sorted(counts, key=_natural), key=counts.__getitem__, reverse=True)
        return {text: counts[text] for text in ordered}

    def colouring(self, name: str, others: Columns | None = None) -> Colouring:
        """Give each row a colour by its value in a column, as the maps do.

        The seven commonest values get a colour each, and the rest share grey. More than seven
        distinct numbers fall into five ranges, with about as many rows each.

        Args:
            name: The column's name.
            others: Further rows that count towards the classes, such as those that a filter left
                out. A value then keeps its colour under any filter.

        Returns:
            A named tuple for `colour_by`: the `title`, the `classes` by row, the `colours` by
            class, and the `legend` as pairs of a label and a colour.

        Example:
            >>> import sphcore
            >>> sphcore.Columns({"type": ["B", "A", "B"]}).colouring("type").legend
            [('B', '#d55e00'), ('A', '#0072b2')]
        """
        name = name_like(self, name)
        counts = Counter(self._columns[name].distinct)
        if others is not None and others.count:
            counts.update(others._named(name).distinct)
        return colouring_of(name, self.texts(name).tolist(), counts)

    def matches(self, where: Where | None) -> NDArray[np.bool_]:
        """Mark the rows that hold one of the given values in each of the given columns.

        Names and values match exactly, or else ignoring case and surrounding spaces. A number
        matches its text, and `""` or `None` matches blanks. An unknown column or value is an
        `InputError`, but values that never occur together just mark no row.

        Args:
            where: A value, or a list of values, by the name of the column. With `!=` after the
                name, a row must hold none of them. With `>`, `>=`, `<` or `<=`, it must hold a
                number that compares so.

        Returns:
            One boolean for each row.

        Example:
            >>> import sphcore
            >>> columns = sphcore.Columns({"type": ["A", "B", "C"], "zone": ["7", "8", "7"]})
            >>> columns.matches({"type": ["A", "B"], "zone": 7}).tolist()
            [True, False, False]
            >>> columns.matches({"type!=": "A", "zone<": 8}).tolist()
            [False, False, True]
        """
        mask = np.ones(self.count, dtype=bool)
        for name, sign, column, values in _tests(self, where):
            texts = kept_texts(name, sign, column, values)
            mask &= np.fromiter(map(texts.__contains__, column.texts.tolist()), bool, self.count)
        return mask

    def take(self, rows: Any) -> Columns:
        """Select rows.

        Args:
            rows: Indices from 0, one boolean for each row, or a slice.

        Returns:
            The same columns with those rows, in that order.

        Example:
            >>> import sphcore
            >>> sphcore.Columns({"type": ["A", "B", "C"]}).take([2, 0])["type"].tolist()
            ['C', 'A']
        """
        chosen = row_indices(rows, self.count, "row")
        taken = {name: column.take(chosen) for name, column in self._columns.items()}
        return Columns(taken, len(chosen))

    def with_value(self, name: str, row: int, value: object) -> Columns:
        """Make a copy with one value changed. The other columns are shared.

        Args:
            name: The column's name.
            row: The row's index, from 0.
            value: The new value. `None` or `""` makes it blank.

        Returns:
            The changed columns.

        Example:
            >>> import sphcore
            >>> sphcore.Columns({"type": ["A", "B"]}).with_value("type", 1, "C")["type"].tolist()
            ['A', 'C']
        """
        column, value = self._named(name), plain_value(value)
        values = column.values.astype(object)
        is_blank = value is None or value == ""
        values[row_indices(row, self.count, "row")] = _blank([column]) if is_blank else value
        return Columns(self._columns | {name: values}, self.count)

    @classmethod
    def join(cls, *parts: Columns) -> Columns:
        """Put the rows of several parts one after another.

        Args:
            parts: The columns of each part.

        Returns:
            Every column of any part, with blanks where a part lacks it.

        Example:
            >>> import sphcore
            >>> first, second = sphcore.Columns({"type": ["A"]}), sphcore.Columns({"beds": [9]})
            >>> sphcore.Columns.join(first, second).records()
            [{'type': 'A', 'beds': None}, {'type': '', 'beds': 9}]
        """
        joined = {}
        for name in dict.fromkeys(name for part in parts for name in part):
            blank = _blank([part._columns[name] for part in parts if name in part])
            pieces = [
                part[name] if name in part else np.full(part.count, blank, dtype=object)
                for part in parts
            ]
            is_uniform = len({piece.dtype for piece in pieces}) == 1
            joined[name] = np.concatenate(pieces, dtype=None if is_uniform else object)
        return cls(joined, sum(part.count for part in parts))

    def avoiding(self, taken: Iterable[str]) -> Columns:
        """Rename the columns whose names are taken, whatever their case.

        Args:
            taken: The names that other columns have.

        Returns:
            The same columns in the same order.

        Example:
            >>> import sphcore
            >>> list(sphcore.Columns({"Name": ["a"], "type": ["b"]}).avoiding(["name"]))
            ['Name_2', 'type']
        """
        names = unique_names(list(self), [taken] if isinstance(taken, str) else taken)
        return Columns(dict(zip(names, self._columns.values(), strict=True)), self.count)

    def records(self) -> list[dict[str, Value]]:
        """Give each row as a dict that JSON can hold.

        Returns:
            Plain Python values by column. An infinity becomes the text `inf` or `-inf`.

        Example:
            >>> import sphcore
            >>> sphcore.Columns({"height": [2.5, float("nan")]}).records()
            [{'height': 2.5}, {'height': None}]
        """
        if not self:
            return [{} for _ in range(self.count)]
        names, lists = list(self), map(_json_safe, self._columns.values())
        return [dict(zip(names, row, strict=True)) for row in zip(*lists, strict=True)]

    def to_pandas(self) -> pd.DataFrame:
        """Give the columns as a new DataFrame.

        Example:
            >>> import sphcore
            >>> sphcore.Columns({"beds": [4, None]}).to_pandas()["beds"].tolist()
            [4, <NA>]
        """
        import pandas as pd

        table = {}
        for name, values in self.items():
            kind = pd.api.types.infer_dtype(values) if values.dtype == object else ""
            # Numbers and booleans with gaps get the types that can hold a gap.
            dtype = {"integer": "Int64", "boolean": "boolean", "floating": "float64"}.get(kind)
            try:
                table[name] = pd.Series(values, dtype=dtype, copy=True)
            except (OverflowError, TypeError):  # whole numbers beyond 64 bits
                table[name] = pd.Series(values, dtype=object, copy=True)
        return pd.DataFrame(table, index=range(self.count))

    def _named(self, name: str) -> LazyColumn:
        if name not in self._columns:
            raise NoSuchColumn(_unknown(self, name))
        return self._columns[name]

    def __getitem__(self, name: str) -> Array:
        return self._named(name).values

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        try:
            theirs = other if isinstance(other, Columns) else Columns(other, self.count)
        except InputError:
            return False
        return (self.count, self.keys()) == (theirs.count, theirs.keys()) and all(
            _are_equal(column, theirs._columns[name]) for name, column in self._columns.items()
        )

    def _repr_html_(self) -> str:
        first = self.take(np.arange(min(self.count, MOST_ROWS)))
        rows = [list(record.values()) for record in first.records()]
        return rows_html("Columns", list(self), rows, self.count)

    def __repr__(self) -> str:
        return f"<Columns: {all_quoted(list(self)) or 'none'}; {self.count:,} rows>"


def filter_remarks(columns: Columns, where: Where) -> list[str]:
    return list(filter(None, (remark_on(*test) for test in _tests(columns, where))))


def name_like(columns: Columns, asked: str) -> str:
    """The column's own spelling of a name, which may differ in case and spaces."""
    if asked in columns:
        return asked
    alike = [name for name in columns if folded(name) == folded(asked)]
    if len(alike) > 1:
        raise InputError(f"{quoted(asked)} may mean the column {all_quoted(alike, ' or ')}.")
    if not alike:
        raise InputError(_unknown(columns, asked))
    return alike[0]


def _unknown(columns: Columns, name: object) -> str:
    hint = advice(str(name), columns.keys(), "columns") if columns else "There are no columns."
    return f"There is no column {quoted(name)}. {hint}"


def _tests(
    columns: Columns, where: Where | None
) -> Iterator[tuple[str, str, LazyColumn, list[Value]]]:
    for key, values in checked_where(where).items():
        asked, sign = name_and_sign(key, columns)
        name = name_like(columns, asked)
        yield name, sign, columns._columns[name], values


def unique_names(names: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """A name that repeats an earlier one, or is taken in any case, gets `_2`, `_3` and so on."""
    reserved = set(map(folded, taken))
    used = reserved | set(map(folded, names))
    unique: dict[str, None] = {}
    for name in names:
        if name in unique or folded(name) in reserved:
            number = 2
            while folded(f"{name}_{number}") in used:
                number += 1
            name = f"{name}_{number}"
            used.add(folded(name))
        unique[name] = None
    return list(unique)


def _column(name: str, values: Any) -> LazyColumn:
    if isinstance(values, LazyColumn):
        return values
    is_flat = isinstance(values, Iterable) and getattr(values, "ndim", 1) == 1
    if not is_flat or isinstance(values, str | bytes | Mapping | set | frozenset):
        raise InputError(f"The column {quoted(name)} must be a list, with one value for each row.")
    return LazyColumn.of(array_of(values))


def _blank(columns: Iterable[LazyColumn]) -> Value:
    return "" if all(column.is_text for column in columns) else None


def _json_safe(column: LazyColumn) -> list[Value]:
    values = column.values.tolist()
    if column.is_text or not (math.inf in values or -math.inf in values):
        return values
    return [str(value) if value in (math.inf, -math.inf) else value for value in values]


def _are_equal(first: LazyColumn, second: LazyColumn) -> bool:
    """The two kinds of blank are equal, since a column of blanks alone has no type."""
    if first is second:
        return True
    differ = first.values != second.values
    return set(first.values[differ].tolist()) | set(second.values[differ].tolist()) <= {"", None}


def _natural(text: str) -> tuple[float, str, str]:
    """Numbers by size, then other texts, with each run of digits by size."""
    if re.fullmatch(r"-?[0-9]+(?:\.[0-9]+)?", text):
        return float(text), "", text
    return math.inf, re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), text.casefold()), text
