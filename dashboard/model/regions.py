"""The domains that the page treats apart, regions by name, and changes to one of their parts."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sphcore import Domain, Sites, WholeSphere
from sphcore._domains.selection import Selection
from sphcore._wording import Scale, counted

SPHERE = WholeSphere()
EARTH_KM = Scale().radius_km
SHAPES = ("polygon", "box")  # whose corners the page can drag
_PLAIN_KINDS = ("land", "ocean", "box", "band", "cap", "polygon")


def by_name(text: str, sites: Sites | None = None, radius_km: float = EARTH_KM) -> Domain:
    """Only names and figures: text from a page must never name a file of the server."""
    return Selection.named(text, sites, radius_km).domain()


def is_quick_to_make(text: str) -> bool:
    """Whether other visitors can wait for `by_name`. A place or its lakes may take too long."""
    kind = text.partition(":")[0].lower()
    is_simple = not re.search("inside|without", text, re.I)
    return is_simple and kind in (*_PLAIN_KINDS, "sphere", "around", "cities")


def ground_of(over: Domain) -> Domain:
    """The area itself, or that in which the points were counted."""
    return over if over.area else replace(Selection.of(over), points=None).domain()


def where_kind(chosen: Selection) -> str:
    """What its first area is: "sphere", "places", "around", "file", "land", "box" and so on."""
    if not chosen.areas:
        return "sphere"
    area = chosen.areas[0]
    if area.spec is None:
        return "file" if chosen.margin is None else "around"
    kind = area.spec.partition(":")[0]
    return kind if kind in _PLAIN_KINDS else "places"


def counted_kind(chosen: Selection) -> str:
    """One of "area", "cities" and "points"."""
    return "area" if chosen.points is None else chosen.points.spec or "points"


def with_where(old: Selection, new: Selection) -> Selection:
    """`new` says where. What counts stays, and all the rest if it is the same region redrawn."""
    points, kind = new.points or old.points, where_kind(new)
    is_redrawn = kind == where_kind(old) != "sphere"
    if is_redrawn and kind == "places":
        is_redrawn = not set(old.place_titles[0]).isdisjoint(new.place_titles[0])
    if not is_redrawn:
        return replace(new, points=points)
    new = new.with_mainland(True) if old.is_mainland else new
    return replace(new, points=points).inside(Selection(old.areas[1:], None, old.lakes))


def is_around(over: Domain) -> bool:
    return where_kind(Selection.of(over)) == "around"


def drawn_shape(over: Domain) -> str:
    """The text of the polygon or box that says where, if one does."""
    chosen = Selection.of(over)
    return str(chosen.areas[0].spec) if where_kind(chosen) in SHAPES else ""


def named_parts(over: Domain) -> Domain:
    """Without whatever came from a file."""
    chosen = Selection.of(over)
    points = chosen.points if chosen.points and chosen.points.spec else None
    return replace(chosen, areas=tuple(a for a in chosen.areas if a.spec), points=points).domain()


def tally(points: Domain) -> str:
    """How much there is, and at how many places."""
    if points.counts == "points":
        return f"{points.whole}, each counting once"
    if points.counts == "people in cities":
        return f"{points.amount(points.total)} people in {points.size:,} cities"
    whole = f"A weight of {points.amount(points.total)}" if points.counts == "weight" else ""
    return f"{whole or points.whole} at {counted(points.size, 'point')}"


def corners_of(name: str) -> dict[str, Any]:
    """For the page. A box's second corner lies east of its first, past 180° if need be."""
    shape, _, figures = name.partition(":")
    if shape not in SHAPES:
        return {}
    corners = np.array(figures.split(","), float).reshape(-1, 2)
    if shape == "box" and corners[1, 0] <= corners[0, 0]:
        corners[1, 0] += 360
    return {"kind": shape, "corners": corners.tolist()}


def name_of(shape: str, corners: Sequence[Sequence[float]]) -> str:
    """The page's longitudes run on past ±180°, the way that the hand went."""
    lon, lat = np.array(corners, float).reshape(-1, 2).T
    if shape == "box":
        lon, lat = np.sort(lon), np.sort(lat)
        if len(lon) == 2 and lon[1] - lon[0] >= 360:
            lon = np.array([-180.0, 180.0])
    lon = np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon)
    figures = np.column_stack([lon, lat]).round(7).ravel() + 0.0  # no "-0"
    return f"{shape}:" + ",".join(f"{figure:.10g}" for figure in figures)
