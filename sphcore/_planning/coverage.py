"""Closed forms to set a network's coverage against."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sphcore._errors import InputError, float_array, positive_number, whole_number
from sphcore._geometry.vectors import Floats
from sphcore._limits import MAX_K
from sphcore._units import EARTH_KM


def footprint(altitude: float, elevation: float, radius: float = EARTH_KM) -> float:
    """Give the ground distance within which a satellite stands high enough to be seen.

    Args:
        altitude: Above the ground, in the unit of `radius`, as the answer is.
        elevation: The least angle above the horizon, in degrees.
        radius: The sphere's. It is the Earth's in km unless given.

    Accuracy:
        A closed form, which ignores refraction.

    Example:
        >>> import sphcore
        >>> round(sphcore.planning.footprint(550, 10))
        1664
    """
    radius = positive_number(radius, "The radius")
    height = positive_number(altitude, "The altitude") / radius
    if not isinstance(elevation, numbers.Real) or not 0 <= float(elevation) <= 90:
        raise InputError(f"The elevation must be from 0 to 90 degrees, not {elevation!r}.")
    up, along = math.sin(math.radians(elevation)), math.sin(math.radians(90 - elevation))
    # The slant range, in the form that keeps its digits at a low altitude.
    horizon = height * (2 + height)
    slant = horizon / (up + math.sqrt(up * up + horizon))
    return radius * math.atan2(slant * along, 1 + slant * up)


def best_coverage(count: ArrayLike, r: ArrayLike, radius: float = 1.0, *, k: int = 1) -> Any:
    """Give a bound on the share of the whole sphere that some sites can bring within `r`.

    Args:
        count: The number of sites: a number or an array.
        r: Distances, in the unit of `radius`.
        radius: The sphere's.
        k: How many sites a place needs within `r`. Fewer sites than that cover nothing.

    Accuracy:
        A closed form. It is reached only while no place need lie in more than `k` of their caps,
        nor in fewer unless in none.

    Example:
        >>> import sphcore
        >>> round(float(sphcore.planning.best_coverage(2, 1.0)), 6)
        0.459698
    """
    sites, cap = _sites_and_cap(count, r, radius)
    k = whole_number(k, "k", least=1, most=MAX_K)
    return (np.minimum(sites * cap / k, 1.0) * (sites >= k))[()]


def random_coverage(count: ArrayLike, r: ArrayLike, radius: float = 1.0, *, k: int = 1) -> Any:
    """Give the share of the whole sphere within `r`, averaged over uniform random layouts.

    Args:
        count: The number of sites: a number or an array.
        r: Distances, in the unit of `radius`.
        radius: The sphere's.
        k: How many sites a place needs within `r`. Fewer sites than that cover nothing.

    Accuracy:
        A closed form: the tail of a binomial distribution.

    Example:
        >>> import sphcore
        >>> round(float(sphcore.planning.random_coverage(2, 1.0)), 6)
        0.406867
    """
    sites, cap = _sites_and_cap(count, r, radius)
    k = whole_number(k, "k", least=1, most=MAX_K)
    if k == 1:
        with np.errstate(divide="ignore"):
            return -np.expm1(sites * np.log1p(-cap))[()]
    from scipy.special import betainc

    return (betainc(k, np.maximum(sites - k + 1, 1), cap) * (sites >= k))[()]


def _sites_and_cap(count: ArrayLike, r: ArrayLike, radius: float) -> tuple[Floats, Floats]:
    sites = float_array(count, "Numbers of sites")
    bad = sites[~(np.isfinite(sites) & (sites >= 1) & (sites == np.floor(sites)))]
    if len(bad):
        raise InputError(f"The number of sites must be a whole number from 1, not {bad[0]:g}.")
    angle = float_array(r, "Distances") / positive_number(radius, "The radius")
    return sites, np.sin(np.clip(angle, 0, np.pi) / 2) ** 2
