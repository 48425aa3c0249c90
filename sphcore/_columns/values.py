"""A column's values: plain Python ones, in an array that is made on first use."""

from __future__ import annotations

import datetime
import json
import math
import numbers
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Value = str | int | float | bool | None
_NONE = type(None)
_PLAIN = {str, int, float, bool, _NONE}
_LARGEST_WHOLE = 2**53  # floats hold every whole number up to this


class LazyColumn:
    """A column whose values are made on first use: a million strings take long to make."""

    def __init__(self, count: int, make: Callable[[], Array]) -> None:
        self._count = count
        self._held: Array | Callable[[], Array] = make

    @classmethod
    def of(cls, values: Array) -> LazyColumn:
        column = cls(len(values), lambda: values)
        column._held = frozen(values)
        return column

    @property
    def values(self) -> Array:
        held = self._held  # one attribute, read once, so that threads need no lock
        if not isinstance(held, np.ndarray):
            held = self._held = frozen(held())
        return held

    @cached_property
    def is_text(self) -> bool:
        return self.values.dtype == object and set(map(type, self.values.tolist())) <= {str}

    @cached_property
    def texts(self) -> Array:
        if self.is_text:
            return self.values
        return frozen(objects(list(map(text_of, self.values.tolist()))))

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


def objects(values: Sequence[Any]) -> Array:
    return np.fromiter(values, dtype=object, count=len(values))


def text_of(value: Value) -> str:
    if type(value) is float:
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def array_of(values: Any) -> Array:
    """A new array of plain values: int64, float64 or bool if all fit one of them, else objects."""
    if hasattr(values, "isna"):  # pandas, whose own types have their own missing values
        short = getattr(values.dtype, "numpy_dtype", None)
        if short in (np.float16, np.float32):
            return array_of(values.to_numpy(short, na_value=np.nan))
        is_numpy = isinstance(values.dtype, np.dtype) and values.dtype.kind != "m"
        values = values.to_numpy() if is_numpy else _with_none(values)
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    if isinstance(values, np.ndarray):
        kind = values.dtype.kind
        if kind == "b" or (kind in "iu" and np.can_cast(values.dtype, np.int64)):
            return values.astype(bool if kind == "b" else np.int64)
        if kind == "f":
            return _floats(widened(values))
        if kind == "M":
            return _dates(values)
        values = (values.astype(str) if kind == "m" else values).tolist()
    return _narrowed(values.to_pylist() if hasattr(values, "to_pylist") else list(values))


def widened(values: Array) -> Array:
    """As float64. A shorter float becomes the decimal that it was made from, such as 0.1."""
    is_short = values.dtype.kind == "f" and values.itemsize < 8
    return (values.astype(str) if is_short else values).astype(np.float64)


def _with_none(series: Any) -> Array:
    values = np.array(series.astype(object), dtype=object)
    values[np.asarray(series.isna())] = None
    return values


def _narrowed(values: list[Any]) -> Array:
    kinds = set(map(type, values))
    if not kinds <= _PLAIN or (float in kinds and not kinds <= {float, _NONE}):
        values = list(map(plain_value, values))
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


def plain_value(value: Any) -> Value:
    if isinstance(value, np.datetime64):
        return _dates(np.array([value]))[0]
    if isinstance(value, np.float16 | np.float32):
        value = float(str(value))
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
        return json.dumps(value, ensure_ascii=False, default=plain_value, skipkeys=True)
    return value.hex() if isinstance(value, bytes) else str(value)


def frozen(values: Array) -> Array:
    values.flags.writeable = False
    return values
