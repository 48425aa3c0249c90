"""The Voronoi cells of any set of distinct sites: propose, check, and mend what fails."""

from dataclasses import replace

import numpy as np

from sphcore._geometry.arcs import HALF_TURN, Bases, angle_at_site, distance_from_site
from sphcore._geometry.groups import among, distinct
from sphcore._geometry.vectors import Flags, Floats, Ints, blocks, chord, cross, norm, unit
from sphcore._index.index import Index
from sphcore._partition.cell_rebuilding import Rebuilder
from sphcore._partition.edges import Triangles, edges_between, measure_triangles
from sphcore._partition.partition import Partition
from sphcore._partition.triangulation import by_place, flip, propose

_MOST_CHECKS, _MOST_FLIPS = 5, 50  # rounds; rounding could keep an edge flipping for ever
_LONGEST = np.pi + 1e-5  # an edge that seems longer runs backwards the other way round
_MOST_ROUNDS = 200  # of rebuilding; past that, taking every cell is quicker
_LOST_ANGLE = 1e-12  # radians, over all the sites


def nearest_partition(index: Index) -> Partition:
    """Each site owns one piece: its Voronoi cell."""
    xyz = index.xyz
    edges, neighbour = _few_edges(xyz) if len(xyz) < 3 else _edges(xyz)
    return Partition(index, np.arange(len(xyz))[:, None], edges, neighbour)


def neighbour_pairs(xyz: Floats) -> tuple[Ints, Ints]:
    """Pairs of three sites or more, among which are those whose cells meet.

    Sites almost on one circle can be given the wrong diagonals at no cost to their cells. The next
    order is built on those, though, so then the pairs of a second proposal are added.
    """
    edges, neighbour = _edges(xyz)
    if np.abs(_angles(edges.take(edges.length < 0))).sum() <= _LOST_ANGLE:
        return edges.site, neighbour
    order = np.roll(by_place(xyz), len(xyz) // 2)
    corners = order.take(propose(xyz.take(order, axis=0))[0])
    return np.append(edges.site, corners), np.append(neighbour, corners[:, [1, 2, 0]])


def _edges(xyz: Floats) -> tuple[Bases, Ints]:
    """Give the edges of three sites or more, with the neighbour across each."""
    order = np.append(by_place(xyz), -1)  # the last keeps an edge that has no mirror so
    edges, neighbour = _mended_proposal(xyz.take(order[:-1], axis=0))
    others = [] if neighbour is edges.mirror else [neighbour]
    for column in (edges.site, edges.mirror, *others):
        for rows in blocks(len(column)):  # in place, since new memory is slow to come by
            column[rows] = order.take(column[rows])
    return edges, neighbour


def _mended_proposal(xyz: Floats) -> tuple[Bases, Ints]:
    corners, twin = propose(xyz)
    triangles = measure_triangles(xyz, corners)
    edges, faults, suspect = _checked(xyz, triangles, twin)
    for _ in range(_MOST_CHECKS):
        if not len(faults):
            break
        _flip_away(xyz, triangles, twin, faults)
        edges, faults, suspect = _checked(xyz, triangles, twin)
    return _rebuilt(xyz, edges, suspect) if suspect.any() else (edges, edges.mirror)


def _checked(xyz: Floats, triangles: Triangles, twin: Ints) -> tuple[Bases, Ints, Flags]:
    """The edges that a proposal gives, a half-edge of each that should be flipped, and the sites
    whose cells cannot be trusted."""
    left = np.flatnonzero(np.arange(len(twin), dtype=np.int32) < twin)
    right = twin.take(left)
    edges = edges_between(xyz, triangles, left, right)
    faulty = edges.length > _LONGEST
    if len(backwards := np.flatnonzero(edges.length < 0)):
        spacing = _shortest_side(triangles, left[backwards], right[backwards])
        faulty[backwards] = _matters(edges.take(backwards), spacing)
        backwards = backwards[~faulty[backwards]]
        tips = triangles.corners.take([left[backwards], right[backwards]])
        faulty[backwards] = _twists_a_cell(xyz, edges, backwards, tips)
    suspect = ~_goes_round_once(edges, len(xyz))
    suspect[triangles.corners[np.append(left[faulty], right[faulty]) // 3]] = True
    backwards = np.flatnonzero((edges.length < 0) & suspect.any())
    blamed = suspect[edges.site[backwards]] & suspect[edges.mirror[backwards]]
    return edges, left[backwards[blamed]], suspect


def _flip_away(xyz: Floats, triangles: Triangles, twin: Ints, wrong: Ints) -> None:
    """Lawson's flips, in place, spreading from those half-edges. They undo the rounding of the
    projection, which shows where sites are both close together and almost on one circle."""
    for _ in range(_MOST_FLIPS):
        rows = flip(triangles.corners, twin, wrong) // 3
        if not len(rows):
            return
        anew = measure_triangles(xyz, triangles.corners[rows])
        triangles.side[rows], triangles.to_vertex[rows] = anew.side, anew.to_vertex
        doubtful = np.append(wrong, 3 * rows[:, None] + np.arange(3))
        doubtful = distinct(np.minimum(doubtful, twin.take(doubtful)))
        edges = edges_between(xyz, triangles, doubtful, twin.take(doubtful))
        wrong = doubtful[(edges.length < 0) & _matters(edges, 1.0)]


def _rebuilt(xyz: Floats, proposed: Bases, suspect: Flags) -> tuple[Bases, Ints]:
    """Rebuild the suspect cells, then all round any that gained or lost a neighbour."""
    count, rebuilder = len(xyz), Rebuilder(xyz)
    ends = np.concatenate([[proposed.site, proposed.mirror], [proposed.mirror, proposed.site]], 1)
    solid = np.tile(_matters(proposed, 1.0), 2)
    rebuilt = np.zeros(count, dtype=bool)
    tables, neighbours = [], []
    while suspect.any():
        rows = np.flatnonzero(suspect[ends[0]])
        before = ends[0, rows] * count + ends[1, rows]
        edges, neighbour = rebuilder.cells(np.flatnonzero(suspect), before)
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
    sides = triangles.side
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
    angles = np.empty(len(edges))
    for rows in blocks(len(edges)):
        angles[rows] = _angles(edges.take(rows))
    total = np.bincount(edges.site, angles, count) + np.bincount(edges.mirror, angles, count)
    return np.abs(total / (2 * np.pi) - 1) < 1e-3
