"""A study or a law of the library as a starting point."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from dashboard.actions.loading import Opened
from dashboard.model.scene import scene_of
from dashboard.model.settings import RADIUS_KM_BOUNDS
from dashboard.storage.layout_file import scene_and_settings
from sphcore import NearestSiteDistance, Study, _study
from sphcore._files.reading import Account
from sphcore._wording import Scale


def opened_study(study: Study, title: str) -> Opened:
    return Opened(*scene_and_settings(*_study.as_saved(study, title)))


def opened_law(law: NearestSiteDistance, title: str) -> Opened:
    settings, warnings = _scale_settings(law)
    settings |= {"ellipsoid": True} if law.ellipsoid else {}
    scene = replace(scene_of(law.sites, title), over=law.domain).with_k_near(law.k)
    return Opened(scene, settings, Account(warnings=warnings))


def _scale_settings(law: NearestSiteDistance) -> tuple[dict[str, Any], tuple[str, ...]]:
    scale, radius = _study.scale_of_law(law), law.radius
    if scale.unit in ("rad", "deg"):
        return {"unit": scale.unit}, ()
    if scale.body:
        body_km = Scale.BODIES[scale.body]
        is_body = abs(scale.radius_km / body_km - 1) < 1e-12
        return {"unit": scale.unit, "radius_km": body_km if is_body else scale.radius_km}, ()
    if RADIUS_KM_BOUNDS[0] <= radius <= RADIUS_KM_BOUNDS[1]:
        return {"radius_km": radius}, (f"The law's radius, {radius:,g}, is taken to be in km.",)
    beyond = f"The law's radius, {radius:g}, is beyond this page's range: distances are in radians."
    return {"unit": "rad"}, (beyond,)
