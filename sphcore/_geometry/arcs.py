"""Great-circle arcs as seen from a site: the bases of the triangles that every law sums over.

Angles are stored as half-tangents, tan(angle / 2). These keep their relative accuracy both near 0
and near π, which a tight cluster of sites needs at its antipode, and make most formulas rational.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from sphcore._geometry.vectors import Flags, Floats, Ints, cross, dot, norm, short_offset, unit

HALF_TURN = 1e40  # stands for tan(π / 2); its square must not overflow
LEAST_ALTITUDE = 1e-20  # far below rounding, but keeps a base through its site off a singularity
_POINT_LIKE = 1e-14  # an arc this short has no direction
_NEAR_ANTIPODE = 0.01  # chord


@dataclass(frozen=True)
class Bases:
    """Directed arcs, one a row. Position along an arc is measured from the foot of the altitude,
    anticlockwise round the site."""

    site: Ints
    mirror: Ints  # a second site that sees the same triangle reflected, or -1
    altitude: Floats  # half-tangent, in (0, 1]
    start: Floats  # half-tangent
    end: Floats  # half-tangent
    length: Floats  # radians; tells whether the arc passes the point opposite the foot
    sign: Floats  # -1 where the triangle counts against the total

    def __len__(self) -> int:
        return len(self.site)

    def take(self, rows: Ints | Flags | slice) -> Self:
        return type(self)(*(getattr(self, column.name)[rows] for column in fields(self)))

    @classmethod
    def join(cls, *tables: Self) -> Self:
        columns = ([getattr(table, column.name) for table in tables] for column in fields(cls))
        return cls(*map(np.concatenate, columns))

    def extra_turns(self) -> Floats:
        """1 where an arc passes the point opposite its foot, -1 where it does so backwards."""
        backwards = self.end < self.start
        return (backwards & (self.length > 0)) * 1.0 - (~backwards & (self.length < 0))

    def unwrapped(self) -> tuple[Ints, Floats, Floats]:
        """Give rows, starts and ends, with two for an arc that passes opposite its foot."""
        row, start, end, turns = np.arange(len(self)), self.start, self.end, self.extra_turns()
        if len(wrapped := np.flatnonzero(turns)):
            seam = turns[wrapped] * HALF_TURN
            row = np.concatenate([row, wrapped])
            start, end = np.concatenate([start, -seam]), np.concatenate([end, end[wrapped]])
            end[wrapped] = seam
        return row, start, end

    def areas(self) -> Floats:
        """The signed area of each triangle."""
        a = self.altitude
        half = np.arctan(a * self.end) - np.arctan(a * self.start) + np.pi * self.extra_turns()
        return 2 * self.sign * half

    def farthest_along(self) -> Floats:
        """The half-tangent position, on each arc, of its point farthest from the site."""
        at_an_end = np.where(np.abs(self.end) > np.abs(self.start), self.end, self.start)
        return np.where(self.extra_turns() != 0, HALF_TURN, at_an_end)


@dataclass(frozen=True)
class Arcs(Bases):
    """Bases that also know where they lie in space. None is mirrored."""

    foot: Floats
    tangent: Floats  # at the foot

    def points(self, rows: Ints | slice, fraction: Floats | float) -> Floats:
        """The points that lie the given share of the way along those arcs."""
        return self.points_at(rows, 2 * np.arctan(self.start[rows]) + fraction * self.length[rows])

    def points_at(self, rows: Ints | slice, t: Floats) -> Floats:
        """The points at the angles `t` from the feet of those arcs."""
        return np.cos(t)[:, None] * self.foot[rows] + np.sin(t)[:, None] * self.tangent[rows]


def half_tangent(sine: Floats, cosine: Floats) -> Floats:
    """tan(atan2(sine, cosine) / 2), for any common scale of the two."""
    larger = np.sqrt(sine * sine + cosine * cosine) + np.abs(cosine)
    ratio = np.maximum(np.abs(sine) / np.maximum(larger, 1e-300), 1 / HALF_TURN)
    return np.copysign(np.where(cosine >= 0, ratio, 1 / ratio), sine)


def sine_cosine(half: Floats) -> tuple[Floats, Floats]:
    """Give the sines and cosines of the angles with these half-tangents."""
    square = half * half
    return 2 * half / (1 + square), (1 - square) / (1 + square)


def span(start: Floats, end: Floats) -> Floats:
    """The angle from one half-tangent to another, in [-π/2, 3π/2]; its sign is exact."""
    ahead, across = end - start, 1 + start * end
    across, ahead = np.where(ahead < 0, -across, across), np.abs(ahead)
    way = np.where(across < -ahead, -1.0, 1.0)  # taking 2π off would round the shortest to nothing
    return 2 * way * np.arctan2(ahead, way * across)


def angle_at_site(altitude: Floats, along: Floats) -> Floats:
    """The angle at the site between the foot and a point of the base, from half-tangents."""
    return np.arctan2(along * (1 + altitude * altitude), altitude * (1 - along * along))


def distance_from_site(altitude: Floats, along: Floats) -> Floats:
    """The half-tangent of the distance from the site to a point of the base."""
    return np.sqrt((altitude * altitude + along * along) / (1 + (altitude * along) ** 2))


def has_length(first: Floats, last: Floats) -> Flags:
    return norm(last - first) > _POINT_LIKE


def sweeps_angle(xyz: Floats, site: Ints, first: Floats, last: Floats) -> Flags:
    """Whether each arc counts. Near its site's antipode the shortest does: it closes a triangle
    that is wide in the middle."""
    real = has_length(first, last)
    rows = np.flatnonzero(~real)
    if len(rows):
        opposite = norm(first[rows] + xyz[site[rows]]) < _NEAR_ANTIPODE
        real[rows] = opposite & cross(first[rows], last[rows] - first[rows]).any(axis=1)
    return real


def arcs_between(xyz: Floats, site: Ints, first: Floats, last: Floats) -> Arcs:
    """The arcs from `first` to `last`, each shorter than π. Those of no length are left out."""
    real = np.flatnonzero(sweeps_angle(xyz, site, first, last))
    if len(real) < len(site):
        site, first, last = site[real], first[real], last[real]
    origin = xyz[site]
    pole = unit(cross(first, short_offset(first, last)))
    to_first, to_last = short_offset(origin, first), short_offset(origin, last)
    use_first = dot(to_first, to_first) < dot(to_last, to_last)
    side = np.where(np.where(use_first, dot(first, origin), dot(last, origin)) < 0, 1.0, -1.0)
    # The site's height over the arc's plane. Measured from the nearer end, it keeps its digits;
    # an offset from the antipode has the opposite sign.
    height = side * np.where(use_first, dot(pole, to_first), dot(pole, to_last))
    turn = np.where(height < 0, -1.0, 1.0)
    pole = turn[:, None] * pole

    across = cross(pole, short_offset(pole, origin))
    cos_altitude = norm(across)
    tangent = unit(np.where((cos_altitude < 1e-15)[:, None], cross(pole, first), across))
    tangent = unit(tangent - dot(tangent, pole)[:, None] * pole)
    foot = cross(tangent, pole)
    at_first = half_tangent(dot(to_first, tangent), dot(first, foot))
    at_last = half_tangent(dot(to_last, tangent), dot(last, foot))
    start, end = np.where(turn > 0, at_first, at_last), np.where(turn > 0, at_last, at_first)
    return Arcs(
        site=site,
        mirror=np.full(len(site), -1),
        altitude=np.clip(np.abs(height) / (1 + cos_altitude), LEAST_ALTITUDE, 1),
        start=start,
        end=end,
        length=span(start, end),
        sign=turn,
        foot=foot,
        tangent=tangent,
    )
