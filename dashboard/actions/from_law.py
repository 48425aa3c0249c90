"""A law of the library as a starting point. Its radius is a bare number, so we find the unit."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from dashboard.actions.loading import Opened
from dashboard.model.scene import scene_of
from dashboard.model.settings import RADIUS_KM_BOUNDS
from sphcore import NearestSiteDistance
from sphcore._files.reading import Account
from sphcore._units import Scale

_SAME_BODY = 0.006  # polar and equatorial radii are nearer than this to the mean


def opened_law(law: NearestSiteDistance, title: str) -> Opened:
    settings, warnings = _scale_of(law.radius)
    scene = replace(scene_of(law.sites, title), over=law.domain).with_k_near(law.k)
    return Opened(scene, settings, Account(warnings=warnings))


def _scale_of(radius: float) -> tuple[dict[str, Any], tuple[str, ...]]:
    for unit in ("rad", "deg"):
        if math.isclose(radius, Scale(unit).per_radian, rel_tol=1e-12):
            return {"unit": unit}, ()
    for unit in ("km", "m", "mi", "nmi"):
        for body_km in Scale.BODIES.values():
            excess = radius / Scale(unit, body_km).per_radian - 1
            if abs(excess) < _SAME_BODY:
                given_km = radius / Scale(unit, 1).per_radian
                return {"unit": unit, "radius_km": body_km if abs(excess) < 1e-12 else given_km}, ()
    if RADIUS_KM_BOUNDS[0] <= radius <= RADIUS_KM_BOUNDS[1]:
        return {"radius_km": radius}, (f"The law's radius, {radius:,g}, is taken to be in km.",)
    beyond = f"The law's radius, {radius:g}, is beyond this page's range: distances are in radians."
    return {"unit": "rad"}, (beyond,)
