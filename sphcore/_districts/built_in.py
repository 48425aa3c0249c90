"""The built-in countries and states as districts. As text: `states in Malawi;Zambia`."""

import re
from functools import cache, lru_cache

import numpy as np
import shapely

from sphcore._atlas import gazetteer
from sphcore._atlas.gazetteer import Place
from sphcore._atlas.outlines import read_outline
from sphcore._columns.filters import Where, checked_where
from sphcore._districts.districts import Districts
from sphcore._domains.places import SOURCE_NOTE
from sphcore._errors import InputError

_COLUMNS = ("continent", "country", "name")
_TEXT = re.compile(r"\s*(countries|states)(?: (?:in|of) (.+))?\s*", re.I | re.S)
_LONGEST_TEXT = 20_000
_SAMPLES_ACROSS = 12
_LEAST_SHARE = 0.1  # of a place, for it to count as in a continent: Russia is in two
# These would overlap the states of New Zealand and Norway.
_NOT_STATES = ("North Island", "South Island", "Svalbard and Jan Mayen")


def is_built_in(text: str) -> bool:
    return bool(_TEXT.fullmatch(text))


def built_in_districts(text: str, where: Where | None = None) -> Districts:
    """The text is never taken for a file. Each column of `where` gives places by name or code."""
    match = _TEXT.fullmatch(text) if len(text) <= _LONGEST_TEXT else None
    if not match:
        raise InputError(f"The built-in districts are countries and states, not {text[:60]!r}.")
    limits = list(map(gazetteer.places_called, match[2].split(" in "))) if match[2] else []
    for column, values in checked_where(where).items():
        if column.strip().casefold() not in _COLUMNS:
            raise InputError(
                f"There is no column {column[:60]!r}. The built-in districts have continent, "
                "country and name."
            )
        limits.append(gazetteer.places_called(";".join(map(str, values))))
    return _districts(match[1].lower(), tuple(dict.fromkeys(limits)))


@lru_cache(maxsize=8)
def _districts(plural: str, limits: tuple[tuple[Place, ...], ...]) -> Districts:
    titles = [[place.title for place in limit] for limit in limits]
    name = " in ".join([plural, *map(", ".join, titles)])
    places = _places(plural)
    for limit in limits:
        places = [
            place for place in places if any(_lies_in(place, other, plural) for other in limit)
        ]
    if not places:
        raise InputError(f"The built-in outlines have no {name}. Give a file of districts.")
    shapes = np.array([read_outline(place.outline) for place in places])
    kept = np.flatnonzero(~_lie_in_others(shapes))
    places = [places[row] for row in kept]
    is_mixed = len({place.country for place in places}) > 1
    names = [f"{p.name} ({p.country})" if is_mixed and p.country else p.name for p in places]
    notes = dict.fromkeys(filter(None, [SOURCE_NOTE, *(place.note for place in places)]))
    spec = " in ".join([plural, *map(";".join, titles)])
    return Districts(list(shapes[kept]), names, name, notes, spec=spec)


@cache
def _places(plural: str) -> list[Place]:
    """Among the states, a country that has none stands whole."""
    places = gazetteer.index().places
    found = [place for place in places if place.kind == "country"]
    if plural == "states":
        states = [place for place in places if place.kind == "state"]
        left_out = {*_NOT_STATES, *(state.country for state in states)}
        found = [p for p in found if p.name not in left_out]
        found += [state for state in states if state.name not in _NOT_STATES]
    return sorted(found, key=lambda p: gazetteer.folded_name(f"{p.country} {p.name}"))


def _lies_in(place: Place, other: Place, plural: str) -> bool:
    if other.kind == "group":
        return place in _members(other, plural)
    return place == other or (other.kind == "country" and place.country == other.name)


@cache
def _members(group: Place, plural: str) -> frozenset[Place]:
    """Find the group's members by points spread over each place's largest polygon."""
    outline, found = read_outline(group.outline), []
    shapely.prepare(outline)
    for place in _places(plural):
        polygon = max(read_outline(place.outline).geoms, key=shapely.area)
        if not outline.intersects(polygon):
            continue
        lon, lat = np.meshgrid(
            *np.linspace(polygon.bounds[:2], polygon.bounds[2:], _SAMPLES_ACROSS).T
        )
        inside = shapely.contains_xy(polygon, lon, lat)
        points = [polygon.point_on_surface(), *shapely.points(lon[inside], lat[inside])]
        if shapely.intersects(outline, points).mean() >= _LEAST_SHARE:
            found.append(place)
    return frozenset(found)


def _lie_in_others(shapes: np.ndarray) -> np.ndarray:
    """As Réunion does in France, and Kent in England."""
    outer, inner = shapely.STRtree(shapely.point_on_surface(shapes)).query(shapes, "contains")
    areas = shapely.area(shapes)
    is_smaller = (areas[inner] < areas[outer]) | ((areas[inner] == areas[outer]) & (inner > outer))
    return np.isin(np.arange(len(shapes)), inner[is_smaller])
