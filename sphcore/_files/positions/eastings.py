"""A table in a national grid or a state plane: its columns of eastings and northings."""

import re
from contextlib import suppress

import numpy as np

from sphcore._files.content.account import ColumnsUnclear, Notes, Offer, quoted
from sphcore._files.content.angles import is_null
from sphcore._files.content.headings import columns_named, words
from sphcore._files.content.table import Column, Table
from sphcore._files.positions.axes_by_name import choose_axes
from sphcore._files.positions.axes_by_value import Axes
from sphcore._files.positions.degrees import ends_in_total
from sphcore._files.positions.projection import NEAR, Projection, may_be_degrees
from sphcore._files.positions.systems import crs_offer
from sphcore._files.positions.weights import decimal_in, without_groups
from sphcore._geometry.vectors import Floats

_EAST = re.compile(
    r"(?:utm|coord\w*|pos|grid)?[xe](?:coord\w*)?|\w*east\w*|o+st|este?|\w*abscis\w*"
)
_NORTH = re.compile(
    r"(?:utm|coord\w*|pos|grid)?[yn](?:coord\w*)?|\w*no?rth\w*|noo?r[dt]e?|ordonn\w*"
)
_LEAST_UNNAMED = 10_000  # smaller numbers are more often years, counts or heights


def projected_axes(
    table: Table, lat: Column | None, lon: Column | None, system: Projection | None
) -> Axes | None:
    """The columns that hold map coordinates, with the northing as `lat`. None if they are degrees,
    or if there are none. With no `system`, they are those that any system would take."""
    usual = None
    with suppress(ColumnsUnclear):
        usual = choose_axes(table, lat, lon, Notes())
    is_settled = usual is not None and usual.how in ("chosen", "format")
    found = [] if is_settled else _named(table)
    if usual and usual.how != "values" and usual.z is None:
        found.append(usual)
    elif not found and (usual is None or usual.z is None):
        found = _neighbours(table, system)
    for axes in found:
        xy = sample_of(table, axes)
        if np.isfinite(xy).any() and not (system.rules_out(xy) if system else may_be_degrees(xy)):
            return axes
    return None


def offer_for(table: Table, lat: Column | None, lon: Column | None) -> list[Offer]:
    """The way out of a refusal, if the table seems to hold map coordinates."""
    axes = projected_axes(table, lat, lon, None)
    if axes is None:
        return []
    is_guess = axes.how == "values" and bool(table.header)
    return [crs_offer(sample_of(table, axes), may_exchange=_is_open(axes), is_guess=is_guess)]


def _named(table: Table) -> list[Axes]:
    easts, norths = (
        [column for _, column in columns_named(table.header, role)]
        + [n for n, name in enumerate(table.header) if any(map(pattern.fullmatch, words(name)))]
        for role, pattern in (("x", _EAST), ("y", _NORTH))
    )
    pairs = [(north, east) for east in easts[:5] for north in norths[:5] if north != east]
    return [Axes(*pair, "name") for pair in sorted(pairs, key=lambda pair: abs(pair[0] - pair[1]))]


def _neighbours(table: Table, system: Projection | None) -> list[Axes]:
    """Two columns of large numbers, side by side, if no other two could be meant."""
    found = []
    for column in range(len(table.columns) - 1):
        xy = sample_of(table, axes := Axes(column + 1, column, "values"))
        if 2 * np.count_nonzero((np.abs(xy) >= _LEAST_UNNAMED).all(axis=1)) > len(xy):
            fits = not system or max(map(system.share_in_area, (xy, xy[:, ::-1]))) > 0.5
            found.append((fits, axes))
    likely = [axes for fits, axes in found if fits or len(found) == 1]
    return likely if len(likely) == 1 or not system else []


def sample_of(table: Table, axes: Axes) -> Floats:
    """The first rows' x and y."""
    columns = [without_groups(table.first_entries(column), "")[0] for column in axes.columns]
    return np.array([list(map(decimal_in, entries)) for entries in columns]).T.reshape(-1, 2)


def _is_open(axes: Axes) -> bool:
    return axes.how in ("name", "values")


def read_projected(
    table: Table, axes: Axes, label: int | None, system: Projection, notes: Notes
) -> tuple[Axes, list[Floats]]:
    """The axes in their final order, and the eastings and northings, NaN where a row has none."""
    xy = np.column_stack([_numbers(table, column, system, notes) for column in axes.columns])
    if system.has_area:  # these stand for "unknown", since a national grid's origin is out at sea
        xy[(xy[:, 0] == xy[:, 1]) & np.isin(xy[:, 0], (0, -999, -9999, -99999))] = np.nan
        for row in np.flatnonzero((np.abs(xy) <= 360).all(axis=1)).tolist():
            table.bad_row(row, "its coordinates look like degrees, unlike the others.", notes)
            xy[row] = np.nan
    if ends_in_total(table, list(xy.T), np.inf, label, notes):
        xy[-1] = np.nan
    some = xy[:: len(xy) // 1_000 + 1]
    is_exchanged = _is_open(axes) and system.needs_exchange(some)
    if is_exchanged:
        axes, xy = axes._replace(lat=axes.lon, lon=axes.lat), xy[:, ::-1]
    used = f"Eastings are from {table.title(axes.lon)} and northings from {table.title(axes.lat)}"
    if is_exchanged:
        notes.warn(f"{used}, since only that order fits the area of {system.name}.")
    elif axes.how == "values":
        notes.warn(f"{used}, going by their values and the usual order.")
    elif axes.how == "name" and (doubt := _doubt(table, axes, system, some)):
        notes.warn(f"{used}. But {doubt}, so they may be the other way round.")
        if columns_named([name := table.columns[axes.lon]], "x"):
            notes.offer(Offer("lat", name, f"take {quoted(name)} as the northing"))
    else:
        notes.tell(f"{used}.")
    return axes, list(xy.T)


def _doubt(table: Table, axes: Axes, system: Projection, xy: Floats) -> str:
    if system.fits_exchanged(xy, NEAR):
        return f"only the other order fits the area of {system.name}"
    is_x = system.calls_northing_x and "x" in words(table.columns[axes.lon])
    fits_both = is_x and system.share_in_area(xy[:, ::-1], NEAR) > 0.5
    return f"{system.name} calls its northing X" if fits_both else ""


def _numbers(table: Table, column: int, system: Projection, notes: Notes) -> Floats:
    if (numbers := table.floats(column)) is not None:
        return numbers
    given = table.entries(column)
    # A national grid has no coordinate under 1,000, so 363.337 is no decimal there.
    entries, mark = without_groups(given, "" if system.has_area else ".")
    if mark:
        notes.warn(f"In {table.title(column)}, '{mark}' was read as separating thousands.")
    numbers = np.array(list(map(decimal_in, entries)))
    for row in np.flatnonzero(~np.isfinite(numbers)).tolist():
        if not is_null(given[row]):
            table.bad_row(row, f"{quoted(given[row])} is not a valid coordinate.", notes)
    return np.where(np.isfinite(numbers), numbers, np.nan)
