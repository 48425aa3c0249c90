"""Whole pieces as triangles: a fan of them round each piece's hub, bent to follow the sphere."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sphcore._geometry.arcs import Arcs, angle_at_site, distance_from_site, sine_cosine
from sphcore._geometry.groups import next_in_group, ragged_ranges
from sphcore._geometry.vectors import (
    Flags,
    Floats,
    Ints,
    angle_between,
    circle,
    dot,
    heading,
    tangent_basis,
)
from sphcore._partition.edges import bisector_frames, place_edges
from sphcore._partition.partition import Partition

_STEP = 0.125  # radians; a chord this long sinks half a pixel into a globe 500 pixels wide
_LONE_SPOKES = 64
_RINGS_FROM = 2_000  # sites; fewer have too few small cells to repay the search for them
_SHORTEST_EDGE = 1e-12  # radians; the ends of a shorter one count as one corner
_BLOCK = 8192  # edges whose temporaries fit the processor's cache
_ANGLE_BITS = 38  # of a key for sorting, which leaves 25 for the site


class SmallCells(NamedTuple):
    is_small: Flags  # by site
    site: Ints  # by corner, rising
    corners: Floats  # anticlockwise round each site
    other_arcs: Arcs  # all those of the other cells, and some more


def small_cells(partition: Partition) -> SmallCells:
    """Find the cells in which no edge, and no line from the site to a corner, is over `_STEP`.

    They can be drawn as flat rings of corners, which take half the points of a bent fan.
    """
    xyz, edges, neighbour = partition.xyz, partition.edges, partition.neighbour
    farthest = distance_from_site(edges.altitude, np.maximum(-edges.start, edges.end))
    is_long = (edges.length > _STEP) | (farthest > np.tan(_STEP / 2))
    is_small = np.ones(len(xyz), dtype=bool)
    is_small[edges.site[is_long]] = is_small[neighbour[is_long]] = False

    is_own, is_mirrored = is_small.take(edges.site), is_small.take(neighbour)
    others = np.flatnonzero(~(is_own & is_mirrored))
    real = np.flatnonzero((edges.length > _SHORTEST_EDGE) & (is_own | is_mirrored))
    east, north = tangent_basis(xyz)
    found = []
    for rows in np.array_split(real, len(real) // _BLOCK + 1):
        site, mirror = edges.site.take(rows), edges.mirror.take(rows)
        foot, tangent = bisector_frames(xyz, site, neighbour.take(rows))
        # Each cell takes the corner at which the edge begins, and its mirror runs the other way.
        for seer, along in ((site, edges.start), (mirror, edges.end)):
            sine, cosine = sine_cosine(along.take(rows))
            corner = cosine[:, None] * foot + sine[:, None] * tangent
            offset = corner - xyz.take(seer, axis=0)
            x, y = (dot(offset, axis.take(seer, axis=0)) for axis in (east, north))
            turn = ((np.arctan2(y, x) + 4) * 2.0 ** (_ANGLE_BITS - 3)).astype(np.int64)
            kept = (seer >= 0) & is_small.take(seer)
            key = (seer.astype(np.int64) << _ANGLE_BITS) + turn
            found.append((key[kept], corner.compress(kept, axis=0)))
    keys, corners = map(np.concatenate, zip(*found, strict=True))
    order = keys.argsort()
    arcs = place_edges(xyz, edges.take(others), neighbour.take(others))
    return SmallCells(is_small, keys.take(order) >> _ANGLE_BITS, corners.take(order, axis=0), arcs)


class Fans(NamedTuple):
    """The first points are the sites. Triangles, edges and spokes are rows of indices of points.

    Small cells come last, each as a ring of its corners. Each of those points has one triangle,
    one edge and one spoke, which come last too.
    """

    points: Floats
    site: Ints  # by point
    piece: Ints  # by point; 0 for a site that no triangle uses
    triangles: Ints
    edges: Ints
    spokes: Ints  # from the hubs to their pieces' corners
    ring_points: int = 0


class _Spokes(NamedTuple):
    """Lines from hubs to their pieces' edges, anticlockwise along each edge."""

    site: Ints
    tip: Floats
    first: Flags  # at a corner of the cell
    last: Flags


def cell_fans(partition: Partition) -> Fans:
    if partition.k > 1 or len(partition.sites) < _RINGS_FROM:
        return _bent_fans(partition, partition.arcs, ~partition.is_speck)
    small = small_cells(partition)
    bent = _bent_fans(partition, small.other_arcs, ~small.is_small)
    corner = np.arange(len(bent.points), len(bent.points) + len(small.site))
    following = len(bent.points) + next_in_group(small.site)
    site = np.concatenate([bent.site, small.site])
    return Fans(
        np.concatenate([bent.points, small.corners]),
        site,
        site.copy(),
        _lengthened(bent.triangles, small.site, corner, following),
        _lengthened(bent.edges, corner, following),
        _lengthened(bent.spokes, small.site, corner),
        len(corner),
    )


def _lengthened(table: Ints, *columns: Ints) -> Ints:
    longer = np.empty((len(table) + len(columns[0]), len(columns)), np.intp)
    longer[: len(table)] = table
    for place, column in enumerate(columns):
        longer[len(table) :, place] = column
    return longer


