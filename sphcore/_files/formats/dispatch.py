"""Hands content to the reader of its format, which gives a table or a layer of features."""

from collections.abc import Iterator
from contextlib import contextmanager

from sphcore._errors import InputError
from sphcore._files.content.account import Notes
from sphcore._files.content.features import Layer
from sphcore._files.content.headings import names_degrees, weight_columns
from sphcore._files.content.table import Column, Table, check_row_count, column_index
from sphcore._files.formats import (
    esri_json,
    frames,
    geojson,
    json_records,
    openstreetmap,
    packages,
    shapefiles,
    sinex,
    topojson,
    wkt,
    workbook,
    xml_maps,
)
from sphcore._files.formats.text import read_text
from sphcore._files.positions.layer_points import table_of_points
from sphcore._files.positions.locating import Asked
from sphcore._files.sources.layer_choice import LayerChoice
from sphcore._files.sources.source import Content
from sphcore._limits import MAX_K, MAX_SITES
from sphcore._text import nth_nearest

_AREA_WORDS = ("olygon", "OLYGON", '"rings"', "Rings", '"xmin"', '"way"', "<way", "'rings'")


def read_rows(content: Content, choice: LayerChoice, max_sites: int, notes: Notes) -> Table | Layer:
    """The file's own rows or features, for sites and points."""
    # Counted before parsing, which takes seconds for a file that is far past the limit.
    if content.format in ("json", "xml"):
        check_row_count(_point_count(content.text), max_sites, "point")
    found = _read(content, choice, max_sites, notes)
    choice.check_used()
    return found


def table_with_positions(found: Table | Layer, asked: Asked, max_sites: int, notes: Notes) -> Table:
    """Shapes become columns of degrees."""
    if isinstance(found, Table):
        is_chosen = _has_both(found, (asked.lat, asked.lon))
        has_axes = found.lon_lat or is_chosen or names_degrees(found.header)
        column = None if has_axes else wkt.shape_column(found)
        if column is None:
            return found
        found = wkt.layer_of_column(found, column, max_sites)
    return table_of_points(found, asked.outlines, asked.crs, max_sites, notes)


def _has_both(table: Table, chosen: tuple[Column | None, Column | None]) -> bool:
    """Chosen columns that the table lacks may be the two that a column of shapes adds."""
    try:
        return len({column_index(table, each, "") for each in chosen if each is not None}) == 2
    except InputError:
        return False


def read_shapes(content: Content, choice: LayerChoice, notes: Notes) -> Layer | None:
    """Reads the shapes for a region. A table without shapes gives None."""
    if content.text and not any(
        word in content.text or word.encode() in content.data for word in _AREA_WORDS
    ):
        return None  # it is read again for its points, so spare it a first parse
    found = _read(content, choice, MAX_SITES, notes)
    if not isinstance(found, Table):
        return found
    if names_degrees(found.header) and weight_columns(found.header):
        return None  # weighted points, whatever else their rows hold
    column = wkt.shape_column(found)
    return None if column is None else wkt.layer_of_column(found, column, MAX_SITES)


def _read(content: Content, choice: LayerChoice, max_sites: int, notes: Notes) -> Table | Layer:
    match content.format:
        case "text":
            return read_text(content.text, max_sites, notes, content.data)
        case "json":
            return _read_json(content.text, choice, max_sites, notes)
        case "xml":
            return xml_maps.read_layer(content.text, max_sites, notes)
        case "sinex":
            return sinex.read_table(content.text, max_sites, notes)
        case "shapefile":
            return shapefiles.read_layer(content.name, content.members, max_sites, notes)
        case "geopackage":
            return packages.read_geopackage(content, choice, max_sites, notes)
        case "flatgeobuf":
            return packages.read_flatgeobuf(content.data, max_sites)
        case "parquet":
            return packages.read_parquet(content.data, max_sites)
        case "frame":
            return frames.read_frame(content.frame, max_sites)
        case "xls" | "xlsx" | "xlsb" | "ods":
            return workbook.read_workbook(content, choice, max_sites, notes)


def _read_json(text: str, choice: LayerChoice, max_sites: int, notes: Notes) -> Table | Layer:
    document = json_records.parse_json(text, max_sites, notes)
    if topojson.is_topojson(document):
        return topojson.read_layer(document, choice, max_sites)
    if esri_json.is_esri_json(document):
        return esri_json.read_layer(document, max_sites, notes)
    if openstreetmap.is_overpass(document):
        return openstreetmap.read_layer(document, max_sites, notes)
    for_region = choice.shape == "polygon"
    layer = geojson.read_layer(document, max_sites, shapes_in_records=for_region)
    if layer is None:
        return json_records.table_of_json(document, max_sites, notes)
    about = document if isinstance(document, dict) else {}
    layer.outlines_are_sites = str(about.get("generator")).lower().startswith("overpass")
    stamp = about.get("sphcore")
    if not for_region and isinstance(stamp, dict):
        if stamp.get("over"):
            notes.tell("The region that was saved with these sites is not applied.")
        if stamp.get("k") in range(2, MAX_K + 1):
            notes.tell(
                f"These sites were saved with the distance to the {nth_nearest(int(stamp['k']))} "
                "site, which is not applied."
            )
        if stamp.get("aside"):
            notes.warn(
                "This saved layout also holds rows that were filtered out or merged. To read "
                "those too, open it in the dashboard, with read_study, or with --as-saved."
            )
    return layer


def _point_count(text: str) -> int:
    """How many points a GeoJSON, KML or GPX text has, going by its words alone."""
    in_geojson = min(text.count('"Point"'), text.count('"coordinates"'))
    return max(in_geojson, text.count("</Point>"), text.count("<wpt "))


@contextmanager
def refusing_if_out_of_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(
            "There is not enough memory to read the file. Save it with fewer rows or columns."
        ) from None
