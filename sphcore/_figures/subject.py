"""What a figure or a report is about: a law, its unit, its reaches and its baseline."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from sphcore._columns.colouring import Colouring
from sphcore._domains.domain import Description, Domain
from sphcore._errors import InputError, float_array, positive_number
from sphcore._experiments.simulation import Simulation
from sphcore._laws.baseline import baseline_law, check_same_k
from sphcore._laws.law import Law
from sphcore._laws.nearest import NearestSiteDistance, checked_law
from sphcore._sites import Sites
from sphcore._text import counted, nth_nearest, of_sites, percent
from sphcore._units import BODIES_KM, EARTH_KM, Scale, body_of, unit_symbol

Within = float | Sequence[float] | None
Body = str | float | None
Baseline = Sites | NearestSiteDistance | None
Filter = Mapping[str, str | Sequence[str]] | None
ColourBy = str | Colouring | None
AnyLaw = TypeVar("AnyLaw", bound=Law, covariant=True)
GivenLaw = TypeVar("GivenLaw", bound=Law)

MOST_REACHES = 4  # as many as there are styles of line to tell them apart
_KM_IN = {unit: 1 / Scale(unit, 1.0).per_radian for unit in ("km", "m", "mi", "nmi")}
_CREDIT = "Coasts, borders and lakes: Natural Earth. Towns: GeoNames, CC BY 4.0."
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


@dataclass(frozen=True)
class Subject(Generic[AnyLaw]):
    """`reaches` are radians, and `scale` turns radians into what is shown."""

    law: AnyLaw
    scale: Scale
    reaches: tuple[float, ...]
    baseline: NearestSiteDistance | None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)  # what chose the sites
    remark: str = ""
    colouring: Colouring | None = None

    @property
    def is_earth(self) -> bool:
        return self.scale.body == "Earth"

    @property
    def has_size(self) -> bool:
        """Whether it is more than the unit sphere."""
        return not (isinstance(self.scale, Unsized) and self.scale.unit in _ANGLES)

    @property
    def factor(self) -> float:
        """From the law's unit to the one shown."""
        return self.scale.per_radian / self.law.radius

    @property
    def k(self) -> int:
        return self.law.k if isinstance(self.law, NearestSiteDistance) else 1

    @property
    def nearest(self) -> str:
        return nth_nearest(self.k)

    @property
    def of_sites(self) -> str:
        return of_sites(self.k)

    @property
    def counts_people(self) -> bool:
        return isinstance(self.law, NearestSiteDistance) and "people" in self.law.domain.counts

    @property
    def quantity(self) -> str:
        """What the shares are shares of."""
        if isinstance(self.law, NearestSiteDistance):
            return self.law.domain.whole
        return "the weight" if self.law.discrete else "the area"

    @property
    def credit(self) -> str:
        """For the built-in data that a map of it shows."""
        is_earth_map = isinstance(self.law, NearestSiteDistance) and self.law.domain._is_earth_map
        return _CREDIT if self.is_earth or is_earth_map else ""

    @property
    def axis_title(self) -> str:
        to = f" to the {self.nearest} site" if isinstance(self.law, NearestSiteDistance) else ""
        return f"Distance{to} ({self.scale.unit})"

    @property
    def sphere(self) -> str:
        if not isinstance(self.scale, Unsized):
            return f"a sphere of radius {self.scale.radius_km:,.10g} km"
        if not self.has_size:
            return "the unit sphere"
        return f"a sphere of radius {self.scale.radius:,.10g} units"

    def describe(self, domain: Domain) -> Description:
        if isinstance(self.scale, Unsized):
            return Description(domain.name, domain.spec, domain.notes)
        return domain.describe(self.scale.radius_km)

    def heading(self, sites: Sites, place: str, *, lower: bool = False) -> str:
        rank = f"each of the {self.k} nearest" if lower else f"the {self.nearest}"
        which = f"{rank} of {counted(len(sites), 'site')}"
        return f"Distance to {'one site' if len(sites) == 1 else which}, over {place}"

    def share_within(self, reach: float, law: Law | None = None) -> float:
        law = law or self.law
        return float(law.cdf(reach * law.radius))

    def coverage(self, reach: float) -> str:
        distance, share = self.scale.distance(reach, trim=True), self.share_within(reach)
        return f"Within {distance}{self.of_sites}: {percent(share)} of {self.quantity}"


