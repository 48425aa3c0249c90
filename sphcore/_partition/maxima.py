"""Where the distance to the owner is largest along the boundaries of pieces."""

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.arcs import Arcs, distance_from_site
from sphcore._geometry.vectors import Floats, Ints

SAME = 1e-8  # of a distance: points, or distances, closer than this are equal
ROUNDING = 1e-14  # radians


def local_maxima(arcs: Arcs) -> tuple[Floats, Ints]:
    """The points of the cells' boundaries from which every arc leads nearer, and their sites."""
    size = 2 * np.arctan(distance_from_site(arcs.altitude, arcs.farthest_along()))
    margin = SAME * size + ROUNDING
    rows = np.flatnonzero(arcs.length > 2 * margin)
    # Behind an arc that faces its site, the distance goes on growing.
    wraps = rows[(arcs.extra_turns()[rows] > 0) & (arcs.sign[rows] > 0)]
    both = np.tile(rows, 2)
    along = np.concatenate([arcs.start[rows], arcs.end[rows]])
    ends = arcs.points_at(both, 2 * np.arctan(along))
    # Distance grows away from the foot, up to the point opposite. Look a step into the arc, since
    # an end may be one of those two points.
    inward = np.repeat([1.0, -1.0], len(rows))
    rises = inward * np.sin(2 * np.arctan(along) + inward * margin[both]) > 0
    slopes = KDTree(ends[rises], balanced_tree=False)
    peak = np.flatnonzero(~rises)
    nearest = slopes.query(ends[peak], distance_upper_bound=margin.max(initial=0))[0]
    peak = peak[nearest > margin[both[peak]]]
    return np.concatenate([ends[peak], -arcs.foot[wraps]]), arcs.site[np.append(both[peak], wraps)]


def far_corners(arcs: Arcs, beyond: float) -> tuple[Floats, Floats]:
    """The points where a maximum can lie, from `beyond` radians on; and the direction of the arc
    that ends at each, or zero where none does."""
    along, rows = np.concatenate([arcs.start, arcs.end]), np.tile(np.arange(len(arcs)), 2)
    far = 2 * np.arctan(distance_from_site(arcs.altitude[rows], along)) >= beyond
    rows, t = rows[far], 2 * np.arctan(along[far])
    within = -arcs.foot[arcs.extra_turns() > 0]
    return (
        np.concatenate([arcs.points_at(rows, t), within]),
        np.concatenate([arcs.points_at(rows, t + np.pi / 2), np.zeros_like(within)]),
    )