def _bent_fans(partition: Partition, arcs: Arcs, wanted: Flags) -> Fans:
    """`wanted` goes by piece, and `arcs` hold all the edges of those."""
    hubs, lone = partition.hubs, len(partition.xyz) == 1
    spokes = _lone_spokes(hubs[0]) if lone else _spokes(arcs, wanted, partition.k)
    unused = partition.sites[: 0 if hubs is partition.sites else None]
    xyz, origin = np.concatenate([unused, hubs]), hubs.take(spokes.site, axis=0)
    centre = len(unused) + spokes.site
    length = np.full(len(origin), np.pi) if lone else angle_between(origin, spokes.tip)
    # Cut at multiples of the step, so that neighbouring spokes have points side by side.
    steps = np.maximum(np.ceil(length / _STEP).astype(np.intp), 1)
    spoke, place = ragged_ranges(steps)
    ends = steps.cumsum()
    along = np.minimum(np.arange(1, steps.max(initial=0) + 1) * _STEP, np.pi)[:, None]
    points = origin.take(spoke, axis=0) * np.cos(along).take(place, axis=0)
    points += heading(origin, spokes.tip).take(spoke, axis=0) * np.sin(along).take(place, axis=0)
    if not lone:
        points[ends - 1] = spokes.tip
    tips = len(xyz) + ends - 1
    firsts = tips - steps + 1

    # Between a spoke and the next, a strip of quadrilaterals: a and d inner, b and c outer.
    sectors = np.flatnonzero(~spokes.last)
    sector, ring = ragged_ranges(np.maximum(steps.take(sectors), steps.take(sectors + 1)))
    right, is_inmost = sectors.take(sector), ring == 0

    def side(rows: Ints) -> tuple[Ints, Ints]:
        outer, tip = firsts.take(rows) + ring, tips.take(rows)
        inner = np.where(is_inmost, centre.take(rows), np.minimum(outer - 1, tip))
        return inner, np.minimum(outer, tip)

    (a, b), (d, c) = side(right), side(right + 1)
    halves = np.array([[a, a], [b, c], [c, d]]).reshape(3, -1)
    kept = np.concatenate([a != b, ~is_inmost & (c != d)])
    triangles = np.ascontiguousarray(halves.compress(kept, axis=1).T)
    edges = np.stack([tips.take(sectors), tips.take(sectors + 1)], axis=1)[: 0 if lone else None]
    shown = np.flatnonzero(spokes.first.take(spoke))
    before = np.where(place.take(shown) == 0, centre.take(spoke.take(shown)), len(xyz) + shown - 1)
    fan = np.stack([before, len(xyz) + shown], axis=1)

    piece = np.concatenate([np.arange(len(hubs)), spokes.site.take(spoke)])
    own = np.arange(len(unused))
    site, piece = np.concatenate([own, partition.owner.take(piece)]), np.append(0 * own, piece)
    return Fans(np.concatenate([xyz, points]), site, piece, triangles, edges, fan)


def _spokes(arcs: Arcs, wanted: Flags, k: int) -> _Spokes:
    """The two cells of an edge are mirror images there, so both cut it at the same points."""
    real = np.flatnonzero((arcs.length > 1e-12) & wanted.take(arcs.site))
    parts = np.ceil(arcs.length[real] / _STEP).astype(np.intp)
    group, place = ragged_ranges(parts + 1)
    row, parts = real.take(group), parts.take(group)
    first, last = place == 0, place == parts
    place = np.where(arcs.sign.take(row) < 0, parts - place, place)
    t = 2 * np.arctan(arcs.start).take(row) + arcs.length.take(row) * (place / parts)

    # Past a quarter turn a triangle is wider in its middle than at its base: cut it by angle too.
    altitude, along = arcs.altitude.take(row), np.tan(t / 2)
    far = distance_from_site(altitude, along) > 1
    if k == 1 and far.any():
        angle = angle_at_site(altitude, along)
        sweep = (np.roll(angle, -1) - angle + 1) % (2 * np.pi) - 1
        cuts = np.where(far & ~last, np.ceil(sweep / _STEP).clip(1), 1).astype(np.intp)
        group, place = ragged_ranges(cuts)
        angle, a = angle[group] + sweep[group] * place / cuts[group], altitude[group]
        cut = np.arctan2(2 * a / (1 + a * a) * np.sin(angle), np.cos(angle))
        row, t = row[group], np.where(place == 0, t[group], cut)
        first, last = first[group] & (place == 0), last[group]
    tips = np.cos(t)[:, None] * arcs.foot.take(row, axis=0)
    tips += np.sin(t)[:, None] * arcs.tangent.take(row, axis=0)
    # An edge that is a whole circle, between two sites alone, has no corners to show.
    return _Spokes(arcs.site.take(row), tips, first & (len(arcs) > 4), last)


def _lone_spokes(site: Floats) -> _Spokes:
    """Their tips only give a direction: every one runs on to the antipode."""
    place = np.arange(_LONE_SPOKES + 1)
    tips = circle(site, np.pi / 2, _LONE_SPOKES)[place % _LONE_SPOKES]
    return _Spokes(0 * place, tips, place < 0, place == _LONE_SPOKES)
