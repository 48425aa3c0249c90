"""Domains from text: sphere, land, ocean, cities, countries, box:, band:, cap: and around."""

from __future__ import annotations

import difflib
import gzip
import json
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

import numpy as np
import shapely

from sphcore._assets import asset_path, asset_table
from sphcore._domains.domain import Domain
from sphcore._domains.region import AsTyped, Region
from sphcore._domains.shapes import around_sites, box_shape, cap_shape, ring_shape
from sphcore._domains.sphere import WholeSphere
from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError
from sphcore._geometry.planar import WORLD, union
from sphcore._sites import Sites
from sphcore._units import EARTH_KM, Scale

# The outlines are kilometres from the truth, so arcs may stray 130 m from them.
_BUILT_IN_TOLERANCE = 2e-5
_COUNTRY_NOTE = (
    "Borders and coasts are Natural Earth's at 1:50 million: good to a few km, without the "
    "smallest islands."
)
_LAND_NOTE = (
    "Coasts are Natural Earth's at 1:50 million, simplified: good to about 10 km, without the "
    "smallest islands. Lakes count as land; the Caspian Sea does not."
)
_CITY_NOTE = (
    "Cities only: GeoNames' places of 15,000 people or more, each at one point. "
    "People in the countryside are not counted."
)
_FIGURES = {
    "box": "WEST,SOUTH,EAST,NORTH",
    "band": "SOUTH,NORTH",
    "cap": "LON,LAT,RADIUS",
}
_CONTINENTS = ("africa", "asia", "europe", "north america", "south america", "oceania")
_LONGEST_NAME = 20_000  # every country's longest name, joined, is shorter
_LONGEST_FIGURES = 200
_MOST_CORNERS = 500


class UnknownName(InputError):
    """Text that names no built-in region."""


def named_region(text: str, sites: Sites | None = None, radius_km: float = EARTH_KM) -> Domain:
    """`radius_km` is the sphere's, for a cap whose radius is a length."""
    if len(text) > _LONGEST_NAME:
        raise UnknownName(f"No region is called {text[:60]!r}….")
    kind, colon, figures = (part.strip() for part in text.partition(":"))
    key = _key(kind)
    if key == "polygon":
        return _polygon(figures)
    if key in _FIGURES:
        return _figure_region(key, figures, radius_km)
    if key in ("sphere", "world", "whole sphere") and not colon:
        return WholeSphere()
    if key in ("around", "around sites") and not colon:
        if sites is None:
            raise InputError("The area around the sites needs them: pass sites= as well.")
        return around_sites(sites)
    if key in ("cities", "population", "people") and not colon:
        return _cities()
    if key in ("land", "ocean", "oceans", "sea") and not colon:
        return _land() if key == "land" else _ocean()
    return _countries_region(_countries_called(text))


def country_names(text: str | None = None) -> dict[str, list[str]]:
    """The countries that `text` names, or else all; each with its other names and codes."""
    countries = _countries()
    names = sorted(countries, key=_key) if text is None else _countries_called(text)
    return {name: countries[name]["properties"]["aliases"] for name in names}


def _figure_region(kind: str, figures: str, radius_km: float) -> Region:
    parts = figures.replace("−", "-").split(",")
    try:
        if len(parts) != len(_FIGURES[kind].split(",")) or len(figures) > _LONGEST_FIGURES:
            raise ValueError
        values = [float(part) for part in parts[: 2 if kind == "cap" else None]]
    except ValueError:
        raise InputError(
            f"Write a {kind} as {kind}:{_FIGURES[kind]}, not {kind}:{figures[:_LONGEST_FIGURES]}."
        ) from None
    if kind == "cap":
        return _cap(values[0], values[1], parts[2].strip(), radius_km)
    if kind == "band":
        shape = box_shape(-180, values[0], 180, values[1])
        name = "latitudes {:g}° to {:g}°".format(*values)
    else:
        shape = box_shape(*values)
        name = "longitudes {0:g}° to {2:g}°, latitudes {1:g}° to {3:g}°".format(*values)
    return Region(shape, name, spec=f"{kind}:" + ",".join(f"{value:.15g}" for value in values))


def _polygon(figures: str) -> Region:
    try:
        corners = np.array(figures.replace("−", "-").split(","), dtype=float).reshape(-1, 2)
    except ValueError:
        raise InputError(
            "Write a polygon as polygon:LON,LAT,LON,LAT,…, "
            f"not polygon:{figures[:_LONGEST_FIGURES]}."
        ) from None
    if not 3 <= len(corners) <= _MOST_CORNERS:
        raise InputError(f"A polygon has 3 to {_MOST_CORNERS} corners, not {len(corners):,}.")
    remarks: list[str] = []
    shape = ring_shape(corners, remarks)
    if shape.is_empty:
        raise InputError("The polygon has no area: its corners lie on one line.")
    spec = "polygon:" + ",".join(f"{value:.15g}" for value in corners.ravel())
    return Region(shape, f"a polygon of {len(corners)} corners", tuple(remarks), spec=spec)


