"""The line at one distance from the sites: in each piece, arcs of a circle round its owner."""

from typing import NamedTuple

import numpy as np

from sphcore._geometry.groups import next_in_group, ragged_ranges, sums_by
from sphcore._geometry.vectors import Flags, Floats, Ints, angle_between, bearing, offset_points
from sphcore._partition.borders import Borders, borders_of
from sphcore._partition.partition import Partition

_TURN = 2 * np.pi


class Contour(NamedTuple):
    """Arcs that run anticlockwise round their centres, at `reach` radians from them."""

    reach: float
    centre: Floats
    start: Floats  # a bearing
    sweep: Floats
    ends: Floats  # (n, 2, 3); the very same numbers for the two arcs that meet on a border
    is_circle: Flags  # a whole one, whose `ends` mean nothing

    def points(self, arcs: Ints, share: Floats, outwards: Floats | float = 0.0) -> Floats:
        """Give the points at that share of each arc, moved `outwards` unless they are ends."""
        angle = self.start[arcs] + share % 1 * self.sweep[arcs]
        points = offset_points(self.centre[arcs], (self.reach + outwards) * np.exp(1j * angle))
        at_end = (share % 1 == 0) & ~self.is_circle[arcs]
        points[at_end] = self.ends[arcs[at_end], share[at_end].astype(np.intp)]
        return points


def contour(partition: Partition, reach: float) -> Contour:
    """Going round a piece, an arc starts where its edge leaves the reach, and ends where it
    comes back. Past a quarter turn it is the ground beyond that is convex, so an arc ends where
    the edge last came back. `reach` is between 0 and π."""
    xyz = partition.xyz
    if len(xyz) == 1:
        return Contour(reach, xyz, np.zeros(1), np.full(1, _TURN), np.zeros((1, 2, 3)), np.r_[True])
    borders = borders_of(partition)
    altitude = angle_between(*xyz[borders.sites]) / 2
    # Judged by the corner alone, so that all borders that meet there agree.
    is_near = partition.nearest(borders.corners.reshape(-1, 3))[0].reshape(2, -1) <= reach
    border, t, leaves = _crossings(borders, altitude, is_near, reach)
    crossing, piece, leaves, rough_sweep = _round_pieces(borders, altitude, border, t, leaves)

    partner = next_in_group(piece)
    if partition.k > 1 and reach > np.pi / 2:
        partner = np.argsort(partner)
        rough_sweep = -rough_sweep[partner]
    elif partition.k > 1:  # the piece lies to one side of its owner
        rough_sweep[:] = np.pi / 2
    pairs = np.stack([crossing, crossing[partner]], axis=1)[leaves]
    ends, centre = borders.points_at(border, t)[pairs], xyz[piece[leaves]]
    start, stop = bearing(centre, ends[:, 0]), bearing(centre, ends[:, 1])
    # Ends that all but coincide leave open whether the arc is nothing or the whole circle.
    sweep = stop - start + _TURN * np.rint((rough_sweep[leaves] - stop + start) / _TURN)

    # A whole circle lies round the owner, within the edge, or round its antipode, beyond the edge.
    is_clear = np.full(len(xyz), partition.k == 1 or partition.holds_antipodes)
    is_clear[piece] = is_clear[borders.sites[:, is_near[0] == (partition.k == 1)]] = False
    circles = int(is_clear.sum())
    return Contour(
        reach,
        np.concatenate([centre, xyz[is_clear]]),
        np.append(start, np.zeros(circles)),
        np.append(sweep, np.full(circles, _TURN)),
        np.concatenate([ends, np.zeros((circles, 2, 3))]),
        np.arange(len(start) + circles) >= len(start),
    )


def _crossings(
    borders: Borders, altitude: Floats, is_near: Flags, reach: float
) -> tuple[Ints, Floats, Flags]:
    """Where borders cross the contour, in order along each, and whether they leave the reach.

    Along a border the distance is least at `t` = 0 and largest at π, so each stretch between
    multiples of π crosses once, or not at all.
    """
    first = np.floor(borders.t[0] / np.pi)
    counts = np.maximum(np.ceil(borders.t[1] / np.pi) - first, 1).astype(np.intp)
    border, place = ragged_ranges(counts)
    half_turn, low = first[border] + place, altitude[border]
    rises = half_turn % 2 == 0
    at_top = reach >= np.pi - low
    at_foot = (reach > low) | at_top
    before = np.where(place == 0, is_near[0, border], np.where(rises, at_foot, at_top))
    is_last = place == counts[border] - 1
    after = np.where(is_last, is_near[1, border], np.where(rises, at_top, at_foot))

    # From cos(reach) = cos(altitude) cos(t), in a form that keeps its digits.
    sines = np.sin((reach + low) / 2) * np.sin((reach - low) / 2)
    cosines = np.cos((reach + low) / 2) * np.cos((reach - low) / 2)
    along = 2 * np.arctan2(np.sqrt(sines.clip(0)), np.sqrt(cosines.clip(0)))
    t = np.where(rises, np.pi * half_turn + along, np.pi * (half_turn + 1) - along)
    crosses = before != after
    return border[crosses], t.clip(*borders.t[:, border])[crosses], before[crosses]


def _round_pieces(
    borders: Borders, altitude: Floats, border: Ints, t: Floats, leaves: Flags
) -> tuple[Ints, Ints, Flags, Floats]:
    """Each crossing twice, by piece and anticlockwise round it: which crossing, the piece, whether
    its edge leaves the reach there, and about the angle at the owner to the next crossing."""
    count, pieces = len(borders), borders.sites.ravel()
    first, last = _angle_at_site(altitude, borders.t)
    spans, passed = np.tile(borders.sign * (last - first), 2), np.empty(2 * count)
    passed[borders.sides] = spans[borders.sides].cumsum() - spans[borders.sides]
    rank = np.argsort(borders.sides)

    crossing, side = np.arange(len(border)), np.append(border, border + count)
    order = np.lexsort((np.append(crossing, -crossing), rank[side]))
    seen = _angle_at_site(altitude[border], t)
    along = borders.sign[border] * np.array([seen - first[border], last[border] - seen])
    angle = (passed[side] + along.ravel())[order]
    piece = pieces[side[order]]
    following = next_in_group(piece)
    wraps = following <= np.arange(len(piece))
    sweep = angle[following] - angle + wraps * sums_by(pieces, spans, 0)[piece]
    return np.tile(crossing, 2)[order], piece, np.append(leaves, ~leaves)[order], sweep


def _angle_at_site(altitude: Floats, t: Floats) -> Floats:
    """It runs from the foot to a point of the border, and grows with `t`, turn after turn."""
    angle = np.arctan2(np.sin(t), np.sin(altitude) * np.cos(t))
    return angle + _TURN * np.rint((t - angle) / _TURN)
