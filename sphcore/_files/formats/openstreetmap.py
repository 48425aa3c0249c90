"""An OpenStreetMap export, such as Overpass gives, as a layer: one feature for each tagged element.

The untagged nodes and ways only draw the others.
"""

from __future__ import annotations

from collections import Counter
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, quoted
from sphcore._files.content.features import Feature, Layer, centroid, closed_ring
from sphcore._files.content.table import check_row_count
from sphcore._files.formats.json_records import entry_text, flattened
from sphcore._text import counted

_KINDS = ("node", "way", "relation")
_NOT_PLACES = ("area", "count", "note", "meta", "bounds", "bound", "remark")
_BOOKKEEPING = {"created_by", "source", "fixme", "note"}  # tags that make nothing a thing
_MOST_TAGS = 300  # columns; an export has thousands of rare ones
_Key = tuple[str, str]
_Elements = dict[_Key, dict[str, Any]]


def is_overpass(document: Any) -> bool:
    elements = document.get("elements") if isinstance(document, dict) else None
    return isinstance(elements, list) and any(
        isinstance(each, dict) and each.get("type") in _KINDS for each in elements[:20]
    )


def document_of_xml(root: Element) -> dict[str, Any]:
    """The XML form as the JSON one."""
    elements = []
    for node in root:
        element: dict[str, Any] = {"type": node.tag, **node.attrib}
        for child in node:
            if child.tag == "tag":
                element.setdefault("tags", {})[child.get("k", "")] = child.get("v", "")
            elif child.tag == "nd":
                element.setdefault("nodes", []).append(child.get("ref"))
                element.setdefault("geometry", []).append(child.attrib)
            elif child.tag == "member":
                member = {**child.attrib, "geometry": [corner.attrib for corner in child]}
                element.setdefault("members", []).append(member)
            else:
                element[child.tag] = child.attrib
        elements.append(element)
    return {"elements": elements, "remark": root.findtext("remark")}


def read_layer(document: dict[str, Any], max_sites: int, notes: Notes) -> Layer:
    given = [e for e in document["elements"] if isinstance(e, dict) and e.get("type") in _KINDS]
    tagged = [element for element in given if _tags(element).keys() - _BOOKKEEPING]
    check_row_count((len(tagged) or len(given) // 10) // 2, max_sites, "element")
    elements: _Elements = {}
    for number, element in enumerate(given):  # one may come twice, the second time bare
        element.setdefault("id", f"#{number}")
        elements.setdefault(_key(element), {}).update(element)
    drawing = {key for element in elements.values() for key in _parts(element)}
    wanted = list(dict.fromkeys(map(_key, tagged))) or [k for k in elements if k not in drawing]
    check_row_count(len(wanted), max_sites, "element")
    features = [_feature(elements[key], elements) for key in wanted]
    _keep_common_tags(features, notes)
    if untagged := len(elements) - len(wanted):
        notes.tell(f"Each tagged element is read, and not the {untagged:,} without tags.")
    if inner := sum(key in drawing for key in wanted):
        notes.warn(
            f"Of the tagged elements, {inner:,} belong to another one, as a building's entrance "
            "does. They count as well; to leave them out, export with 'out center'."
        )
    kinds = (each.get("type") if isinstance(each, dict) else None for each in document["elements"])
    if others := [kind for kind in kinds if kind not in (*_KINDS, *_NOT_PLACES)]:
        notes.warn(
            f"Ignored {counted(len(others), 'element')} of another type than node, way or "
            f"relation, such as {quoted(others[0])}."
        )
    if document.get("remark"):
        notes.warn(f"The export may be incomplete. It says: {quoted(document['remark'], 200)}.")
    return Layer(features, "element", short_edges=True, outlines_are_sites=True)


def _key(element: dict[str, Any], id_name: str = "id") -> _Key:
    return str(element.get("type")), str(element.get(id_name))


def _tags(element: dict[str, Any]) -> dict[str, Any]:
    return element["tags"] if isinstance(element.get("tags"), dict) else {}


def _list(element: dict[str, Any], name: str) -> list[Any]:
    return element[name] if isinstance(element.get(name), list) else []


def _members(element: dict[str, Any]) -> list[dict[str, Any]]:
    return [member for member in _list(element, "members") if isinstance(member, dict)]


def _parts(element: dict[str, Any]) -> list[_Key]:
    nodes = [("node", str(node)) for node in _list(element, "nodes")]
    return nodes + [_key(member, "ref") for member in _members(element)]


def _position(node: Any) -> tuple[str, str] | None:
    if isinstance(node, dict) and "lon" in node and "lat" in node:
        return entry_text(node["lon"]), entry_text(node["lat"])
    return None


def _path(way: dict[str, Any], elements: _Elements) -> list[tuple[str, str]]:
    """The corners that the file has, in the element itself or among its nodes."""
    nodes = (elements.get(("node", str(node))) for node in _list(way, "nodes"))
    own = list(filter(None, map(_position, [way, *_list(way, "geometry")])))
    return own or list(filter(None, map(_position, nodes)))


def _feature(element: dict[str, Any], elements: _Elements) -> Feature:
    feature = Feature(flattened(_tags(element)))
    feature.properties.setdefault("id", entry_text("/".join(_key(element))))
    if element["type"] == "node":
        feature.points = list(filter(None, [_position(element)]))
        return feature
    members = {_key(member, "ref"): member for member in _members(element)}
    paths = [_path(element, elements)] + [
        _path(member, elements) or _path(elements.get(key, {}), elements)
        for key, member in members.items()
    ]
    paths = [path for path in paths if path]
    try:
        feature.polygons = _polygons(paths)
        centre = _position(element.get("center"))
        if not (centre or feature.polygons):
            centre = _middle([corner for path in paths for corner in path] or _box(element))
        feature.points = [centre] if centre and not feature.polygons else []
    except InputError as error:
        feature.fault = str(error)
    return feature


def _polygons(paths: list[list[tuple[str, str]]]) -> list[list[Any]]:
    """What the paths enclose. A relation's rings come in pieces."""
    if len(paths) == 1:
        return [paths] if len(paths[0]) > 3 and paths[0][0] == paths[0][-1] else []
    lines = [closed_ring(path)[: len(path)] for path in paths if len(path) > 1]
    area = shapely.build_area(shapely.MultiLineString(lines))
    return [
        list(map(shapely.get_coordinates, shapely.get_rings(polygon)))
        for polygon in shapely.get_parts(area)
    ]


def _box(element: dict[str, Any]) -> list[tuple[Any, Any]]:
    bounds = element.get("bounds")
    if not isinstance(bounds, dict):
        return []
    return [(bounds.get(f"{end}lon"), bounds.get(f"{end}lat")) for end in ("min", "max")]


def _middle(corners: list[tuple[Any, Any]]) -> tuple[str, str] | None:
    if not corners:
        return None
    path = closed_ring(corners)[: len(corners)]
    there_and_back = np.concatenate([path, path[-2::-1]])  # which has no area
    x, y = centroid([[there_and_back]], loose=False, in_degrees=True)
    return repr(x), repr(y)


def _keep_common_tags(features: list[Feature], notes: Notes) -> None:
    counts = Counter(tag for feature in features for tag in feature.properties)
    if len(counts) > _MOST_TAGS:
        kept = {"name", *dict(counts.most_common(_MOST_TAGS))}
        notes.tell(f"Of {len(counts):,} tags, the {_MOST_TAGS} commonest were kept as columns.")
        for feature in features:
            feature.properties = {k: v for k, v in feature.properties.items() if k in kept}
