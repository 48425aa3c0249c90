"""GeoJSON, nested in any way, as a layer of features."""

from typing import Any

from sphcore._errors import InputError
from sphcore._files.content.account import quoted
from sphcore._files.content.features import Feature, Layer
from sphcore._files.content.table import ROOM_FOR_TITLES, check_row_count
from sphcore._files.formats.json_records import (
    MOST_PROBES,
    entry_text,
    flattened,
    is_positions,
    typed_entry,
)

LAYOUT_FORMAT_VERSION = 11  # of a saved layout, which is GeoJSON too
_GEOMETRIES = {"point", "multipoint", "linestring", "multilinestring", "polygon", "multipolygon"}
_DEEPEST_WRAPPER = 5


def read_layer(document: Any, max_sites: int, *, shapes_in_records: bool = False) -> Layer | None:
    """Gives None if the document is not GeoJSON."""
    check_layout_version(document)
    roots = _roots(document, 0, shapes_in_records)
    if not roots:
        return None
    nodes: list[dict[str, Any]] = []
    geometries, systems = [], set()
    check_row_count(len(roots) - ROOM_FOR_TITLES, max_sites, "feature")
    pending: list[tuple[Any, str | None]] = [(root, None) for root in reversed(roots)]
    while pending:
        node, crs = pending.pop()
        kind, crs = _kind(node), crs_name(node) or crs
        if kind == "featurecollection":
            members = node.get("features")
            if not isinstance(members, list):
                raise InputError("The FeatureCollection has no list of features.")
            count = len(nodes) + len(pending) + len(members)
            check_row_count(count - ROOM_FOR_TITLES, max_sites, "feature")
            pending.extend((member, crs) for member in reversed(members))
            continue
        nodes.append(node if kind == "feature" else {})
        geometries.append(node.get("geometry") if kind == "feature" else node)
        systems.add(crs_name(geometries[-1]) or crs)
    if len(systems) > 1:
        raise InputError("The features are in different coordinate systems.")
    check_point_count(geometries, max_sites)
    layer = Layer(list(map(_feature, nodes, geometries)), "feature", next(iter(systems), None))
    if isinstance(document, dict) and isinstance(document.get("sphcore"), dict):
        layer.hidden, layer.own_form = {"locked"}, True
    elif isinstance(document, dict) and document.keys() == {"type", "features"}:
        layer.own_form = all(map(_is_like_ours, nodes))
    return layer


def _is_like_ours(node: dict[str, Any]) -> bool:
    """The features that we write have no id, and their first property is a name, never blank."""
    properties = node.get("properties")
    if "id" in node or not isinstance(properties, dict):
        return False
    return next(iter(properties), None) == "name" and bool(properties["name"])


def check_point_count(geometries: list[Any], max_sites: int) -> None:
    """Counts before any point is looked at, since one MultiPoint may hold millions."""
    count, pending = 0, list(geometries)
    while pending:
        shape = pending.pop()
        kind = _kind(shape)
        if kind == "geometrycollection" and isinstance(shape.get("geometries"), list):
            check_row_count(len(shape["geometries"]) - ROOM_FOR_TITLES, max_sites, "shape")
            pending += shape["geometries"]
        elif kind == "multipoint" and isinstance(shape.get("coordinates"), list):
            count += len(shape["coordinates"])
    check_row_count(count, max_sites, "point")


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
    if depth == _DEEPEST_WRAPPER or not isinstance(node, dict | list) or is_positions(node):
        return []
    if isinstance(node, list) and node and _is_geojson(node[0]):
        return node if depth == 0 or _kind(node[0]).startswith("feature") or shapes else []
    roots: list[Any] = []
    for number, child in enumerate(node.values() if isinstance(node, dict) else node):
        if number == MOST_PROBES and not roots:
            break
        roots += _roots(child, depth + 1, shapes)
    return roots


def crs_name(node: Any) -> str | None:
    crs = node.get("crs") if isinstance(node, dict) else None
    if crs is None or isinstance(crs, str):
        return crs
    details = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(details, dict) and "code" in details:
        return f"EPSG:{details['code']}"
    if isinstance(details, dict) and "name" in details:
        return str(details["name"])
    raise InputError(f"The coordinate system {quoted(crs, most=80)} is not given by name or code.")


def _feature(node: dict[str, Any], geometry: Any) -> Feature:
    feature = Feature()
    if isinstance(node.get("properties"), dict):
        feature.properties = flattened(node["properties"])
    if "id" in node:
        feature.properties.setdefault("id", typed_entry(node["id"]))
    add_shapes(feature, geometry)
    return feature


def add_shapes(feature: Feature, geometry: Any) -> None:
    """Gives the feature its shapes, or else the fault that is in them."""
    pending = [geometry]
    try:
        while pending:
            shape = pending.pop()
            kind = _kind(shape)
            if kind == "geometrycollection":
                pending.extend(reversed(_list(shape.get("geometries"))))
            elif kind in _GEOMETRIES:
                coordinates = _list(shape.get("coordinates") or [])
                for part in coordinates if kind.startswith("multi") else [coordinates]:
                    _add_part(feature, kind.removeprefix("multi"), _list(part))
            elif shape:
                raise InputError(f"{quoted(kind or shape)} is not a point, a line or a polygon.")
    except InputError as error:
        feature.points, feature.polygons, feature.fault = [], [], str(error)


def _add_part(feature: Feature, kind: str, coordinates: list[Any]) -> None:
    if not coordinates:
        return
    if kind == "linestring":
        feature.lines += 1
    elif kind == "polygon":
        feature.polygons.append(coordinates)
    elif len(coordinates) < 2:
        raise InputError(f"the point {quoted(coordinates)} has one coordinate.")
    else:
        feature.points.append((entry_text(coordinates[0]), entry_text(coordinates[1])))


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"a list is expected in place of {quoted(value)}.")
    return value


def check_layout_version(document: object) -> None:
    """Refuse a saved layout that this version cannot be sure to understand."""
    stamp = document.get("sphcore") if isinstance(document, dict) else None
    if not isinstance(stamp, dict) or "version" not in stamp:
        return
    version = stamp["version"]
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"The layout's format version is {quoted(version)}, which is not valid.")
    if version > LAYOUT_FORMAT_VERSION:
        raise InputError(
            f"This layout was saved by a newer version of sphcore (format version {version}; "
            f"this one reads up to {LAYOUT_FORMAT_VERSION}). Update sphcore to open it."
        )
