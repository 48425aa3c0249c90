"""A layer's points, and on request the middles of its outlines, as a table."""

import math
from dataclasses import replace

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import OUTLINES, Notes, Refusal
from sphcore._files.content.features import Feature, Layer, PlainPoints, centroid, closed_ring
from sphcore._files.content.headings import names_two_axes
from sphcore._files.content.table import Table, check_row_count, table_of_records
from sphcore._files.content.typed_table import ColumnTable, TypedColumn
from sphcore._files.positions.agreement import boxes_of
from sphcore._files.positions.projection import Projection
from sphcore._files.positions.systems import converted, projection_for
from sphcore._text import counted

_POSITION = ["Point longitude", "Point latitude"]


def table_of_points(
    layer: Layer, outlines: bool, crs: str | None, max_sites: int, notes: Notes
) -> Table:
    projection = projection_for(layer.some_corners(), layer.crs, crs, notes, layer.crs_doubt)
    if layer.plain_points:
        table = _plain_table(layer.plain_points, layer.noun, projection, notes)
        return _described(table, layer, projection)
    outlined = [feature for feature in layer.features if feature.polygons and not feature.points]
    count = sum(len(feature.points) for feature in layer.features)
    if outlined and (outlines or layer.outlines_are_sites):
        count += len(outlined)
        check_row_count(count, max_sites, "point")
        for feature in outlined:
            _replace_by_middle(feature, layer, projection)
        notes.tell(f"Read {counted(len(outlined), 'outline')} as a site each, at its middle.")
        outlined = []
    check_row_count(count, max_sites, "point")
    if count == 0 and not any(feature.fault for feature in layer.features):
        return _table_of_properties(layer, projection, bool(outlined), notes)
    if others := layer.shapes_other_than("point"):
        notes.warn(f"Only points are sites: ignored {others}.")
    if outlined:
        notes.offer(OUTLINES)
    table = _table(layer, notes)
    if projection:
        _convert(table, projection, notes)
    return _described(table, layer, projection)


def _described(table: Table, layer: Layer, projection: Projection | None) -> Table:
    """Passes on to the table what the layer knows of its format."""
    table.crs_advice = "" if projection else layer.crs_advice
    table.own_form = layer.own_form and table.header[2:3] == ["name"]
    table.hidden = {column for column, name in enumerate(table.header) if name in layer.hidden}
    return table


def _plain_table(
    points: PlainPoints, noun: str, projection: Projection | None, notes: Notes
) -> Table:
    xy = points.xy
    if projection:
        xy = converted(xy, projection, noun, range(1, len(xy) + 1), notes)
    position = zip(_POSITION, map(TypedColumn, xy.T), strict=True)
    table = ColumnTable([*position, *points.columns.items()], noun)
    table.lon_lat = 0, 1
    return table


def _replace_by_middle(feature: Feature, layer: Layer, projection: Projection | None) -> None:
    try:
        polygons = [list(map(closed_ring, rings)) for rings in feature.polygons]
        x, y = centroid(polygons, layer.loose_rings, not (projection and projection.longest_edge))
        feature.points = [(repr(x), repr(y))]
    except InputError as error:
        feature.fault = str(error)
    feature.polygons = []


def _table_of_properties(
    layer: Layer, projection: Projection | None, has_outlines: bool, notes: Notes
) -> Table:
    if layer.features and names_two_axes(list(layer.features[0].properties)):
        notes.warn(f"The file holds no points, so its {layer.noun}s' properties were read instead.")
        table = layer.properties()
        if has_outlines:
            notes.offer(OUTLINES)
            table.boxes = boxes_of(layer, projection)
        return table
    others = layer.shapes_other_than("point")
    cause = f"The list is empty: the file holds no points{f', only {others}' if others else ''}."
    if has_outlines:
        raise Refusal(f"{cause} Polygons can be measured over, as a region.", [OUTLINES])
    raise Refusal(cause)


def _table(layer: Layer, notes: Notes) -> Table:
    records, extras, points, places = [], [], [], []
    for index, feature in enumerate(layer.features):
        if feature.fault:
            notes.bad_row(layer.noun, layer.place(index), feature.fault)
            continue
        has_shape = feature.points or feature.lines or feature.polygons
        for point in feature.points if has_shape else [("", "")]:
            records.append(feature.properties)
            extras.append(feature.extras or {})
            points.append(point)
            places.append(layer.place(index))
    table = table_of_records(records, layer.noun, places, extras)
    # A table's own columns keep their numbers.
    at = 0 if layer.places is None else len(table.header)
    for row, entries in zip([table.header, *table.rows], [_POSITION, *points], strict=True):
        row[at:at] = entries
    return replace(table, lon_lat=(at, at + 1))  # which names the columns anew


def _convert(table: Table, projection: Projection, notes: Notes) -> None:
    assert table.lon_lat
    at = slice(table.lon_lat[0], table.lon_lat[1] + 1)
    placed = [number for number, row in enumerate(table.rows) if all(row[at])]
    xy = np.array([list(map(_number, table.rows[number][at])) for number in placed]).reshape(-1, 2)
    is_pair = ~np.isnan(xy).any(axis=1)  # the others are refused later, as they are written
    placed, xy = np.compress(is_pair, placed).tolist(), xy[is_pair]
    lonlat = converted(xy, projection, table.noun, [table.places[n] for n in placed], notes)
    for number, (lon, lat) in zip(placed, lonlat.tolist(), strict=True):
        table.rows[number][at] = ("", "") if math.isnan(lon) else (repr(lon), repr(lat))


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
