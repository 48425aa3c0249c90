"""Round numbers for axes and scale bars."""

from __future__ import annotations

import math

import numpy as np

from sphcore._geometry.vectors import Floats
from sphcore._text import readable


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
