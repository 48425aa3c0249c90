"""A tree of nested balls over weighted points, which weighs many caps at once."""

import numpy as np

from sphcore._geometry.groups import ragged_ranges, sums_by
from sphcore._geometry.vectors import Floats, Ints, norm, to_lonlat

_BITS = 28  # of each coordinate, which tells points apart down to 15 cm on the Earth


class Clusters:
    """Flat arrays by node. The first nodes are the points, in an order of our own, and the last
    holds them all. Lengths are chords.

    Attributes:
        order: Each point's row among those given.
        centre, radius: A ball that holds the node's points.
        middle: One of those points.
        work: How many pairs of a cap and a node have been looked at.
    """

    def __init__(self, xyz: Floats, weight: Floats) -> None:
        keys = _z_order(xyz)
        self.order = np.argsort(keys)
        keys, starts = keys[self.order], np.arange(len(xyz))
        none = np.zeros(len(xyz), dtype=np.intp)
        levels = [(xyz[self.order], none * 0.0, weight[self.order], starts, none, none)]
        below = 0  # nodes before those of the latest level
        while len(keys) > 1:
            firsts = np.flatnonzero(np.diff(keys, prepend=-1))
            if 2 * len(firsts) <= len(keys):
                centre, radius, weight = levels[-1][:3]
                count = np.diff(firsts, append=len(keys))
                mean = np.add.reduceat(centre, firsts) / count[:, None]
                extent = norm(centre - mean.repeat(count, axis=0)) + radius
                far = np.maximum.reduceat(extent, firsts)
                starts = starts[firsts]
                middle = (starts + np.append(starts[1:], len(xyz))) // 2
                total = np.add.reduceat(weight, firsts)
                levels.append((mean, far, total, middle, below + firsts, count))
                below, keys = below + len(keys), keys[firsts]
            keys = keys >> 2
        arrays = map(np.concatenate, zip(*levels, strict=True))
        self.centre, self.radius, self.weight, self.middle, self._first, self._count = arrays
        self._parent = np.arange(len(self.centre)).repeat(self._count)  # the root has none
        self.size, self.root, self.work = len(xyz), len(self.centre) - 1, 0

    def children(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Each child's row in `nodes`, and its own number."""
        row, place = ragged_ranges(self._count[nodes])
        return row, self._first[nodes][row] + place

    def weigh(self, centres: Floats, reach: Floats, grain: Floats) -> Floats:
        """The weight within `reach` of each centre. A node on the rim that is no larger than
        `grain` counts whole, so this is an upper bound, and exact where `grain` is 0."""
        totals = np.zeros(len(centres))
        cap, node = np.arange(len(centres)), np.full(len(centres), self.root)
        while len(cap):
            self.work += len(cap) + 1000  # a pass costs as much as that, however short
            beyond = norm(self.centre.take(node, axis=0) - centres.take(cap, axis=0)) - reach[cap]
            radius, weight = self.radius[node], self.weight[node]
            touches = (beyond <= radius) & (weight > 0)
            whole = touches & ((beyond <= -radius) | (radius <= grain[cap]))
            totals += sums_by(cap, weight * whole, len(centres))
            split = np.flatnonzero(touches & ~whole)
            row, node = self.children(node[split])
            cap = cap[split][row]
        return totals

    def within(self, centre: Floats, reach: float) -> Ints:
        """The points within `reach` that have any weight."""
        node, found = np.array([self.root]), []
        while len(node):
            near = norm(self.centre[node] - centre) <= reach + self.radius[node]
            node = node[near & (self.weight[node] > 0)]
            found.append(node[node < self.size])
            node = self.children(node)[1]
        return np.concatenate(found)

    def reweigh(self, points: Ints, weight: Floats | float) -> None:
        """Sums are made anew, so that an empty node weighs nothing."""
        nodes, self.weight[points] = points, weight
        while len(nodes := np.unique(self._parent[nodes[nodes != self.root]])):
            row, child = self.children(nodes)
            self.weight[nodes] = sums_by(row, self.weight[child], len(nodes))


def _z_order(xyz: Floats) -> Ints:
    """Keys whose leading bits name the squares of a quadtree of longitude and latitude."""
    keys = np.zeros(len(xyz), dtype=np.int64)
    for degrees in to_lonlat(xyz):
        bits = ((degrees + 180) * (2**_BITS / 360)).astype(np.int64)
        for shift in (16, 8, 4, 2, 1):  # which puts a zero between each two bits
            bits = (bits | bits << shift) & ((2**64 - 1) // (2**shift + 1))
        keys = keys << 1 | bits
    return keys
