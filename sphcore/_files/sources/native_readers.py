"""The readers that are compiled code: GDAL, calamine and Arrow.

`reader_process` runs them, in a folder that holds only the file to read. They import nothing of
sphcore, and answer in lists of plain values.
"""

import datetime
import importlib
import json
import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from typing import Any

_BYTES_PER_VERTEX = 16
_CRS_IN_HEADER = 10_000_000  # bytes; GDAL's own limit on a FlatGeobuf's header
_TIFF_TEXT, _GEO_TEXTS = 2, 34737  # a type, and a tag
_STEPS, _STEPS_PER_PAGE = 20_000_000, 20_000  # of SQLite's machine, for one view


class Refused(Exception):
    """`answer` is a sentence for the user, or what `isolation` needs for another `outcome`."""

    def __init__(self, answer: object, outcome: str = "refused") -> None:
        super().__init__(outcome, answer)


def _too_large(sentence: str, limit: int) -> Refused:
    return Refused((sentence.format(f"the limit of {limit:,}"), limit), "too large")


def _gdal(driver: str) -> Any:
    """pyogrio with that driver alone. It has no argument for this, and GDAL would try them all."""
    import pyogrio

    others = ",".join(name for name in pyogrio.list_drivers() if name != driver)
    pyogrio.set_gdal_config_options({"GDAL_SKIP": others})
    importlib.reload(pyogrio.core)  # registers the drivers again, less those to skip
    if list(pyogrio.list_drivers()) != [driver]:
        raise Refused(f"This installation of pyogrio cannot be held to reading {driver} alone.")
    return pyogrio


def _check_crs(text: str, names_a_file: str) -> None:
    if re.search(names_a_file, text):
        raise Refused("Its coordinate system refers to another file. Save it in WGS 84 degrees.")


def apply_log(path: str) -> None:
    """Gives an SQLite file the edits of the write-ahead log beside it."""
    import sqlite3

    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA journal_mode=DELETE")


def geopackage_layers(path: str, names_a_file: str) -> list[tuple[str, str, int]]:
    """Each layer's name, kind of geometry and size, if nothing in the file could reach outside."""
    import sqlite3

    with closing(sqlite3.connect(f"file:{path}?immutable=1", uri=True)) as database:
        database.text_factory = lambda text: text.decode(errors="replace")
        tables = database.execute("SELECT name, type, rootpage, sql FROM sqlite_master").fetchall()
        names = {name.lower() for name, *_ in tables}
        if "gpkg_contents" not in names:
            what = "an MBTiles map" if "tiles" in names else "an SQLite or SpatiaLite database"
            raise Refused(f"The file is {what}, which is not read. Export it as a GeoPackage.")
        index = r'CREATE VIRTUAL TABLE\s+(?:"[^"]*"|\w+)\s+USING\s+(?:rtree|fts\d)\b'
        for name, kind, page, sql in tables:
            is_virtual = kind == "table" and not page and not re.match(index, sql, re.I)
            if is_virtual or (kind == "view" and name.lower().startswith("gpkg_")):
                raise Refused("The GeoPackage has a virtual table, which may open other files.")
        _check_views(database, [name for name, kind, *_ in tables if kind == "view"])
        for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            _check_crs(" ".join(map(str, row)), names_a_file)
        kinds = {}
        if "gpkg_geometry_columns" in names:
            query = "SELECT table_name, geometry_type_name FROM gpkg_geometry_columns"
            kinds = dict(database.execute(query))
        query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
        return [
            (str(name), str(kinds.get(name, "")), _rows_up_to_two(database, str(name)))
            for (name,) in database.execute(f"{query} ORDER BY rowid").fetchall()
            if name != "layer_styles"  # where QGIS keeps its colours
        ]


