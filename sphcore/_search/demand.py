"""What the sites serve, as the search sees it: an exact area, or weighted points.

Both give a smooth cost of the free sites with its gradient, and say what one evaluation costs in
work (see `Run`).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from sphcore._domains.domain import Domain
from sphcore._domains.weighted import points_of
from sphcore._geometry.groups import sums_by, vector_sums
from sphcore._geometry.vectors import Floats, Ints, dot, norm
from sphcore._index.metric import arc_of
from sphcore._planning.constraints import Anywhere
from sphcore._planning.gains import Spend, greedy_places
from sphcore._planning.stacks import Stacks
from sphcore._search.goals import Cost, Goal, Power
from sphcore._search.gradients import Boundaries
from sphcore._sites import distinct_rows

POINTS_PER_SITE = 40  # in a sample
_FEW_SITES = 64  # up to here, comparing every pair beats a k-d tree
_MOST_PAIRS = 4_000_000


def law_work(domain: Domain, count: int, k: int) -> float:
    """Estimate the milliseconds that one law of `count` sites takes."""
    if not domain.area:
        work = 1.2 + 0.007 * count + 0.0007 * len(points_of(domain).xyz)
    else:
        work = 1.4 + 0.013 * count + (2 + 0.0016 * domain.size if domain.size else 0)
    return work if k == 1 else work + 0.5 * (k - 1) + 0.015 * k * k * count


def ranked_distances(sites: KDTree, points: Floats, k: int) -> Floats:
    """Row j has each point's distance to its j-th nearest site, or π if none. Row 0 has zeros."""
    ranked = np.zeros((k + 1, len(points)))
    ranked[1:] = arc_of(sites.query(points, k=np.arange(k) + 1)[0]).T
    return ranked


def with_one_more(ranked: Floats, distance: Floats) -> Floats:
    """Rows 1 to k of `ranked_distances`, once there is another site at `distance`."""
    return np.minimum(ranked[1:], np.maximum(ranked[:-1], distance))


class Area:
    final_blurs: tuple[float, ...] = (0,)

    def __init__(self, domain: Domain, fixed: Floats, k: int = 1) -> None:
        self.domain, self.fixed, self.k = domain, fixed, k
        self._stacks = Stacks(fixed, Anywhere(), k)

    def work(self, count: int, cost: Cost | None = None) -> float:
        total = count + len(self.fixed)
        nodes = 0.0004 * total * cost.order if isinstance(cost, Power) else 0
        return law_work(self.domain, total, self.k) + nodes * (2 * self.k - 1)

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

    def settled(self, confine: Anywhere, free: Floats, leader: Ints) -> Floats:
        return free

    def greedy_picks(self, goal: Goal, confine: Anywhere, spend: Spend) -> Iterator[Floats]:
        return iter(())

    def evaluate(self, free: Floats, cost: Cost) -> tuple[float, Floats]:
        xyz = np.concatenate([self.fixed, free])
        kept, gradient = distinct_rows(xyz), np.zeros_like(xyz)
        if len(kept) < len(xyz) and self._stacks.possible:  # each of a stack's sites counts
            xyz = np.concatenate([self.fixed, self._stacks.spread(free)])
            kept = distinct_rows(xyz)
        cells = Boundaries(xyz[kept], self.domain, self.k)
        if isinstance(cost, Power):
            value, gradient[kept] = cells.log_power_mean(cost.order)
            return value, gradient[len(self.fixed) :]
        value, gradient[kept] = cells.share_within(cost.reach)
        return -value, -gradient[len(self.fixed) :]


