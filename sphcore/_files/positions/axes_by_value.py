"""Finding the position by the values in the columns, where no name gives it away."""

import math
import re
from typing import Literal, NamedTuple

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.angles import Angle, parse_angle
from sphcore._files.content.headings import names_another_quantity
from sphcore._files.content.table import Table

PROJECTED = "look like projected metres or feet, not degrees"
_EARTH_RADII_KM = (6300, 6450)
_MISSING_MARK = re.compile(r"\s*[-+]?9[89]+(?:[.,][089]*)?\s*")  # -99.99, -998.8888
_ENOUGH_DECIMALS = 4  # more digits than these make a column no likelier to be a coordinate


class Axes(NamedTuple):
    """The columns of a position. With `z`, `lon` is x and `lat` is y.

    Found by "values", `lat` and `lon` are in the file's order, and may yet be exchanged.
    """

    lat: int
    lon: int
    how: Literal["chosen", "format", "name", "values"]
    z: int | None = None

    @property
    def columns(self) -> tuple[int, ...]:
        return (self.lon, self.lat) if self.z is None else (self.lon, self.lat, self.z)


class _Profile(NamedTuple):
    angles: list[Angle]
    decimals: int

    def share_within(self, bound: float) -> float:
        return sum(abs(angle.value) <= bound for angle in self.angles) / len(self.angles)

    @property
    def axis(self) -> str | None:
        axes = [angle.axis for angle in self.angles if angle.axis]
        return next((axis for axis in ("lat", "lon") if axes.count(axis) > 0.7 * len(axes)), None)

    @property
    def sexagesimal(self) -> bool:
        return any(angle.sexagesimal for angle in self.angles)


def sample_values(table: Table, column: int) -> list[float]:
    return [angle.value for angle in map(parse_angle, table.sample(column)) if angle]


