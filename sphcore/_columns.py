"""The further columns of a list of sites, and the choice of rows by their values."""

from __future__ import annotations

import datetime
import difflib
import json
import math
import numbers
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphcore._errors import InputError

Array = NDArray[Any]
Value = str | int | float | bool | None
Where = Mapping[str, Any]

_NONE = type(None)
_PLAIN = {str, int, float, bool, _NONE}
_LARGEST_WHOLE = 2**53  # floats hold every whole number up to this
_MOST_COMPARED = 500  # difflib would take a minute over a million texts
_MOST_SHOWN = 8
_WHERE_FORM = '{"type": ["A", "B"], "owner": "X"}'


class NoSuchRow(InputError, IndexError):
    """An index past the last row."""


class NoSuchColumn(KeyError):
    """A `KeyError` that prints as a sentence."""

    def __str__(self) -> str:
        return str(self.args[0])


class LazyColumn:
    """A column whose values are made on first use: a million strings take long to make."""

    def __init__(self, count: int, make: Callable[[], Array]) -> None:
        self._count = count
        self._held: Array | Callable[[], Array] = make

    @classmethod
    def of(cls, values: Array) -> LazyColumn:
        column = cls(len(values), lambda: values)
        column._held = _frozen(values)
        return column

    @property
    def values(self) -> Array:
        held = self._held  # one attribute, read once, so that threads need no lock
        if not isinstance(held, np.ndarray):
            held = self._held = _frozen(held())
        return held

    @cached_property
    def is_text(self) -> bool:
        return self.values.dtype == object and set(map(type, self.values.tolist())) <= {str}

    @cached_property
    def texts(self) -> Array:
        if self.is_text:
            return self.values
        return _frozen(objects(list(map(text_of, self.values.tolist()))))

    @cached_property
    def distinct(self) -> Counter[str]:
        return Counter(self.texts.tolist())

    def take(self, rows: NDArray[np.intp]) -> LazyColumn:
        if isinstance(self._held, np.ndarray):
            return LazyColumn.of(self._held[rows])
        return LazyColumn(len(rows), lambda: self.values[rows])

    def __len__(self) -> int:
        return self._count

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyColumn.of, (self.values,)


class Columns(Mapping[str, Array]):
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
                    f"but the column {_quoted(name)} has {len(column):,} values."
                )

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

    def matches(self, where: Where | None) -> NDArray[np.bool_]:
        """Mark the rows that hold one of the given values in each of the given columns.

        Names and values match exactly, or else ignoring case and surrounding spaces. A number
        matches its text, and `""` or `None` matches blanks. An unknown column or value is an
        `InputError`, but values that never occur together just mark no row.

        Args:
            where: A value, or a list of values, by the name of the column.

        Returns:
            One boolean for each row.

        Example:
            >>> import sphcore
            >>> columns = sphcore.Columns({"type": ["A", "B", "C"], "zone": ["7", "8", "7"]})
            >>> columns.matches({"type": ["A", "B"], "zone": 7}).tolist()
            [True, False, False]
        """
        mask = np.ones(self.count, dtype=bool)
        for asked, values in checked_where(where).items():
            name = self._name_like(asked)
            column = self._columns[name]
            texts = _matching_texts(name, column, values)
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
        column, value = self._named(name), _plain(value)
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

    def _named(self, name: str) -> LazyColumn:
        if name not in self._columns:
            raise NoSuchColumn(self._unknown(name))
        return self._columns[name]

    def _name_like(self, asked: str) -> str:
        if asked in self:
            return asked
        alike = [name for name in self if _folded(name) == _folded(asked)]
        if len(alike) > 1:
            raise InputError(f"{_quoted(asked)} may mean the column {_listed(alike, ' or ')}.")
        if not alike:
            raise InputError(self._unknown(asked))
        return alike[0]

    def _unknown(self, name: object) -> str:
        advice = _advice(str(name), self._columns, "columns") if self else "There are no columns."
        return f"There is no column {_quoted(name)}. {advice}"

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

    def __repr__(self) -> str:
        return f"<Columns: {_listed(list(self)) or 'none'}; {self.count:,} rows>"


# Values


def objects(values: Sequence[Any]) -> Array:
    return np.fromiter(values, dtype=object, count=len(values))


def text_of(value: Value) -> str:
    if type(value) is float:
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def array_of(values: Any) -> Array:
    """A new array of plain values: int64, float64 or bool if all fit one of them, else objects."""
    if hasattr(values, "isna"):  # pandas, whose own types have their own missing values
        is_numpy = isinstance(values.dtype, np.dtype) and values.dtype.kind != "m"
        values = values.to_numpy() if is_numpy else _with_none(values)
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    if isinstance(values, np.ndarray):
        kind = values.dtype.kind
        if kind == "b" or (kind in "iu" and np.can_cast(values.dtype, np.int64)):
            return values.astype(bool if kind == "b" else np.int64)
        if kind == "f":
            return _floats(values.astype(np.float64))
        if kind == "M":
            return _dates(values)
        values = (values.astype(str) if kind == "m" else values).tolist()
    return _narrowed(values.to_pylist() if hasattr(values, "to_pylist") else list(values))


