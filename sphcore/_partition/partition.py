"""Convex pieces that tile the sphere, each with the site that owns it."""

from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from sphcore._geometry.arcs import Arcs, Bases, distance_from_site
from sphcore._geometry.groups import sums_by, vector_sums
from sphcore._geometry.vectors import Flags, Floats, Ints, cross, dot, norm, unit
from sphcore._index.index import Index
from sphcore._partition.edges import place_edges

_LARGE = 0.2  # twice a piece's flat area; a smaller one's sums along its edges may cancel
_THINNEST = 5e-16  # radians, from the middle of a piece to its edges
_MEASURED = 8  # corners, of those that claim to be the farthest
_Table = TypeVar("_Table", bound=Bases)


class Partition:
    """Flat arrays, with no knowledge of a domain or a law. A `Ranking` builds one.

    In a piece, the same k - 1 sites are nearer than its owner. For k = 1 it is a Voronoi cell.
    Otherwise its owner lies outside it, so the edges that face the owner have the sign -1.

    Within this package a row's `site` is its piece, as seen from `xyz`. `owned` relabels rows by
    the owners, which is all that a measure needs.

    Attributes:
        index, sites: The index of the sites, and their unit vectors.
        ranked: By piece, its k nearest sites: the owner last, and the others in any order.
        owner: By piece, its site.
        xyz: By piece, its site's position.
        edges: The pieces' boundaries. A lone piece has none.
        neighbour: The piece across each edge.
    """

    def __init__(self, index: Index, ranked: Ints, edges: Bases, neighbour: Ints) -> None:
        self.index, self.ranked, self.edges, self.neighbour = index, ranked, edges, neighbour
        self.sites = sites = index.xyz
        self.k, self.owner = ranked.shape[1], ranked[:, -1].astype(np.intp)
        self.is_relabelled = not np.array_equal(self.owner, np.arange(len(sites)))
        self.xyz = sites.take(self.owner, axis=0) if self.is_relabelled else sites

    @property
    def holds_antipodes(self) -> bool:
        """Whether each piece holds its owner's antipode, which no edge can stand for."""
        return self.k == len(self.sites)

    def owned(self, bases: _Table) -> _Table:
        """The same rows, with sites in place of pieces."""
        if not self.is_relabelled:
            return bases  # a million sites' edges are not worth a copy
        mirror = np.where(bases.mirror >= 0, self.owner[bases.mirror], -1)
        return replace(bases, site=self.owner[bases.site], mirror=mirror)

    @cached_property
    def arcs(self) -> Arcs:
        return place_edges(self.xyz, self.edges, self.neighbour)

    @cached_property
    def across(self) -> Ints:
        """The neighbour across each of `arcs`."""
        return np.concatenate([self.neighbour, self.edges.site[self.edges.mirror >= 0]])

    @cached_property
    def hubs(self) -> Floats:
        """A point inside each piece: its site, if it holds that."""
        return self.xyz if self.k == 1 else self.middles

    @property
    def middles(self) -> Floats:
        """A point well inside each piece."""
        return self._insides[0]

    @cached_property
    def is_speck(self) -> Flags:
        """By piece: whether it is thinner than rounding. Where four sites or more lie on a circle,
        rounding leaves such pieces at its poles, and their edges need not even join up."""
        return np.zeros(len(self.xyz), dtype=bool) if self.k == 1 else self._insides[1]

    @cached_property
    def _insides(self) -> tuple[Floats, Flags]:
        arcs, count = self.arcs, len(self.xyz)
        length, perimeter = arcs.length[:, None], sums_by(arcs.site, arcs.length, count)
        poles = cross(arcs.foot, arcs.tangent) * (arcs.sign[:, None] * length)
        centroids = vector_sums(arcs.site, poles, count)
        means = vector_sums(arcs.site, arcs.points(slice(None), 0.5) * length, count)
        middles = unit(np.where(norm(centroids)[:, None] > _LARGE, centroids, means))
        is_scattered = (perimeter < 1) & (norm(means) < perimeter / 2)
        return middles, is_scattered | (dot(middles, centroids) < _THINNEST * perimeter)

    @staticmethod
    def keys_of(ranked: Ints, count: int) -> np.ndarray:
        """One number for each row's piece, whatever the order of its nearer sites."""
        keys = site_keys(count)
        return keys.take(ranked).sum(axis=1) + keys.take(ranked[:, -1])

    def farthest(self) -> tuple[float, Floats]:
        """The largest distance, and a point that has it."""
        if self.holds_antipodes:
            return np.pi, -self.xyz[0]
        along = self.edges.farthest_along()
        claimed = 2 * np.arctan(distance_from_site(self.edges.altitude, along))
        # A corner of three sites close together on a large circle can overshoot by rounding, so
        # measure the best few for real, and also the steadiest: those between distant sites.
        rows = np.flatnonzero(claimed > claimed.max() * (1 - 1e-4))
        if len(rows) > _MEASURED:
            rows = np.union1d(_top(rows, claimed[rows]), _top(rows, self.edges.altitude[rows]))
        arcs = place_edges(self.xyz, self.edges.take(rows), self.neighbour[rows])
        points = arcs.points_at(slice(len(rows)), 2 * np.arctan(along[rows]))
        distances = self.nearest(points)[0]
        return float(distances.max()), points[distances.argmax()]

    def nearest(self, points: Floats) -> tuple[Floats, Ints]:
        return self.index.nearest(points, self.k)

    def around(self, site: int) -> Ints:
        """The owners of the pieces that have that site among their nearest, or across an edge."""
        beside = self.owner[self.across[self.owner[self.arcs.site] == site]]
        return np.append(beside, self.owner[(self.ranked == site).any(axis=1)])


def site_keys(count: int) -> np.ndarray:
    """Random numbers, whose sum names a set of sites. Among ten million sets, the chance that any
    two get one name is three in a million."""
    return np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)


def _top(rows: Ints, values: Floats) -> Ints:
    return rows[np.argsort(values)[-_MEASURED:]]
