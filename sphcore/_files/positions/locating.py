"""The position of each row of a table: which columns hold it, and their values."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, Preview, Refusal, WeightUnclear
from sphcore._files.content.angles import is_latitude_first
from sphcore._files.content.table import Column, Table
from sphcore._files.positions import degrees, row_shapes
from sphcore._files.positions.agreement import check_other_positions
from sphcore._files.positions.axes_by_name import choose_axes, split_pair_columns
from sphcore._files.positions.axes_by_value import Axes
from sphcore._files.positions.coordinate_parsing import parts_of_angles, read_values
from sphcore._files.positions.eastings import offer_for, projected_axes, read_projected
from sphcore._files.positions.name_column import choose_label
from sphcore._files.positions.systems import checked_crs, converted, projection_for, projection_of
from sphcore._files.positions.weights import choose_weight, without_groups
from sphcore._files.sources.signatures import unread
from sphcore._geometry.vectors import Floats

_WKB = re.compile(r"(?i)(?<![0-9a-f])010[1-7]0000[02468ace]0[0-9a-f]{32}")
_AS_WKT = "Export them as WKT, as ST_AsText does."


@dataclass
class Asked:
    """The user's choices, as `read_sites` describes them. `weight=True` finds a column by name."""

    lat: Column | None = None
    lon: Column | None = None
    label: Column | None = None
    weight: Column | bool | None = None
    sheet: str | None = None
    layer: str | None = None
    outlines: bool = False
    angles: str | None = None
    crs: Any = None

    def __post_init__(self) -> None:
        self.angles, self.crs = degrees.checked_form(self.angles), checked_crs(self.crs)


class Located(NamedTuple):
    table: Table  # with all its rows
    axes: Axes
    parts: list[list[int]]  # by axis, the columns that make it up
    values: list[Floats]  # longitude and latitude, or x, y and z; NaN where a row has none
    label: int | None
    weight: int | None

    def preview(self, label: int | None = None) -> Preview:
        lat, lon = (self.axes.lat, self.axes.lon) if self.axes.z is None else (None, None)
        return self.table.preview(lat, lon, label)


def locate(table: Table, file_name: str, asked: Asked, notes: Notes) -> Located:
    lat, lon, crs = asked.lat, asked.lon, asked.crs
    if not table.rows:
        raise empty_list("the file has no rows of data", notes)
    split_pair_columns(table)
    system = projection_of(crs) if crs else None
    on_map = projected_axes(table, lat, lon, system) if system and system.is_projected else None
    try:
        axes = on_map or _chosen_axes(table, lat, lon, notes)
        weight = choose_weight(table, asked.weight)
        parts = [[n] for n in axes.columns] if on_map else parts_of_angles(table, axes, notes)
        used = {column for group in parts for column in group}
        label = choose_label(table, asked.label, used)
        row_shapes.check_unnamed_entries(table, axes, notes)
        numeric = {group[0] for group in parts if len(group) == 1} - {label}
        if on_map:  # pandas would take grouped thousands for decimals
            numeric = {n for n in numeric if not without_groups(table.first_entries(n), "")[1]}
        table = table.whole(numeric, soon=used | {label, weight})
        row_shapes.check_overlong_rows(table, axes, notes)
        row_shapes.check_swallowed_rows(table, notes)
        if on_map and system:
            axes, values = read_projected(table, axes, label, system, notes)
        else:
            axes, values = _coordinates(table, axes, parts, label, file_name, asked.angles, notes)
    except Refusal as error:
        if not (crs or isinstance(error, WeightUnclear)):
            error.fields["offers"] += tuple(offer_for(table, lat, lon))
        raise
    # Shapes have been converted already.
    if crs and axes.z is None and set(axes.columns) != set(table.lon_lat or ()):
        xy = np.column_stack(values)
        if projection := projection_for(xy, None, crs, notes):
            values = list(converted(xy, projection, table.noun, table.places, notes).T)
    if axes.z is None:
        check_other_positions(table, axes, values, notes)
    return Located(table, axes, parts, values, label, weight)


def _chosen_axes(table: Table, lat: Column | None, lon: Column | None, notes: Notes) -> Axes:
    try:
        return choose_axes(table, lat, lon, notes)
    except InputError:
        if lat is None and _WKB.search(" ".join(map(" ".join, table.rows[:5]))):
            raise unread("a table of WKB shapes", _AS_WKT) from None
        raise


def empty_list(cause: str, notes: Notes) -> InputError:
    sentences = [f"The list is empty: {cause}.", *list(notes.skipped.values())[:1]]
    return InputError(" ".join(sentences), kind="empty")


def _coordinates(
    table: Table,
    axes: Axes,
    parts: list[list[int]],
    label: int | None,
    file_name: str,
    form: str | None,
    notes: Notes,
) -> tuple[Axes, list[Floats]]:
    """The axes in their final order, and longitude and latitude, or x, y and z."""
    if axes.z is not None:
        x, y, z = map(table.title, axes.columns)
        report = notes.warn if axes.how == "values" else notes.tell
        report(f"Positions are x, y and z from {x}, {y} and {z}; latitudes are geocentric.")
        return axes, [read_values(table, [n], "coordinate", notes).numbers for n in axes.columns]
    is_open = axes.how == "values"
    lat = read_values(table, parts[1], "coordinate" if is_open else "latitude", notes)
    lon = read_values(table, parts[0], "coordinate" if is_open else "longitude", notes)
    degrees.blank_placeholders(lat, lon, is_open)
    if degrees.ends_in_total(table, [lat.numbers, lon.numbers], 360, label, notes):
        degrees.blank_both(lat, lon, [-1])
    evidence = ""
    if is_open:
        lat, lon, evidence = degrees.in_order(table, lat, lon, file_name)
    degrees.to_degrees(table, lat, lon, axes, form, notes)
    degrees.check_degrees(table, lat, lon, axes, notes)
    if form is None and not (lat.sexagesimal or lon.sexagesimal):
        degrees.warn_of_minutes(lat, lon, notes)
    north, east = table.title(lat.column), table.title(lon.column)
    source = table.halves.get(lat.column)
    used = f"Latitude is from {north} and longitude from {east}"
    if is_open:
        notes.warn(f"{used}, going by {evidence}.")
    elif source and any(map(is_latitude_first, table.sample(source[0])[:5])):
        notes.tell(f"Positions are from {table.title(source[0])}.")
    elif axes.how == "format":
        notes.tell(f"Positions are the file's {table.noun}s.")
    else:
        notes.tell(f"{used}.")
    for first, *others in parts:
        if others:
            titles = ", ".join(map(table.title, others))
            notes.tell(f"Read together with {table.title(first)}: {titles}.")
    return axes._replace(lat=lat.column, lon=lon.column), [lon.numbers, lat.numbers]