class Points:
    """Points sorted along their longest axis, so that those near a place are one slice.

    Attributes:
        spacing: The width of the patch that a point stands for; 0 if it is only itself.
        fixed_ranked: The `ranked_distances` to the sites that do not move.
        fixed_distance: Its last row: from each point to the k-th nearest of them.
    """

    final_blurs: tuple[float, ...] = (0.02, 0.004)  # of the reach, as a search for coverage ends

    def __init__(
        self, xyz: Floats, weight: Floats, spacing: float, fixed: Floats, k: int = 1
    ) -> None:
        self.k, self._fixed_count = k, len(fixed)
        self.centre = xyz.mean(axis=0)
        self.axis = np.linalg.eigh((xyz - self.centre).T @ (xyz - self.centre))[1][:, -1]
        order = np.argsort(xyz @ self.axis)
        self.xyz, self.weight, self.spacing = xyz[order], weight[order] / weight.sum(), spacing
        self.height, self.columns = self.xyz @ self.axis, self.xyz.T.copy()
        self._lifted = np.column_stack([self.xyz - self.centre, np.ones(len(xyz))])
        self.fixed_ranked = ranked_distances(KDTree(fixed, balanced_tree=False), self.xyz, k)
        self.fixed_distance = self.fixed_ranked[k]

    def work(self, count: int, cost: Cost | None = None) -> float:
        search = 0.03 + 0.0015 * count if count <= _FEW_SITES else 0.45
        search += (self.k - 1) * (0.06 + 0.0008 * count if count <= _FEW_SITES else 0.2)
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

    def settled(self, confine: Anywhere, free: Floats, leader: Ints) -> Floats:
        """Put each stack on its nearest point where that lowers its cells' total distance.

        The least mean often lies at such a kink, which a descent only creeps up to.
        """
        distance, site = self.nearest(free)
        moved, rows = confine.project(self.xyz[KDTree(self.xyz).query(free)[1]]), site >= 0
        after = arc_of(norm(self.xyz[rows] - moved[site[rows]]))
        change = sums_by(site[rows], self.weight[rows] * (after - distance[rows]), len(free))
        change = sums_by(leader, change, leader.max() + 1)[leader]
        return np.where(change[:, None] < 0, moved, free)

    def greedy_picks(self, goal: Goal, confine: Anywhere, spend: Spend) -> Iterator[Floats]:
        """For coverage, the allowed place that covers the most, and then the same for the rest."""
        if goal.name == "coverage":
            places, left = confine.choices(self.xyz), self.fixed_distance > goal.reach
            lacking = (self.fixed_ranked[:, left] > goal.reach).sum(axis=0)
            picks = greedy_places(
                places, self.xyz[left], self.weight[left], lacking, goal.reach, spend=spend
            )
            yield from (place for place, _ in picks)

    def nearest(self, free: Floats) -> tuple[Floats, Ints]:
        """Each point's distance to its k-th nearest site, and which free site that is, or -1.

        The k nearest are some j free sites and k - j fixed ones, for the j that reaches least far.
        """
        least, owner = self.fixed_distance, np.full(len(self.xyz), -1)
        for rank, distance, site in self._free_ranks(free, max(self.k - self._fixed_count, 1)):
            if rank < self.k:
                fixed = self.fixed_ranked[self.k - rank]
                distance, site = np.maximum(distance, fixed), np.where(distance >= fixed, site, -1)
            least, owner = np.minimum(distance, least), np.where(distance <= least, site, owner)
        return least, owner

    def ranked(self, free: Floats) -> Floats:
        """The `ranked_distances` to all the sites."""
        ranked = self.fixed_ranked.copy()
        for _, distance, _ in self._free_ranks(free, 1):
            ranked[1:] = with_one_more(ranked, distance)
        return ranked

    def _free_ranks(self, free: Floats, first: int) -> Iterator[tuple[int, Floats, Ints]]:
        """For j from `first` to k: j, the distance to the j-th nearest free site, and that site."""
        last = min(self.k, len(free))
        if last < first:
            return
        if len(free) > _FEW_SITES or len(free) * len(self.xyz) > _MOST_PAIRS:
            ranks = range(first, last + 1)
            chords, sites = KDTree(free).query(self.xyz, k=ranks)
            yield from zip(ranks, arc_of(chords.T), sites.T, strict=True)
            return
        offset = free - self.centre  # from the centre, a town's distances keep their digits
        nearness = self._lifted @ np.vstack([offset.T, -dot(offset, offset) / 2])
        for rank in range(1, last + 1):
            site = nearness.argmax(axis=1)
            if rank >= first:
                yield rank, arc_of(norm(self.xyz - free.take(site, axis=0))), site
            if rank < last:
                nearness[np.arange(len(site)), site] = -np.inf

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


def exact_demand(domain: Domain, fixed: Floats, k: int) -> Demand:
    """An area's cost has a gradient along its boundaries, and that of points at each of them."""
    if domain.area:
        return Area(domain, fixed, k)
    ground = points_of(domain)
    return Points(ground.xyz, ground.weights, 0.0, fixed, k)
