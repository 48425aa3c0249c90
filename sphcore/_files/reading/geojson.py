"""GeoJSON, nested in any way, as a layer of features."""

from __future__ import annotations

from typing import Any

from sphcore._errors import InputError
from sphcore._files.reading.features import Feature, Layer
from sphcore._files.reading.json_records import cell_text, flattened
from sphcore._files.reading.layout_version import check_layout_version
from sphcore._files.reading.results import quoted

_GEOMETRIES = {"point", "multipoint", "linestring", "multilinestring", "polygon", "multipolygon"}
_DEEPEST_WRAPPER = 5


def read_layer(document: Any, *, shapes_in_records: bool = False) -> Layer | None:
    """None if the document is not GeoJSON."""
    check_layout_version(document)
    if _kind(document) == "topology":
        raise InputError("TopoJSON is not read. Convert the file to GeoJSON.")
    roots = _roots(document, 0, shapes_in_records)
    if not roots:
        return None
    layer, systems = Layer([], "feature"), set()
    pending: list[tuple[Any, str | None]] = [(root, None) for root in reversed(roots)]
    while pending:
        node, crs = pending.pop()
        crs = _crs_name(node) or crs
        if _kind(node) == "featurecollection":
            members = node.get("features")
            if not isinstance(members, list):
                raise InputError("The FeatureCollection has no list of features.")
            pending.extend((member, crs) for member in reversed(members))
            continue
        geometry = node.get("geometry") if _kind(node) == "feature" else node
        systems.add(_crs_name(geometry) or crs)
        layer.features.append(_feature(node, geometry, len(layer.features) + 1))
    if len(systems) > 1:
        raise InputError("The features are in different coordinate systems.")
    layer.crs = next(iter(systems), None)
    return layer


def _kind(node: Any) -> str:
    if not isinstance(node, dict):
        return ""
    kind = node.get("type")
    if isinstance(kind, str):
        return kind.strip().lower()
    if "properties" in node and "geometry" in node:
        return "feature"
    features = node.get("features")
    first = features[0] if isinstance(features, list) and features else None
    return "featurecollection" if isinstance(first, dict) and "properties" in first else ""


def _is_geojson(node: Any) -> bool:
    kind = _kind(node)
    if kind in _GEOMETRIES:
        return "coordinates" in node
    return kind in ("featurecollection", "geometrycollection") or (
        kind == "feature" and "geometry" in node
    )


def _roots(node: Any, depth: int, shapes: bool) -> list[Any]:
    """The outermost GeoJSON objects. Bare shapes in the fields of records count if `shapes`."""
    if _is_geojson(node):
        return [node] if depth == 0 or _kind(node).startswith("feature") or shapes else []
    if depth == _DEEPEST_WRAPPER or not isinstance(node, dict | list):
        return []
    if isinstance(node, list) and node and _is_geojson(node[0]):
        return node if depth == 0 or _kind(node[0]).startswith("feature") or shapes else []
    children = node.values() if isinstance(node, dict) else node
    return [root for child in children for root in _roots(child, depth + 1, shapes)]


def _crs_name(node: Any) -> str | None:
    crs = node.get("crs") if isinstance(node, dict) else None
    if crs is None or isinstance(crs, str):
        return crs
    details = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(details, dict) and "code" in details:
        return f"EPSG:{details['code']}"
    if isinstance(details, dict) and "name" in details:
        return str(details["name"])
    raise InputError(f"The coordinate system {quoted(crs, most=80)} is not given by name or code.")


def _feature(node: Any, geometry: Any, number: int) -> Feature:
    feature = Feature()
    if _kind(node) == "feature":
        if isinstance(node.get("properties"), dict):
            feature.properties = flattened(node["properties"])
        if "id" in node:
            feature.properties.setdefault("id", cell_text(node["id"]))
    pending = [geometry]
    while pending:
        shape = pending.pop()
        kind = _kind(shape)
        if kind == "geometrycollection":
            pending.extend(reversed(_list(shape.get("geometries"), number)))
        elif kind in _GEOMETRIES:
            coordinates = _list(shape.get("coordinates") or [], number)
            for part in coordinates if kind.startswith("multi") else [coordinates]:
                _add_part(feature, kind.removeprefix("multi"), _list(part, number), number)
        elif shape:
            raise InputError(
                f"Feature {number}: {quoted(kind or shape)} is not a GeoJSON geometry."
            )
    return feature


def _add_part(feature: Feature, kind: str, coordinates: list[Any], number: int) -> None:
    if not coordinates:
        return
    if kind == "linestring":
        feature.lines += 1
    elif kind == "polygon":
        feature.polygons.append(coordinates)
    elif len(coordinates) < 2:
        raise InputError(f"Feature {number}: the point {quoted(coordinates)} has one coordinate.")
    else:
        feature.points.append((cell_text(coordinates[0]), cell_text(coordinates[1])))


def _list(value: Any, number: int) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"Feature {number}: a list is expected in place of {quoted(value)}.")
    return value
