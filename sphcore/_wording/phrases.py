"""Short phrases that several results share."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sphcore._columns.filters import SIGNS, is_comparison, name_and_sign
from sphcore._errors import InputError
from sphcore._planning.coverage import footprint
from sphcore._text import listed, nth_nearest, of_sites, percent, readable, shortened
from sphcore._units import Scale

NO_CHANGE = "no change"
LONGEST_NAME = 80
_MOST_VALUES = 50  # of one column, in the statement of a filter


def distance_title(k: int, unit: str) -> str:
    """For an axis."""
    return f"distance to the {nth_nearest(k)} site ({unit})"


def k_in_name(k: int) -> str:
    """For a file's name, as "-2nd-nearest". The nearest goes without saying."""
    return f"-{nth_nearest(k).replace(' ', '-')}" if k > 1 else ""


def limit_text(r: float | None, scale: Scale) -> str:
    """What follows "within": a distance in the scale's unit, or None for the sites' own reaches."""
    return "reach" if r is None else scale.length(r, trim=True)


def limit_in_full(r: float | None, scale: Scale) -> str:
    """As `limit_text`, with the digits that a terminal shows."""
    return limit_text(r, scale) if r is None else f"{r:,g} {scale.unit}"


def within_title(reach: str, k: int) -> str:
    return f"Within {reach}{of_sites(k)}"


def beyond_title(reach: str, k: int) -> str:
    return f"Beyond {reach}" if k == 1 else f"Fewer than {k} sites within {reach}"


def coverage_line(reach: str, k: int, share: float, whole: str) -> str:
    return f"{within_title(reach, k)}: {percent(share)} of {whole}"


def zone_phrase(side: str, reach: str, k: int) -> str:
    """`side` is "within" or "beyond"."""
    if k == 1:
        return f"the area {side} {reach} of the sites"
    return (
        f"the area within {reach} of {'at least' if side == 'within' else 'fewer than'} {k} sites"
    )


def signed(step: float, size: str) -> str:
    return f"{'+' if step > 0 else '−'}{size}"


def verdict(step: float, more_is_better: bool) -> str:
    return "better" if (step > 0) == more_is_better else "worse"


def in_points(step: float) -> str:
    """The size of a change in a share."""
    return f"{readable(100 * abs(step), 2)} points"


def count_change(before: int, now: int) -> str:
    return NO_CHANGE if now == before else signed(now - before, f"{abs(now - before):,}")


def conditions(where: Mapping[str, Sequence[str]], names: Collection[str]) -> list[str]:
    """A filter in full, as in "type is one of A, B". `names` are the columns'."""
    found = []
    for key, values in where.items():
        column, sign = name_and_sign(key, names)
        several = " one of" if len(values) > 1 and not is_comparison(sign) else ""
        shown = listed([shortened(value, LONGEST_NAME) for value in values], _MOST_VALUES)
        found.append(f"{column} {SIGNS[sign][1]}{several} {shown}")
    return found


def satellite_remark(r: float, settings: Mapping[str, Any], scale: Scale) -> str:
    """What r, in radians, stands for if it is the reach of the dashboard's satellite; else ""."""
    try:
        altitude, elevation = settings["altitude"], settings["elevation"]
        reach = footprint(altitude, elevation, scale.radius_km) / scale.radius_km
    except (KeyError, InputError):
        return ""
    if not (r > 0 and math.isclose(r, reach, rel_tol=1e-5)):  # a field shows six digits
        return ""
    return (
        f"A satellite at {altitude:,g} km stands at least {elevation:g}° high within "
        f"{scale.distance(r)} of the point below it."
    )
