"""Counts, lists and round figures, as the page gives them."""

import math

import numpy as np

from sphcore._wording import nth_nearest


def distance_title(k: int, unit: str) -> str:
    """For an axis."""
    return f"distance to the {nth_nearest(k)} site ({unit})"


def k_in_name(k: int) -> str:
    """For a file's name, as "-2nd-nearest". The nearest goes without saying."""
    return f"-{nth_nearest(k).replace(' ', '-')}" * (k > 1)


def at_least(k: int) -> str:
    """What a place must be within r of, for its k-th nearest site to be."""
    return "a site" if k == 1 else f"at least {k} sites"


def satellite_reach(altitude: float, elevation: float, reach: str) -> str:
    return (
        f"A satellite at {altitude:,g} km stands at least {elevation:g}° high within "
        f"{reach} of the point below it."
    )


def round_up(value: float) -> float:
    """A round figure at or above `value`, so that an axis stays still through small changes."""
    if not value > 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return power * next(
        s
        for s in (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9, 10, 12)
        if s * power >= value
    )


def decimals_for(values: np.ndarray) -> int:
    """For three digits of a column's typical figure."""
    positive = values[values > 0]
    return max(0, 2 - int(np.floor(np.log10(np.quantile(positive, 0.75))))) if len(positive) else 0
