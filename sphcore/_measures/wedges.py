"""The signed wedge, and its closed forms.

A wedge is the triangle between a site and a stretch of base that only moves away from the foot of
the altitude. docs/method.md derives the formulas; lengths are half-tangents, as in `arcs`.
"""

from __future__ import annotations

import numpy as np

from sphcore._geometry.arcs import Bases, angle_at_site, distance_from_site
from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats, Ints
from sphcore._measures.crossings import Crossings, first_circles, right_triangles


class Wedges:
    """The wedges of some bases. `row` is the base that each came from."""

    def __init__(self, bases: Bases) -> None:
        self.bases = bases
        self.row, self.near, self.far, sign = _monotone_stretches(bases)
        self.altitude = a = bases.altitude.take(self.row)
        self.weight = sign * (bases.sign * (1 + (bases.mirror >= 0))).take(self.row)
        self.near_distance = np.maximum(distance_from_site(a, self.near), a)
        self.far_distance = np.maximum(distance_from_site(a, self.far), self.near_distance)
        # Weighted angles and areas of the right triangles from the foot to the near end.
        self._near_angle = self.weight * angle_at_site(a, self.near)
        self._near_area = 2 * self.weight * np.arctan(a * self.near)
        self.angle = self.weight * angle_at_site(a, self.far) - self._near_angle
        self.area = 2 * self.weight * np.arctan(a * self.far) - self._near_area
        self.known: dict[str, list[float]] = {}  # integrals that another law may use again

    def cut(self, radii: Floats) -> tuple[Floats, Floats]:
        """Cut by circles of the given sorted half-tangent radii.

        Returns the area of the triangles that lie wholly within each circle, and the angle of the
        sectors that make up the rest.
        """
        count = len(radii)
        first, last = first_circles(radii, np.array([self.near_distance, self.far_distance]))
        crossed = last > first

        def steps(whole: Floats, near: Floats) -> Floats:
            near = near * crossed
            return sums_by(last, whole + near, count + 1) - sums_by(first, near, count + 1)

        area = steps(self.area, self._near_area).cumsum()[:-1]
        angle = steps(self.angle, self._near_angle)[:0:-1].cumsum()[::-1]

        # Only the circles that cross a wedge's base need trigonometry. Each crossing adds the right
        # triangle up to the circle; the one up to the wedge's near end is already taken off.
        (rows,) = crossed.nonzero()
        if not len(rows):
            return area, angle
        columns = (column.take(rows) for column in (self.altitude, self.weight, first, last))
        areas, angles = right_triangles(Crossings(*columns), radii)
        return area + areas, angle - angles

    def cosine_integrals(self, highest: int) -> list[float]:
        """The integrals of cos(distance) to the powers of `highest`'s parity, up to it.

        The recurrence never mixes even and odd powers.
        """
        ends = np.array([self.altitude, self.near, self.far])
        squares = ends * ends
        sines, cosines = 2 * ends / (1 + squares), (1 - squares) / (1 + squares)
        cos2_h, cos2_t = cosines[0] ** 2, cosines[1:] ** 2
        # `along` is ∫ cosᵏ⁻¹t dt along each base, and `term` is cosᵏt sin t at its two ends.
        factor = self.weight * sines[0]
        if highest % 2:
            along = 2 * np.arctan2(self.far - self.near, 1 + self.far * self.near)
            totals, term = [0.0], sines[1:] * cosines[1:]
        else:
            factor *= cosines[0]
            along, totals, term = sines[2] - sines[1], [float(self.area.sum())], sines[1:] * cos2_t
        for k in range(2 - highest % 2, highest + 1, 2):
            totals.append(((k - 1) * totals[-1] + float(factor @ along)) / (k + 1))
            if k < highest:
                along = (term[1] - term[0] + k * along) / (k + 1)
                factor *= cos2_h
                term *= cos2_t
        return totals[highest % 2 :]


def densities_of_bases(bases: Bases, r: Floats) -> Floats:
    """Row k is the area that base k adds for each radian, at the sorted distances `r`. It is
    negative for a triangle that counts against the whole."""
    radii = np.tan(r / 2)
    angles = [Wedges(bases.take(slice(k, k + 1))).cut(radii)[1] for k in range(len(bases))]
    return np.array(angles) * np.sin(r)


def _monotone_stretches(bases: Bases) -> tuple[Ints, Floats, Floats, Floats]:
    """Split at the foot and opposite it: rows, near ends, far ends and signed multiplicities."""
    row, start, end = bases.unwrapped()
    sign = np.sign(end - start)
    near, far = np.minimum(np.abs(start), np.abs(end)), np.maximum(np.abs(start), np.abs(end))
    # A base that holds the foot covers the distances up to its nearer end twice.
    both = np.flatnonzero(start * end < 0)
    return (
        np.concatenate([row, row.take(both)]),
        np.concatenate([near, np.zeros(len(both))]),
        np.concatenate([far, near.take(both)]),
        np.concatenate([sign, 2 * sign.take(both)]),
    )
