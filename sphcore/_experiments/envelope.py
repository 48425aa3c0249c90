"""The global envelope test by extreme rank length, of Myllymäki and others (2017).

Every curve is ranked among the others at each distance. Curves are then ordered by their most
extreme rank, those that tie by how often they have it, and so on.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sphcore._geometry.vectors import Floats, Ints

ONE_IN = 20  # the level is 5%


class Envelope(NamedTuple):
    """The band holds the curves that the test would pass. Arrays are by distance."""

    p_value: float
    low: Floats
    middle: Floats  # the mean of the simulations
    high: Floats
    side: Ints  # of the observed curve: -1 below the band, 1 above it, or 0


def envelope(observed: Floats, simulated: Floats, decimals: int) -> Envelope:
    """`simulated` has a row for each simulation. Values that agree to `decimals` tie."""
    given = np.vstack([observed, simulated])
    curves = given.round(decimals)
    ranks = np.column_stack([_two_sided_ranks(column) for column in curves.T])
    _, place, counts = np.unique(np.sort(ranks), axis=0, return_inverse=True, return_counts=True)
    as_extreme = counts.cumsum()[place.ravel()]
    passes = as_extreme * ONE_IN > len(curves)
    low, high = given[passes].min(axis=0), given[passes].max(axis=0)
    side = (curves[0] > high.round(decimals)).astype(np.intp) - (curves[0] < low.round(decimals))
    if not (passes[0] or side.any()):  # among ties, it may only run along the band's edge
        side = np.where(curves[0] > np.median(curves, axis=0), 1, -1) * (ranks[0] == ranks[0].min())
    middle = simulated.mean(axis=0).clip(low, high)
    return Envelope(float(as_extreme[0] / len(curves)), low, middle, high, side)


def _two_sided_ranks(values: Floats) -> Ints:
    """Twice the rank from the nearer end. Those that tie share their mean rank."""
    ordered = np.sort(values)
    from_below = ordered.searchsorted(values) + ordered.searchsorted(values, "right") + 1
    return np.minimum(from_below, 2 * len(values) + 2 - from_below)
