"""Which columns hold the position: those that were asked for, or else going by their names."""

from sphcore._errors import InputError
from sphcore._files.content.account import ColumnsUnclear, Notes
from sphcore._files.content.angles import is_latitude_first, is_precise, parse_angle, split_pair
from sphcore._files.content.headings import (
    columns_named,
    label_columns,
    latitude_comes_first,
    names_a_pair,
    names_two_axes,
    qualifiers,
    words,
)
from sphcore._files.content.table import Column, Table, column_index
from sphcore._files.positions.axes_by_value import (
    PROJECTED,
    Axes,
    axes_by_values,
    has_letters,
    is_sphere,
    sample_values,
)
from sphcore._text import listed

_PARTNERS = {
    "x": "y",
    "y": "x",
    "ra": "the declination",
    "dec": "the right ascension",
    "lat": "the longitude",
    "lon": "the latitude",
}
_GRID_WORDS = {"easting", "northing", "rechtswert", "hochwert", "utm", "m", "km", "ft", "feet"}


def split_pair_columns(table: Table) -> None:
    has_axes = names_two_axes(table.header)
    for column in range(len(table.columns) if table.lon_lat is None else 0):
        if has_axes and label_columns([table.columns[column]]):
            continue
        entries = table.sample(column)[:20]
        needed = 1 if names_a_pair(table.columns[column]) else 0.8 * len(entries)
        if entries and sum(split_pair(entry) is not None for entry in entries) >= needed:
            table.add_halves(column)


def choose_axes(table: Table, lat: Column | None, lon: Column | None, notes: Notes) -> Axes:
    if lat is None and lon is None:
        return _found_axes(table, notes)
    north = None if lat is None else column_index(table, lat, "latitude")
    east = None if lon is None else column_index(table, lon, "longitude")
    if north is None:
        north = _partner(table, east, "lat")
    if east is None:
        east = _partner(table, north, "lon")
    if north != east:
        return Axes(north, east, "chosen")
    if (north, 0) not in table.halves.values():
        raise InputError(f"Latitude and longitude cannot both be {table.title(north)}.")
    axes = _pair_axes(table, north)
    return axes._replace(how="chosen") if axes.how == "name" else axes


def _partner(table: Table, given: int | None, role: str) -> int:
    """The other coordinate, where only one was chosen."""
    try:
        found = _found_axes(table, Notes())
    except ColumnsUnclear:
        found = None
    if found and found.z is None and (found.how != "values" or given in found.columns):
        first, second = (found.lat, found.lon) if role == "lat" else (found.lon, found.lat)
        return second if given == first else first
    if named := [n for _, n in columns_named(table.header, role) if n != given]:
        return named[0]
    raise table.unclear("Only one of the latitude and longitude columns was chosen.")


def _found_axes(table: Table, notes: Notes) -> Axes:
    if table.lon_lat:
        return Axes(table.lon_lat[1], table.lon_lat[0], "format")
    if named := _named_pair(table, "lat", "lon", notes) or _named_pair(table, "dec", "ra", notes):
        return Axes(*named, "name")
    pairs = [source for source, half in table.halves.values() if half == 0]
    marked = [n for n in pairs if any(map(is_latitude_first, table.sample(n)[:5]))]
    if likely := marked + [n for n in pairs if names_a_pair(table.columns[n])]:
        return _pair_axes(table, likely[0])
    if named := _named_pair(table, "y", "x", notes):
        return _cartesian_axes(table, *named, notes)
    has_z = columns_named(table.header, "z")
    for north, east in (("lat", "x"), ("y", "lon")):
        plain = [columns_named(table.header, role)[:1] for role in (north, east)]
        if all(plain) and plain[0][0][0] == plain[1][0][0] == 0 and not has_z:
            return Axes(plain[0][0][1], plain[1][0][1], "name")
    return _unnamed_axes(table)


def _unnamed_axes(table: Table) -> Axes:
    """Goes by the values. A header that names one coordinate would name the other too."""
    named = {
        column: (role, rank)
        for role in _PARTNERS
        for rank, column in columns_named(table.header, role)
        if any(map(is_precise, table.sample(column)))
    }
    lone = [n for n, (role, rank) in named.items() if role in ("lat", "lon") and rank == 0]
    try:
        axes = axes_by_values(table)
        if axes.z is not None or all(has_letters(table, n) for n in axes.columns):
            return axes
        if len(named.keys() & set(axes.columns)) == 1:
            lone += [column for column in axes.columns if column in named]
        if not lone or set(axes.columns) <= table.halves.keys():
            return axes
    except ColumnsUnclear:
        if not lone:
            raise
    raise table.unclear(
        f"By its name, {table.title(lone[0])} is one coordinate, but no column is named as "
        f"{_PARTNERS[named[lone[0]][0]]}. The columns are {table.column_list()}."
    )


def _named_pair(table: Table, north: str, east: str, notes: Notes) -> tuple[int, int] | None:
    """The two columns with the plainest names, passing over empty ones and those of prose."""
    names = table.header
    norths, easts = (columns_named(names, role)[:20] for role in (north, east))
    unusable = {
        column: not any(map(parse_angle, table.sample(column))) for _, column in norths + easts
    }
    # Länge and Breite are also a length and a width, which are more often whole numbers.
    whole = {column: not any(map(is_precise, table.sample(column))) for column in unusable}
    ranked = sorted(
        (
            unusable[first] + unusable[second],
            qualifiers(names[first]) != qualifiers(names[second]),
            first_rank + second_rank,
            whole[first] + whole[second],
            abs(first - second),
            first + second,
            first,
            second,
        )
        for first_rank, first in norths
        for second_rank, second in easts
        if first != second
    )
    if not ranked or (ranked[0][0] and (ranked[0][2] or table.halves)):
        return None
    own = [each for each in ranked if table.own_form and each[-2:] == (1, 2) and not each[0]]
    best = (own or ranked)[0]
    rivals = {n for other in ranked if other[:3] == best[:3] for n in other[-2:]} - set(best[-2:])
    if rivals:
        titles = listed([table.title(column) for column in sorted(rivals)], most=4)
        notes.warn(f"Not used, though also named like a coordinate: {titles}.")
    return best[-2:]


def _pair_axes(table: Table, column: int) -> Axes:
    first = next(added for added, half in table.halves.items() if half == (column, 0))
    if any(map(is_latitude_first, table.sample(column)[:5])):
        return Axes(first, first + 1, "name")
    order = latitude_comes_first(table.columns[column])
    if order is None:
        return Axes(first, first + 1, "values")
    return Axes(first, first + 1, "name") if order else Axes(first + 1, first, "name")


def _cartesian_axes(table: Table, y: int, x: int, notes: Notes) -> Axes:
    """x, y and z are a point in space, or else longitude, latitude and height."""
    heights = columns_named(table.header, "z")
    if heights:
        z = heights[0][1]
        if is_sphere(table, (x, y, z), named=True):
            return Axes(y, x, "name", z)
        if all(abs(value) <= 10 for axis in (x, y, z) for value in sample_values(table, axis)):
            raise table.unclear(
                "x, y and z do not lie on one sphere: they may be directions, "
                "or longitude, latitude and height."
            )
        notes.warn("x, y and z do not lie on one sphere, so z was taken as a height and ignored.")
    if all(_GRID_WORDS.intersection(words(table.header[n])) for n in (x, y)):
        raise table.unclear(f"By their names, {table.title(x)} and {table.title(y)} {PROJECTED}.")
    return Axes(y, x, "name")
