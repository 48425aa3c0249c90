"""Round numbers for axes, scale bars and classes of colour."""

from __future__ import annotations

import math

import numpy as np

from sphcore._geometry.vectors import Floats
from sphcore._laws.law import Law
from sphcore._units import readable

_MOST_CLASSES = 11


def plain(value: float, digits: int = 10) -> str:
    """Without zeros that say nothing."""
    number, times, power = readable(float(f"{value:.{digits}g}"), digits).partition("×")
    return (number.rstrip("0").rstrip(".") if "." in number else number) + times + power


def round_series(low: float, high: float) -> Floats:
    """The numbers 1, 2, 5, 10, … from `low` to `high`, both positive."""
    powers = np.arange(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    series = np.outer(10.0**powers, [1, 2, 5]).ravel()
    return series[(series >= low) & (series <= high)]


def round_below(value: float) -> float:
    return float(round_series(value / 10, value)[-1])


def class_limits(law: Law, factor: float) -> tuple[Floats, bool]:
    """From the least distance to the largest, through round ones; and whether those are even.

    Where a long tail would put nearly everything in the first class, the limits grow by factors.
    """
    low, high = (end * factor for end in law.support())
    if high - low <= 1e-9 * high:  # all at one distance
        return np.array([0.0, high or 1.0]), True
    near, most = law.icdf([0.2, 0.9]) * factor
    if most - low < (high - low) / 5 and low < high / 20:
        inner = round_series(max(near, 1.5 * low, high / 2000), high / 1.1)
        return np.concatenate([[low], inner[1 - _MOST_CLASSES :], [high]]), False
    least = (high - low) / _MOST_CLASSES
    steps = np.outer(10.0 ** (math.floor(math.log10(least)) + np.arange(2)), [1, 2, 2.5, 5]).ravel()
    step = steps[steps >= least][0]
    inner = step * np.arange(math.ceil(low / step + 0.1), math.floor(high / step - 0.1) + 1)
    return np.concatenate([[low], inner, [high]]), True
