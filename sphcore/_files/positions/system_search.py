"""Coordinate systems by name or code, and where each would put a file's first coordinates."""

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyproj

from sphcore._atlas.gazetteer import folded_name
from sphcore._atlas.towns import describe_place, town_called
from sphcore._files.content.account import Notes, Sample
from sphcore._files.positions.projection import (
    FAR,
    NEAR,
    lie_in_area,
    lists_north_first,
    may_be_degrees,
)
from sphcore._files.positions.systems import checked_crs, projection_for, projection_of
from sphcore._geometry.vectors import Floats
from sphcore._text import position

_MOST_TRIED, _MOST_MATCHES = 150, 30
_MOST_OF_ESRI = 8  # which take PROJ a hundred times as long as EPSG's
# Offered before anything is typed.
_COMMON = "EPSG:(3857|27700|2154|25832|25833|28992|2056|3035|2263|4326) "
# What people write, and what the names of systems have for it.
_RESPELLINGS = {
    r"\b(?:state ?plane|coordinates?|system)\b": "",
    r"\b(?:(?:us ?)?(?:feet|foot|ft)|ftus)\b": "ft",
    r"\b(\d+) ?([ns])(?:orth|outh)\b": r"\1\2",
}


class _System(NamedTuple):
    code: str
    title: str
    name: str  # as `_words` gives it, like the area's
    area_name: str
    area: Any
    is_old: bool


class Landing(NamedTuple):
    """Each row has the two coordinates, the position, and the place in words."""

    crs: str
    rows: list[tuple[str, str, str, str]]
    warnings: tuple[str, ...]


@cache
def _systems() -> dict[str, _System]:
    """Gives every system under its title."""
    found = []
    for authority in ("EPSG", "ESRI"):
        kinds: Any = ["PROJECTED_CRS", "GEOGRAPHIC_2D_CRS"]
        for each in pyproj.database.query_crs_info(authority, kinds, allow_deprecated=True):
            code, area = f"{authority}:{each.code}", each.area_of_use
            title = f"{code} {each.name.replace('_', ' ')}"
            area_name = _words(area.name) if area and area.name else ""
            found.append(_System(code, title, _words(title), area_name, area, each.deprecated))
    return {each.title: each for each in found}


def _words(text: str) -> str:
    """Each has a space before it, so that the start of one can be looked for."""
    text = folded_name(text.replace("_", " "))
    for pattern, replacement in _RESPELLINGS.items():
        text = re.sub(pattern, replacement, text)
    return f" {text} "


def search(typed: str, sample: Sample) -> list[tuple[str, str]]:
    """Titles, each with where the first row would land. Those that fit the sample come first."""
    words, town = _words(typed).split(), town_called(typed)

    def is_match(each: _System) -> bool:
        if not words:
            return bool(re.match(_COMMON, each.title))
        if all(f" {word}" in each.name or f" {word}" in each.area_name for word in words):
            return True
        if not (town and (area := each.area)):
            return False
        return bool(area.west <= town[0] <= area.east and area.south <= town[1] <= area.north)

    def rank(each: _System) -> tuple[bool, bool, bool, bool, float]:
        is_code = each.code.partition(":")[2] in words
        is_named = all(f" {word} " in each.name for word in words)
        height = each.area.north - each.area.south if town and each.area else 0
        return not is_code, not is_named, each.is_old, each.code.startswith("ESRI"), height

    found = sorted(filter(is_match, _systems().values()), key=rank)[:_MOST_TRIED]
    slow = [each for each in found if each.code.startswith("ESRI")][_MOST_OF_ESRI:]
    places = {each: _first_place(each, sample) for each in found if each not in slow}
    best = sorted(places, key=lambda each: (rank(each)[0], places[each] is None))[:_MOST_MATCHES]
    if not sample.xy:
        return [(each.title, "") for each in best]
    return [
        (each.title, describe_place(*place) if (place := places[each]) else "outside its area")
        for each in best
    ]


def _first_place(system: _System, sample: Sample) -> tuple[float, float] | None:
    """Leaves out the shift of the datum, which takes a hundred times as long to find."""
    if not (sample.xy and system.area):
        return None
    try:
        projection = pyproj.Proj(system.code)
    except pyproj.exceptions.ProjError:
        return None
    if projection.crs.is_geographic != may_be_degrees(np.array(sample.xy)):
        return None
    lonlat = np.column_stack(projection(sample.xy[0], sample.xy[0][::-1], inverse=True))
    margin = NEAR if lists_north_first(projection.crs) else FAR
    is_exchanged = sample.may_exchange and not lie_in_area(lonlat, system.area, margin)[0]
    row = int(is_exchanged)  # as the reader would decide
    return tuple(lonlat[row].tolist()) if lie_in_area(lonlat, system.area, NEAR)[row] else None


def landing(text: str, sample: Sample) -> Landing:
    """`text` is a title from `search`, a code or a definition."""
    crs = checked_crs(_systems()[text].code if text in _systems() else text.strip() or "?")
    assert crs
    given: Floats = np.array(sample.xy).reshape(-1, 2)
    is_exchanged = sample.may_exchange and projection_of(crs).needs_exchange(given)
    xy, notes = given[:, ::-1] if is_exchanged else given, Notes()
    projection = projection_for(xy, None, crs, notes)
    rows = []
    lonlat = projection.to_degrees(xy) if projection else xy
    for (x, y), (lon, lat) in zip(xy.tolist(), lonlat.tolist(), strict=True):
        where = "", "off the map"
        if abs(lon) <= 360 and abs(lat) <= 90:
            is_earth = projection is None or projection.body == "Earth"
            where = position(lon, lat, 4), describe_place(lon, lat) if is_earth else ""
        rows.append((f"{x:.10g}", f"{y:.10g}", *where))
    return Landing(crs, rows, notes.warnings)