def subject_of(
    law: GivenLaw,
    within: Within,
    unit: str | None,
    body: Body,
    baseline: Baseline = None,
    *,
    where: Filter = None,
    remark: str = "",
    colour_by: ColourBy = None,
) -> Subject[GivenLaw]:
    """From the arguments of a public function, which are checked here."""
    if not isinstance(law, Law):
        raise InputError(f"A law of a distance is needed, not {type(law).__name__}.")
    reaches = tuple((_distances(within) / law.radius).tolist())
    if law.radius == 1 and reaches and reaches[-1] > math.pi * 1.001:
        raise InputError(
            f"within is {reaches[-1]:g}, but this law's distances are radians, up to π. For "
            "kilometres on the Earth, make the law with radius=6371.0088."
        )
    scale, before = _scale(law, unit, body), _measured(baseline, law)
    colouring = _colouring(colour_by, law)
    return Subject(law, scale, reaches, before, _conditions(where), str(remark), colouring)


def texts_of(values: object) -> list[str]:
    """Of one value, or of several."""
    if isinstance(values, Iterable) and not isinstance(values, str):
        return list(map(str, values))
    return [str(values)]


def checked_simulation(simulation: Simulation | None, law: Law) -> Simulation | None:
    if simulation is not None and not isinstance(simulation, Simulation):
        raise InputError(
            f"simulation must come from experiments.simulate, not be {type(simulation).__name__}."
        )
    if simulation and not (
        isinstance(law, NearestSiteDistance)
        and np.array_equal(simulation.law.sites.xyz, law.sites.xyz)
        and simulation.law.k == law.k
        and (simulation.law.domain, simulation.law.radius) == (law.domain, law.radius)
    ):
        raise InputError("The simulation is of another law. Make it with simulate(law).")
    return simulation


def _conditions(where: Filter) -> dict[str, list[str]]:
    if not isinstance(where, Mapping | None):
        raise InputError(f"where must map columns to values, not be {type(where).__name__}.")
    return {str(column): texts_of(values) for column, values in (where or {}).items()}


def _colouring(colour_by: ColourBy, law: Law) -> Colouring | None:
    if colour_by is None:
        return None
    columns = checked_law(law).sites.columns
    if isinstance(colour_by, str):
        return columns.colouring(colour_by)
    if not (isinstance(colour_by, Colouring) and len(colour_by.classes) == columns.count):
        raise InputError("colour_by must name a column, or be a colouring of these sites' columns.")
    return colour_by


def _distances(within: Within) -> np.ndarray:
    distances = np.unique(float_array(() if within is None else within, "The distances of within"))
    if bad := [value for value in distances if not 0 <= value < math.inf]:
        raise InputError(f"A distance must be zero or more, not {bad[0]:g}.")
    if len(distances) > MOST_REACHES:
        raise InputError(
            f"There are {len(distances):,} distances to show; the limit is {MOST_REACHES}."
        )
    return distances


def _measured(baseline: Baseline, law: Law) -> NearestSiteDistance | None:
    if baseline is None:
        return None
    if not isinstance(law, NearestSiteDistance):
        raise InputError("Only a NearestSiteDistance can be compared with a baseline.")
    if isinstance(baseline, Sites):
        return baseline_law(baseline, law)
    if not isinstance(baseline, NearestSiteDistance):
        raise InputError(f"The baseline must be Sites or their law, not {type(baseline).__name__}.")
    check_same_k(baseline, law)
    if (baseline.domain, baseline.radius) == (law.domain, law.radius):
        return baseline
    return NearestSiteDistance(baseline.sites, law.domain, law.radius, k=law.k, reuse=baseline)


def _scale(law: Law, unit: str | None, body: Body) -> Scale:
    """A law knows only the number that is its radius, so the rest is told from that."""
    if not isinstance(unit, str | None):
        raise InputError(f"The unit must be a name such as 'km', not {unit!r}.")
    unit, radius = unit and unit_symbol(unit), law.radius
    radius_km = None if body is None else _radius_km(body)
    own = next((name for name, size in _ANGLES.items() if abs(radius / size - 1) < 1e-9), None)
    if own:
        is_earth_map = isinstance(law, NearestSiteDistance) and law.domain._is_earth_map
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


def _radius_km(body: str | float) -> float:
    if not isinstance(body, str):
        return positive_number(body, "The body's radius")
    if body.capitalize() not in BODIES_KM:
        raise InputError(f"body must be {', '.join(BODIES_KM)} or a radius in km, not {body!r}.")
    return BODIES_KM[body.capitalize()]