def _rows_up_to_two(database: Any, table: str) -> int:
    import sqlite3

    quoted = table.replace('"', '""')
    try:
        return len(database.execute(f'SELECT 1 FROM "{quoted}" LIMIT 2').fetchall())
    except sqlite3.OperationalError:  # it is GDAL's to report, if it is read
        return 0


def _check_views(database: Any, views: list[str]) -> None:
    """A view is a program, and may never end."""
    import sqlite3

    (pages,) = database.execute("PRAGMA page_count").fetchone()
    database.set_progress_handler(lambda: True, min(_STEPS + _STEPS_PER_PAGE * pages, 2**31 - 1))
    for name in views:
        quoted = name.replace('"', '""')
        try:
            database.execute(f'SELECT count(*) FROM "{quoted}"').fetchone()
        except sqlite3.OperationalError as error:  # another is GDAL's to report, if it is read
            if error.sqlite_errorcode == sqlite3.SQLITE_INTERRUPT:
                raise Refused("A view in the GeoPackage never ends. Save it as a table.") from None


def features(
    path: str, driver: str, names_a_file: str, limits: dict[str, int], **options: Any
) -> dict[str, Any]:
    """One layer: `crs`, `columns` of values, and `shapes` as WKB, or None for a plain table."""
    if driver == "FlatGeobuf":
        with open(path, "rb") as file:  # noqa: PTH123 (pathlib is slow to import)
            size = int.from_bytes(file.read(12)[8:], "little")
            _check_crs(file.read(min(size, _CRS_IN_HEADER)).decode("latin-1"), names_a_file)
    pyogrio = _gdal(driver)
    about = pyogrio.read_info(
        path, options.get("layer"), options.get("encoding"), force_feature_count=True
    )
    _check_size(about["features"], len(options.get("columns", about["fields"])), limits)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        read = partial(pyogrio.raw.read, path, force_2d=True, datetime_as_string=True, **options)
        meta, ids, shapes, fields = read(return_fids=True)
        columns = {
            str(name): _field_values(values, dtype, ids, partial(read, columns=[name]))
            for name, values, dtype in zip(meta["fields"], fields, meta["dtypes"], strict=True)
        }
    return {"crs": meta["crs"], "columns": columns, "shapes": _checked(shapes, limits)}


def _field_values(values: Any, dtype: object, ids: Any, read: Callable[..., Any]) -> list[Any]:
    """pyogrio makes floats of whole numbers and booleans that have gaps. `read` reads it again."""
    kind = bool if str(dtype) == "bool" else int if str(dtype).startswith("int") else None
    if kind is None or values.dtype.kind != "f":
        return _decimals(values) if values.dtype == "float32" else values.tolist()
    filled = values == values
    exact = values[filled]
    if (abs(exact) >= 2**53).any():  # floats have rounded them
        (exact,) = read(fids=ids[filled], read_geometry=False)[3]
    given = iter(exact.tolist())
    return [kind(next(given)) if is_filled else None for is_filled in filled.tolist()]


def _decimals(values: Any) -> list[float]:
    """Short floats as the decimals that they were made from: 0.1, and not 0.10000000149."""
    return values.astype(str).astype(float).tolist()


