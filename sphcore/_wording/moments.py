"""Exact moments beside simulated ones, and how well the two agree."""

from __future__ import annotations

import math
from typing import NamedTuple

from sphcore._experiments.simulation import COSINE_POWERS, POWERS, Simulation
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._text import readable
from sphcore._units import Scale

_RAISED = ["", "", "²", "³", "⁴", "⁵", "⁶"]
_ROUNDING = 1e-13  # a cosine moment this small is zero


class Moment(NamedTuple):
    moment: str
    unit: str
    exact: float
    simulated: float | None
    standard_error: float | None
    relative_error: float | None

    def texts(self) -> tuple[str, str, str]:
        """With the digits that the standard error gives meaning to."""
        if self.simulated is None or self.standard_error is None:
            return readable(self.exact, 6, 6), "–", "–"
        sharpness = abs(self.simulated) / self.standard_error if self.standard_error else 1e4
        digits = min(12, max(2, math.ceil(math.log10(sharpness or 1)) + 1))
        return (
            readable(self.exact, max(6, digits), 6),
            f"{readable(self.simulated, digits, 5)} ± {readable(self.standard_error, 2, 4)}",
            "–" if self.relative_error is None else f"{readable(100 * self.relative_error, 2)}%",
        )


def moment_rows(
    law: NearestSiteDistance, simulation: Simulation | None, scale: Scale
) -> list[Moment]:
    """In the scale's unit, whichever the law and the simulation have."""
    kinds = [(f"E[L{_RAISED[n]}]", scale.unit + _RAISED[n], n, law.moment(n)) for n in POWERS]
    kinds += [(f"E[cos{_RAISED[n] or ' '}L]", "", 0, law.cos_moment(n)) for n in COSINE_POWERS]
    rows = []
    for index, (name, unit, power, moment) in enumerate(kinds):
        exact = float(moment) * (scale.per_radian / law.radius) ** power
        exact = 0.0 if not unit and abs(exact) < _ROUNDING else exact
        row = Moment(name, unit, exact, None, None, None)
        if simulation:
            factor = (scale.per_radian / simulation.law.radius) ** power
            value, error = (
                float(a[index]) * factor for a in (simulation.moments, simulation.errors)
            )
            row = Moment(name, unit, exact, value, error, abs(value / exact - 1) if exact else None)
        rows.append(row)
    return rows


def agreement(simulation: Simulation) -> str:
    figures = simulation.kolmogorov, simulation.band
    digits = next((n for n in range(3, 6) if len({readable(x, n) for x in figures}) == 2), 6)
    gap, band = (readable(figure, digits) for figure in figures)
    is_inside = simulation.kolmogorov <= simulation.band
    verdict = f"inside the band ±{band}" if is_inside else "outside the band, as 1 in 20 is"
    return f"Arithmetic check: {verdict}; Kolmogorov distance {gap}"
