"""What a program holds in memory: a DataFrame, a GeoDataFrame, or a `__geo_interface__`."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from sphcore._errors import InputError
from sphcore._files.reading import geojson
from sphcore._files.reading.features import Layer, features_of
from sphcore._files.reading.json_records import parse_json
from sphcore._files.reading.table import Table, check_row_count, table_of_columns


def read_frame(source: Any, max_sites: int) -> Layer | Table:
    if not hasattr(type(source), "iloc"):
        return _layer_of_interface(source, max_sites)
    check_row_count(len(source) // 2, max_sites)
    frame = source.to_frame() if source.ndim == 1 else source
    if frame.index.nlevels > 1 or frame.index.name or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)  # it may hold the names, or a coordinate
    series = [frame.iloc[:, column] for column in range(frame.shape[1])]
    geometries = [each for each in series if each.dtype.name == "geometry"]
    columns: dict[str, list[str]] = {}
    for number, each in enumerate(series, start=1):
        if each.dtype.name != "geometry":
            name = str(each.name) if isinstance(each.name, str) else f"Column {number}"
            columns[f"{name} ({number})" if name in columns else name] = _texts(each)
    if not geometries:
        return table_of_columns(columns)
    active = getattr(source, "active_geometry_name", None)
    shapes = next((each for each in geometries if each.name == active), geometries[0]).array
    advice = "Give the frame its coordinate system with set_crs."
    features = features_of(np.asarray(shapes, dtype=object), columns, max_sites)
    return Layer(features, "row", _crs_text(shapes.crs), crs_advice=advice)


def _texts(series: Any) -> list[str]:
    return [
        "" if is_missing else repr(value).removesuffix(".0") if type(value) is float else str(value)
        for value, is_missing in zip(series.tolist(), series.isna().tolist(), strict=True)
    ]


def _crs_text(crs: Any) -> str | None:
    if crs is None or crs == "":
        return None
    return (
        crs.to_wkt() if hasattr(crs, "to_wkt") else f"EPSG:{crs}" if type(crs) is int else str(crs)
    )


def _layer_of_interface(source: Any, max_sites: int) -> Layer:
    def plain(value: Any) -> Any:
        return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)

    text = json.dumps(source.__geo_interface__, default=plain, skipkeys=True)
    layer = geojson.read_layer(parse_json(text, max_sites), max_sites, shapes_in_records=True)
    if layer is None:
        raise InputError(f"The __geo_interface__ of the {type(source).__name__} is not GeoJSON.")
    layer.crs = _crs_text(getattr(source, "crs", None)) or layer.crs
    return layer