def _with_none(series: Any) -> Array:
    values = np.array(series.astype(object), dtype=object)
    values[np.asarray(series.isna())] = None
    return values


def _narrowed(values: list[Any]) -> Array:
    kinds = set(map(type, values))
    if not kinds <= _PLAIN or (float in kinds and not kinds <= {float, _NONE}):
        values = list(map(_plain, values))
        kinds = set(map(type, values))
    if kinds == {str, _NONE}:
        return objects([value or "" for value in values])
    if kinds == {bool}:
        return np.array(values, dtype=bool)
    if kinds == {int} and min(values) >= -(2**63) and max(values) < 2**63:
        return np.array(values, dtype=np.int64)
    is_real = float in kinds and kinds <= {int, float, _NONE}
    if is_real and not any(type(each) is int and abs(each) > _LARGEST_WHOLE for each in values):
        return _floats(np.array(values, dtype=np.float64))
    return objects(values)


def _floats(values: Array) -> Array:
    missing = np.isnan(values)
    if not missing.any():
        return values
    # pandas and GDAL make floats of whole numbers that have gaps.
    given = np.where(missing, 0, values)
    is_whole = (np.abs(given) <= _LARGEST_WHOLE).all() and (given == given.round()).all()
    mixed = (given.astype(np.int64) if is_whole else given).astype(object)
    mixed[missing] = None
    return mixed


def _dates(values: Array) -> Array:
    missing = np.isnat(values)
    exact = (values.astype(f"M8[{unit}]") for unit in ("D", "s", "ms", "us"))
    shortest = next((each for each in exact if ((each == values) | missing).all()), values)
    return np.where(missing, "", np.datetime_as_string(shortest)).astype(object)


def _plain(value: Any) -> Value:
    if isinstance(value, np.datetime64):
        return _dates(np.array([value]))[0]
    if isinstance(value, np.generic | np.ndarray):
        value = str(value) if isinstance(value, np.timedelta64) else value.tolist()
    if isinstance(value, float):
        return None if math.isnan(value) else float(value)
    if type(value) in _PLAIN:
        return value
    if type(value).__name__ in ("NAType", "NaTType"):  # pandas' missing values
        return None
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, list | tuple | dict):
        return json.dumps(value, ensure_ascii=False, default=_plain, skipkeys=True)
    return value.hex() if isinstance(value, bytes) else str(value)


def _column(name: str, values: Any) -> LazyColumn:
    if isinstance(values, LazyColumn):
        return values
    is_flat = isinstance(values, Iterable) and getattr(values, "ndim", 1) == 1
    if not is_flat or isinstance(values, str | bytes | Mapping | set | frozenset):
        raise InputError(f"The column {_quoted(name)} must be a list, with one value for each row.")
    return LazyColumn.of(array_of(values))


def _frozen(values: Array) -> Array:
    values.flags.writeable = False
    return values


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


# Names and rows


def unique_names(names: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """A name that repeats an earlier one, or is taken in any case, gets `_2`, `_3` and so on."""
    reserved = set(map(_folded, taken))
    used = reserved | set(map(_folded, names))
    unique: dict[str, None] = {}
    for name in names:
        if name in unique or _folded(name) in reserved:
            number = 2
            while _folded(f"{name}_{number}") in used:
                number += 1
            name = f"{name}_{number}"
            used.add(_folded(name))
        unique[name] = None
    return list(unique)


def row_indices(rows: Any, count: int, noun: str) -> NDArray[np.intp]:
    """New indices from 0, for an index, a list of them, a mask or a slice."""
    wrong = InputError(
        f"{noun.capitalize()}s are selected by indices, a slice, or one boolean for each, "
        f"not by {_quoted(rows) if isinstance(rows, str | float) else type(rows).__name__}."
    )
    if str(getattr(rows, "dtype", "")) in ("boolean", "bool[pyarrow]"):
        rows = rows.to_numpy(dtype=bool, na_value=False)  # as pandas selects
    try:
        if isinstance(rows, slice):
            return np.arange(*rows.indices(count), dtype=np.intp)
        chosen = np.atleast_1d(rows)
        chosen = array_of(chosen) if chosen.dtype == object and chosen.ndim == 1 else chosen
    except (TypeError, ValueError):
        raise wrong from None
    is_whole = chosen.dtype.kind in "biu" or all(type(each) is int for each in chosen.tolist())
    if chosen.ndim != 1 or not is_whole:
        raise wrong
    if chosen.dtype == bool:
        if len(chosen) != count:
            raise InputError(f"The mask has {len(chosen):,} values for {count:,} {noun}s.")
        return np.flatnonzero(chosen)
    outside = chosen[(chosen < -count) | (chosen >= count)]
    if len(outside):
        raise NoSuchRow(f"There is no index {outside[0]} among {count:,} {noun}s; the first is 0.")
    return chosen.astype(np.intp) % max(count, 1)


def _natural(text: str) -> tuple[float, str, str]:
    """Numbers by size, then other texts, with each run of digits by size."""
    if re.fullmatch(r"-?[0-9]+(?:\.[0-9]+)?", text):
        return float(text), "", text
    return math.inf, re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), text.casefold()), text


