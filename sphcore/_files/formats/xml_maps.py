"""KML placemarks, GPX waypoints and StationXML stations as a layer of features."""

import html
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, check_limit, quoted
from sphcore._files.content.features import Feature, Layer, check_position_count, closed_ring
from sphcore._files.content.table import ROOM_FOR_TITLES, check_row_count
from sphcore._files.formats import openstreetmap
from sphcore._files.sources.signatures import unread_xml
from sphcore._geometry.vectors import Floats
from sphcore._text import listed

_PREFIXES = ("xsi", "gx", "atom", "gpxx", "gpxtpx", "wptx1")
_LOOSE_AMPERSAND = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?!#|(?:amp|lt|gt|quot|apos);)(?:\w+;)?", re.S
)
_KML_ROOTS = ("kml", "Document", "Folder", "Placemark")
_ROOTS = (*_KML_ROOTS, "gpx", "FDSNStationXML", "osm")
_PROLOG = r"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+>)*+"
_ROOT = re.compile(rf"{_PROLOG}<(?:[\w.-]+:)?([\w.-]+)", re.S | re.I)
_COORDINATES = re.compile(r"coordinates>([^<]++)<")
# A file may have this many elements, and one more for each 20 characters. Real ones have fewer.
_MOST_ELEMENTS, _CHARACTERS_PER_ELEMENT = 1_000_000, 20


def read_layer(text: str, max_sites: int, notes: Notes) -> Layer:
    _check_before_parsing(text, max_sites)
    root = _parse(text)
    if _tag(root) == "gpx":
        return _gpx_layer(root)
    if _tag(root) == "FDSNStationXML":
        return _station_layer(root, notes)
    if _tag(root) == "osm":
        return openstreetmap.read_layer(openstreetmap.document_of_xml(root), max_sites, notes)
    if _tag(root) not in _KML_ROOTS:
        raise unread_xml(_tag(root))
    features = [_placemark(each) for each in root.iter() if _tag(each) == "Placemark"]
    links = Counter({"network link": len(root.findall(".//{*}NetworkLink"))})
    return Layer(features, "placemark", ignored=links, short_edges=True)


