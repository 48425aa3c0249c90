"""The Kolmogorov distance from the nearest site's law over the whole sphere, from few probes.

A cell holds the whole way from its site to each of its points. So as a cap grows, the share of its
rim that lies in the cell only falls, and the CDF is a concave function of the cap's area. Between
two known values it lies above their chord, and under the chords on either side. That leaves only a
handful of the sample's points at which the gap could be largest.
"""

from __future__ import annotations

import numpy as np

from sphcore._geometry.vectors import Floats
from sphcore._laws.nearest import NearestSiteDistance

_MOST_POINTS = 100_000  # it visits them all, which a larger sample does not repay
_MOST_PROBES = 100
_ROUNDING = 1e-12


def concave_gap(
    law: NearestSiteDistance, distances: Floats, grid: Floats, cdf: Floats
) -> float | None:
    """As `kolmogorov_distance`; or None for another law, or where this would be the slower way."""
    count = len(distances)
    if law.k > 1 or law.domain.area != 4 * np.pi or count > _MOST_POINTS:
        return None
    known, caps = (np.sin(r * (0.5 / law.radius)) ** 2 for r in (grid, distances))
    widths, rises = np.diff(known), np.diff(cdf)
    slopes = np.concatenate([[np.inf], rises / widths, [0.0]])
    slack = np.minimum((slopes[:-2] - slopes[2:]) * widths / 4, rises).clip(0) + _ROUNDING
    sizes = np.diff(distances.searchsorted(grid[1:-1]), prepend=0, append=count)

    # How far the CDF is above the sample's step just before each point, at least and at most.
    least = np.interp(caps, known, cdf) - np.arange(count) / count
    most, step = least + slack.repeat(sizes), 1 / count
    certain = max(least.max(), step - most.min()) - _ROUNDING
    rows = np.flatnonzero((most >= certain) | (least <= step - certain))
    if len(rows) > _MOST_PROBES:
        return None
    above = law.cdf(distances[rows]) - rows / count
    return float(max(above.max(), step - above.min()))
