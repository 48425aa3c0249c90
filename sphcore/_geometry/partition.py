"""Convex pieces that tile the sphere, each with the site that owns it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.arcs import Arcs, Bases, distance_from_site
from sphcore._geometry.edges import place_edges
from sphcore._geometry.vectors import (
    Flags,
    Floats,
    Ints,
    angle_between,
    chord,
    dot,
    largest_in_group,
    ragged_ranges,
    unit,
)

_ON_SITE = 2e-15  # radians: what a trip through degrees can move a point
_CLOSE = 1e-4  # radians; between sites farther apart, distances place an edge to 1e-11
_Table = TypeVar("_Table", bound=Bases)


class Partition:
    """Flat arrays, with no knowledge of a domain or a law. `voronoi.nearest_partition` builds one.

    Within this package a row's `site` is its piece, as seen from `xyz`. `owned` relabels rows by
    the owners, which is all that a measure needs.

    Attributes:
        sites: Unit vectors.
        owner: By piece, its site.
        xyz: By piece, its site's position.
        edges: The pieces' boundaries. A lone piece has none.
        neighbour: The piece across each edge.
    """

    def __init__(self, sites: Floats, owner: Ints, edges: Bases, neighbour: Ints) -> None:
        self.sites, self.owner, self.edges, self.neighbour = sites, owner, edges, neighbour
        self._is_relabelled = not np.array_equal(owner, np.arange(len(sites)))
        self.xyz = sites.take(owner, axis=0) if self._is_relabelled else sites

    def owned(self, bases: _Table) -> _Table:
        """The same rows, with sites in place of pieces."""
        if not self._is_relabelled:
            return bases  # a million sites' edges are not worth a copy
        mirror = np.where(bases.mirror >= 0, self.owner[bases.mirror], -1)
        return replace(bases, site=self.owner[bases.site], mirror=mirror)

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.xyz, balanced_tree=False)

    @cached_property
    def arcs(self) -> Arcs:
        return place_edges(self.xyz, self.edges, self.neighbour)

    @cached_property
    def across(self) -> Ints:
        """The neighbour across each of `arcs`."""
        return np.concatenate([self.neighbour, self.edges.site[self.edges.mirror >= 0]])

    def nearest(self, points: Floats) -> tuple[Floats, Ints]:
        """Each point's distance to the owner of its piece, and that site."""
        piece = self.tree.query(points)[1]
        distance = angle_between(points, self.xyz.take(piece, axis=0))
        return distance * (distance > _ON_SITE), self.owner.take(piece)

    @cached_property
    def crowded(self) -> Flags:
        """By site: whether a neighbour is so close that their distances to a far point tie."""
        close, flags = self.edges.altitude < _CLOSE / 4, np.zeros(len(self.xyz), dtype=bool)
        flags[self.edges.site[close]] = flags[self.neighbour[close]] = True
        return flags

    def holding(self, points: Floats, site: Ints) -> Ints:
        """The cell that holds each point, from a `site` that is nearest to within rounding.

        Far from two sites a metre apart, distances cannot tell the two sides of their edge apart
        for a good part of a metre. The edge's plane can, so the point is walked across it.
        """
        site, rows = site.copy(), np.flatnonzero(self.crowded.take(site))
        if len(rows):
            gaps = self.tree.query(points[rows], k=2)[0]
            rows = rows[gaps[:, 1] - gaps[:, 0] < 2 * _ON_SITE]
        while len(rows):
            firsts, neighbours = self._neighbours
            own = site[rows]
            group, place = ragged_ranges(firsts[own + 1] - firsts[own])
            other = neighbours[firsts[own[group]] + place]
            lead = self.beyond(points[rows[group]], own[group], other)
            best = largest_in_group(group, lead)
            best = best[lead[best] > _ON_SITE / 2]
            rows = rows[group[best]]
            site[rows] = other[best]
        return site

    def beyond(self, points: Floats, site: Ints, other: Ints) -> Floats:
        """How far each point lies past the line midway between two sites, towards `other`."""
        return dot(points, unit(chord(self.xyz[site], self.xyz[other])))

    @cached_property
    def _neighbours(self) -> tuple[Ints, Ints]:
        """Where each site's neighbours start in a list of all, and that list."""
        order = np.argsort(self.arcs.site)
        return self.arcs.site[order].searchsorted(np.arange(len(self.xyz) + 1)), self.across[order]

    def nearest_again(
        self, points: Floats, distances: Floats, nearest: Ints, moved: int
    ) -> tuple[Floats, Ints]:
        """As `nearest`, from its answer before one site moved."""
        # 1 - d²/2 is below cos d, so no point that the site now wins is missed.
        near = points @ self.sites[moved] >= 1 - 1e-15 - distances**2 / 2
        rows = np.flatnonzero(near | (nearest == moved))
        distances, nearest = distances.copy(), nearest.copy()
        distances[rows], nearest[rows] = self.nearest(points.take(rows, axis=0))
        return distances, nearest

    def farthest(self) -> tuple[float, Floats]:
        """The largest distance to the nearest site, and a point that has it."""
        if len(self.xyz) == 1:
            return np.pi, -self.xyz[0]
        along = self.edges.farthest_along()
        claimed = 2 * np.arctan(distance_from_site(self.edges.altitude, along))
        # A corner of three sites close together on a large circle can overshoot by rounding, so
        # measure the best few for real, and also the steadiest: those between distant sites.
        close = np.flatnonzero(claimed > claimed.max() * (1 - 1e-4))
        rows = np.union1d(_top(close, claimed[close]), _top(close, self.edges.altitude[close]))
        arcs = place_edges(self.xyz, self.edges.take(rows), self.neighbour[rows])
        points = arcs.points_at(slice(len(rows)), 2 * np.arctan(along[rows]))
        distances = self.nearest(points)[0]
        return float(distances.max()), points[distances.argmax()]

    def around(self, site: int) -> Ints:
        """The sites whose pieces border on those of that site."""
        return self.owner[self.across[self.owner[self.arcs.site] == site]]


def only_moved(before: Floats, after: Floats) -> int | None:
    """The one site that differs, if there is just one."""
    if len(before) != len(after):
        return None
    moved = np.flatnonzero((before != after).any(axis=1))
    return int(moved[0]) if len(moved) == 1 else None


def _top(rows: Ints, values: Floats) -> Ints:
    return rows[np.argsort(values)[-8:]]
