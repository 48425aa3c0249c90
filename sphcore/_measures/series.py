"""Integrals of the distance's first powers over wedges near their site, without quadrature.

In the gnomonic projection from the site a base is a straight line. With p = tan h, ρ = tan r and x
along that line, ρ² = p² + x² and the angle at the site grows by p dx / ρ². The integral along a ray
is a power series in ρ, and each ∫ ρᵐ dx follows from the one two before it.
"""

import math
from functools import cache

import numpy as np

from sphcore._geometry.vectors import Floats

USUAL_POWERS = (1, 2, 3, 4)
SERIES_LIMIT = 0.15  # the half-tangent of 17°, up to which twenty steps are enough
_MOST_STEPS = 20


def near_power_integrals(altitude: Floats, ends: Floats, weight: Floats) -> Floats:
    """The weighted integrals of the distance to the usual powers. `ends` has shape (2, wedges);
    they and the altitudes are half-tangents, of points within `SERIES_LIMIT`."""
    square = altitude * altitude
    p = 2 * altitude / (1 - square)
    x = ends / (1 - ends * ends) * (2 * (1 + square) / (1 - square))
    p2 = p * p
    rho2 = x * x + p2
    rho = np.sqrt(rho2)
    steps = min(3 + math.ceil(math.log(1e-17) / math.log(rho2.max())), _MOST_STEPS)
    scales, coefficients = _coefficients()

    # Odd and even powers go side by side. `running` is ∫ ρᵐ dx, over a constant.
    length = x[1] - x[0]
    growth = length * (1 + (x[0] + x[1]) / (rho[0] + rho[1])) / (x[0] + rho[0])  # of x + ρ
    running = np.array([np.log1p(growth), length])
    terms = np.array([x * rho, x * rho2])
    weight, sums, rise = weight * p, np.empty((steps, 2)), np.empty_like(running)
    for step in range(steps):
        np.subtract(terms[:, 1], terms[:, 0], out=rise)
        rise *= scales[step]
        running *= p2
        running += rise
        np.matmul(running, weight, out=sums[step])
        terms *= rho2
    return coefficients[:, : 2 * steps] @ sums.ravel()


@cache
def _coefficients() -> tuple[Floats, Floats]:
    """For m from 1: the factor of x ρᵐ in the recurrence, and by power, that of its result.

    (m + 1) ∫ ρᵐ dx = x ρᵐ + m p² ∫ ρᵐ⁻² dx, and ∫ rᵏ sin r dr = ∫ arctanᵏρ · ρ (1 + ρ²)^(-3/2) dρ.
    """
    m, j = np.arange(1, 2 * _MOST_STEPS + 1), np.arange(_MOST_STEPS + 1)
    constants = (m / (m + 1)).reshape(-1, 2).cumprod(axis=0).ravel()
    arctan, series = np.zeros((2, 2 * len(j)))
    arctan[1::2] = (-1.0) ** j / (2 * j + 1)
    series[1::2] = np.append(1, -(2 * j[1:] + 1) / (2 * j[1:])).cumprod()
    rows = []
    for _ in USUAL_POWERS:
        series = np.convolve(series, arctan)[: len(series)]
        rows.append(series[m + 1] / (m + 2) * constants)
    return (1 / ((m + 1) * constants)).reshape(-1, 2, 1), np.array(rows)