def is_sphere(table: Table, columns: tuple[int, int, int], *, named: bool) -> bool:
    """Whether three columns are points about one centre, not a map's x, y and height."""
    rows = table.rows[:: len(table.rows) // 200 + 1]
    parsed = [[parse_angle(row[n]) for n in columns] for row in rows if len(row) > max(columns)]
    points = [[angle.value for angle in row if angle] for row in parsed if all(row)]
    points = [point for point in points if 0 < math.hypot(*point) < 1e100]
    if not points:
        return False
    xyz = np.array(points)
    length, extent = np.linalg.norm(xyz, axis=1), np.abs(xyz).max(axis=0)
    low, high = np.quantile(length, [0.05, 0.95], method="nearest")
    if 0.99 < low <= high < 1.01:
        return True
    if _EARTH_RADII_KM[0] < low <= high < _EARTH_RADII_KM[1]:
        return bool(extent[:2].max() > 360)
    if _EARTH_RADII_KM[0] < low / 1000 <= high / 1000 < _EARTH_RADII_KM[1]:
        return bool(extent[2] > 10_000)  # no height is so great; a northing can match the radius
    is_spread = np.ptp(xyz, axis=0).min() > 0.2 * high
    is_round = high < 1.02 * low if named else len(points) > 3 and high < 1.001 * low
    return bool(is_spread and is_round and (named or xyz.min() < 0))


def axes_by_values(table: Table) -> Axes:
    profiles = {n: profile for n in range(len(table.columns)) if (profile := _profile(table, n))}
    if len(table.columns) < 2 or not any(table.rows) or not (profiles or table.header):
        raise InputError("No positions were found: no row holds a latitude and a longitude.")
    for x in profiles:
        if {x + 1, x + 2} <= set(profiles) and is_sphere(table, (x, x + 1, x + 2), named=False):
            return Axes(x + 1, x, "values", x + 2)
    lettered = [[n for n in profiles if profiles[n].axis == axis] for axis in ("lat", "lon")]
    if all(lettered):
        lat, lon = (max(found, key=lambda n: profiles[n].decimals) for found in lettered)
        return Axes(lat, lon, "values")
    if split := _before_hemisphere_columns(table, set(profiles)):
        return Axes(*split, "values")
    profiles = {
        n: each for n, each in profiles.items() if not names_another_quantity(table.columns[n])
    }
    for n in () if table.header else profiles:
        # A date and a time look like degrees, minutes and seconds too, but have a position beside.
        has_rival = any(each.decimals > 1 for m, each in profiles.items() if not n <= m < n + 6)
        if not has_rival and all(sixtieths_after(table, start) == 2 for start in (n, n + 3)):
            return Axes(n, n + 3, "values")
    neighbours = [(n, profiles[n], profiles[n + 1]) for n in profiles if n + 1 in profiles]
    if len(neighbours) > 1:
        neighbours = [each for each in neighbours if not _counts_rows(each[1])]
    fitting = [each for each in neighbours if _may_be_degrees(*each[1:], len(neighbours) == 1)]
    precision = {n: min(first.decimals, second.decimals) for n, first, second in fitting}
    # Without this, the height and the accuracy beside an easting and northing would be a position.
    for n, first, second in neighbours if max(precision.values(), default=0) < 3 else ():
        # Years, codes and sums are large too, but are whole, and have a heading that says so.
        is_unexplained = not table.header or min(first.decimals, second.decimals) > 0
        if is_unexplained and max(first.share_within(10_000), second.share_within(10_000)) < 0.5:
            raise table.unclear(f"The numbers in columns {n + 1} and {n + 2} {PROJECTED}.")
        if max(first.share_within(1000), second.share_within(1000)) < 0.5:
            fitting = []
    best = [each for each in fitting if precision[each[0]] == max(precision.values())]
    if not best or (table.header and max(precision.values()) < 2):
        raise table.unclear(
            f"No columns of latitude and longitude were found among {table.column_list()}."
        )
    if len(best) > 1 and not _first_stands_out(best):
        raise table.unclear("Several pairs of columns could be latitude and longitude.")
    return Axes(best[0][0], best[0][0] + 1, "values")


def _profile(table: Table, column: int) -> _Profile | None:
    entries = table.sample(column)
    entries = [entry for entry in entries if not _MISSING_MARK.fullmatch(entry)] or entries
    angles = [angle for angle in map(parse_angle, entries) if angle]
    if not angles or len(angles) < len(entries) / 2:
        return None
    if any(angle.sexagesimal for angle in angles):
        return _Profile(angles, _ENOUGH_DECIMALS)
    digits = sorted(len("".join(re.findall(r"[.,](\d+)", entry))) for entry in entries)
    return _Profile(angles, min(digits[len(digits) * 3 // 4], _ENOUGH_DECIMALS))


def has_letters(table: Table, column: int) -> bool:
    """Whether hemisphere letters, in its entries or after them, mark a column as a coordinate."""
    after = range(column + 1, min(column + 4, len(table.columns)))
    profile = _profile(table, column)
    return bool(profile and profile.axis) or any(hemisphere_axis(table, n) for n in after)


def hemisphere_axis(table: Table, column: int) -> str | None:
    """The axis, if the column holds nothing but N and S, or E and W."""
    letters = {entry.strip(' "').upper() for entry in table.sample(column)}
    if letters and letters <= {"N", "S", "NORTH", "SOUTH"}:
        return "lat"
    return "lon" if letters and letters <= {"E", "W", "O", "EAST", "WEST"} else None


def sixtieths_after(table: Table, column: int) -> int:
    """How many of the next two columns could be this one's minutes and seconds."""
    for count in range(2):
        if column + count + 1 >= len(table.columns):
            return count
        whole, part = (sample_values(table, column + count + step) for step in (0, 1))
        fits = all(value % 1 == 0 for value in whole) and all(0 <= value <= 60 for value in part)
        if not (whole and part and fits):
            return count
    return 2


def _before_hemisphere_columns(table: Table, numeric: set[int]) -> tuple[int, int] | None:
    """The degree columns of `48,51,N,2,21,E`."""
    letters = {hemisphere_axis(table, n): n for n in range(len(table.columns)) if n - 1 in numeric}
    if "lat" not in letters or "lon" not in letters:
        return None
    parts = abs(letters["lat"] - letters["lon"]) - 1
    lat, lon = letters["lat"] - parts, letters["lon"] - parts
    return (lat, lon) if 1 <= parts <= 3 and {lat, lon} <= numeric else None


def _counts_rows(profile: _Profile) -> bool:
    values = [angle.value for angle in profile.angles]
    steps = set(np.diff(values).tolist()) if all(map(math.isfinite, values)) else set()
    return profile.decimals == 0 and values[0] in (0, 1) and steps == {1}


def _may_be_degrees(first: _Profile, second: _Profile, alone: bool) -> bool:
    """A few values out of range are left to be reported as errors, with their row."""
    needed = 0.5 if alone else 0.9
    return (
        min(first.share_within(360), second.share_within(360)) >= needed
        and (alone or max(first.share_within(90), second.share_within(90)) >= needed)
        and (alone or first.sexagesimal == second.sexagesimal)
        and (first.axis is None) == (second.axis is None)
    )


def _first_stands_out(pairs: list[tuple[int, _Profile, _Profile]]) -> bool:
    """Values come after a position, so the first pair wins if it is plainly one."""

    def longitudes(pair: tuple[int, _Profile, _Profile]) -> list[float]:
        return [a.value for each in pair[1:] if each.share_within(90) < 1 for a in each.angles]

    first = longitudes(pairs[0])
    rivals = [pair for pair in pairs[1:] if longitudes(pair) not in ([], first)]
    is_signed = all(min(angle.value for angle in each.angles) < 0 for each in pairs[0][1:])
    starts_with_longitude = pairs[0][1].share_within(90) < 1
    return bool(first) and (is_signed or (starts_with_longitude and not rivals))
