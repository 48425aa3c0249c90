"""Sentences about a domain: where it is too coarse, or does not seem to fit the sites."""

from typing import Any

import numpy as np

from sphcore._domains.domain import Domain, origin_of
from sphcore._geometry.vectors import Flags, Floats
from sphcore._sites import Sites
from sphcore._text import readable
from sphcore._units import EARTH_KM

_SITES_JUDGED, _POINTS_JUDGED = 60, 5_000
_LARGEST = 0.1  # of the sphere; a larger region holds many a mirror image by chance
_COARSE_PIXEL = 4 / EARTH_KM


def with_preposition(area: Domain) -> str:
    """As "in Malawi", but "on land"."""
    return f"{'on' if area.name.split()[:1] == ['land'] else 'in'} {area.name}"


def border_cautions(over: Domain) -> tuple[str, ...]:
    """Warn of a grid that an outline cuts, if its pixels are coarser than the outline."""
    if over.pixel < _COARSE_PIXEL:
        return ()
    side = readable(over.pixel * EARTH_KM, 2)
    return (
        f"A pixel's people count where its centre lies. With pixels of {side} km, many who "
        "live on a coast or a border fall on its other side, and small islands may get no one.",
    )


def exchange_cautions(over: Domain, sites: Sites) -> list[str]:
    """A sentence, if the sites would lie in the region with their coordinates exchanged."""
    step = len(sites) // _SITES_JUDGED + 1
    lon, lat = sites.lon[::step], sites.lat[::step]
    if np.abs(lon).max() > 90:
        return []
    inside = int(_holds(over, lon, lat).sum())
    least = 0.8 * len(lon) if inside == 0 else max(0.9 * len(lon), inside + 5, 1.4 * inside)
    if least > len(lon) or np.count_nonzero(_holds(over, lat, lon)) < least:
        return []
    return [
        f"{'Many of the' if inside else 'The'} sites lie outside {over.name}, but would lie within "
        "it with latitude and longitude exchanged. If that is the mistake, choose those two "
        "columns the other way round."
    ]


def _holds(over: Any, lon: Floats, lat: Floats) -> Flags:
    """Points hold what lies within their bounds."""
    area, nowhere = origin_of(over).cut_to or over, np.zeros(len(lon), dtype=bool)
    if area.area:
        is_small = area.area < _LARGEST * 4 * np.pi
        return area.contains(lon, lat) if is_small else nowhere
    step = over.size // _POINTS_JUDGED + 1
    known = np.column_stack([over.lon[::step], over.lat[::step]])
    low, high = known.min(axis=0), known.max(axis=0)
    if np.prod(high - low) > _LARGEST * 360 * 180:
        return nowhere
    places, margin = np.column_stack([lon, lat]), (high - low).max() / 10
    return ((low - margin <= places) & (places <= high + margin)).all(axis=1)
