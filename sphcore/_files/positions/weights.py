"""The column of weights, whose numbers may have their thousands grouped."""

import math
import re

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import COUNT_ONCE, Notes, Offer, WeightUnclear, quoted
from sphcore._files.content.angles import DECIMAL, is_null, plain
from sphcore._files.content.headings import names_people, people_columns, weight_columns
from sphcore._files.content.table import Column, Table, column_index
from sphcore._geometry.vectors import Flags, Floats
from sphcore._text import counted, listed

_GROUPED = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_SPACED = re.compile(r"(?<=\d)[ '](?=\d{3})")
_SHORT_DECIMAL = re.compile(r"[1-9]\d{0,2}[.,]\d{1,3}")


def choose_weight(table: Table, wanted: Column | bool | None) -> int | None:
    """True takes the column that is named like a weight, if there is one."""
    if wanted is None or wanted is False:
        return None
    if wanted is not True:
        return column_index(table, wanted, "weight")
    found = weight_columns(table.header)
    if len(found) < 2:
        return found[0] if found else None
    names = listed([quoted(table.columns[column]) for column in found])
    raise WeightUnclear(
        f"Several columns may be the weight: {names}. The columns are {table.column_list()}.",
        table.preview(),
        [COUNT_ONCE],
    )


def read_weights(
    table: Table, column: int, placed: Flags, decimal_mark: str, notes: Notes
) -> Floats:
    """The weights of the rows that have a position. `decimal_mark` is that of the coordinates."""
    rows, column_entries = np.flatnonzero(placed).tolist(), table.entries(column)
    entries, group_mark = without_groups([column_entries[row] for row in rows], decimal_mark)
    weights, missing = np.zeros(len(rows)), []
    for place, (row, entry) in enumerate(zip(rows, entries, strict=True)):
        if is_null(entry):
            missing.append(row)
            continue
        weight = decimal_in(entry)
        if not 0 <= weight < math.inf:
            shown = quoted(column_entries[row])
            table.bad_row(row, f"the weight is {shown}, but must be a number, zero or more.", notes)
            continue
        weights[place] = weight
    if not weights.any():
        raise InputError(f"The weights in {table.title(column)} are all zero or missing.")
    notes.tell(f"Weights are from {table.title(column)}.")
    if group_mark:
        notes.warn(f"In the weights, '{group_mark}' was read as separating thousands.")
    elif doubtful := _doubtful_thousands(entries, names_people(table.columns[column])):
        notes.warn(
            f"The weight {quoted(doubtful)} was read as a decimal, but its mark may separate "
            f"thousands. If so, write the numbers in {table.title(column)} without marks."
        )
    if missing:
        count = counted(len(missing), table.noun)
        notes.warn(f"Gave weight 0 to {count} with no weight: {table.which(missing)}.")
    return weights


def decimal_in(entry: str) -> float:
    """Reads a number whose mark is a dot or a comma. Anything else gives NaN."""
    return float(entry.replace(",", ".")) if DECIMAL.fullmatch(entry) else math.nan


def people_offers(table: Table) -> list[Offer]:
    """Offers each column that seems to count the people in a table's polygons."""
    offers = []
    for column in people_columns(table.header):
        entries, name = without_groups(table.sample(column), ".")[0], table.columns[column]
        if 2 * sum(DECIMAL.fullmatch(entry) is not None for entry in entries) > len(entries):
            offers.append(Offer("weight", name, f"count the people in {quoted(name)}"))
    return offers


def without_groups(entries: list[str], decimal_mark: str) -> tuple[list[str], str]:
    """The entries without what separates thousands, and that mark if it is a dot or a comma."""
    entries = [_SPACED.sub("", plain(entry)) for entry in entries]
    mark = _group_mark(entries, decimal_mark)
    return [entry.replace(mark, "") for entry in entries] if mark else entries, mark


def _doubtful_thousands(entries: list[str], is_people: bool) -> str:
    """An entry such as 35.400 among whole numbers, if every decimal is like it."""
    whole = sum(entry.isdecimal() and entry != "0" for entry in entries)
    marked = [entry for entry in entries if "." in entry or "," in entry]
    if is_people and 3 * whole > len(marked):  # a spreadsheet has made it 35.4
        marked = [entry for entry in marked if not entry.endswith(".0")]
        is_doubtful = all(map(_SHORT_DECIMAL.fullmatch, marked))
    else:
        is_grouped = (_GROUPED["."].fullmatch(entry.replace(",", ".")) for entry in marked)
        is_doubtful = bool(is_people or whole) and all(is_grouped)
    return marked[0] if marked and is_doubtful else ""


def _group_mark(entries: list[str], decimal_mark: str) -> str:
    for mark, pattern in _GROUPED.items():
        marked = [entry for entry in entries if mark in entry]
        if marked and all(map(pattern.fullmatch, marked)):
            is_certain = any(len(re.findall("[.,]", entry)) > 1 for entry in marked)
            if is_certain or mark != decimal_mark:
                return mark
    return ""
