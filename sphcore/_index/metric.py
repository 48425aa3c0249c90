"""How far apart two places are: on the sphere, or along the WGS 84 ellipsoid.

A place is always a unit vector, which on the ellipsoid is the upright direction there. A distance
is always in radians, which on the ellipsoid is a length over the Earth's mean radius.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.spatial.distance import cdist

from sphcore._geometry.vectors import Floats, angle_between, blocks, dot, to_lonlat, unit
from sphcore._units import EARTH_KM

ON_SITE = 2e-15  # radians: what a trip through degrees can move a point
_F = 1 / 298.257223563
_A = 6378.137 / EARTH_KM
_B = _A * (1 - _F)
_AXES = np.array([_A, _A, _B])
_TIGHTEST, _WIDEST = _B * _B / _A, _A * _A / _B  # radii of curvature: the equator's, a pole's
_SERIES_REACH = 2.5  # radians; nearer to the antipode, the series is less good than stated
_SERIES_ERROR = 5e-8  # relative; docs/method.md has what was measured
_PAIRS_PER_BLOCK = 8192


def chord_of(angle: Floats | float) -> Floats:
    return 2 * np.sin(np.minimum(angle, np.pi) / 2)


def arc_of(chord: Floats) -> Floats:
    return 2 * np.arcsin(np.minimum(chord / 2, 1))


@dataclass(frozen=True)
class Metric:
    """The sphere's. A k-d tree holds `positions`, and measures the chords between them."""

    is_ellipsoid: ClassVar[bool] = False
    stretch: ClassVar[float] = 1.0  # no angle between places is more times their distance

    def positions(self, places: Floats) -> Floats:
        return places

    def places(self, positions: Floats) -> Floats:
        return positions

    def distance(self, a: Floats, b: Floats) -> Floats:
        """Between positions. It is zero where only rounding parts the two."""
        angle = angle_between(a, b)
        return angle * (angle > ON_SITE)

    def between(self, a: Floats, b: Floats) -> Floats:
        """As `distance`, between places."""
        return self.distance(self.positions(a), self.positions(b))

    def table(self, rows: Floats, columns: Floats) -> Floats:
        """From each of some places to each of others. Near π it keeps half its digits."""
        return arc_of(cdist(rows, columns))

    def least_chord(self, distance: Floats | float) -> Floats:
        """Positions with a shorter chord are nearer than that."""
        return chord_of(distance)

    def most_chord(self, distance: Floats | float) -> Floats:
        """Positions with a longer chord are farther than that."""
        return chord_of(distance)


class Ellipsoid(Metric):
    """Its geodesics bend no more than its tightest circle, and no less than its widest."""

    is_ellipsoid, stretch = True, 1.000001 / _TIGHTEST

    def positions(self, places: Floats) -> Floats:
        z = places[..., 2]
        positions = places * (_A / np.sqrt(1 - _F * (2 - _F) * z * z))[..., None]
        positions[..., 2] *= (1 - _F) ** 2
        return positions

    def places(self, positions: Floats) -> Floats:
        return unit(positions / _AXES**2)

    def distance(self, a: Floats, b: Floats) -> Floats:
        shape = np.broadcast_shapes(a.shape, b.shape)
        a, b = (np.broadcast_to(each, shape).reshape(-1, 3) for each in (a, b))
        found = np.empty(len(a))
        for rows in blocks(len(a), _PAIRS_PER_BLOCK):
            found[rows] = _by_series(a[rows], b[rows])
        if len(far := np.flatnonzero(found > _SERIES_REACH)):
            from pyproj import Geod  # it is slow to load

            ends = *to_lonlat(self.places(a[far])), *to_lonlat(self.places(b[far]))
            found[far] = Geod(a=_A, f=_F).inv(*(each.tolist() for each in ends))[2]
        return found.reshape(shape[:-1])

    def table(self, rows: Floats, columns: Floats) -> Floats:
        found, others = np.empty((len(rows), len(columns))), self.positions(columns)
        for part in blocks(len(rows), 1 + _PAIRS_PER_BLOCK // max(len(columns), 1)):
            found[part] = self.distance(self.positions(rows[part, None]), others)
        return found

    def least_chord(self, distance: Floats | float) -> Floats:
        return _TIGHTEST * chord_of(distance * ((1 - _SERIES_ERROR) / _TIGHTEST))

    def most_chord(self, distance: Floats | float) -> Floats:
        return _WIDEST * chord_of(distance * ((1 + _SERIES_ERROR) / _WIDEST))


SPHERE, WGS84 = Metric(), Ellipsoid()


def metric_for(ellipsoid: bool) -> Metric:
    return WGS84 if ellipsoid else SPHERE


def _by_series(a: Floats, b: Floats) -> Floats:
    """Thomas's series (1970), to the square of the flattening. pyproj takes 15 times as long.

    With the ellipsoid stretched into a sphere, `t` is the angle over its sine.
    """
    apart, middle = (a - b) / _AXES, (a + b) / _AXES
    near, far = dot(apart, apart).clip(1e-60), dot(middle, middle).clip(1e-9)
    angle, sine = 2 * np.arctan(np.sqrt(near / far)), np.sqrt(near * far) / 2
    u, v = 2 * middle[:, 2] ** 2 / far, 2 * apart[:, 2] ** 2 / near
    t, x, y, e = angle / sine, u + v, u - v, 2 - near
    d = 4 * t * t
    second = x * (d * e + (t - (d - 1) * e / 2) * x) - y * (2 * d + e * y) + d * x * y
    length = _A * sine * (t - _F / 4 * (t * x - y) + _F * _F / 64 * second)
    return np.where(angle > 3, np.pi, length * (angle > ON_SITE))
