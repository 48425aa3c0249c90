"""The pieces in which a site is the k-th nearest, from the edges of orders k and k - 1.

The points that share their j nearest sites form a convex cell. Within it, only the sites across its
edges can come next, so only pairs of those can have an edge of order j + 1 there (Lee, 1982). Each
order thus proposes the pairs of the next, and `bisectors` finds which of them have one.
"""

from dataclasses import replace

import numpy as np

from sphcore._geometry.arcs import Bases
from sphcore._geometry.bisectors import RankedEdges, paired, ranked_edges
from sphcore._geometry.partition import Partition, site_keys
from sphcore._geometry.vectors import Floats, Ints, distinct, ragged_ranges
from sphcore._geometry.voronoi import nearest_partition

_MANY_NEIGHBOURS = 24  # of one cell; then only those that are neighbours of each other are paired


def kth_partition(xyz: Floats, k: int, known: Partition | None = None) -> Partition:
    """`known` is of the same sites. If its k is higher, its pairs need not be found again."""
    if k == 1:
        return nearest_partition(xyz)
    if known is not None and known.k > k:
        pairs = known.pairs[:k]
        (inner, outer), _ = ranked_edges(xyz, _any_of(pairs[-2:]), _any_of(pairs), (k - 1, k))
        return _pieces(xyz, inner, outer, pairs)
    cells = nearest_partition(xyz)
    edges = replace(cells.edges, mirror=cells.neighbour)
    inner = outer = RankedEdges(edges, np.empty((len(edges), 0), dtype=np.intp))
    pairs = (distinct(paired(edges.site, edges.mirror, len(xyz))),)
    if len(xyz) == 2:
        outer = RankedEdges(edges.take(slice(0)), np.empty((0, 1), dtype=np.intp))
        return _pieces(xyz, inner, outer, pairs)
    for order in range(2, k + 1):
        tried = _proposed(xyz, outer)
        # The last two orders are found together, so that they agree on their corners.
        if order == k:
            tried = _any_of((tried, pairs[-1]))
        orders = range(order - (order == k), order + 1)
        tables, found = ranked_edges(xyz, tried, _any_of((*pairs, tried)), orders)
        inner, outer, pairs = tables[0], tables[-1], (*pairs, distinct(found))
    return _pieces(xyz, inner, outer, pairs)


def _any_of(pairs: tuple[Ints, ...]) -> Ints:
    return distinct(np.concatenate(pairs))


def _proposed(xyz: Floats, ranked: RankedEdges) -> Ints:
    """The pairs of sites that lie across the edges of one cell."""
    count, keys, edges = len(xyz), site_keys(len(xyz)), ranked.edges
    shared = keys.take(ranked.nearer).sum(axis=1)
    cells = np.append(shared + keys.take(edges.site), shared + keys.take(edges.mirror))
    cell = np.unique(cells, return_inverse=True)[1]
    cell, site = np.divmod(distinct(cell * count + np.append(edges.mirror, edges.site)), count)
    sizes = np.bincount(cell)
    stops = sizes.cumsum()
    later = (stops.take(cell) - 1 - np.arange(len(cell))) * (sizes <= _MANY_NEIGHBOURS).take(cell)
    row, place = ragged_ranges(later)
    pairs = [site.take(row) * count + site.take(row + 1 + place)]
    for large in np.flatnonzero(sizes > _MANY_NEIGHBOURS):
        sites = site[stops[large] - sizes[large] : stops[large]]
        among = nearest_partition(xyz[sites])
        pairs.append(paired(sites[among.edges.site], sites[among.neighbour], count))
    return distinct(np.concatenate(pairs))


def _pieces(
    xyz: Floats, inner: RankedEdges, outer: RankedEdges, pairs: tuple[Ints, ...]
) -> Partition:
    """A site is the k-th nearest on its own side of an `outer` edge, and on the far side of an
    `inner` one, where its mirror is among the nearer sites."""
    one, other = inner.edges.site, inner.edges.mirror
    ranked = np.concatenate(
        [
            np.column_stack([outer.nearer, outer.edges.site]),
            np.column_stack([inner.nearer, other, one]),
            np.column_stack([outer.nearer, outer.edges.mirror]),
            np.column_stack([inner.nearer, one, other]),
        ],
        dtype=np.int32,
    )
    _, piece = np.unique(Partition.keys_of(ranked, len(xyz)), return_inverse=True)
    example = np.empty(piece.max() + 1, dtype=np.intp)
    example[piece] = np.arange(len(piece))
    site, mirror = np.split(piece, 2)
    edges = Bases.join(outer.edges, replace(inner.edges, sign=-inner.edges.sign))
    edges = replace(edges, site=site, mirror=mirror)
    return Partition(xyz, ranked.take(example, axis=0), edges, mirror, pairs)
