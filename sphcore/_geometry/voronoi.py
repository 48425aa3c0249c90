"""The Voronoi cells of any set of distinct sites: propose, check, and rebuild what fails."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.arcs import HALF_TURN, Bases, angle_at_site, distance_from_site
from sphcore._geometry.cell_rebuilding import Rebuilder
from sphcore._geometry.edges import Triangles, edges_between, measure_triangles
from sphcore._geometry.partition import Partition
from sphcore._geometry.triangulation import proposals
from sphcore._geometry.vectors import (
    Flags,
    Floats,
    Ints,
    among,
    chord,
    cross,
    distinct,
    norm,
    unit,
)

_MOST_ROUNDS = 200  # of mending; past that, rebuilding every cell is quicker
_LOST_ANGLE = 1e-12  # radians, over all the sites


def nearest_partition(xyz: Floats) -> Partition:
    """Each site owns one piece: its Voronoi cell."""
    edges, neighbour = _few_edges(xyz) if len(xyz) < 3 else _Builder(xyz).edges()
    return Partition(xyz, np.arange(len(xyz))[:, None], edges, neighbour)


def neighbour_pairs(xyz: Floats) -> tuple[Ints, Ints]:
    """Pairs of three sites or more, among which are those whose cells meet.

    Sites almost on one circle can be given the wrong diagonals at no cost to their cells. The next
    order is built on those, though, so then the pairs of every proposal are added.
    """
    edges, neighbour = _Builder(xyz).edges()
    pairs = [(edges.site, neighbour)]
    backwards = edges.take(edges.length < 0)
    if np.abs(_angles(backwards)).sum() > _LOST_ANGLE:
        pairs += [(corners.ravel(), corners[:, [1, 2, 0]].ravel()) for corners, _ in proposals(xyz)]
    one, other = map(np.concatenate, zip(*pairs, strict=True))
    return one, other


class _Builder:
    def __init__(self, xyz: Floats) -> None:
        self.xyz = xyz

    @cached_property
    def _rebuilder(self) -> Rebuilder:
        return Rebuilder(self.xyz, KDTree(self.xyz, balanced_tree=False))

    def edges(self) -> tuple[Bases, Ints]:
        best = None
        for corners, twin in proposals(self.xyz):
            edges, suspect = self._checked(corners, twin)
            if not suspect.any():
                return edges, edges.mirror
            if best is None or suspect.sum() < best[1].sum():
                best = edges, suspect
            if self._rebuilder.are_quick(np.flatnonzero(best[1])):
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
            edges, neighbour = self._rebuilder.cells(np.flatnonzero(suspect), before)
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


def _angles(edges: Bases) -> Floats:
    """What each edge sweeps at its site."""
    angle = angle_at_site(edges.altitude, edges.end) - angle_at_site(edges.altitude, edges.start)
    return angle + 2 * np.pi * edges.extra_turns()


def _goes_round_once(edges: Bases, count: int) -> Flags:
    """By site: whether its edges make one full turn. A site that was left out makes none."""
    turns = _angles(edges) / (2 * np.pi)
    total = np.bincount(edges.site, turns, count) + np.bincount(edges.mirror, turns, count)
    return np.abs(total - 1) < 1e-3