# Filters


def checked_where(where: object) -> dict[str, list[Value]]:
    """A filter as lists of plain values by column."""
    if where is None:
        return {}
    if not isinstance(where, Mapping):
        raise InputError(f"where must be a dict such as {_WHERE_FORM}, not {_quoted(where)}.")
    checked = {}
    for name, given in where.items():
        if isinstance(name, bool) or not isinstance(name, str | numbers.Integral):
            raise InputError(f"The keys of where are the names of columns, not {_quoted(name)}.")
        is_list = _is_collection(given) and not isinstance(given, Mapping)
        values = list(given) if is_list else [given]
        for value in values:
            if _is_collection(value) or callable(value) or isinstance(value, slice | re.Pattern):
                raise InputError(
                    f"where needs a value or a list of values for {_quoted(name)}, "
                    f"as in {_WHERE_FORM}, not a {type(value).__name__}."
                )
        checked[str(name)] = list(map(_plain, values))
    return checked


def described(where: Mapping[str, Sequence[Value]]) -> str:
    """Such as "'type' is 'A' or 'B', and 'owner' is blank"."""
    return ", and ".join(
        f"{_quoted(name)} is {_listed(list(map(text_of, values)), ' or ') or 'in an empty list'}"
        for name, values in where.items()
    )


def _is_collection(value: object) -> bool:
    is_single = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_single


def _matching_texts(name: str, column: LazyColumn, values: list[Value]) -> set[str]:
    """The column's texts that any of the values stands for."""
    distinct, found = column.distinct, set[str]()
    groups: dict[Callable[[str], str], dict[str, list[str]]] = {}

    def alike(text: str, spelling: Callable[[str], str]) -> list[str]:
        if spelling not in groups:
            groups[spelling] = {}
            wanted = {spelling(text_of(value)) for value in values}
            for each in distinct:
                if (key := spelling(each)) in wanted:
                    groups[spelling].setdefault(key, []).append(each)
        return groups[spelling].get(spelling(text), [])

    for value in values:
        text = text_of(value)
        if type(value) in (int, float):
            texts = alike(text, _without_last_zeros)
        else:
            texts = [text] if text and text in distinct else alike(text, _folded)
        if not (texts or column.is_text):  # "7.0", as typed on a command line
            texts = alike(text, _without_last_zeros)
        if not texts:
            what = f"the value {_quoted(text)}" if text else "a blank"
            advice = _advice(text, distinct, "values") if distinct else ""
            raise InputError(f"No row has {what} in the column {_quoted(name)}. {advice}".strip())
        found.update(texts)
    return found


def _folded(text: str) -> str:
    return text.strip().casefold()


def _without_last_zeros(text: str) -> str:
    """1.50 is the number 1.5, but 007 is a code."""
    text = text.strip()
    is_decimal = text.endswith("0") and re.fullmatch(r"-?\d+\.\d+", text)
    return text.rstrip("0").removesuffix(".") if is_decimal else text


def _advice(text: str, known: Collection[str], noun: str) -> str:
    if nearest := _nearest(text, known):
        return f"Did you mean {_listed(nearest, ' or ')}?"
    return f"The {noun} are {_listed(list(known))}."


def _nearest(text: str, known: Collection[str]) -> list[str]:
    """Of many texts, only those that share the longest start or end are compared."""
    key = _folded(text)[:100]
    if len(known) > _MOST_COMPARED:
        starts = [key[:length] for length in range(1, len(key) + 1)]
        ends = [key[-length:] for length in range(1, len(key) + 1)]
        known = [*_sharing(known, str.startswith, starts), *_sharing(known, str.endswith, ends)]
    spellings = {_folded(each)[:100]: each for each in known}
    return [spellings[each] for each in difflib.get_close_matches(key, spellings, 3, 0.6)]


def _sharing(
    known: Collection[str], shares: Callable[[str, str], bool], parts: list[str]
) -> list[str]:
    kept, length = list(known), 1
    while len(kept) > _MOST_COMPARED and length <= len(parts):
        fewer = [each for each in kept if shares(each.casefold(), parts[length - 1])]
        if not fewer:
            break
        # Ids share long starts, so the step grows where a letter rules nothing out.
        kept, length = fewer, length + (2 if len(fewer) == len(kept) else 1)
    return kept[:_MOST_COMPARED]


def _quoted(value: object) -> str:
    text = str(value)
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:40])
    return f"'{shown}{'…' if len(text) > 40 else ''}'"


def _listed(texts: Sequence[str], separator: str = ", ") -> str:
    shown = [_quoted(text) if text else "blank" for text in texts[:_MOST_SHOWN]]
    rest = len(texts) - len(shown)
    return separator.join([*shown, f"{rest:,} more"] if rest else shown)
