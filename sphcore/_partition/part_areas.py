"""The area of each cell's part of a region, accurate however small the part and far its site."""

import numpy as np

from sphcore._geometry.arcs import Arcs
from sphcore._geometry.chains import enclosed_areas, joined_ends
from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats

_SURE = 1e-6  # steradians; in a larger area, what the triangles lose to rounding does not show


def part_areas(arcs: Arcs, areas: Floats) -> Floats:
    """`areas` come from the triangles between the sites and `arcs`, and the small ones are redone.

    Long triangles that cancel leave about 1e-16 each, or more near the antipode: all there is of a
    square metre. Summed round a closed outline from a point of its own, nothing cancels.
    """
    count = len(areas)
    lengths = sums_by(arcs.site, np.abs(arcs.length), count)
    cancels = np.bincount(arcs.site[arcs.sign < 0], minlength=count) > 0
    unsure = cancels & (areas < _SURE * (1 + lengths))
    arcs = arcs.take(unsure[arcs.site])
    if not len(arcs):
        return areas
    first, middle, last = (arcs.points(slice(None), share) for share in (0, 0.5, 1))
    backwards = (arcs.sign < 0)[:, None]
    first, last = np.where(backwards, last, first), np.where(backwards, first, last)
    first, last = joined_ends(arcs.site, first, last)
    found = enclosed_areas(arcs.site, first, middle, last, count, np.abs(arcs.sign))
    # An outline that only runs along a cell's edge leaves it rounding, not area.
    return np.where(unsure, found * (found > 1e-15 * lengths), areas)
