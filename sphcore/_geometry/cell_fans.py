"""Whole pieces as triangles: a fan of them round each piece's hub, bent to follow the sphere."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sphcore._geometry.arcs import angle_at_site, distance_from_site
from sphcore._geometry.partition import Partition
from sphcore._geometry.vectors import (
    Flags,
    Floats,
    Ints,
    angle_between,
    circle,
    heading,
    ragged_ranges,
)

_STEP = 0.125  # radians; a chord this long sinks half a pixel into a globe 500 pixels wide
_LONE_SPOKES = 64


class Fans(NamedTuple):
    """The first points are the sites. The last three are rows of indices of points."""

    points: Floats
    site: Ints  # by point
    piece: Ints  # by point; 0 for a site that no triangle uses
    triangles: Ints
    edges: Ints
    spokes: Ints  # from the hubs to their pieces' corners


class _Spokes(NamedTuple):
    """Lines from hubs to their pieces' edges, anticlockwise along each edge."""

    site: Ints
    tip: Floats
    first: Flags  # at a corner of the cell
    last: Flags


def cell_fans(partition: Partition) -> Fans:
    hubs, lone = partition.hubs, len(partition.xyz) == 1
    spokes = _lone_spokes(hubs[0]) if lone else _spokes(partition)
    unused = partition.sites[: 0 if hubs is partition.sites else None]
    xyz, origin = np.concatenate([unused, hubs]), hubs.take(spokes.site, axis=0)
    centre = len(unused) + spokes.site
    reach = np.full(len(origin), np.pi) if lone else angle_between(origin, spokes.tip)
    # Cut at multiples of the step, so that neighbouring spokes have points side by side.
    steps = np.ceil(reach / _STEP).astype(np.intp).clip(1)
    spoke, place = ragged_ranges(steps)
    points = spokes.tip.take(spoke, axis=0)
    inner = np.flatnonzero((place + 1 < steps[spoke]) | lone)
    along, rows = np.minimum((place[inner, None] + 1) * _STEP, np.pi), spoke[inner]
    points[inner] = np.cos(along) * origin.take(rows, axis=0)
    points[inner] += np.sin(along) * heading(origin, spokes.tip).take(rows, axis=0)
    before_first = len(xyz) + steps.cumsum() - steps - 1

    def point_on(rows: Ints, step: Ints) -> Ints:
        return np.where(step == 0, centre[rows], before_first[rows] + np.minimum(step, steps[rows]))

    sectors = np.flatnonzero(~spokes.last)
    sector, ring = ragged_ranges(np.maximum(steps[sectors], steps[sectors + 1]))
    right = sectors[sector]
    a, b = point_on(right, ring), point_on(right, ring + 1)
    d, c = point_on(right + 1, ring), point_on(right + 1, ring + 1)
    triangles = np.concatenate(
        [np.stack([a, b, c], axis=1)[a != b], np.stack([a, c, d], axis=1)[(ring > 0) & (c != d)]]
    )
    tips = before_first + steps
    edges = np.stack([tips[sectors], tips[sectors + 1]], axis=1)[: 0 if lone else None]
    shown = np.flatnonzero(spokes.first[spoke])
    fan = np.stack([point_on(spoke[shown], place[shown]), len(xyz) + shown], axis=1)

    piece, own = np.append(np.arange(len(hubs)), spokes.site[spoke]), np.arange(len(unused))
    site, piece = np.append(own, partition.owner[piece]), np.append(0 * own, piece)
    return Fans(np.concatenate([xyz, points]), site, piece, triangles, edges, fan)


def _spokes(partition: Partition) -> _Spokes:
    """The two cells of an edge are mirror images there, so both cut it at the same points."""
    arcs = partition.arcs
    real = np.flatnonzero((arcs.length > 1e-12) & ~partition.is_speck.take(arcs.site))
    parts = np.ceil(arcs.length[real] / _STEP).astype(np.intp)
    group, place = ragged_ranges(parts + 1)
    row, first, last = real[group], place == 0, place == parts[group]
    place = np.where(arcs.sign[row] < 0, parts[group] - place, place)
    t = 2 * np.arctan(arcs.start[row]) + arcs.length[row] * (place / parts[group])

    # Past a quarter turn a triangle is wider in its middle than at its base: cut it by angle too.
    altitude, along = arcs.altitude[row], np.tan(t / 2)
    far = distance_from_site(altitude, along) > 1
    if partition.k == 1 and far.any():
        angle = angle_at_site(altitude, along)
        sweep = (np.roll(angle, -1) - angle + 1) % (2 * np.pi) - 1
        cuts = np.where(far & ~last, np.ceil(sweep / _STEP).clip(1), 1).astype(np.intp)
        group, place = ragged_ranges(cuts)
        angle, a = angle[group] + sweep[group] * place / cuts[group], altitude[group]
        cut = np.arctan2(2 * a / (1 + a * a) * np.sin(angle), np.cos(angle))
        row, t = row[group], np.where(place == 0, t[group], cut)
        first, last = first[group] & (place == 0), last[group]
    # An edge that is a whole circle, between two sites alone, has no corners to show.
    return _Spokes(arcs.site[row], arcs.points_at(row, t), first & (len(arcs) > 4), last)


def _lone_spokes(site: Floats) -> _Spokes:
    """Their tips only give a direction: every one runs on to the antipode."""
    place = np.arange(_LONE_SPOKES + 1)
    tips = circle(site, np.pi / 2, _LONE_SPOKES)[place % _LONE_SPOKES]
    return _Spokes(0 * place, tips, place < 0, place == _LONE_SPOKES)
