"""A study's unit, body and distances, as the `settings` of a saved layout have them.

The other settings are the dashboard's own. They pass through a script as they are.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context
from typing import Any

from sphcore._errors import InputError
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._limits import MAX_REACHES
from sphcore._units import EARTH_KM, Scale

Settings = Mapping[str, Any]


def usual_reach(median: float, q95: float, is_discrete: bool, per_radian: float) -> float:
    """The dashboard's r until one is chosen: the median, rounded in the unit. All are radians."""
    spread = q95 - median
    digits = 2 + (math.floor(math.log10(max(median / spread, 1))) if spread else 2)
    # Just below a discrete law's median, the share can be far less than half.
    rounding = ROUND_CEILING if is_discrete else ROUND_HALF_EVEN
    figure = Context(digits, rounding).create_decimal(f"{median * per_radian:.15g}")
    return min(float(figure) / per_radian, 3.14)


def usual_reach_of(law: NearestSiteDistance) -> float:
    median, q95 = (law.icdf([0.5, 0.95]) / law.radius).tolist()
    return usual_reach(median, q95, law.discrete, law.radius)


def distinct_reaches(reaches: Sequence[float]) -> list[float]:
    """Each once, though a typed distance may differ from an equal one in its last digits."""
    distinct: list[float] = []
    for reach in reaches:
        if not any(math.isclose(reach, known) for known in distinct):
            distinct.append(reach)
    return distinct


def saved_scale(settings: Settings) -> Scale:
    radius_km, ellipsoid = settings.get("radius_km", EARTH_KM), settings.get("ellipsoid", False)
    if not isinstance(ellipsoid, bool):
        raise InputError(f"ellipsoid cannot be {str(ellipsoid)[:40]}.")
    return Scale(settings.get("unit", "km"), radius_km, ellipsoid and radius_km == EARTH_KM)


def saved_reaches(settings: Settings) -> list[float]:
    """In radians: r, if it is known, and then the further ones."""
    r = settings.get("auto_r") if settings.get("chosen_r") is None else settings["chosen_r"]
    further = settings.get("further", [])
    if not isinstance(further, list):
        raise InputError(f"further cannot be {str(further)[:40]}.")
    reaches = further if r is None else [r, *further]
    for reach in reaches:
        if type(reach) not in (int, float) or not 0 <= reach <= math.pi:
            raise InputError(f"r cannot be {str(reach)[:40]}.")
    return distinct_reaches(reaches)


def is_reach_automatic(settings: Settings) -> bool:
    """Whether the dashboard chose r. A script's layout with no distance lacks the key."""
    return "chosen_r" in settings and settings["chosen_r"] is None


def saved_settings(
    settings: Settings,
    scale: Scale,
    within: Sequence[float],
    law: Callable[[], NearestSiteDistance],
    has_reach: bool,
) -> Settings:
    """Those that were read, with whatever the study has changed. An automatic r follows `law`."""
    reaches, before = _checked_reaches(within, scale), saved_reaches(settings)
    saved = {**settings, "unit": scale.unit, "radius_km": scale.radius_km}
    if scale.ellipsoid or "ellipsoid" in saved:
        saved["ellipsoid"] = scale.ellipsoid
    is_r_unused = has_reach and is_reach_automatic(settings)  # and so was not read
    if is_r_unused and _are_alike(reaches, saved_reaches({**settings, "auto_r": None})):
        return saved
    if not reaches:
        return {key: saved[key] for key in saved if key not in ("chosen_r", "auto_r", "further")}
    if not _are_alike(reaches[1:], before[1:]):
        saved["further"] = reaches[1:]
    if not _are_alike(reaches[:1], before[:1]):
        return saved | {"chosen_r": reaches[0], "auto_r": None}
    if is_reach_automatic(settings) and _are_alike(reaches[:1], [usual_reach_of(law())]):
        saved["auto_r"] = None
    return saved


def _checked_reaches(within: Sequence[float], scale: Scale) -> list[float]:
    reaches = distinct_reaches([r / scale.per_radian for r in within])
    if len(reaches) > MAX_REACHES:
        raise InputError(
            f"A saved layout holds up to {MAX_REACHES} distances, and the study has "
            f"{len(reaches):,}. Choose among them with replace(within=…)."
        )
    if reaches and max(reaches) > math.pi * (1 + 1e-12):
        raise InputError(
            f"A saved layout cannot hold the distance {scale.distance(max(reaches), trim=True)}: "
            f"none on this sphere is longer than {scale.distance(math.pi)}."
        )
    return [min(reach, math.pi) for reach in reaches]


def _are_alike(first: Sequence[float], second: Sequence[float]) -> bool:
    pairs = zip(first, second, strict=False)
    return len(first) == len(second) and all(math.isclose(*pair, rel_tol=1e-13) for pair in pairs)
