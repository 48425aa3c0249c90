"""Coordinate systems by name or code, and where each would put a file's first coordinates."""

from __future__ import annotations

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyproj

from sphcore._atlas.gazetteer import folded_name
from sphcore._atlas.towns import describe_place
from sphcore._files.reading.projection import Projection, lie_in_area, may_be_degrees
from sphcore._files.reading.results import Notes, Sample
from sphcore._files.reading.systems import checked_crs, projection_for
from sphcore._geometry.vectors import Floats
from sphcore._units import position

_MOST_TRIED, _MOST_MATCHES = 250, 30
_COMMON = (
    "EPSG:(3857|27700|2154|25832|25833|28992|2056|3035|2263|4326) "  # before anything is typed
)
_UNSAID = re.compile(r"\bstate ?plane\b|\bcoordinates?\b|\bsystem\b")  # no part of EPSG's names


class _System(NamedTuple):
    code: str
    title: str
    name: str  # folded, as the area's is
    area_name: str
    area: Any


class Landing(NamedTuple):
    """Each row has the two coordinates, the position, and the place in words."""

    crs: str
    rows: list[tuple[str, str, str, str]]
    warnings: tuple[str, ...]


@cache
def _systems() -> dict[str, _System]:
    """By title."""
    found = []
    for authority in ("EPSG", "ESRI"):
        kinds: Any = ["PROJECTED_CRS", "GEOGRAPHIC_2D_CRS"]
        for each in pyproj.database.query_crs_info(authority, kinds):
            code, area = f"{authority}:{each.code}", each.area_of_use
            title = f"{code} {each.name.replace('_', ' ')}"
            area_name = folded_name(area.name[:80]) if area and area.name else ""
            found.append(_System(code, title, folded_name(title), area_name, area))
    return {each.title: each for each in found}


def search(typed: str, sample: Sample) -> list[tuple[str, str]]:
    """Titles, each with where the first row would land. Those that fit the sample come first."""
    words = _UNSAID.sub(" ", folded_name(typed)).split()

    def rank(each: _System) -> tuple[bool, bool, bool]:
        is_code = each.code.partition(":")[2] in words
        is_named = all(word in each.name.split() for word in words)
        return not is_code, not is_named, each.code.startswith("ESRI")

    found = [
        each
        for each in _systems().values()
        if (words or re.match(_COMMON, each.title))
        and all(word in each.name or word in each.area_name for word in words)
    ]
    places = {each: _first_place(each, sample) for each in sorted(found, key=rank)[:_MOST_TRIED]}
    best = sorted(places, key=lambda each: (rank(each)[0], places[each] is None))[:_MOST_MATCHES]
    if not sample.xy:
        return [(each.title, "") for each in best]
    return [
        (each.title, describe_place(*place) if (place := places[each]) else "outside its area")
        for each in best
    ]


def _first_place(system: _System, sample: Sample) -> tuple[float, float] | None:
    """Without the shift of its datum, which takes a hundred times as long to find."""
    if not (sample.xy and system.area):
        return None
    try:
        projection = pyproj.Proj(system.code)
    except pyproj.exceptions.ProjError:
        return None
    if projection.crs.is_geographic != may_be_degrees(np.array(sample.xy)):
        return None
    for x, y in (sample.xy[0], sample.xy[0][::-1])[: 1 + sample.may_exchange]:
        lon, lat = projection(x, y, inverse=True)
        if lie_in_area(np.array([[lon, lat]]), system.area, margin=0.2).all():
            return lon, lat
    return None


def landing(text: str, sample: Sample) -> Landing:
    """`text` is a title from `search`, a code or a definition."""
    crs = checked_crs(_systems()[text].code if text in _systems() else text.strip() or "?")
    assert crs
    given: Floats = np.array(sample.xy).reshape(-1, 2)
    is_exchanged = sample.may_exchange and Projection(crs).needs_exchange(given)
    xy, notes = given[:, ::-1] if is_exchanged else given, Notes()
    projection = projection_for(xy, None, crs, notes)
    rows = []
    for (x, y), (lon, lat) in zip(
        xy.tolist(), (projection.to_degrees(xy) if projection else xy).tolist(), strict=True
    ):
        where = "", "off the map"
        if abs(lon) <= 360 and abs(lat) <= 90:
            is_earth = projection is None or projection.body == "Earth"
            where = position(lon, lat, 4), describe_place(lon, lat) if is_earth else ""
        rows.append((f"{x:.10g}", f"{y:.10g}", *where))
    return Landing(crs, rows, notes.warnings)
