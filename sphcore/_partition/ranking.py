"""The pieces in which a site is the k-th nearest, from the edges of orders k and k - 1.

The points that share their j nearest sites form a convex cell. Within it, only the sites across its
edges can come next, so only pairs of those can have an edge of order j + 1 there (Lee, 1982). Each
order thus proposes the pairs of the next, and `bisectors` finds which of them have one.
"""

from dataclasses import replace

import numpy as np

from sphcore._geometry.arcs import Bases
from sphcore._geometry.groups import distinct, ragged_ranges
from sphcore._geometry.vectors import Floats, Ints
from sphcore._index.index import Index
from sphcore._index.metric import SPHERE, Metric
from sphcore._partition.bisectors import RankedEdges, paired, ranked_edges
from sphcore._partition.partition import Partition, site_keys
from sphcore._partition.voronoi import nearest_partition, neighbour_pairs

_MANY_NEIGHBOURS = 24  # of one cell; then only those that are neighbours of each other are paired


class Ranking:
    """Which site is the k-th nearest. The index answers that for points, and the partition for
    areas. The partition costs far more, so it is built only when it is asked for. It is always
    that of the sphere.

    `known` is of the same sites. It lends its index, and any pairs that it found for a higher k.
    """

    def __init__(
        self, sites: Floats, k: int, known: "Ranking | None" = None, metric: Metric = SPHERE
    ) -> None:
        self.sites, self.k = sites, k
        self.index: Index = known.index.on(metric) if known else Index(sites, metric)
        self.pairs: tuple[Ints, ...] = known.pairs[:k] if known else ()
        self._partition: Partition | None = None

    @property
    def partition(self) -> Partition:
        # Python 3.11's `cached_property` would make every thread wait for one large partition.
        if self._partition is None:
            self._partition, self.pairs = _built(self.index.on(SPHERE), self.k, self.pairs)
        return self._partition

    def nearest(self, points: Floats) -> tuple[Floats, Ints]:
        return self.index.nearest(points, self.k)


def kth_partition(xyz: Floats, k: int) -> Partition:
    return Ranking(xyz, k).partition


def _built(index: Index, k: int, pairs: tuple[Ints, ...]) -> tuple[Partition, tuple[Ints, ...]]:
    """`pairs` are, by order, the pairs of sites with such an edge: those known, and then all."""
    xyz = index.xyz
    if k == 1:
        return nearest_partition(index), ()
    if len(pairs) == k:
        inner, outer = ranked_edges(xyz, _any_of(pairs[-2:]), _any_of(pairs), (k - 1, k))
        return _pieces(index, inner, outer), pairs
    if len(xyz) == 2:  # nothing crosses their bisector
        edges, none = nearest_partition(index).edges, np.empty((2, 1), dtype=np.intp)
        inner, outer = RankedEdges(edges, none[:, :0]), RankedEdges(edges.take(slice(0)), none[:0])
        return _pieces(index, inner, outer), ()
    pairs = (distinct(paired(*neighbour_pairs(xyz), len(xyz))),)
    borders = *np.divmod(pairs[0], len(xyz)), np.empty((len(pairs[0]), 0), dtype=np.intp)
    for order in range(2, k + 1):
        tried = _proposed(xyz, *borders)
        # The last two orders are found together, so that they agree on their corners.
        if order == k:
            tried = _any_of((tried, pairs[-1]))
        orders = range(order - (order == k), order + 1)
        tables = ranked_edges(xyz, tried, _any_of((*pairs, tried)), orders)
        inner, outer = tables[0], tables[-1]
        borders = outer.edges.site, outer.edges.mirror, outer.nearer
        pairs += (distinct(paired(outer.edges.site, outer.edges.mirror, len(xyz))),)
    return _pieces(index, inner, outer), pairs


def _any_of(pairs: tuple[Ints, ...]) -> Ints:
    return distinct(np.concatenate(pairs))


def _proposed(xyz: Floats, one: Ints, other: Ints, nearer: Ints) -> Ints:
    """The pairs of sites that lie across the edges of one cell, from all the edges of one order."""
    count, keys = len(xyz), site_keys(len(xyz))
    shared = keys.take(nearer).sum(axis=1)
    cells = np.append(shared + keys.take(one), shared + keys.take(other))
    cell = np.unique(cells, return_inverse=True)[1]
    cell, site = np.divmod(distinct(cell * count + np.append(other, one)), count)
    sizes = np.bincount(cell)
    stops = sizes.cumsum()
    later = (stops.take(cell) - 1 - np.arange(len(cell))) * (sizes <= _MANY_NEIGHBOURS).take(cell)
    row, place = ragged_ranges(later)
    pairs = [site.take(row) * count + site.take(row + 1 + place)]
    for large in np.flatnonzero(sizes > _MANY_NEIGHBOURS):
        sites = site[stops[large] - sizes[large] : stops[large]]
        one, other = neighbour_pairs(xyz[sites])
        pairs.append(paired(sites[one], sites[other], count))
    return distinct(np.concatenate(pairs))


def _pieces(index: Index, inner: RankedEdges, outer: RankedEdges) -> Partition:
    """A site is the k-th nearest on its own side of an `outer` edge, and on the far side of an
    `inner` one, where its mirror is among the nearer sites."""
    one, other = inner.edges.site, inner.edges.mirror
    ranked: np.ndarray = np.concatenate(
        [
            np.column_stack([outer.nearer, outer.edges.site]),
            np.column_stack([inner.nearer, other, one]),
            np.column_stack([outer.nearer, outer.edges.mirror]),
            np.column_stack([inner.nearer, one, other]),
        ],
        dtype=np.int32,
    )
    _, piece = np.unique(Partition.keys_of(ranked, len(index.xyz)), return_inverse=True)
    example = np.empty(piece.max() + 1, dtype=np.intp)
    example[piece] = np.arange(len(piece))
    site, mirror = np.split(piece, 2)
    edges = Bases.join(outer.edges, replace(inner.edges, sign=-inner.edges.sign))
    edges = replace(edges, site=site, mirror=mirror)
    return Partition(index, ranked.take(example, axis=0), edges, mirror)
