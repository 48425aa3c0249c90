"""A column of weights, whose numbers may have their thousands grouped."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from sphcore._errors import InputError
from sphcore._files.reading.angles import DECIMAL, is_null, plain
from sphcore._files.reading.results import Notes, quoted
from sphcore._files.reading.table import Table
from sphcore._geometry.vectors import Floats

_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}


def read_weights(
    table: Table, column: int, placed: NDArray[np.bool_], decimal_mark: str, notes: Notes
) -> Floats:
    """The weights of the rows that have a position. `decimal_mark` is that of the coordinates."""
    rows, column_entries = np.flatnonzero(placed).tolist(), table.entries(column)
    entries = [re.sub(r"(?<=\d)[ '](?=\d{3})", "", plain(column_entries[row])) for row in rows]
    group_mark = _group_mark(entries, decimal_mark)
    weights, missing = np.zeros(len(rows)), []
    for place, (row, entry) in enumerate(zip(rows, entries, strict=True)):
        if is_null(entry):
            missing.append(row)
            continue
        number = entry.replace(group_mark, "") if group_mark else entry
        weight = float(number.replace(",", ".")) if DECIMAL.fullmatch(number) else math.nan
        if not 0 <= weight < math.inf:
            cause = (
                f"the weight is {quoted(column_entries[row])}, but must be a number, zero or more."
            )
            table.bad_row(row, cause, notes)
            continue
        weights[place] = weight
    if not weights.any():
        raise InputError(f"The weights in {table.title(column)} are all zero or missing.")
    notes.tell(f"Weights are from {table.title(column)}.")
    if group_mark:
        notes.warn(f"In the weights, '{group_mark}' was read as separating thousands.")
    if missing:
        notes.warn(
            f"Gave weight 0 to {table.count(len(missing))} with no weight: {table.which(missing)}."
        )
    return weights


def _group_mark(entries: list[str], decimal_mark: str) -> str:
    for mark, pattern in _GROUPED.items():
        marked = [entry for entry in entries if mark in entry]
        if marked and all(map(pattern.fullmatch, marked)):
            is_certain = any(len(re.findall("[.,]", entry)) > 1 for entry in marked)
            if is_certain or mark != decimal_mark:
                return mark
    return ""
