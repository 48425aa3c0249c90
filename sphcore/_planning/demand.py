"""What the sites serve, as the search sees it: an exact area, or weighted points.

Both give a smooth cost of the free sites with its gradient, and say what one evaluation costs in
work (see `Run`).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sphcore._domains.area import AreaDomain
from sphcore._domains.domain import Spend
from sphcore._geometry.vectors import Floats, Ints, dot, norm, sums_by, vector_sums
from sphcore._planning.constraints import Anywhere
from sphcore._planning.gains import greedy_places
from sphcore._planning.goals import Cost, Goal, Power
from sphcore._planning.gradients import Boundaries
from sphcore._sites import _distinct

POINTS_PER_SITE = 40  # in a sample
_FEW_SITES = 64  # up to here, comparing every pair beats a k-d tree
_MOST_PAIRS = 4_000_000


def arc_of(chord: Floats) -> Floats:
    return 2 * np.arcsin(np.minimum(chord / 2, 1))


class Area:
    final_blurs: tuple[float, ...] = (0,)

    def __init__(self, domain: AreaDomain, fixed: Floats) -> None:
        self.domain, self.fixed = domain, fixed

    def work(self, count: int, cost: Cost | None = None) -> float:
        total = count + len(self.fixed)
        nodes = 0.0004 * total * cost.order if isinstance(cost, Power) else 0
        return self.domain._work(total) + nodes

    def yields_to(self, sample: Points, size: int, goal: Goal, count: int) -> bool:
        """Whether rough descents should use the sample, which was asked for at that size."""
        has_islets = self.domain.size > 0 and goal.name == "max"  # which area overlooks
        return (
            (has_islets or 3 * sample.work(count) < self.work(count))
            and POINTS_PER_SITE * (count + len(self.fixed)) <= size
            and (goal.name != "coverage" or goal.reach > 2 * sample.spacing)
        )

    def cell_size(self, sample: Points, free: Floats) -> float:
        return (self.domain.area / (len(free) + len(self.fixed))) ** 0.5

    def mobility(self, cost: Cost, free: Floats) -> Floats:
        return np.ones(len(free))

    def settled(self, confine: Anywhere, free: Floats) -> Floats:
        return free

    def greedy_picks(self, goal: Goal, confine: Anywhere, spend: Spend) -> Iterator[Floats]:
        return iter(())

    def evaluate(self, free: Floats, cost: Cost) -> tuple[float, Floats]:
        xyz = np.concatenate([self.fixed, free])
        kept, gradient = _distinct(xyz), np.zeros_like(xyz)
        cells = Boundaries(xyz[kept], self.domain)
        if isinstance(cost, Power):
            value, gradient[kept] = cells.log_power_mean(cost.order)
            return value, gradient[len(self.fixed) :]
        value, gradient[kept] = cells.share_within(cost.reach)
        return -value, -gradient[len(self.fixed) :]


class Points:
    """Points sorted along their longest axis, so that those near a place are one slice.

    Attributes:
        spacing: The width of the patch that a point stands for; 0 if it is only itself.
        fixed_distance: From each point to the nearest site that does not move.
    """

    final_blurs: tuple[float, ...] = (0.02, 0.004)  # of the reach, as a search for coverage ends

    def __init__(self, xyz: Floats, weight: Floats, spacing: float, fixed: Floats) -> None:
        self.centre = xyz.mean(axis=0)
        self.axis = np.linalg.eigh((xyz - self.centre).T @ (xyz - self.centre))[1][:, -1]
        order = np.argsort(xyz @ self.axis)
        self.xyz, self.weight, self.spacing = xyz[order], weight[order] / weight.sum(), spacing
        self.height, self.columns = self.xyz @ self.axis, self.xyz.T.copy()
        self._lifted = np.column_stack([self.xyz - self.centre, np.ones(len(xyz))])
        self.fixed_distance = np.full(len(xyz), np.pi)
        if len(fixed):
            self.fixed_distance = arc_of(KDTree(fixed, balanced_tree=False).query(self.xyz)[0])

    def work(self, count: int, cost: Cost | None = None) -> float:
        search = 0.03 + 0.0015 * count if count <= _FEW_SITES else 0.45
        return 0.3 + 0.002 * count + (0.08 + search) * len(self.xyz) / 1000

    def yields_to(self, sample: Points, size: int, goal: Goal, count: int) -> bool:
        return True

    def cell_size(self, sample: Points, free: Floats) -> float:
        return max(2 * float(sample.weight @ sample.nearest(free)[0]), sample.spacing, 1e-9)

    def mobility(self, cost: Cost, free: Floats) -> Floats:
        """A scale for each site's steps: one in a city is far stiffer than one in a desert."""
        if not (isinstance(cost, Power) and cost.order == 1):
            return np.ones(len(free))
        distance, site = self.nearest(free)
        curvature = self.weight / (np.hypot(distance, cost.blur) + 1e-15)
        stiffness = sums_by(site + 1, curvature, len(free) + 1)[1:]
        if not stiffness.any():
            return np.ones(len(free))
        typical = np.median(stiffness[stiffness > 0])
        return np.sqrt(typical / np.maximum(stiffness, typical / 100))

    def settled(self, confine: Anywhere, free: Floats) -> Floats:
        """Put each site on its nearest point where that lowers its cell's total distance.

        The least mean often lies at such a kink, which a descent only creeps up to.
        """
        distance, site = self.nearest(free)
        moved, rows = confine.project(self.xyz[KDTree(self.xyz).query(free)[1]]), site >= 0
        after = arc_of(norm(self.xyz[rows] - moved[site[rows]]))
        change = sums_by(site[rows], self.weight[rows] * (after - distance[rows]), len(free))
        return np.where(change[:, None] < 0, moved, free)

    def greedy_picks(self, goal: Goal, confine: Anywhere, spend: Spend) -> Iterator[Floats]:
        """For coverage, the allowed place that covers the most, and then the same for the rest."""
        if goal.name == "coverage":
            places, left = confine.choices(self.xyz), self.fixed_distance > goal.reach
            picks = greedy_places(places, self.xyz[left], self.weight[left], goal.reach, spend)
            yield from (place for place, _ in picks)

    def nearest(self, free: Floats) -> tuple[Floats, Ints]:
        """Each point's distance to the nearest site, and which free site that is, or -1."""
        if not len(free):
            return self.fixed_distance.copy(), np.full(len(self.xyz), -1)
        if len(free) <= _FEW_SITES and len(free) * len(self.xyz) <= _MOST_PAIRS:
            offset = free - self.centre  # from the centre, a town's distances keep their digits
            site = (self._lifted @ np.vstack([offset.T, -dot(offset, offset) / 2])).argmax(axis=1)
            distance = arc_of(norm(self.xyz - free.take(site, axis=0)))
        else:
            chord, site = KDTree(free).query(self.xyz)
            distance = arc_of(chord)
        taken = distance <= self.fixed_distance
        return np.minimum(distance, self.fixed_distance), np.where(taken, site, -1)

    def evaluate(self, free: Floats, cost: Cost) -> tuple[float, Floats]:
        distance, site = self.nearest(free)
        if isinstance(cost, Power):
            soft = np.sqrt(distance * distance + (cost.blur**2 + 1e-30))
            terms = self.weight * (soft / soft.max()) ** cost.order
            value = np.log(soft.max()) + np.log(terms.sum()) / cost.order
            slope = terms * distance / (soft * soft * terms.sum())
        else:
            step = np.tanh((distance - cost.reach) / cost.blur)
            value = self.weight @ (step - 1) / 2
            slope = self.weight * (1 - step * step) / (2 * cost.blur)
        rows = np.flatnonzero((site >= 0) & (slope > 0))
        site, slope = site[rows], slope[rows] / np.maximum(np.sin(distance[rows]), 1e-15)
        offset = self.xyz.take(rows, axis=0) - free.take(site, axis=0)
        pull = vector_sums(site, slope[:, None] * offset, len(free))
        return float(value), dot(pull, free)[:, None] * free - pull


Demand = Area | Points


def exact_demand(domain: Any, fixed: Floats) -> Demand:
    """An area's cost has a gradient along its boundaries, and that of points at each of them."""
    return Area(domain, fixed) if domain.area else Points(domain._xyz, domain._weights, 0.0, fixed)
