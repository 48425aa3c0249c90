"""The rows or features of a file that `where` keeps, and what the user is told of that."""

from __future__ import annotations

import numpy as np

from sphcore._columns.columns import Columns, filter_remarks
from sphcore._columns.filters import described
from sphcore._columns.values import Value
from sphcore._errors import InputError
from sphcore._files.content.results import Notes
from sphcore._geometry.vectors import Flags
from sphcore._text import counted

KEPT = "Kept "  # how the note of a filter begins


def matching_rows(
    columns: Columns,
    where: dict[str, list[Value]],
    usable: Flags,
    notes: Notes,
    *,
    noun: str,
    need: str,
) -> Flags:
    """`usable` marks the rows that have what is needed: `need` is "a position" or "a polygon"."""
    wanted = columns.matches(where)
    condition, count = described(where, columns), int(np.count_nonzero(wanted & usable))
    if not wanted.any():
        raise InputError(f"The filter leaves nothing: there is no {noun} where {condition}.")
    if count == 0:
        raise InputError(f"The filter leaves nothing: no {noun} where {condition} has {need}.")
    notes.tell(f"{KEPT}{count:,} of {counted(len(usable), noun)}, where {condition}.")
    for remark in filter_remarks(columns, where):
        notes.warn(remark)
    return wanted
