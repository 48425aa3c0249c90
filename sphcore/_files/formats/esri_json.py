"""ESRI JSON, as ArcGIS services answer and export it, as a layer.

It is parsed already by the time its kind is known, and GDAL would add nothing to these few lines.
"""

from typing import Any

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, quoted
from sphcore._files.content.features import Feature, Layer
from sphcore._files.content.table import check_row_count
from sphcore._files.formats.geojson import add_shapes, check_point_count
from sphcore._files.formats.json_records import flattened

_KINDS = {"points": "MultiPoint", "paths": "MultiLineString", "rings": "Polygon"}
_WEB_MERCATOR = (102100, 102113, 900913)
_LAST_EPSG_CODE = 32767  # ESRI's own codes follow


def is_esri_json(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    first = next(iter(_members(document)), None)
    geometry = first.get("geometry") if isinstance(first, dict) else None
    if not isinstance(first, dict) or "properties" in first or "type" in first:
        return False
    return "geometryType" in document or (
        isinstance(geometry, dict)
        and bool(geometry.keys() & {"spatialReference", *_KINDS} or "spatialReference" in document)
    )


def _members(document: dict[str, Any]) -> list[Any]:
    """A file holds a set of features, one feature, or one bare geometry."""
    for key in ("features", "results"):
        if isinstance(document.get(key), list):
            return document[key]
    return [document if "geometry" in document else {"geometry": document}]


def read_layer(document: dict[str, Any], max_sites: int, notes: Notes) -> Layer:
    members = [each if isinstance(each, dict) else {} for each in _members(document)]
    check_row_count(len(members), max_sites, "feature")
    geometries = [each.get("geometry") for each in members]
    shapes = list(map(_as_geojson, geometries))
    check_point_count(shapes, max_sites)
    features = []
    for member, shape in zip(members, shapes, strict=True):
        attributes = member.get("attributes")
        features.append(Feature(flattened(attributes) if isinstance(attributes, dict) else {}))
        add_shapes(features[-1], shape)
    own = _crs(document)
    systems = {_crs(each) or own for each in geometries if isinstance(each, dict)}
    if len(systems) > 1:
        raise InputError("The features are in different coordinate systems.")
    if document.get("exceededTransferLimit"):
        notes.warn(
            f"The service gave only its first {len(features):,} features (exceededTransferLimit), "
            "so some are missing."
        )
    advice = "Give the file a spatialReference, or export it in WGS 84 (outSR=4326)."
    return Layer(features, "feature", next(iter(systems), own), loose_rings=True, crs_advice=advice)


def _as_geojson(geometry: Any) -> Any:
    if not isinstance(geometry, dict) or not geometry:
        return None
    if "x" in geometry:
        point = {"type": "Point", "coordinates": [geometry["x"], geometry.get("y")]}
        return None if geometry["x"] in (None, "NaN") else point
    if "xmin" in geometry:
        west, south, east, north = map(geometry.get, ("xmin", "ymin", "xmax", "ymax"))
        geometry = {"rings": [[[west, south], [west, north], [east, north], [east, south]]]}
    key = next((key for key in _KINDS if key in geometry), None)
    if key is None:  # such as curveRings, which are then refused by name
        return {"type": next(iter(geometry))}
    return {"type": _KINDS[key], "coordinates": geometry[key]}


def _crs(node: dict[str, Any]) -> str | None:
    reference = node.get("spatialReference")
    if not reference:
        return None
    given = reference if isinstance(reference, dict) else {"wkid": reference}
    code = given.get("latestWkid") or given.get("wkid")
    if code is None:
        text = given.get("wkt") or given.get("wkt2")
        return None if text is None else str(text)
    code = str(code).removesuffix(".0")
    if not (code.isascii() and code.isdigit() and len(code) < 9):
        raise InputError(f"The spatialReference {quoted(code)} is not a code.")
    code = 3857 if int(code) in _WEB_MERCATOR else int(code)
    return f"{'EPSG' if code <= _LAST_EPSG_CODE else 'ESRI'}:{code}"
