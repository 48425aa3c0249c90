"""The Kolmogorov distance between a law and a sorted sample, without visiting every point."""

import numpy as np

from sphcore._geometry.groups import ragged_ranges
from sphcore._geometry.vectors import Floats
from sphcore._index.index import with_margin
from sphcore._laws.law import Law
from sphcore._laws.nearest import NearestSiteDistance

_TIE = 1e-14  # relative: distances this close differ only by rounding
_PROBES_PER_GAP = 2
_PROBES_PER_ROUND = 30  # fewer than this cost less than the round itself
_MOST_POINTS = 100_000  # `concave_gap` visits them all, which a larger sample does not repay
_MOST_PROBES = 100
_ROUNDING = 1e-12


def share_of(distances: Floats, r: Floats) -> Floats:
    """It has the margin of a discrete law's own CDF, so that both count a tie on the same side."""
    return distances.searchsorted(with_margin(r), side="right") / len(distances)


def kolmogorov_distance(law: Law, distances: Floats, grid: Floats, cdf: Floats) -> float:
    """The largest gap, over every r, between the law and the steps of sorted `distances`.

    Both rise with r, so two probes bound the gap between them, and the law is probed again only
    where the largest could be. `cdf` on `grid` gives a continuous law's first probes for nothing.
    """
    count, discrete = len(distances), law.discrete
    r = np.concatenate([[-np.inf], grid[: 0 if discrete else None], [np.inf]])
    before = after = np.concatenate([[0.0], cdf[: len(r) - 2], [1.0]])  # either side of each probe
    while True:
        below = distances.searchsorted(r * (1 - _TIE))
        upto = distances.searchsorted(r * (1 + _TIE), "right")
        largest = max(np.abs(below / count - before).max(), np.abs(upto / count - after).max())
        first, last = upto[:-1], below[1:]
        bound = np.maximum(last / count - after[:-1], before[1:] - first / count)
        gaps = np.flatnonzero((last > first) & (bound > largest))
        if not len(gaps):
            return float(largest)
        sizes = (last - first)[gaps]
        probes = np.minimum(sizes, max(_PROBES_PER_GAP, _PROBES_PER_ROUND // len(gaps)))
        gap, place = ragged_ranges(probes)
        new = distances[first[gaps][gap] + (2 * place + 1) * sizes[gap] // (2 * probes[gap])]
        right = law.cdf(new * (1 + _TIE))
        left = law.cdf(new * (1 - _TIE) - 1e-300) if discrete else right
        probed = np.concatenate([[r, before, after], [new, left, right]], axis=1)
        r, before, after = probed.take(probed[0].argsort(kind="stable"), axis=1)


def concave_gap(
    law: NearestSiteDistance, distances: Floats, grid: Floats, cdf: Floats
) -> float | None:
    """As `kolmogorov_distance`, for the nearest site over the whole sphere, from few probes.

    A cell holds the whole way from its site to each of its points. So as a cap grows, the share of
    its rim that lies in the cell only falls, and the CDF is a concave function of the cap's area.
    Between two known values it lies above their chord, and under the chords on either side.
    The result is None for another law, or where this would be the slower way.
    """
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
