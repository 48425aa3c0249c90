"""The points where the largest distance can lie, and how their distances follow the sites."""

from typing import NamedTuple, cast

import numpy as np

from sphcore._domains.area import AreaGround
from sphcore._geometry.vectors import (
    Floats,
    Ints,
    angle_between,
    cross,
    dot,
    heading,
    short_offset,
    tangent_basis,
)
from sphcore._laws.nearest import NearestSiteDistance, workings_of
from sphcore._partition.maxima import far_corners

_TIE = 1e-9  # of the distance
_BEARINGS = 48  # of a coast's many points, a site need only mind the farthest in each direction


class Corners(NamedTuple):
    distance: Floats  # (c,), radians
    site: Ints  # (c, 3): the sites at that distance, and then the next nearest
    gradient: Floats  # (c, 3, 3): of the distance, at each of those sites


def corners(law: NearestSiteDistance, beyond: float) -> Corners:
    """The corners at least `beyond` radians from their sites.

    A corner slides so as to stay equally far from its sites, so its gradient is a weighted mean of
    the gradients at a fixed point, with the weights under which their pulls on it balance.
    """
    xyz, workings = law.sites.xyz, workings_of(law)
    if law.discrete:  # its points do not slide, so one site holds each
        points, distance = workings.peaks()
        points = points[distance >= beyond]
        along, most_ties = np.zeros_like(points), 1
    else:
        arcs = cast(AreaGround, workings.ground).boundaries(workings.partition, workings.measure)
        (points, along), most_ties = far_corners(arcs, beyond), 3
    source, site, distance = _sites_around(law, points, beyond, slide=most_ties > 1)
    points, along = points[source], along[source]
    tied = distance <= distance[:, :1] * (1 + _TIE) + 1e-14
    tied[:, most_ties:] = False
    ties, pull = tied.sum(axis=1), heading(points[:, None], xyz[site])

    weight = tied * 1.0
    three = ties == 3
    weight[three] = dot(
        points[three, None], cross(pull[three][:, [1, 2, 0]], pull[three][:, [2, 0, 1]])
    )
    slope = dot(pull[:, :2], along[:, None])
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
    gradient = -weight[rows, :, None] * heading(xyz[site[rows]], points[rows, None])
    return Corners(distance[rows, 0], site[rows], gradient)


def _sites_around(
    law: NearestSiteDistance, points: Floats, beyond: float, slide: bool
) -> tuple[Ints, Ints, Floats]:
    """Rows of a point, three sites from the first that is as far as its k-th nearest, and their
    distances, which are infinite where the sites run out.

    A point that stays put needs all its k sites near, so each that is `beyond` gets a row. Else a
    step would bring in one of two twins, and leave the other to be the k-th.
    """
    xyz, k = law.sites.xyz, law.k
    site = workings_of(law).index.tree.query(points, k=k + 2)[1]
    real = site < len(xyz)
    site = np.where(real, site, 0)
    distance = np.where(real, angle_between(points[:, None], xyz[site]), np.inf)
    tied = np.abs(distance - distance[:, k - 1, None]) <= distance[:, k - 1, None] * _TIE + 1e-14
    first = tied.argmax(axis=1)[:, None]
    stays = (tied.sum(axis=1, keepdims=True) == 1) | (not slide)
    rank = np.arange(k)
    nearer = stays & (distance[:, :k] >= beyond)
    source, rank = np.nonzero((rank == first) | nearer)
    rows, columns = source[:, None], rank[:, None] + np.arange(3)
    return source, site[rows, columns], distance[rows, columns]
