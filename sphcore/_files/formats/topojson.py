"""One object of a TopoJSON file as a layer. GDAL joins its arcs."""

import json
from collections.abc import Iterator
from typing import Any

from sphcore._errors import InputError
from sphcore._files.content.features import Layer, check_position_count
from sphcore._files.content.table import check_row_count
from sphcore._files.formats.geojson import crs_name
from sphcore._files.formats.json_records import entry_text, flattened, typed_entry
from sphcore._files.formats.packages import layer_of, read_with_gdal
from sphcore._files.sources.layer_choice import POSSIBLE, LayerChoice

_DAMAGED = "The TopoJSON file is damaged: its objects do not fit its arcs."


def is_topojson(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") == "Topology"


def read_layer(document: dict[str, Any], choice: LayerChoice, max_sites: int) -> Layer:
    objects, arcs = document.get("objects"), document.get("arcs", [])
    if not (objects and isinstance(objects, dict) and isinstance(arcs, list)):
        raise InputError("The TopoJSON file has no objects.")
    layers = {entry_text(name): list(_shapes(each)) for name, each in objects.items()}
    fits = {
        name: choice.fit(str(shapes[0].get("type")), len(shapes)) if shapes else POSSIBLE
        for name, shapes in layers.items()
    }
    given = layers[choice.choose(fits)]
    check_row_count(len(given), max_sites, "feature")
    shapes = [shape for shape in given if shape.get("type")]
    # An arc may be used any number of times, so a small file can stand for a vast shape.
    check_position_count(_vertex_count([shape.get("arcs") for shape in shapes], arcs), max_sites)
    points = [shape.get("coordinates") for shape in shapes if shape["type"] == "MultiPoint"]
    check_row_count(sum(len(each) for each in points if isinstance(each, list)), max_sites, "point")
    # Nothing but the geometry reaches GDAL, which would fetch a `crs` given as a link.
    bare = [{k: each[k] for k in ("type", "arcs", "coordinates") if k in each} for each in shapes]
    topology = {
        "type": "Topology",
        **({"transform": document["transform"]} if "transform" in document else {}),
        "objects": {"shapes": {"type": "GeometryCollection", "geometries": bare}},
        "arcs": arcs,
    }
    files = {"data.topojson": json.dumps(topology).encode()}
    found = read_with_gdal("TopoJSON file", files, "TopoJSON", max_sites)
    layer = layer_of(found, max_sites, by_feature=True)
    if not isinstance(layer, Layer) or len(layer.features) != len(shapes):
        raise InputError(_DAMAGED)
    for feature, shape in zip(layer.features, shapes, strict=True):
        if isinstance(shape.get("properties"), dict):
            feature.properties = flattened(shape["properties"])
        if "id" in shape:
            feature.properties["id"] = typed_entry(shape["id"])
    layer.crs = crs_name(document)
    layer.ignored["empty shape"] = len(given) - len(shapes)
    return layer


def _shapes(root: Any) -> Iterator[dict[str, Any]]:
    pending = [root]
    while pending:
        shape = pending.pop()
        if not isinstance(shape, dict):
            raise InputError(_DAMAGED)
        if shape.get("type") == "GeometryCollection" and isinstance(shape.get("geometries"), list):
            pending += reversed(shape["geometries"])
        else:
            yield shape


def _vertex_count(pending: list[Any], arcs: list[Any]) -> int:
    """This also checks what GDAL would pass over in silence: an arc that is not there."""
    sizes = [len(arc) if isinstance(arc, list) else None for arc in arcs]
    count = 0
    while pending:
        entry = pending.pop()
        if isinstance(entry, list):
            pending += entry
        elif entry is not None:
            is_known = type(entry) is int and -len(arcs) <= entry < len(arcs)
            size = sizes[entry if entry >= 0 else ~entry] if is_known else None
            if size is None:
                raise InputError(_DAMAGED)
            count += size
    return count
