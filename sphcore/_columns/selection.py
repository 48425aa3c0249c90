"""Rows by index, slice or mask."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sphcore._columns.suggestions import quoted
from sphcore._columns.values import array_of
from sphcore._errors import InputError


class NoSuchRow(InputError, IndexError):
    """An index past the last row."""


def row_indices(rows: Any, count: int, noun: str) -> NDArray[np.intp]:
    """New indices from 0, for an index, a list of them, a mask or a slice."""
    wrong = InputError(
        f"{noun.capitalize()}s are selected by indices, a slice, or one boolean for each, "
        f"not by {quoted(rows) if isinstance(rows, str | float) else type(rows).__name__}."
    )
    if hasattr(rows, "iloc") and _is_reordered_mask(rows):
        raise InputError(
            f"The mask's index is in another order than 0, 1, 2, …, so it is unclear which "
            f"{noun}s it means. Use its sort_index() to go by the index, or its to_numpy() to go "
            "by position."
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


def _is_reordered_mask(series: Any) -> bool:
    index = series.index
    if series.ndim != 1 or series.dtype.kind != "b" or index.dtype.kind not in "iu":
        return False
    return not index.is_monotonic_increasing and np.array_equal(
        np.sort(index), np.arange(len(index))
    )
