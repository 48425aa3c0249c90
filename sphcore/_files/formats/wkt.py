"""Shapes written as text in a table's column, or one to a line: WKT, and R's `c(x, y)`."""

import re

import numpy as np
import shapely

from sphcore._errors import InputError
from sphcore._files.content.account import quoted
from sphcore._files.content.angles import R_POINT, is_null, is_shape
from sphcore._files.content.features import Layer, check_position_count, features_of
from sphcore._files.content.headings import names_a_pair
from sphcore._files.content.table import Table, Typed, check_row_count
from sphcore._files.positions.systems import projection_of

_DEEPEST = 8  # brackets; GEOS would overflow its stack on thousands
_BRACKETS = r'\([^()"]*+\)'
for _ in range(_DEEPEST):
    _BRACKETS = rf'\((?:[^()"]++|{_BRACKETS})*+\)'
_KIND = r"(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*+(?:ZM|Z|M)?\s*+"
_SYSTEM = r"SRID=\d{1,9};|<(?:https?|urn):[^<>\s]{1,200}>"  # PostGIS's way, and GeoSPARQL's
_WKT = re.compile(rf"(?:({_SYSTEM})\s*)?({_KIND}(?:{_BRACKETS}|EMPTY))", re.I)
# A lone point in degrees needs no help: it is read as a pair of numbers in one entry.
_LONE_POINT = r"(?:SRID=(?:4326|0);\s*)?(?:POINT|MULTIPOINT[^,)]{0,200}\)+(?![\s)]*,\s*[-+(\d]))"
_OTHER_SHAPE = re.compile(
    rf"(?:\b(?=[SMLPGsmlpg])|(?=<))(?<!SRID=4326;)(?!{_LONE_POINT}){_WKT.pattern}", re.I
)
_SHAPE_WORDS = ("SRID=", "MULTI", "LINESTRING", "POLYGON", "GEOMETRYC", "<HTTP", "<URN")
_STAND_IN = re.compile(r"POINT\(0\.5 0\.5 @(\d+)\)")
_WGS84 = ("", "SRID=0;", "SRID=4326;")
_SHOWN = 60  # characters of a shape, in a preview


def may_hold_shapes(data: bytes) -> bool:
    """False means that `lift_shapes` would leave the text as it is."""
    if b"(" not in data:
        return False
    upper = data.upper()
    return b"c(" in data or any(word.encode() in upper for word in _SHAPE_WORDS)


def lift_shapes(text: str, max_sites: int) -> tuple[str, list[str]]:
    """The text with a point standing in for each shape, and those shapes.

    A shape's commas and line ends would pass for the table's, and it may be megabytes long.
    """
    shapes: list[str] = []
    if "(" not in text:
        return text, shapes
    if "c(" in text:
        text = re.sub(rf"\b{R_POINT.pattern}", r"POINT(\1 \2)", text)
    upper = text.upper()
    if not any(word in upper for word in _SHAPE_WORDS):
        return text, shapes
    check_row_count(max(map(upper.count, ("POLYGON", "LINESTRING"))) // 2, max_sites, "shape")

    def lift(found: re.Match[str]) -> str:
        shapes.append(found[0])
        return f"POINT(0.5 0.5 @{len(shapes) - 1})"

    return _OTHER_SHAPE.sub(lift, text.replace("POINT(0.5 0.5 @", "POINT (0.5 0.5 @")), shapes


def restore_shapes(table: Table, shapes: list[str]) -> None:
    for row in (table.header, *table.rows):
        for column, entry in enumerate(row):
            if "@" in entry:
                row[column] = _STAND_IN.sub(lambda found: shapes[int(found[1])], entry)


def shape_column(table: Table) -> int | None:
    """The column of WKT, if it has more than lone points in degrees."""
    columns = [
        column
        for column in range(len(table.columns))
        if 2 * sum(map(is_shape, entries := table.sample(column))) >= max(len(entries), 1)
    ]
    columns.sort(key=lambda column: not names_a_pair(table.columns[column]))
    for column in columns[:1]:
        if any(_OTHER_SHAPE.match(entry.lstrip()) for entry in table.entries(column)):
            return column
    return None


def layer_of_column(table: Table, column: int, max_sites: int) -> Layer:
    entries = table.entries(column)
    check_row_count(len(entries) // 2, max_sites)
    check_position_count(sum(entry.count(",") for entry in entries), max_sites)
    many = (entry for entry in entries if "MULTIPOINT" in entry[:40].upper())
    check_row_count(sum(entry.count(",") for entry in many), max_sites, "point")
    found = [_WKT.fullmatch(entry.strip().rstrip(",;")) for entry in entries]
    systems = {None if (each[1] or "").upper() in _WGS84 else each[1] for each in found if each}
    if len(systems) > 1:
        raise InputError(f"The shapes in {table.title(column)} have different SRIDs or systems.")
    try:
        with np.errstate(all="ignore"):
            shapes = shapely.from_wkt([each and each[2] for each in found], on_invalid="fix")
    except NotImplementedError:
        raise InputError("The shapes have curved edges. Save them with straight ones.") from None
    system, crs = next(iter(systems), None), None
    if system and system.startswith("<"):
        crs = system.strip("<>")
        if projection_of(crs).lists_north_first:  # GeoSPARQL keeps to a system's own order
            shapes = shapely.transform(shapes, lambda xy: xy[:, ::-1])
    elif system:
        crs = f"EPSG:{system[5:-1]}"
    names = [
        name if table.columns.index(name) == n else f"{name} ({n + 1})"
        for n, name in enumerate(table.columns)
    ]
    properties = {
        name: [each if isinstance(each, Typed) else each.strip() for each in table.typed_entries(n)]
        for n, name in enumerate(names)
    }
    properties[names[column]] = [""] * len(entries)
    features = features_of(shapes, properties, max_sites)
    for feature, entry, shape in zip(features, entries, shapes, strict=True):
        if shape is None and not is_null(entry):
            feature.fault = f"{quoted(entry, _SHOWN)} is not a point, line or polygon in WKT."
    advice = "Put its SRID before each shape (SRID=3857;), or save it in WGS 84 degrees."
    return Layer(
        features, table.noun, crs, places=table.places, crs_advice=advice, hidden={names[column]}
    )