def _check_before_parsing(text: str, max_sites: int) -> None:
    # An entity can stand for gigabytes, or for another file. NULs could hide one in UTF-16.
    if "<!ENTITY" in text and "<!DOCTYPE" in text:
        raise InputError("The file defines XML entities, which are refused as unsafe.")
    if "\0" in text:
        raise InputError("The XML is not valid: it holds a NUL character.")
    if (root := _ROOT.match(text)) and root[1] not in _ROOTS:
        raise unread_xml(root[1])
    for tag, noun in (("<Placemark", "placemark"), ("<Station ", "station")):
        check_row_count(text.count(tag) - ROOM_FOR_TITLES, max_sites, noun)
    # A position has one comma, or two with its height.
    commas = sum(found[1].count(",") for found in _COORDINATES.finditer(text))
    check_position_count(commas // 2, max_sites)
    most = _MOST_ELEMENTS + len(text) // _CHARACTERS_PER_ELEMENT
    elements = text.count("<") - text.count("</")
    check_limit(elements, most, "The XML has more than {limit} elements, the limit for its size.")


def _parse(text: str) -> Element:
    # The text is decoded already, so its declaration no longer applies.
    text = re.sub(r"^(\s*)<\?xml[^>]*>", r"\1", text)
    try:
        return ElementTree.fromstring(_with_prefixes_declared(_with_ampersands_escaped(text)))
    except (ElementTree.ParseError, ValueError) as error:
        if re.search(r"<html\b", text[:1000], re.I):
            raise unread_xml("html") from None
        raise InputError(f"The XML is not valid: {error}.") from None


def _with_ampersands_escaped(text: str) -> str:
    """Files written by hand or by simple scripts hold a bare & or HTML's &nbsp;."""
    if "&" not in text:
        return text
    return _LOOSE_AMPERSAND.sub(
        lambda found: found[0] if found[0][0] == "<" else html.escape(html.unescape(found[0])), text
    )


def _with_prefixes_declared(text: str) -> str:
    """Several GIS programs write files that use these prefixes without declaring them."""
    missing = [name for name in _PREFIXES if f"xmlns:{name}" not in text]
    declarations = "".join(f' xmlns:{name}="{name}"' for name in missing)
    return re.sub(r"<(?:kml|gpx)(?=[\s>])", lambda tag: tag[0] + declarations, text, count=1)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(element: Element, tag: str) -> str:
    return element.findtext("{*}" + tag, "").strip()


def _gpx_layer(root: Element) -> Layer:
    features = [
        Feature(
            {"name": _text(point, "name")},
            [(point.get("lon", ""), point.get("lat", ""))],
            extras=_waypoint_details(point),
        )
        for point in root.iterfind("{*}wpt")
    ]
    tags = Counter(map(_tag, root))
    return Layer(features, "waypoint", ignored=Counter(track=tags["trk"], route=tags["rte"]))


def _waypoint_details(point: Element) -> dict[str, str]:
    """Gives its height, time, symbol and so on, with those of its extensions."""
    links = [link.get("href", "") for link in point.iterfind("{*}link")]
    details = {"link": " ".join(links)} if links else {}
    for part in point.iter():
        if part is not point and _tag(part) != "name" and (text := (part.text or "").strip()):
            details.setdefault(_tag(part), text)
    return details


def _details(element: Element, *tags: str) -> dict[str, str]:
    return {tag: text for tag in tags if (text := _text(element, tag))}


def _station_layer(root: Element, notes: Notes) -> Layer:
    """A station has an entry for each epoch, and each of its channels a position too."""
    latest: dict[tuple[str, str], tuple[str, Feature]] = {}
    moved: dict[str, None] = {}
    for network in root.iterfind("{*}Network"):
        for station in network.iterfind("{*}Station"):
            key = network.get("code", ""), station.get("code", "")
            start, given = station.get("startDate", ""), station.attrib
            dates = {name: given[name] for name in ("startDate", "endDate") if name in given}
            site = next((_text(site, "Name") for site in station.iterfind("{*}Site")), "")
            feature = Feature(
                {"station": key[1], "network": key[0], "description": site},
                [(_text(station, "Longitude"), _text(station, "Latitude"))],
                extras=_details(station, "Elevation") | dates,
            )
            earlier = latest.get(key)
            if earlier and earlier[1].points != feature.points:
                moved[quoted(".".join(key))] = None
            if earlier is None or start >= earlier[0]:
                latest[key] = start, feature
    if moved:
        notes.warn(f"Stations that have moved are at their latest position: {listed(list(moved))}.")
    return Layer([feature for _, feature in latest.values()], "station")


def _own_parts(placemark: Element) -> Iterator[Element]:
    """Walks in order, and enters no shape or other placemark, so that none is read twice."""
    pending = list(reversed(placemark))
    while pending:
        element = pending.pop()
        if _tag(element) != "Placemark":
            yield element
            if _tag(element) != "Polygon":
                pending += reversed(element)


def _placemark(placemark: Element) -> Feature:
    feature = Feature({"name": _text(placemark, "name")})
    feature.extras = _details(placemark, "description", "address", "phoneNumber")
    try:
        for element in _own_parts(placemark):
            _add_part(feature, element)
    except InputError as error:
        return Feature(feature.properties, fault=str(error))
    return feature


def _add_part(feature: Feature, element: Element) -> None:
    tag = _tag(element)
    if tag in ("Data", "SimpleData"):
        name, value = element.get("name", ""), _text(element, "value") or element.text or ""
        if not feature.properties.get(name):
            feature.properties[name] = value.strip()
    elif tag == "Point":
        if _text(element, "coordinates").count(",") > 100:
            raise InputError("a point has many positions.")
        positions = _positions(element)
        if len(positions) > 1:
            raise InputError(f"a point has {len(positions)} positions.")
        feature.points.extend(positions)
    elif tag == "Polygon":
        shells = element.findall("{*}outerBoundaryIs/{*}LinearRing")
        if rings := shells + element.findall("{*}innerBoundaryIs/{*}LinearRing"):
            feature.polygons.append(list(map(_ring, rings)))
    elif tag in ("LineString", "LinearRing", "Track"):
        feature.lines += 1


def _ring(element: Element) -> Floats:
    """Positions that are all alike go straight to numbers, since a ring may have millions."""
    text = _text(element, "coordinates")
    positions = text.split()
    width = positions[0].count(",") + 1 if positions else 0
    if width in (2, 3) and text.count(",") == (width - 1) * len(positions):
        with suppress(ValueError):
            return np.loadtxt(positions, delimiter=",", comments=None, ndmin=2)[:, :2]
    return closed_ring(_positions(element))


def _positions(element: Element) -> list[tuple[str, str]]:
    text = ",".join(part.strip() for part in _text(element, "coordinates").split(","))
    positions = []
    for position in text.split():
        values = position.rstrip(",").split(",")
        if len(values) not in (2, 3):
            raise InputError(f"{quoted(position)} is not longitude,latitude[,height].")
        positions.append((values[0], values[1]))
    return positions
