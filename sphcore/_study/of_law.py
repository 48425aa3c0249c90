"""A study from a bare law, for the functions that take either.

A law knows only the number that is its radius, so its unit and body must be told from that. A
study holds both, and nothing else in sphcore guesses them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from sphcore._domains.domain import origin_of
from sphcore._errors import InputError, float_array
from sphcore._experiments.simulation import Simulation
from sphcore._laws.law import Law
from sphcore._laws.nearest import NearestSiteDistance, check_same_k, workings_of
from sphcore._sites import Sites
from sphcore._study.study import Study, Within, building_on
from sphcore._units import EARTH_KM, Scale, body_of, unit_symbol

Body = str | float | None
Baseline = Sites | NearestSiteDistance | None

_KM_IN = {unit: 1 / Scale(unit, 1.0).per_radian for unit in ("km", "m", "mi", "nmi")}
_ANGLES = {"rad": 1.0, "deg": math.degrees(1)}


@dataclass(frozen=True)
class Unsized(Scale):
    """A sphere whose size in km is not known. Its `unit` is an angle, or plain "units"."""

    radius: float = 1.0

    def __post_init__(self) -> None:
        pass

    @property
    def per_radian(self) -> float:
        return self.radius

    @property
    def body(self) -> str:
        return ""


def as_study(
    law: Study | NearestSiteDistance,
    within: Within = None,
    unit: str | None = None,
    body: Body = None,
    baseline: Baseline = None,
) -> Study:
    """From the arguments of a public function. `within` is in the unit of the law or the study."""
    if not isinstance(law, Study | NearestSiteDistance):
        kind = type(law).__name__
        raise InputError(f"A NearestSiteDistance is needed, not {kind}. A Study will do too.")
    if not isinstance(baseline, Sites | NearestSiteDistance | None):
        raise InputError(f"The baseline must be Sites or their law, not {type(baseline).__name__}.")
    known = baseline if isinstance(baseline, NearestSiteDistance) else None
    earlier = baseline.sites if isinstance(baseline, NearestSiteDistance) else baseline
    if known:
        check_same_k(known, law.k)
    if isinstance(law, Study):
        study = law if within is None else law.replace(within=within)
        given = {"unit": unit, "body": body, "baseline": earlier}
        changes = {name: value for name, value in given.items() if value is not None}
        return study.replace(**changes) if changes else study
    scale = scale_of_law(law, unit, body)
    within = distances_shown(law, within, scale)
    study = Study(law.sites, law.domain, k=law.k, within=within, body=scale, baseline=earlier)  # type: ignore[arg-type]
    return building_on(study, law, known)


def checked_simulation(simulation: Simulation | None, law: Law) -> Simulation | None:
    """It may be in another unit."""
    if simulation is not None and not isinstance(simulation, Simulation):
        raise InputError(
            f"simulation must come from experiments.simulate, not be {type(simulation).__name__}."
        )
    if simulation and not (
        isinstance(law, NearestSiteDistance)
        and np.array_equal(simulation.law.sites.xyz, law.sites.xyz)
        and (simulation.law.domain, simulation.law.k) == (law.domain, law.k)
        and workings_of(simulation.law).index.metric == workings_of(law).index.metric
    ):
        raise InputError("The simulation is of another law. Make it with simulate(law).")
    return simulation


def distances_shown(law: Law, within: Within, scale: Scale) -> list[float]:
    """From the law's unit to the scale's."""
    given = float_array(() if within is None else within, "The distances of within").ravel()
    if bad := [value for value in given if not 0 <= value < math.inf]:
        raise InputError(f"A distance must be zero or more, not {bad[0]:g}.")
    if law.radius == 1 and given.max(initial=0) > math.pi * 1.001:
        raise InputError(
            f"within is {given.max():g}, but this law's distances are radians, up to π. For "
            "kilometres on the Earth, make the law with radius=6371.0088."
        )
    return (given * (scale.per_radian / law.radius)).tolist()


def scale_of_law(law: Law, unit: str | None = None, body: Body = None) -> Scale:
    asked = None if body is None else Scale.on(body)
    if asked.ellipsoid if asked else getattr(law, "ellipsoid", False):
        return replace(_sphere_of(law, unit, EARTH_KM), ellipsoid=True)
    return _sphere_of(law, unit, asked.radius_km if asked else None)


def _sphere_of(law: Law, unit: str | None, radius_km: float | None) -> Scale:
    unit, radius = None if unit is None else unit_symbol(unit), law.radius
    own = next((name for name, size in _ANGLES.items() if abs(radius / size - 1) < 1e-9), None)
    if own:
        is_earth_map = isinstance(law, NearestSiteDistance) and origin_of(law.domain).is_earth_map
        radius_km = radius_km or (EARTH_KM if is_earth_map else None)
    else:
        for name, km in _KM_IN.items():
            if abs(radius * km / radius_km - 1) < 0.01 if radius_km else body_of(radius * km):
                return Scale(unit or name, radius * km)
    if radius_km:
        return Scale(unit or own or "km", radius_km)
    if unit in _KM_IN:
        if own:
            raise InputError(
                f"The law's distances are angles. To show them in {unit}, say on which sphere, "
                "as with body='Earth'."
            )
        return Scale(unit, radius * _KM_IN[unit])
    unit = unit or own or "units"
    return Unsized(unit, radius=_ANGLES.get(unit, radius))
