"""Smooth costs of a layout over an area, with their exact gradients.

Moving a site is the same as turning its cell the other way, and the shifts of shared edges cancel.
So the gradient of ∫ g(distance) dA at the site P is P × ∮ g dx, round the boundary of its cell.
That holds for the k-th nearest site too, since the distance to it has no jump at an edge.
"""

from typing import cast

import numpy as np

from sphcore._domains.domain import AreaGround, Domain, ground_of
from sphcore._geometry.arcs import angle_at_site, distance_from_site, sine_cosine
from sphcore._geometry.groups import sums_by, vector_sums
from sphcore._geometry.vectors import Floats, cross
from sphcore._measures.area import antipode_angles, measure_from_one_point
from sphcore._measures.quadrature import along_ray, panels
from sphcore._partition.ranking import kth_partition


class Boundaries:
    """The cells of distinct sites, cut to a region, ready to integrate along."""

    def __init__(self, xyz: Floats, domain: Domain, k: int) -> None:
        self.xyz = xyz
        self.arcs = arcs = cast(AreaGround, ground_of(domain)).cut(kth_partition(xyz, k))
        self.antipode = 0.0
        if len(xyz) == 1:
            self.antipode = measure_from_one_point(arcs, domain.area).antipode
        elif len(xyz) == k:
            self.antipode = float(antipode_angles(arcs, k).sum())
        self.area = float(arcs.areas().sum()) + 2 * self.antipode
        self.row, self.start, self.end = arcs.unwrapped()
        self.altitude, self.sign = arcs.altitude[self.row], arcs.sign[self.row]

    def log_power_mean(self, order: float) -> tuple[float, Floats]:
        """log(E[distanceᵏ]) / k, and its gradient by site."""
        far = distance_from_site(self.altitude, np.maximum(abs(self.start), abs(self.end)))
        scale = np.pi if self.antipode else 2 * float(np.arctan(far.max(initial=0)))
        total = self.antipode * float(along_ray(np.array([np.pi]), order, scale)[0])
        of_sine, of_cosine = np.zeros((2, len(self.row)))
        # A high power only steers the search, which needs fewer digits than a reported moment.
        for rows, u, weight in panels(self.altitude, self.start, self.end, order / 3):
            a, cosh = self.altitude[rows], np.cosh(u)
            x = a * np.sinh(u)
            inverse, spread = 1 / (1 + (a * x) ** 2), 1 + x * x
            distance = 2 * np.arctan(a * cosh * np.sqrt(inverse))
            weight *= self.sign[rows]
            angle = weight * (1 + a * a) * spread * inverse / cosh
            total += float(np.vdot(angle, along_ray(distance, order, scale)))
            step = weight * 2 * a * cosh / spread**2 * (distance / scale) ** order
            of_sine += sums_by(rows, (2 * x * step).sum(axis=0), len(self.row))
            of_cosine += sums_by(rows, ((2 - spread) * step).sum(axis=0), len(self.row))
        total = max(total, 1e-100)  # a sliver far from its site can cancel to nothing
        value = np.log(scale) + np.log(total / self.area) / order
        return float(value), self._gradient(of_sine, of_cosine) / (order * total)

    def share_within(self, reach: float) -> tuple[float, Floats]:
        """The share of the area within `reach` of a site, and its gradient by site."""
        a, y = self.altitude, np.tan(min(reach, np.pi) / 2)
        along = np.sqrt(np.maximum(y * y - a * a, 0) / np.maximum(1 - (a * y) ** 2, 1e-120))
        ends = np.stack([self.start, self.end])
        inside = np.clip(ends, -along, along)
        cap = 2 * y * y / (1 + y * y)
        beyond = angle_at_site(a, ends) - angle_at_site(a, inside)
        swept = 2 * np.arctan(a * inside) + cap * beyond
        covered = float(self.sign @ (swept[1] - swept[0])) + cap * self.antipode
        sine = sine_cosine(inside)[0]
        versine = sine * inside
        chords = (self.sign * (part[1] - part[0]) for part in (versine, sine))
        return covered / self.area, self._gradient(*chords) / self.area

    def _gradient(self, of_sine: Floats, of_cosine: Floats) -> Floats:
        """P × ∮ g dx by site, from each row's ∫ g sin t dt and ∫ g cos t dt."""
        site, tangent = self.arcs.site[self.row], self.arcs.tangent[self.row]
        along = vector_sums(site, of_cosine[:, None] * tangent, len(self.xyz))
        bend = of_sine * sine_cosine(self.altitude)[0]
        return cross(self.xyz, along) - vector_sums(site, bend[:, None] * tangent, len(self.xyz))
