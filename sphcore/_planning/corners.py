"""The points where the largest distance can lie, and how their distances follow the sites."""

from typing import NamedTuple

import numpy as np

from sphcore._geometry.vectors import (
    Floats,
    Ints,
    angle_between,
    cross,
    dot,
    short_offset,
    tangent_basis,
    unit,
)
from sphcore._laws.nearest import NearestSiteDistance

_TIE = 1e-9  # of the distance
_BEARINGS = 48  # of a coast's many points, a site need only mind the farthest in each direction


class Corners(NamedTuple):
    distance: Floats  # (c,), radians
    site: Ints  # (c, 3): the nearest sites
    gradient: Floats  # (c, 3, 3): of the distance, at each of those sites


def corners(law: NearestSiteDistance, beyond: float) -> Corners:
    """The corners at least `beyond` radians from their sites.

    A corner slides so as to stay equally far from its sites, so its gradient is a weighted mean of
    the gradients at a fixed point, with the weights under which their pulls on it balance.
    """
    xyz = law.sites.xyz
    points, heading, most_ties = law.domain._far_points(law._partition, law._measure, beyond)
    site = law._partition.tree.query(points, k=[1, 2, 3])[1]
    real = site < len(xyz)
    site = np.where(real, site, 0)
    distance = angle_between(points[:, None], xyz[site])
    tied = real & (distance <= distance[:, :1] * (1 + _TIE) + 1e-14)
    tied[:, most_ties:] = False
    ties, pull = tied.sum(axis=1), _towards(points[:, None], xyz[site])

    weight = tied * 1.0
    three = ties == 3
    weight[three] = dot(
        points[three, None], cross(pull[three][:, [1, 2, 0]], pull[three][:, [2, 0, 1]])
    )
    slope = dot(pull[:, :2], heading[:, None])
    two = (ties == 2) & (np.abs(slope).max(axis=1) > _TIE)  # an edge's end slides along the outline
    weight[two, :2] = slope[two, ::-1] * [1, -1]
    total = weight.sum(axis=1, keepdims=True)
    weight /= np.where(total == 0, 1, total)
    # With a weight well below zero the point lies on a slope, beneath some other corner.
    rows = np.flatnonzero((weight.min(axis=1) > -0.5) & (np.abs(total[:, 0]) > 1e-9))

    group = np.sort(np.where(tied, site, len(xyz))[rows], axis=1)
    origin = xyz[group[:, 0]]
    east, north = (dot(axis, short_offset(origin, points[rows])) for axis in tangent_basis(origin))
    key = np.column_stack([group, np.floor(np.arctan2(north, east) * _BEARINGS / (2 * np.pi))])
    order = np.lexsort((-distance[rows, 0], *key.T))
    rows = rows[order[np.diff(key[order], axis=0, prepend=np.nan).any(axis=1)]]
    gradient = -weight[rows, :, None] * _towards(xyz[site[rows]], points[rows, None])
    return Corners(distance[rows, 0], site[rows], gradient)


def _towards(origin: Floats, point: Floats) -> Floats:
    offset = short_offset(origin, point)
    return unit(offset - dot(offset, origin)[..., None] * origin)