def _cap(lon: float, lat: float, size: str, radius_km: float) -> Region:
    angle = Scale("deg", radius_km).parse(size)
    shape, degrees = cap_shape(lon, lat, angle), np.degrees(angle)
    place = f"cap:{lon:.15g},{lat:.15g}"
    spec = f"{place},{degrees:.15g}"
    typed, in_degrees = (
        f"the cap of {shown} round {lon:g}°, {lat:g}°" for shown in (size[:20], f"{degrees:.4g}°")
    )
    if Scale("deg", 2 * radius_km).parse(size) == angle:  # an angle, whatever the sphere
        return Region(shape, typed if size[-1].isalpha() else in_degrees, spec=spec)
    cap = Region(shape, typed, spec=spec)
    cap.radius_km, cap._as_typed = radius_km, AsTyped(f"{place},{size}", in_degrees)
    return cap


def _load(name: str) -> Any:
    return json.loads(gzip.decompress(asset_path(name).read_bytes()))


def _of_the_earth(shape: shapely.Geometry, name: str, note: str, spec: str) -> Region:
    region = Region(shape, name, (note,), spec=spec, tolerance=_BUILT_IN_TOLERANCE)
    region._is_earth_map = True
    return region


@cache
def _land() -> Region:
    shape = shapely.from_geojson(gzip.decompress(asset_path("land.geojson.gz").read_bytes()))
    return _of_the_earth(shape, "land", _LAND_NOTE, "land")


@cache
def _ocean() -> Region:
    shape = WORLD.difference(_land()._shape)
    return _of_the_earth(shape, "the ocean", _LAND_NOTE, "ocean")


@cache
def _cities() -> WeightedPoints:
    table = asset_table("cities.csv.gz")
    points = WeightedPoints(
        table["longitude"],
        table["latitude"],
        table["population"],
        "people in cities",
        (_CITY_NOTE,),
    )
    points.spec, points._is_earth_map = "cities", True
    return points


@cache
def _countries() -> dict[str, Any]:
    return {f["properties"]["name"]: f for f in _load("countries.geojson.gz")["features"]}


@cache
def _aliases() -> dict[str, str]:
    return {
        _key(alias): name
        for name, feature in _countries().items()
        for alias in (name, *feature["properties"]["aliases"])
    }


@lru_cache(maxsize=16)
def _countries_region(names: tuple[str, ...]) -> Region:
    shape = union(shapely.geometry.shape(_countries()[name]["geometry"]) for name in names)
    return _of_the_earth(shape, ", ".join(names), _COUNTRY_NOTE, ",".join(names))


def _countries_called(text: str) -> tuple[str, ...]:
    aliases, names = _aliases(), []
    for part in [text] if _key(text) in aliases else re.split(r"[,;+]", text):
        if _key(part) in ("land", "ocean", "cities", "around"):
            raise InputError(f"Only countries can be joined, and {part.strip()!r} is not one.")
        if _key(part) not in aliases:
            raise UnknownName(
                f"No region is called {part.strip()[:60]!r}. {_suggestions(_key(part[:60]))}"
            )
        names.append(aliases[_key(part)])
    return tuple(dict.fromkeys(names))


def _suggestions(key: str) -> str:
    if key in _CONTINENTS:
        return "Continents are not built in: join their countries, or use a box or a file."
    known = {**_aliases(), "land": "land", "ocean": "ocean", "cities": "cities"}
    known |= dict.fromkeys(("england", "scotland", "wales"), known["gb"])
    close = [alias for alias in known if len(key) > 3 and key in alias]
    close += difflib.get_close_matches(key, [alias for alias in known if len(alias) > 3], 3, 0.7)
    names = list(dict.fromkeys(known[alias] for alias in close))[:4]
    if names:
        return f"Did you mean {' or '.join(names)}?"
    return "Try land, ocean, cities, around, a country's name or ISO code, box:, band: or cap:."


def _key(name: str) -> str:
    """Without case, accents, punctuation or "the"."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = re.findall(r"\w+", plain.casefold().replace("&", " and "))
    return " ".join(
        "saint" if word == "st" and words[1:] else word for word in words if word != "the"
    )
