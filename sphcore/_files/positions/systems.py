"""Which coordinate system holds for some coordinates: the file's own, the user's, or none."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from sphcore._atlas.towns import describe_place
from sphcore._errors import InputError
from sphcore._files.content.account import Notes, Offer, Refusal, Sample, quoted
from sphcore._files.positions.projection import Projection, is_wgs84_code, may_be_degrees
from sphcore._geometry.vectors import Floats

_UNDEFINED = re.compile(r'\s*(?:ENGCRS|LOCAL_CS)\["(?:undefined|unnamed|unknown|")', re.I)
_CARTESIAN = "The file's coordinate system is an undefined Cartesian one"
_SAMPLE_ROWS, _JUDGED = 5, 20_000
_NEAR_ORIGIN = 10_000


@lru_cache(maxsize=8)
def projection_of(crs: str) -> Projection:
    """A system is asked for at several steps, and PROJ takes a while to find its route."""
    return Projection(crs)


def checked_crs(crs: Any) -> str | None:
    """What the user gave, as text that is known to name a system."""
    text = crs_text(crs)
    try:
        return text and projection_of(text).text
    except InputError:
        raise InputError(
            f"The coordinate system {quoted(text)} is not known, or is no map. Give its code, "
            "such as EPSG:27700, or its definition in WKT."
        ) from None


def crs_text(crs: Any) -> str | None:
    """`crs` is a code, a definition, or an object of pyproj or rasterio."""
    if crs is None or crs == "":
        return None
    text = crs.to_wkt() if hasattr(crs, "to_wkt") else str(crs).strip()
    return re.sub(r"(?i)^(?:epsg[\s:_-]*)?(\d+)$", r"EPSG:\1", text)


def is_undefined(crs: str | None) -> bool:
    return crs is None or bool(_UNDEFINED.match(crs))


def crs_offer(xy: Floats, *, may_exchange: bool = False, is_guess: bool = False) -> Offer:
    first = xy[np.isfinite(xy).all(axis=1)][:_SAMPLE_ROWS]
    sample = Sample(tuple(map(tuple, first.tolist())), may_exchange, is_guess)
    return Offer("crs", None, "name the coordinate system", sample)


def projection_for(
    xy: Floats, own: str | None, given: str | None, notes: Notes, doubt: str = ""
) -> Projection | None:
    """The conversion of these coordinates to degrees, if they need one.

    `own` is the system that the file names, and `given` the user's, which serves several files at
    once and so yields to a file's own. `doubt` says why degrees would only be a guess.
    """
    xy = xy[:: len(xy) // _JUDGED + 1]
    xy = xy[np.isfinite(xy).all(axis=1)]
    is_cartesian = own is not None and is_undefined(own)
    if is_cartesian:
        own, doubt = None, _CARTESIAN
    if given:
        projection = _own_or_given(xy, own, projection_of(given), is_cartesian, notes)
    elif own:
        try:
            projection = None if is_wgs84_code(own) else projection_of(own)
        except InputError as error:
            raise Refusal(str(error), [crs_offer(xy)]) from None
    else:
        projection = None
        if doubt and may_be_degrees(xy):
            notes.warn(f"{doubt}; its coordinates were taken as WGS 84 degrees.")
            notes.offer(crs_offer(xy))
    if projection is None or projection.is_wgs84:
        return None
    _describe(projection, xy, notes)
    if projection.text == given and len(xy):
        _check_landing(projection, xy, notes)
    return projection


def converted(
    xy: Floats, projection: Projection, noun: str, places: Sequence[int], notes: Notes
) -> Floats:
    """Gives degrees. A row stays NaN if it was, and is a bad one if it lies off the map."""
    lonlat, placed = np.full(xy.shape, np.nan), ~np.isnan(xy).any(axis=1)
    lonlat[placed] = projection.to_degrees(xy[placed])
    for row in np.flatnonzero(placed & ~np.isfinite(lonlat).all(axis=1)).tolist():
        notes.bad_row(noun, places[row], projection.outside(*(f"{n:.10g}" for n in xy[row])))
        lonlat[row] = np.nan
    return lonlat


def _own_or_given(
    xy: Floats, own: str | None, given: Projection, is_cartesian: bool, notes: Notes
) -> Projection | None:
    declared = None
    with suppress(InputError):
        declared = projection_of(own) if own else None
    if declared and (declared.is_projected or may_be_degrees(xy)):
        if not declared.is_like(given):
            notes.warn(
                f"The file's shapes are in a system of their own, {declared.name}, "
                f"so {given.name} was not used for them. If theirs is wrong, remove or change it."
            )
        return declared
    if is_cartesian or not given.rules_out(xy):
        return given
    notes.warn(f"The coordinates look like degrees, so {given.name} was not used for them.")
    return None


def _describe(projection: Projection, xy: Floats, notes: Notes) -> None:
    if projection.body != "Earth":
        place = {"Moon": "the Moon", "Mars": "Mars"}.get(projection.body, "another body")
        notes.warn(
            f"The coordinate system {projection.name} is that of {place}, not the Earth; "
            "positions are in its own degrees, with longitude to the east."
        )
        notes.offer(Offer("radius", projection.radius_km, f"measure on {place}"))
    elif share := projection.share_unshifted(xy):
        notes.warn(
            f"Coordinates were converted from {projection.name} to degrees, but no shift from its "
            f"datum, {projection.datum}, to WGS 84 is known where "
            f"{'they' if share == 1 else 'some of them'} lie. They may be hundreds of metres off. "
            "If that matters, convert the file in a GIS, with a shift that you choose."
        )
    else:
        notes.tell(f"Coordinates were converted from {projection.name} to WGS 84.")


def _check_landing(projection: Projection, xy: Floats, notes: Notes) -> None:
    """A wrong system converts as smoothly as the right one, so the user must see the outcome."""
    lonlat = projection.to_degrees(xy)
    if projection.body == "Earth" and (np.abs(lonlat[0]) <= (360, 90)).all():
        notes.tell(f"The first position lies {describe_place(*lonlat[0].tolist())}.")
    if projection.is_misplaced(xy):
        notes.warn(
            f"Positions lie outside the area that {projection.name} is meant for, "
            f"{projection.area_name}. Check the system, its unit, and the order of the coordinates."
        )
    elif projection.is_projected and projection.has_area and np.abs(xy).max() < _NEAR_ORIGIN:
        notes.warn(
            f"The coordinates are very small for {projection.name}. If they are in kilometres, "
            "multiply them by 1,000."
        )
