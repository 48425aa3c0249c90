"""A task and its offers as a problem for the solver: exact where that fits, or else on a sample."""

from __future__ import annotations

from typing import cast

import numpy as np
from scipy import sparse

from sphcore._cover.caps import Caps
from sphcore._cover.groups import faces
from sphcore._domains.domain import AreaGround, ground_of
from sphcore._domains.region import region_ground
from sphcore._domains.weighted import points_of
from sphcore._geometry.vectors import Floats, Ints
from sphcore._index.index import Index
from sphcore._index.thinning import thinned
from sphcore._siting.task import Offers, Task
from sphcore._solver.attempt import Attempt, Problem
from sphcore._solver.least_largest import LeastLargest
from sphcore._solver.least_mean import LeastMean
from sphcore._solver.most_covered import MostCovered
from sphcore.layouts import fibonacci

MOST_PAIRS = 30_000_000  # of a candidate and a point in its reach, which all fit in 2 GB
_FACE_PAIRS = 8  # a pair of a cap and an arc takes the time of that many with a point
_SAMPLE, _SAMPLE_PAIRS, _PROBES = 40_000, 4_000_000, 2_000
_WIDEST = 3.1  # radians; the faces of a wider cap cannot be told from the rest of the sphere


class Sampled:
    """A sample guides the picks, and each choice is then measured exactly. It proves nothing."""

    def __init__(self, guide: Problem, task: Task, offers: Offers) -> None:
        self.rough_loss, self.gains, self.work = guide.rough_loss, guide.gains, guide.work
        self._task, self._offers = task, offers

    def loss(self, chosen: Ints) -> float:
        if not (len(chosen) or len(self._task.fixed)):
            return 0.0 if self._task.goal.name == "coverage" else np.pi
        return self._task.loss(self._offers.take(chosen))

    def running_losses(self, order: Ints) -> list[float]:
        return [self.loss(order[:count]) for count in range(len(order) + 1)]

    def prove(self, attempt: Attempt) -> None:
        pass


class Problems:
    """It keeps what all of one task's problems share."""

    def __init__(self, task: Task) -> None:
        self.task, self._samples = task, dict[int, tuple[Floats, Floats]]()
        self._caps = Caps(task.fixed, np.nan_to_num(task.reach[task.stays]), task.metric)
        self._lacks: dict[int, Ints] = {}

    def of(self, offers: Offers, most_pairs: float = MOST_PAIRS) -> Problem:
        task, domain = self.task, self.task.domain
        if task.goal.name != "coverage":
            kind = LeastMean if task.goal.name == "mean" else LeastLargest
            problem = kind(
                *self.points(_SAMPLE // 2 if domain.area else 0),
                task.fixed,
                offers.xyz,
                task.k,
                task.metric,
            )
            return cast(Problem, Sampled(problem, task, offers)) if domain.area else problem
        caps = Caps(offers.xyz, offers.reach)
        if domain.area and self._face_pairs(offers) * _FACE_PAIRS <= most_pairs:
            return self._over_faces(offers)
        size = _SAMPLE if domain.area else 0
        xyz = self.points(size)[0]
        per_point = float(caps.count(xyz[:: 1 + len(xyz) // _PROBES]).mean())
        if not domain.area and per_point * len(xyz) <= most_pairs:
            return self._over_points(offers, 0)
        while size == 0 or (size * per_point > _SAMPLE_PAIRS and size > 500):
            size = size // 2 or _SAMPLE
        return cast(Problem, Sampled(self._over_points(offers, size), task, offers))

    def points(self, size: int) -> tuple[Floats, Floats]:
        """About so many weighted points that stand for the domain. 0 gives a domain's own."""
        if size not in self._samples:
            self._samples[size] = self._sample(size)
        return self._samples[size]

    def lacks(self, size: int) -> Ints:
        """For each of those points, how many more sites must reach it."""
        if size not in self._lacks:
            self._lacks[size] = self.task.k - self._caps.count_up_to(
                self.points(size)[0], self.task.k
            )
        return self._lacks[size]

    def _sample(self, size: int) -> tuple[Floats, Floats]:
        domain = self.task.domain
        if not domain.area:
            ground = points_of(domain)
            return thinned(ground.xyz, ground.weights, size or len(ground.xyz), np.inf)[:2]
        if not domain.size:
            return fibonacci(size).xyz, np.ones(size)
        region = region_ground(domain)
        drawn = region.random_points(6 * size, np.random.default_rng(0))
        if self.task.goal.name == "max":  # an islet counts as a continent does
            drawn = np.concatenate([drawn, region.corners])
        return thinned(drawn, np.ones(len(drawn)), size, np.inf)[:2]

    def _over_points(self, offers: Offers, size: int) -> MostCovered:
        (xyz, weights), lacks = self.points(size), self.lacks(size)
        shares, is_open = weights / weights.sum(), lacks > 0
        index = Index(xyz[is_open], self.task.metric)

        def reached(reach: Floats) -> sparse.csr_array:
            return index.reach_table(offers.xyz, reach, none_at_zero=True)

        table = reached(offers.reach)
        if (is_upgrade := offers.replaces >= 0).any():  # it adds only what its site does not reach
            table = table > reached(np.where(is_upgrade, self.task.reach[offers.replaces], 0))
        return MostCovered(table.T.tocsr(), shares[is_open], lacks[is_open], shares @ ~is_open)

    def _face_pairs(self, offers: Offers) -> float:
        """About how many pairs of an arc and a cap that holds it the faces would have."""
        xyz, reach = self._with_fixed(offers)
        if reach.max() > _WIDEST:
            return np.inf
        some = xyz[len(self.task.fixed) :][:: 1 + len(offers.xyz) // _PROBES]
        depth = Caps(xyz, reach).count(some)
        crossings = 2 * Caps(xyz, np.minimum(reach + np.median(offers.reach), np.pi)).count(some)
        return float((depth * crossings).mean()) * len(offers.xyz)

    def _with_fixed(self, offers: Offers) -> tuple[Floats, Floats]:
        return np.concatenate([self._caps.xyz, offers.xyz]), np.append(
            self._caps.reach, offers.reach
        )

    def _over_faces(self, offers: Offers) -> MostCovered:
        task, count = self.task, len(self.task.fixed)
        ground = cast(AreaGround, ground_of(task.domain))
        both, areas = faces(Caps(*self._with_fixed(offers)), ground.edges, count, task.k)
        table, lacks = both[:, count:], task.k - both[:, :count].sum(axis=1)
        if len(upgrades := np.flatnonzero(offers.replaces >= 0)):
            links = np.ones(len(upgrades), dtype=bool), (offers.replaces[upgrades], upgrades)
            table = table > both[:, :count] @ sparse.csr_array(links, (count, len(offers.xyz)))
        covered = ground.cover(self._caps, task.k).share if count else 0.0
        return MostCovered(table, areas / ground.area, lacks, covered)
