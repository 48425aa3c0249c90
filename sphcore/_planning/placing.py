"""Discrete moves, judged on a sample: add useful sites, drop idle ones, swap candidates."""

from __future__ import annotations

import heapq

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.vectors import Floats, Ints, sums_by
from sphcore._planning.constraints import Anywhere, Candidates
from sphcore._planning.demand import Points, arc_of
from sphcore._planning.run import Run
from sphcore._sites import MERGE_DISTANCE

_SWAP_CHOICES = 10


class Placer:
    def __init__(
        self, run: Run, sample: Points, confine: Anywhere, rng: np.random.Generator
    ) -> None:
        self.run, self.sample, self.confine, self.rng = run, sample, confine, rng
        self._fixed = KDTree(run.fixed, balanced_tree=False)

    def grow(self, free: Floats, count: int, choices: int, work: float) -> Floats:
        """Add sites up to `count`, each the best of about `choices` places drawn where the need is.

        A place's gain only falls as others are taken, so few need to be judged twice.
        """
        placed = {point.tobytes(): point for point in free}
        first, end = len(placed), self.run.spent + work
        self._reset(free)
        starved = False
        while len(placed) < count:
            batch = min(count - len(placed), 1 + (len(placed) - first) // 4)
            self._narrow()
            each = self._look_work(min(self._reach, 1) * len(self._distance))
            affordable = (end - self.run.spent) / (2 * each * (count - len(placed)))
            pool = self._pool(batch * int(np.clip(affordable, 1, choices)), starved, len(placed))
            heap = [(-np.inf, row, -1) for row in range(len(pool))]
            before = len(placed)
            while heap and len(placed) < before + batch:
                _, row, judged_at = heapq.heappop(heap)
                if pool[row].tobytes() in placed:
                    continue
                if judged_at == len(placed) or len(pool) <= batch:
                    self._take(pool[row])
                    placed[pool[row].tobytes()] = pool[row]
                else:
                    heapq.heappush(heap, (-self._gain(pool[row]), row, len(placed)))
            starved = len(placed) == before
        return np.array(list(placed.values()))

    def shrink(self, free: Floats, count: int, noise: float = 0.0) -> Floats:
        """Keep `count` sites, dropping those least missed; `noise` blurs that order."""
        while len(free) > count:
            missed = self._missed(free) * np.exp(noise * self.rng.standard_normal(len(free)))
            # Two neighbours each look spare because of the other, so drop only one in a round.
            beside = KDTree(free).query(free, k=[2, 3, 4])[1]
            spared = np.zeros(len(free) + 1, dtype=bool)
            dropped: list[int] = []
            for site in np.argsort(missed)[: 1 + len(free) // 4]:
                if not spared[site] and len(dropped) < len(free) - count:
                    dropped.append(site)
                    spared[beside[site]] = True
            free = np.delete(free, dropped, axis=0)
        return free

    def swap(self, free: Floats, work: float) -> tuple[Floats, float]:
        """Move sites to better candidates, one at a time, while any gains; and the penalty left."""
        assert isinstance(self.confine, Candidates)
        free, end, moved = free.copy(), self.run.spent + work, True
        self._reset(free)
        while moved and self.run.spent < end:
            moved = False
            for site in self.rng.permutation(len(free)):
                if self.run.spent > end:
                    break
                others = KDTree(np.delete(free, site, axis=0))
                self._release(free[site], others)
                options = self.confine.around(free[site], _SWAP_CHOICES)  # the first is its own
                options = options[others.query(options)[0] > 0]
                best = int(np.argmax([self._gain(option) for option in options]))
                free[site], moved = options[best], moved or best > 0
                self._take(free[site])
        return free, float(self.sample.weight @ self._penalty(self._distance))

    def _penalty(self, distance: Floats) -> Floats:
        return self.run.goal.penalty(distance, self.sample.spacing)

    def _reset(self, free: Floats) -> None:
        self._distance = self.sample.nearest(free)[0]
        self._narrow()
        self.run.spend(self.sample.work(len(free)))

    def _narrow(self) -> None:
        """No site helps a point farther from it than this."""
        self._reach = float(self._distance.max())
        if self.run.goal.name == "coverage":
            self._reach = min(self._reach, 1.5 * self.run.goal.reach)

    def _pool(self, size: int, starved: bool, taken: int) -> Floats:
        """Allowed places, most of them near points that pay a high penalty."""
        need = self.sample.weight * self._penalty(self._distance)
        if self.run.goal.name == "max" and need.any():  # look where the worst holes are
            need = (need / need.max()) ** 3
        if not need.any():
            need = self.sample.weight * self._distance
        if starved or not need.any():
            pool = self.confine.random(size + taken, self.rng)
        else:
            drawn = self.rng.choice(len(need), size, p=need / need.sum())
            pool = self.confine.project(self.sample.xyz[np.unique(drawn)])
        self.run.spend(0.3 + 3e-5 * len(need) + 0.004 * len(pool))
        return self.rng.permutation(pool[self._fixed.query(pool)[0] > 2 * MERGE_DISTANCE])

    @staticmethod
    def _look_work(points: float) -> float:
        return 0.03 + 6e-6 * points

    def _closer(self, place: Floats, slack: float = 0.0) -> tuple[Ints, Floats]:
        """The points that are closer to `place` than to any site, and how close."""
        height = place @ self.sample.axis
        low, high = self.sample.height.searchsorted([height - self._reach, height + self._reach])
        offset = self.sample.columns[:, low:high] - place[:, None]
        chord, old = np.sqrt(np.einsum("ij,ij->j", offset, offset)), self._distance[low:high]
        rows = np.flatnonzero(chord <= old + slack)  # a chord is shorter than its arc
        distance = arc_of(chord[rows])
        closer = distance < old[rows] + slack
        self.run.spend(self._look_work(high - low + 4 * len(rows)))
        return low + rows[closer], distance[closer]

    def _gain(self, place: Floats) -> float:
        rows, distance = self._closer(place)
        saved = self._penalty(self._distance[rows]) - self._penalty(distance)
        return float(self.sample.weight[rows] @ saved)

    def _take(self, place: Floats) -> None:
        rows, distance = self._closer(place)
        self._distance[rows] = distance

    def _release(self, place: Floats, others: KDTree) -> None:
        self._reach += 1e-12
        rows = self._closer(place, slack=1e-12)[0]
        distance = arc_of(others.query(self.sample.xyz[rows])[0])
        self._distance[rows] = np.minimum(distance, self.sample.fixed_distance[rows])
        self._narrow()
        self.run.spend(0.25 + 4e-4 * (others.n + len(rows)))

    def _missed(self, free: Floats) -> Floats:
        """By site: how much the penalty would grow without it, or the worst that it would reach."""
        chord, site = KDTree(free).query(self.sample.xyz, k=2)
        paid = self._penalty(np.minimum(arc_of(chord), self.sample.fixed_distance[:, None]))
        self.run.spend(0.3 + 6e-4 * len(chord))
        if self.run.goal.name != "max":
            return sums_by(site[:, 0], self.sample.weight * (paid[:, 1] - paid[:, 0]), len(free))
        worst = np.zeros(len(free))
        np.maximum.at(worst, site[:, 0], np.where(paid[:, 1] > paid[:, 0], paid[:, 1], 0))
        return worst
