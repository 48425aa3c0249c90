"""The Voronoi cells of any set of distinct sites: propose, check, and rebuild what fails."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.arcs import HALF_TURN, Arcs, Bases, angle_at_site, distance_from_site
from sphcore._geometry.edges import Triangles, edges_between, measure_triangles, place_edges
from sphcore._geometry.stars import Stars
from sphcore._geometry.triangulation import proposals
from sphcore._geometry.vectors import (
    Flags,
    Floats,
    Ints,
    among,
    angle_between,
    chord,
    cross,
    distinct,
    dot,
    largest_in_group,
    norm,
    ragged_ranges,
    unit,
)

_MOST_ROUNDS = 200  # of mending; past that, rebuilding every cell is quicker
_ON_SITE = 2e-15  # radians: what a trip through degrees can move a point
_CLOSE = 1e-4  # radians; between sites farther apart, distances place an edge to 1e-11


class Cells:
    """`edges` bound the cells, and `neighbour` is the site across each. One site has no edges."""

    def __init__(self, xyz: Floats) -> None:
        self.xyz = xyz
        self.edges, self.neighbour = _few_edges(xyz) if len(xyz) < 3 else self._many_edges()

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
        """Each point's distance to its nearest site, and that site."""
        site = self.tree.query(points)[1]
        distance = angle_between(points, self.xyz.take(site, axis=0))
        return distance * (distance > _ON_SITE), site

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
        near = points @ self.xyz[moved] >= 1 - 1e-15 - distances**2 / 2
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

    @cached_property
    def _stars(self) -> Stars:
        return Stars(self.xyz, self.tree)

    def _many_edges(self) -> tuple[Bases, Ints]:
        best = None
        for corners, twin in proposals(self.xyz):
            edges, suspect = self._checked(corners, twin)
            if not suspect.any():
                return edges, edges.mirror
            if best is None or suspect.sum() < best[1].sum():
                best = edges, suspect
            if self._stars.are_quick(np.flatnonzero(best[1])):
                break
        assert best is not None
        return self._mend(*best)

    def _checked(self, corners: Ints, twin: Ints) -> tuple[Bases, Flags]:
        """The edges that a proposal gives, and the sites whose cells cannot be trusted."""
        triangles = measure_triangles(self.xyz, corners)
        left = np.flatnonzero(np.arange(len(twin)) < twin)
        right = twin.take(left)
        edges = edges_between(self.xyz, triangles, left, right)

        faulty = edges.length > np.pi + 1e-5
        faulty |= triangles.tail.take(right) != edges.mirror  # a triangle is the wrong way round
        backwards = np.flatnonzero(edges.length < 0)
        faulty[backwards] |= _matters(
            edges.take(backwards), _shortest_side(triangles, left[backwards], right[backwards])
        )
        backwards = backwards[~faulty[backwards]]
        if len(backwards):
            tips = corners.take([left[backwards], right[backwards]])
            faulty[backwards] = _twists_a_cell(self.xyz, edges, backwards, tips)
        suspect = ~_goes_round_once(edges, len(self.xyz))
        suspect[corners[np.append(left[faulty], right[faulty]) // 3]] = True
        return edges, suspect

    def _mend(self, proposed: Bases, suspect: Flags) -> tuple[Bases, Ints]:
        """Rebuild the suspect cells, then all round any that gained or lost a neighbour."""
        count = len(self.xyz)
        ends = np.concatenate(
            [[proposed.site, proposed.mirror], [proposed.mirror, proposed.site]], 1
        )
        solid = np.tile(_matters(proposed, 1.0), 2)
        rebuilt = np.zeros(count, dtype=bool)
        tables, neighbours = [], []
        while suspect.any():
            rows = np.flatnonzero(suspect[ends[0]])
            before = ends[0, rows] * count + ends[1, rows]
            edges, neighbour = self._stars.cells(np.flatnonzero(suspect), before)
            tables.append(edges)
            neighbours.append(neighbour)
            rebuilt |= suspect
            after = edges.site * count + neighbour
            gained = after[_matters(edges, 1.0) & ~among(after, np.sort(before))]
            held = np.sort(before[solid[rows]])
            twice = np.diff(held, prepend=-1) == 0  # as a ring's two sides can have it
            lost = held[twice | ~among(held, np.sort(after))]
            pairs = np.concatenate([before, after])
            changed = among(pairs // count, distinct(np.concatenate([gained, lost]) // count))
            suspect = np.zeros(count, dtype=bool)
            suspect[pairs[changed] % count] = True
            suspect = (suspect | (len(tables) == _MOST_ROUNDS)) & ~rebuilt

        # Each cell stays closed in itself: beside a rebuilt one, an edge serves one site only.
        kept = proposed.take(~(rebuilt[proposed.site] & rebuilt[proposed.mirror]))
        turned = rebuilt[kept.site]
        neighbour = np.where(turned, kept.site, kept.mirror)
        kept = replace(
            kept,
            site=np.where(turned, kept.mirror, kept.site),
            mirror=np.where(rebuilt[neighbour], -1, neighbour),
            start=np.where(turned, -kept.end, kept.start),
            end=np.where(turned, -kept.start, kept.end),
        )
        return Bases.join(kept, *tables), np.concatenate([neighbour, *neighbours])


def only_moved(before: Floats, after: Floats) -> int | None:
    """The one site that differs, if there is just one."""
    if len(before) != len(after):
        return None
    moved = np.flatnonzero((before != after).any(axis=1))
    return int(moved[0]) if len(moved) == 1 else None


def _top(rows: Ints, values: Floats) -> Ints:
    return rows[np.argsort(values)[-8:]]


def _few_edges(xyz: Floats) -> tuple[Bases, Ints]:
    """Two sites share a whole great circle, held as two halves."""
    rows = 2 * (len(xyz) - 1)
    altitude = norm(chord(xyz[0], xyz[-1])) / (2 + norm(xyz[0] + xyz[-1]))
    edges = Bases(
        site=np.zeros(rows, dtype=np.intp),
        mirror=np.ones(rows, dtype=np.intp),
        altitude=np.full(rows, min(altitude, 1.0)),
        start=np.array([-HALF_TURN, 0.0])[:rows],
        end=np.array([0.0, HALF_TURN])[:rows],
        length=np.full(rows, np.pi),
        sign=np.ones(rows),
    )
    return edges, edges.mirror


def _shortest_side(triangles: Triangles, left: Ints, right: Ints) -> Floats:
    sides = triangles.side.reshape(-1, 3)
    return np.minimum(sides[left // 3].min(axis=1), sides[right // 3].min(axis=1))


def _matters(edges: Bases, spacing: Floats | float) -> Flags:
    """Whether getting an edge wrong would show.

    Where four sites lie almost on a circle, the wrong diagonal gives an edge that runs slightly
    backwards. The signed triangles still tile the sphere, so a cell's area is off by only its
    length squared (but see `_twists_a_cell`), and the law by that times the spacing of the sites.
    """
    distance = distance_from_site(edges.altitude, edges.end)
    scale = np.minimum(2 * np.minimum(distance, 1 / distance), 1)  # or that from the antipode
    share = np.abs(edges.length) / scale
    return (share > 1e-5) | (share**2 * spacing > 1e-15 * scale)


def _twists_a_cell(xyz: Floats, edges: Bases, rows: Ints, tips: Ints) -> Flags:
    """Whether those backward edges, however short, cost either of their cells any area.

    The edges before and after, which face the two sites `tips`, cross to make a loop. In a sliver
    they are nearly parallel, and the loop can be much of the cell.
    """
    ends, areas = np.stack([edges.site, edges.mirror]), edges.areas()
    whole = np.bincount(ends[0], areas, len(xyz)) + np.bincount(ends[1], areas, len(xyz))
    ends = ends[:, rows]
    own, before, after = (unit(chord(xyz[ends], xyz[other])) for other in (ends[::-1], *tips))
    loop = edges.length[rows] ** 2 * norm(cross(own, before)) * norm(cross(own, after)) / 2
    twisted = loop > 1e-8 * whole[ends] * norm(cross(before, after))
    return twisted[0] | twisted[1]


def _goes_round_once(edges: Bases, count: int) -> Flags:
    """By site: whether its edges make one full turn. A site that was left out makes none."""
    angle = angle_at_site(edges.altitude, edges.end) - angle_at_site(edges.altitude, edges.start)
    turns = angle / (2 * np.pi) + edges.extra_turns()
    total = np.bincount(edges.site, turns, count) + np.bincount(edges.mirror, turns, count)
    return np.abs(total - 1) < 1e-3
