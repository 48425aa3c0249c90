"""GeoPackage, FlatGeobuf and Parquet, which compiled libraries decode."""

from importlib.util import find_spec
from typing import Any

import numpy as np
import shapely

from sphcore._errors import InputError
from sphcore._files.content.account import Notes
from sphcore._files.content.features import Layer, layer_of_shapes
from sphcore._files.content.table import Table
from sphcore._files.content.typed_table import ColumnTable, TypedColumn
from sphcore._files.positions.projection import NAMES_A_FILE
from sphcore._files.sources.isolation import IsolatedReader, reader_of
from sphcore._files.sources.layer_choice import LayerChoice
from sphcore._files.sources.source import Content
from sphcore._limits import MAX_FILE_POSITIONS, MAX_TABLE_CELLS

_KEEPS_A_LOG = b"\2\2"  # at byte 18 of an SQLite file


def read_geopackage(
    content: Content, choice: LayerChoice, max_sites: int, notes: Notes
) -> Layer | Table:
    path, log = "data.gpkg", content.members.get("wal")
    files = {path: content.data} | ({f"{path}-wal": log} if log else {})
    with reader_of("GeoPackage", "pyogrio", files) as reader:
        if log:
            reader.call("apply_log", path=path)
            notes.tell("The edits in the GeoPackage's -wal file were read too.")
        elif log is None and content.data[18:20] == _KEEPS_A_LOG:
            notes.warn(
                "The GeoPackage may have been open in another program, with its latest edits in a "
                "file that ends in -wal. If there is one, close that program, or zip the two "
                "together."
            )
        layers = reader.call("geopackage_layers", path=path, names_a_file=NAMES_A_FILE)
        if not layers:
            raise InputError("The GeoPackage holds no features, only pictures or nothing at all.")
        name = choice.choose({name: choice.fit(kind, count) for name, kind, count in layers})
        found = _features(reader, path, "GPKG", max_sites, layer=name)
    return layer_of(found, max_sites)


def read_flatgeobuf(data: bytes, max_sites: int) -> Layer | Table:
    found = read_with_gdal("FlatGeobuf file", {"data.fgb": data}, "FlatGeobuf", max_sites)
    return layer_of(found, max_sites)


def read_parquet(data: bytes, max_sites: int) -> Layer | Table:
    if find_spec("pyarrow") is None:
        raise InputError(
            "The file is Parquet, which is read only where pyarrow is installed. "
            "Run 'pip install pyarrow', or save it as CSV."
        )
    with reader_of("Parquet file", "pyarrow.parquet", {"data.parquet": data}) as reader:
        found = reader.call("parquet", path="data.parquet", limits=_limits(max_sites))
    return layer_of(found, max_sites)


def read_with_gdal(
    what: str, files: dict[str, bytes], driver: str, max_sites: int, **options: Any
) -> dict[str, Any]:
    """Reads the first of `files`, a `what` to the user."""
    with reader_of(what, "pyogrio", files, options.pop("settings", None)) as reader:
        return _features(reader, next(iter(files)), driver, max_sites, **options)


def _features(
    reader: IsolatedReader, path: str, driver: str, max_sites: int, **options: Any
) -> dict[str, Any]:
    """The driver comes from the file's signature: GDAL's own guess may follow references."""
    options |= {"driver": driver, "names_a_file": NAMES_A_FILE, "limits": _limits(max_sites)}
    return reader.call("features", path=path, **options)


def _limits(max_sites: int) -> dict[str, int]:
    return {"rows": max_sites, "entries": MAX_TABLE_CELLS, "positions": MAX_FILE_POSITIONS}


def layer_of(found: dict[str, Any], max_sites: int, *, by_feature: bool = False) -> Layer | Table:
    """`found` is a native reader's answer. `by_feature` rules out a layer of `plain_points`."""
    columns = {name: TypedColumn(values) for name, values in found["columns"].items()}
    if found["shapes"] is None:
        return ColumnTable(list(columns.items()))
    try:
        with np.errstate(invalid="ignore"):  # a NaN is reported with its feature
            shapes = shapely.from_wkb(found["shapes"], on_invalid="fix")
    except NotImplementedError:
        raise InputError("The shapes have curved edges. Save them with straight ones.") from None
    damaged = [row for row in np.flatnonzero(shapely.is_missing(shapes)) if found["shapes"][row]]
    layer = layer_of_shapes(shapes, columns, max_sites, by_feature or bool(damaged))
    for row in damaged:
        layer.features[row].fault = "its shape is damaged, or of a kind that is not read."
    # A GeoPackage has a name for degrees of an unknown datum.
    layer.crs = None if "Undefined geographic" in (found["crs"] or "")[:40] else found["crs"]
    return layer
