"""What a program holds in memory: a DataFrame, a GeoDataFrame, or a `__geo_interface__`."""

import json
from typing import Any

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.features import Layer, layer_of_shapes
from sphcore._files.content.table import Table, check_row_count
from sphcore._files.content.typed_table import ColumnTable, TypedColumn
from sphcore._files.formats import geojson
from sphcore._files.formats.json_records import parse_json
from sphcore._files.positions.systems import crs_text
from sphcore._sites import OWN_HEADINGS, Sites

_NAMES_SEEN = 1_000  # the sites that we write all have a name


def read_frame(source: Any, max_sites: int) -> Layer | Table:
    if isinstance(source, Sites):
        source = source.to_pandas()
    if not hasattr(type(source), "iloc"):
        return _layer_of_interface(source, max_sites)
    check_row_count(len(source) // 2, max_sites)
    frame = source.to_frame() if source.ndim == 1 else source
    if frame.index.nlevels > 1 or frame.index.name or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)  # it may hold the names, or a coordinate
    # Copies, since values are taken from them later, when the caller may have changed the frame.
    series = [frame.iloc[:, column].copy() for column in range(frame.shape[1])]
    geometries = [each for each in series if each.dtype.name == "geometry"]
    active = getattr(source, "active_geometry_name", None)
    geometries.sort(key=lambda each: each.name != active)
    numbered = [(n, each) for n, each in enumerate(series, 1) if each.dtype.name != "geometry"]
    columns: dict[str, TypedColumn] = {}
    for number, each in [*numbered, *enumerate(geometries[1:], start=len(series) + 1)]:
        name = _heading(each.name, number, len(series))
        columns[f"{name} ({number})" if name in columns else name] = TypedColumn(each)
    if not geometries:
        table = ColumnTable(list(columns.items()))
        table.own_form = tuple(table.header[:3]) == OWN_HEADINGS
        return table
    shapes = geometries[0].array
    layer = layer_of_shapes(np.asarray(shapes, dtype=object), columns, max_sites)
    layer.noun, layer.crs = "row", crs_text(shapes.crs)
    layer.crs_advice = "Give the frame its coordinate system with set_crs."
    starts_with_name = list(columns)[:1] == ["name"]
    layer.own_form = starts_with_name and all(columns["name"].texts(slice(_NAMES_SEEN)))
    return layer


def _heading(name: object, number: int, width: int) -> str:
    """pandas numbers the columns that have no name from 0."""
    is_unnamed = name is None or (isinstance(name, int | np.integer) and 0 <= name < width)
    return f"Column {number}" if is_unnamed else str(name)


def _layer_of_interface(source: Any, max_sites: int) -> Layer:
    def plain(value: Any) -> Any:
        return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)

    text = json.dumps(source.__geo_interface__, default=plain, skipkeys=True)
    layer = geojson.read_layer(parse_json(text, max_sites), max_sites, shapes_in_records=True)
    if layer is None:
        raise InputError(f"The __geo_interface__ of the {type(source).__name__} is not GeoJSON.")
    layer.crs = crs_text(getattr(source, "crs", None)) or layer.crs
    return layer