def parquet(path: str, limits: dict[str, int]) -> dict[str, Any]:
    """Answers as `features` does. GeoParquet names the column of shapes, and their system."""
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(path)
    _check_size(file.metadata.num_rows, file.metadata.num_columns, limits)
    table = file.read(use_threads=False)
    geo = json.loads((file.metadata.metadata or {}).get(b"geo", b"{}"))
    name, crs, shapes = geo.get("primary_column"), None, None
    if name in table.column_names:
        about = geo["columns"][name]
        crs = about.get("crs")
        shapes = _checked(_arrow_shapes(table[name], about["encoding"].lower()), limits)
        table = table.drop_columns([name])
    while any(pyarrow.types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    columns = {name: _arrow_values(table[name]) for name in table.column_names}
    crs = json.dumps(crs) if isinstance(crs, dict) else crs
    return {"crs": crs, "columns": columns, "shapes": shapes}


def _arrow_values(column: Any) -> list[Any]:
    import pyarrow

    if pyarrow.types.is_float32(column.type) or pyarrow.types.is_float16(column.type):
        return _decimals(column.to_numpy())
    if not pyarrow.types.is_temporal(column.type):
        return column.to_pylist()
    # Without pandas, times in nanoseconds have no Python type.
    return [
        text and re.sub(r"\.0+(?!\d)", "", text.replace(" ", "T"))
        for text in column.cast("string").to_pylist()
    ]


def _arrow_shapes(column: Any, encoding: str) -> Any:
    import shapely

    def positions(node: Any) -> Any:
        return (node["x"], node["y"]) if isinstance(node, dict) else list(map(positions, node))

    values = column.to_pylist()
    if encoding == "wkb":
        shapes = shapely.from_wkb(values)
    else:
        shapes = [
            value and shapely.geometry.shape({"type": encoding, "coordinates": positions(value)})
            for value in values
        ]
    # Collections nested thousands deep would overflow the stack of whoever read them next.
    parts = shapes
    for _ in range(8):
        parts = shapely.get_parts(parts)
        parts = parts[shapely.get_type_id(parts) == 7]
    if len(parts):
        raise Refused("Its collections of shapes are nested too deeply.")
    return shapely.to_wkb(shapes, output_dimension=2)


def _check_size(rows: int, columns: int, limits: dict[str, int]) -> None:
    if rows > limits["rows"]:
        raise Refused(limits["rows"], "too many rows")
    if rows * columns > limits["entries"]:
        cause = "The table has more than {} cells. Save it with fewer columns."
        raise _too_large(cause, limits["entries"])


def _checked(shapes: Any, limits: dict[str, int]) -> list[bytes | None] | None:
    if shapes is None:
        return None
    headers = 13 * len(shapes)
    if (sum(map(len, filter(None, shapes))) - headers) / _BYTES_PER_VERTEX > limits["positions"]:
        raise _too_large("The file has more than {} positions.", limits["positions"])
    return list(shapes)


def sheets(path: str, limits: dict[str, int]) -> dict[str, list[tuple[int, list[str]]]]:
    """Each visible sheet's filled rows with their numbers, up to one more than the limit."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

    too_wide = _too_large("A sheet spans more than {} cells.", limits["entries"])
    try:
        book = CalamineWorkbook.from_path(path)
    except PasswordError:
        raise Refused("The workbook is protected by a password. Save it without one.") from None
    except CalamineError as error:
        raise too_wide if "Cell limit" in str(error) else error from None
    found: dict[str, list[Any]] = {}
    for about in book.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.start is None or sheet.end is None:
            continue
        if (sheet.end[0] + 1) * (sheet.end[1] + 1) > limits["entries"]:
            raise too_wide
        filled = (row for row in enumerate(sheet.iter_rows(), 1) if row[1].count("") < len(row[1]))
        rows = [row for _, row in zip(range(limits["rows"] + 1), filled, strict=False)]
        if len(rows) > limits["rows"]:  # it will be refused, and only its start is looked at
            rows[limits["head"] :] = [(0, [])] * (len(rows) - limits["head"])
        margin = [""] * sheet.start[1]
        found[about.name] = [
            (number, entries and margin + _texts(entries)) for number, entries in rows
        ]
    return found


def _texts(values: list[Any]) -> list[str]:
    return [value if type(value) is str else _text(value) for value in values]


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0") if value == value else ""
    if isinstance(value, datetime.timedelta):  # an angle typed as 48:51:24
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.total_seconds() < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, datetime.datetime):
        return value.isoformat()
    return "" if value is None or isinstance(value, bytes) else str(value)


def _tiff_texts(path: str, wanted: int) -> Iterator[str]:
    """A tag of the first image. GDAL acts on some as it opens the file, so they are seen first."""
    with open(path, "rb") as file:  # noqa: PTH123
        start = file.read(16)
        order, is_big = "<" if start.startswith(b"II") else ">", b"+" in start[2:4]
        word, count = ("Q", "Q") if is_big else ("I", "H")

        def read(form: str) -> tuple[int, ...]:
            size = struct.calcsize(order + form)
            if len(data := file.read(size)) < size:
                raise ValueError("its list of tags lies past its end")
            return struct.unpack(order + form, data)

        file.seek(8 if is_big else 4)
        file.seek(*read(word))
        entries = [read(f"HH{word}{word}") for _ in range(min(*read(count), 2**16))]
        for tag, kind, length, place in entries:
            if tag == wanted and length > struct.calcsize(word):  # a shorter text names nothing
                if kind != _TIFF_TEXT or length > _CRS_IN_HEADER:
                    raise ValueError(f"its tag {tag} is no text, or too long")
                file.seek(place)
                yield file.read(length).decode("latin-1")


def _opened_grid(path: str, names_a_file: str) -> Any:
    import rasterio

    for text in _tiff_texts(path, _GEO_TEXTS):
        _check_crs(text.replace("|", " "), names_a_file)  # each of its texts ends in a bar
    warnings.simplefilter("ignore")
    return rasterio.open(path, driver="GTiff")


def grid_header(path: str, names_a_file: str) -> dict[str, Any]:
    """The fields of a grid's `Header`."""
    with _opened_grid(path, names_a_file) as grid:
        labels = list(map("=".join, {**grid.tags(), **grid.tags(1)}.items()))
        with suppress(UnicodeError):  # older programs write them in a code page
            labels = [grid.descriptions[0], grid.units[0], *labels]
        return {
            "width": grid.width,
            "height": grid.height,
            "tile": grid.block_shapes[0],
            "dtype": grid.dtypes[0],
            "colours": tuple(colour.name for colour in grid.colorinterp),
            "images": len(grid.subdatasets),
            "transform": None if grid.transform.is_identity else tuple(grid.transform)[:6],
            "has_control_points": bool(grid.gcps[0] or grid.rpcs),
            "crs": grid.crs.to_wkt(version="WKT2_2019") if grid.crs else None,
            "nodata": grid.nodata,
            "scale": grid.scales[0],
            "offset": grid.offsets[0],
            "labels": tuple(filter(None, labels)),
        }


def grid_windows(path: str, names_a_file: str, windows: list[tuple[int, ...]]) -> Iterator[Any]:
    """Each window's values and its mask."""
    from rasterio.enums import MaskFlags

    with _opened_grid(path, names_a_file) as grid:
        has_mask = MaskFlags.per_dataset in grid.mask_flag_enums[0]
        for top, left, height, width in windows:
            window = (top, top + height), (left, left + width)
            values, valid = grid.read(1, window=window), None
            if grid.count == 2:  # GDAL takes an alpha band as the mask only for some number types
                valid = grid.read(2, window=window) > 0
            elif has_mask:
                valid = grid.read_masks(1, window=window) > 0
            bits = values.view(f"u{values.itemsize}")
            yield values[:1, :1] if bits.min() == bits.max() else values, valid


def answers(function: str, options: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each result of one of the functions above as "read", and then how it ended."""
    try:
        result = globals()[function](**options)
        for answer in result if isinstance(result, Iterator) else [result]:
            yield "read", answer
    except Refused as refusal:
        yield refusal.args
    except (MemoryError, GeneratorExit):
        raise
    except ImportError as error:
        yield "refused", f"A library that reads this format cannot be loaded: {error}."
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        cause = str(error.__cause__ or error).replace(options["path"], "the file")
        yield "damaged", re.sub(r"^grid\.tif[:,] ", "", cause)  # the copy's name says nothing
    else:
        yield "done", None
