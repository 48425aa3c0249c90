"""GeoPackage, FlatGeobuf and Parquet, which compiled libraries decode."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.column_table import ColumnTable, TypedColumn
from sphcore._files.content.features import Layer, features_of, layer_of_shapes
from sphcore._files.content.layers import LayerChoice
from sphcore._files.content.results import Notes
from sphcore._files.content.table import Table
from sphcore._files.positions.projection import NAMES_A_FILE
from sphcore._files.sources.isolation import read_apart
from sphcore._files.sources.source import Content
from sphcore._limits import MAX_FILE_POSITIONS, MAX_TABLE_CELLS

_KEEPS_A_LOG = b"\2\2"  # at byte 18 of an SQLite file


def read_geopackage(
    content: Content, choice: LayerChoice, max_sites: int, notes: Notes
) -> Layer | Table:
    files, log = {"data.gpkg": content.data}, content.members.get("wal")
    if log:
        merged = read_apart("GeoPackage", files | {"data.gpkg-wal": log}, "with_log_applied")
        files = {"data.gpkg": merged}
        notes.tell("The edits in the GeoPackage's -wal file were read too.")
    elif log is None and content.data[18:20] == _KEEPS_A_LOG:
        notes.warn(
            "The GeoPackage may have been open in another program, with its latest edits in a "
            "file that ends in -wal. If there is one, close that program, or zip the two together."
        )
    layers = read_apart("GeoPackage", files, "geopackage_layers", names_a_file=NAMES_A_FILE)
    if not layers:
        raise InputError("The GeoPackage holds no features, only pictures or nothing at all.")
    name = choice.choose({name: choice.fit(kind, count) for name, kind, count in layers})
    return layer_of(read_with_gdal("GeoPackage", files, "GPKG", max_sites, layer=name), max_sites)


def read_flatgeobuf(data: bytes, max_sites: int) -> Layer | Table:
    found = read_with_gdal("FlatGeobuf file", {"data.fgb": data}, "FlatGeobuf", max_sites)
    return layer_of(found, max_sites)


def read_parquet(data: bytes, max_sites: int) -> Layer | Table:
    if find_spec("pyarrow") is None:
        raise InputError(
            "The file is Parquet, which is read only where pyarrow is installed. "
            "Run 'pip install pyarrow', or save it as CSV."
        )
    found = read_apart("Parquet file", {"data.parquet": data}, "parquet", limits=_limits(max_sites))
    return layer_of(found, max_sites)


def read_with_gdal(
    what: str, files: dict[str, bytes], driver: str, max_sites: int, **options: Any
) -> dict[str, Any]:
    """The driver comes from the file's signature: GDAL's own guess may follow references."""
    options |= {"driver": driver, "names_a_file": NAMES_A_FILE, "limits": _limits(max_sites)}
    return read_apart(what, files, "features", **options)


def _limits(max_sites: int) -> dict[str, int]:
    return {"rows": max_sites, "entries": MAX_TABLE_CELLS, "positions": MAX_FILE_POSITIONS}


def layer_of(found: dict[str, Any], max_sites: int, *, by_feature: bool = False) -> Layer | Table:
    """From a native reader's answer. `by_feature` rules out a layer of `plain_points`."""
    columns = {name: TypedColumn(values) for name, values in found["columns"].items()}
    if found["shapes"] is None:
        return ColumnTable(list(columns.items()))
    import shapely

    try:
        with np.errstate(invalid="ignore"):  # a NaN is reported with its feature
            shapes = shapely.from_wkb(found["shapes"], on_invalid="fix")
    except NotImplementedError:
        raise InputError("The shapes have curved edges. Save them with straight ones.") from None
    damaged = [row for row in np.flatnonzero(shapely.is_missing(shapes)) if found["shapes"][row]]
    if damaged or by_feature:
        entries = {name: column.entries() for name, column in columns.items()}
        layer = Layer(features_of(shapes, entries, max_sites), "feature")
        for row in damaged:
            layer.features[row].fault = "its shape is damaged, or of a kind that is not read."
    else:
        layer = layer_of_shapes(shapes, columns, "feature", max_sites)
    # A GeoPackage has a name for degrees of an unknown datum.
    layer.crs = None if "Undefined geographic" in (found["crs"] or "")[:40] else found["crs"]
    return layer
