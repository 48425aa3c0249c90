"""The domains that one name stands for: sphere, land, ocean, cities, places, figures, around."""

import gzip
from functools import cache

import numpy as np
import shapely

from sphcore._assets import asset_path, asset_table
from sphcore._atlas import gazetteer
from sphcore._domains.domain import Domain, ground_of, with_origin
from sphcore._domains.places import of_the_earth, places_region
from sphcore._domains.region import Region
from sphcore._domains.shapes import Margin, around_sites, box_shape, cap_shape, ring_shape
from sphcore._domains.sphere import WholeSphere
from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError
from sphcore._geometry.planar import WORLD
from sphcore._immutable import replaced
from sphcore._sites import Sites
from sphcore._units import EARTH_KM, Scale

_LAND_NOTE = (
    "Coasts are Natural Earth's at 1:50 million, simplified: good to about 10 km, without the "
    "smallest islands. Lakes count as land; the Caspian Sea does not."
)
_CITY_NOTE = (
    "Cities only: GeoNames' places of 15,000 people or more, each at one point. "
    "People in the countryside are not counted."
)
_FIGURES = {"box": "WEST,SOUTH,EAST,NORTH", "band": "SOUTH,NORTH", "cap": "LON,LAT,RADIUS"}
_LONGEST_FIGURES = 200
_LONGEST_MARGIN = 30
_MOST_CORNERS = 500


def built_in_domain(text: str, sites: Sites | None = None, radius_km: float = EARTH_KM) -> Domain:
    """`radius_km` is the sphere's, for a cap's radius or a margin that is a length."""
    kind, colon, figures = (part.strip() for part in text.partition(":"))
    key = gazetteer.folded_name(kind)
    if key == "polygon":
        return _polygon(figures)
    if key in _FIGURES:
        return _figure_region(key, figures, radius_km)
    if key in ("sphere", "world", "whole sphere") and not colon:
        return WholeSphere()
    if key in ("around", "around sites"):
        if sites is None:
            raise InputError("The area around the sites needs them: pass sites= as well.")
        return _around(sites, figures, radius_km) if colon else around_sites(sites)
    if key in ("cities", "population", "people") and not colon:
        return _cities()
    if key in ("land", "ocean", "oceans", "sea") and not colon:
        return _land() if key == "land" else _ocean()
    return places_region(gazetteer.places_called(text))


def _around(sites: Sites, margin: str, radius_km: float) -> Region:
    """A bare number is refused: it could be degrees, as in a cap, or kilometres."""
    try:
        if not margin[-1:].strip("0123456789.") or len(margin) > _LONGEST_MARGIN:
            raise ValueError
        is_share = margin.endswith("%")
        size = float(margin[:-1]) / 100 if is_share else Scale("deg", radius_km).parse(margin)
    except ValueError:
        raise InputError(
            "Write a margin with its unit, as in around:5km, around:2deg or around:25%, "
            f"not around:{margin[:_LONGEST_MARGIN]}."
        ) from None
    return around_sites(sites, Margin(size, is_share, margin))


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
    region = Region(shape, name, spec=f"{kind}:" + ",".join(f"{value:.15g}" for value in values))
    return with_origin(region, is_place=kind != "band")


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
        cap = Region(shape, typed if size[-1].isalpha() else in_degrees, spec=spec)
        return with_origin(cap, is_place=False)
    cap = replaced(Region(shape, typed, spec=spec), radius_km=radius_km)
    return with_origin(cap, typed_spec=f"{place},{size}", name_elsewhere=in_degrees)


@cache
def _land() -> Region:
    shape = shapely.from_geojson(gzip.decompress(asset_path("land.geojson.gz").read_bytes()))
    return of_the_earth(shape, "land", (_LAND_NOTE,), "land")


@cache
def _ocean() -> Region:
    shape = WORLD.difference(ground_of(_land()).shape)
    return of_the_earth(shape, "the ocean", (_LAND_NOTE,), "ocean")


@cache
def _cities() -> WeightedPoints:
    table = asset_table("cities.csv.gz")
    points = WeightedPoints(
        table["longitude"],
        table["latitude"],
        table["population"],
        "people in cities",
        (_CITY_NOTE,),
        counts="people in cities",
    )
    land = gazetteer.index().cities_ashore
    return with_origin(replaced(points, spec="cities"), is_earth_map=True, nearest_land=land)
