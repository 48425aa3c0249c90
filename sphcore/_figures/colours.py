"""The classes of distance, and their colours."""

from __future__ import annotations

import math
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap

from sphcore._figures.numbers import round_series
from sphcore._geometry.vectors import Floats
from sphcore._laws.law import Law

WATER_VEIL = 0.42  # of white, over measured water
_MOST_CLASSES = 11
# Parts of ColorBrewer's YlGnBu, as on the globe. Lines would vanish on its darkest steps.
_OF_AREAS, _OF_DOTS = (0.11, 0.8), (0.12, 0.95)
COUNT_COLOURS = ("#fffaf0", "#cfe9dc", "#9ccbe0", "#8fa8dc", "#9d7cc8")  # as on the globe


class Colours(NamedTuple):
    limits: Floats
    is_even: bool
    cmap: ListedColormap
    norm: BoundaryNorm


def colours_of(law: Law) -> Colours:
    return classes(*_limits(law), "YlGnBu", _OF_DOTS if law.discrete else _OF_AREAS)


def count_colours(most: int) -> Colours:
    """A class for each count from 0 to `most`."""
    limits, ramp = (
        np.linspace(-0.5, most + 0.5, most + 2),
        LinearSegmentedColormap.from_list("count", COUNT_COLOURS),
    )
    cmap = ListedColormap(ramp(np.linspace(0, 1, most + 1)))
    return Colours(limits, True, cmap, BoundaryNorm(limits, cmap.N, clip=True))


def classes(limits: Floats, is_even: bool, ramp: str, ends: tuple[float, float]) -> Colours:
    """The colours are spread evenly over that part of one of matplotlib's ramps."""
    cmap = ListedColormap(matplotlib.colormaps[ramp](np.linspace(*ends, len(limits) - 1)))
    return Colours(limits, is_even, cmap, BoundaryNorm(limits, cmap.N, clip=True))


def _limits(law: Law) -> tuple[Floats, bool]:
    """From the least distance to the largest, through round ones; and whether those are even.

    Where a long tail would put nearly everything in the first class, the limits grow by factors.
    """
    low, high = law.support()
    if high - low <= 1e-9 * high:  # all at one distance
        return np.array([0.0, high or 1.0]), True
    low *= low > high / 10_000  # the half metre between twins is not worth a label
    near, most = law.icdf([0.05, 0.9])
    if most - low < (high - low) / 5 and low < high / 20:
        inner = round_series(max(near, 1.5 * low, high / 2000), high / 1.1)
        return np.concatenate([[low], inner[1 - _MOST_CLASSES :], [high]]), False
    least = (high - low) / _MOST_CLASSES
    steps = np.outer(10.0 ** (math.floor(math.log10(least)) + np.arange(2)), [1, 2, 2.5, 5]).ravel()
    step = steps[steps >= least][0]
    inner = step * np.arange(math.ceil(low / step + 0.1), math.floor(high / step - 0.1) + 1)
    return np.concatenate([[low], inner, [high]]), True
