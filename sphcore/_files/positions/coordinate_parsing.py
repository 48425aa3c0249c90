"""Parses a column of coordinates into numbers. Other columns may add minutes, seconds or a sign."""

import functools
import math
import re
from dataclasses import dataclass, field

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, quoted
from sphcore._files.content.angles import fault_of, is_null, parse_angle
from sphcore._files.content.headings import MINUTES, O_IS_EAST, SECONDS, columns_named, words
from sphcore._files.content.table import Table
from sphcore._files.positions.axes_by_value import (
    Axes,
    hemisphere_axis,
    sample_values,
    sixtieths_after,
)
from sphcore._geometry.vectors import Floats

_REMARK = re.compile(r"\s*(?:[*©]|(?:sources?|notes?|quelle|fuente|fonte|copyright)\s*:)", re.I)
_SIGN_WORDS = {"ns", "ew", "hem", "hemi", "hemisphere"}
_VAGUE_SIGN_WORDS = {"dir", "direction", "ref"}
_O_IS_WEST = {"longitud", "longitudine", "nom", "nombre", "nome", "ville", "ciudad"}


@dataclass
class Values:
    """A column's numbers, NaN where blank, and what their spelling showed."""

    column: int
    numbers: Floats
    axes: dict[str, list[int]] = field(default_factory=dict)  # the rows lettered for each axis
    units: set[str] = field(default_factory=set)
    sexagesimal: bool = False

    def blank(self, rows: list[int]) -> None:
        if rows:
            self.numbers = self.numbers.copy()  # it may be a large file's own column
            self.numbers[rows] = np.nan

    @property
    def axis(self) -> str | None:
        """The one that nearly all of its hemisphere letters show."""
        total = sum(map(len, self.axes.values()))
        return next((axis for axis, rows in self.axes.items() if len(rows) > 0.7 * total), None)

    def beyond(self, bound: float) -> int:
        return int(np.count_nonzero(np.abs(self.numbers) > bound))


def parts_of_angles(table: Table, axes: Axes, notes: Notes) -> list[list[int]]:
    """For each axis, its column, then any that hold its minutes, seconds and hemisphere.

    `min` or `direction` beside one coordinate alone is more likely about something else.
    """
    if table.lon_lat or axes.z is not None or table.halves.keys() & set(axes.columns):
        return [[column] for column in axes.columns]
    groups = [_with_sixtieths(table, column, axes) for column in axes.columns]
    if min(map(len, groups)) == 1:
        for first, *others in groups:
            if others:
                notes.warn(
                    f"The values in {table.title(others[0])} were not taken as the minutes of "
                    f"{table.title(first)}, since the other coordinate has none."
                )
        groups = [group[:1] for group in groups]
    signs = [_sign_column(table, group, axes, _SIGN_WORDS | _VAGUE_SIGN_WORDS) for group in groups]
    if None in signs:
        signs = [_sign_column(table, group, axes, _SIGN_WORDS) for group in groups]
    return [
        group if sign is None else [*group, sign] for group, sign in zip(groups, signs, strict=True)
    ]


def _with_sixtieths(table: Table, column: int, axes: Axes) -> list[int]:
    parts = [column]
    free = list(range(column + 1, min(column + 4, len(table.columns))))
    free = free[: next((place for place, n in enumerate(free) if n in axes.columns), 3)]
    letter = next((n for n in free if hemisphere_axis(table, n)), None)
    between = abs(axes.lat - axes.lon) - 1
    are_alike = between and all(sixtieths_after(table, n) >= between for n in axes.columns)
    fitting = free[: sixtieths_after(table, column)]
    for part, pattern in zip(fitting, (MINUTES, SECONDS), strict=False):
        named = words(table.header[part]) if part < len(table.header) else ()
        is_enclosed = (letter and part < letter) or (are_alike and len(parts) <= between)
        if not (any(map(pattern.fullmatch, named)) or (is_enclosed and not named)):
            break
        parts.append(part)
    return parts


def _sign_column(table: Table, parts: list[int], axes: Axes, hints: set[str]) -> int | None:
    column = parts[0]
    # Star catalogues give the sign a column of its own, DE-, so that -0 keeps it.
    if column and table.columns[column - 1].upper() in ("DE-", "DEC-", "SIGN"):
        return column - 1
    # Letters stand after both angles or before both; a lone column of N may mean "no".
    for side in (len(parts), -1):
        beside = [n + side for n in (axes.lat, axes.lon)]
        found = {hemisphere_axis(table, n) for n in beside if 0 <= n < len(table.columns)}
        if found == {"lat", "lon"}:
            return column + side
    if table.header and min(sample_values(table, column), default=-1) >= 0:
        axis = "lat" if column == axes.lat else "lon"
        for other, name in enumerate(table.header):
            is_hinted = hints & {*words(name), "".join(words(name))} or columns_named([name], axis)
            if is_hinted and hemisphere_axis(table, other) == axis:
                return other
    return None


def read_values(table: Table, parts: list[int], what: str, notes: Notes) -> Values:
    column = parts[0]
    numbers = table.floats(column) if len(parts) == 1 else None
    if numbers is not None and not np.isinf(numbers).any():
        return Values(column, numbers)
    entries = table.entries(column)
    for part in parts[1:]:
        entries = list(map(_joined, entries, table.entries(part)))
    values = Values(column, np.full(len(entries), np.nan))
    letters: dict[str, list[int]] = {}
    entries_of = functools.cache(table.entries)
    for row, entry in enumerate(entries):
        try:
            number = math.nan if "_" in entry else float(entry.replace(",", "."))
        except ValueError:
            number = math.nan
        if math.isfinite(number):
            values.numbers[row] = number
        elif not is_null(entry):
            angle = parse_angle(entry.partition(" #")[0])
            if angle is None and _REMARK.match(entries_of(0)[row]):
                continue
            if angle is None or not math.isfinite(angle.value):
                source = table.source_of(column)
                shown = entry if source == column else entries_of(source)[row]
                fault = ": ".join(filter(None, [f"is not a valid {what}", fault_of(shown)]))
                table.bad_row(row, f"{quoted(shown)} {fault}.", notes)
                continue
            values.numbers[row] = angle.value
            values.sexagesimal |= angle.sexagesimal
            if angle.axis:
                values.axes.setdefault(angle.axis, []).append(row)
                letters.setdefault(angle.letter, []).append(row)
            if angle.unit:
                values.units.add(angle.unit)
    if "O" in letters and _o_means_west(table, letters, notes):
        values.numbers[letters["O"]] = -np.abs(values.numbers[letters["O"]])
    return values


def _joined(entry: str, part: str) -> str:
    part = part.strip().strip('"')
    if is_null(entry) or (is_null(part) and part != "-"):
        return entry
    return part + entry.strip() if part in "+-" else f"{entry} {part}"


def _o_means_west(table: Table, letters: dict[str, list[int]], notes: Notes) -> bool:
    """The other letter in the column settles it; failing that, the header's language."""
    header = {word for name in table.header for word in words(name)}
    for east, west in (("W" in letters, "E" in letters), (header & O_IS_EAST, header & _O_IS_WEST)):
        if bool(east) != bool(west):
            notes.warn(f"The letter O was read as {'west' if west else 'east'}.")
            return bool(west)
    raise InputError(
        f"{table.where(letters['O'][0])}: the letter O may mean east (Ost) or west (ouest, oeste). "
        "Write E or W."
    )
