"""Discrete moves, judged on a sample: add useful sites, drop idle ones, swap candidates."""

import heapq
from typing import cast

import numpy as np
from scipy.spatial import KDTree

from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats, Ints
from sphcore._index.metric import arc_of
from sphcore._planning.constraints import Candidates
from sphcore._search.demand import Points, ranked_distances, with_one_more
from sphcore._search.run import Run
from sphcore._sites import MERGE_DISTANCE

_SWAP_CHOICES = 10


class Placer:
    """It keeps each point's distances to its k nearest sites. One site gains nothing where several
    are lacking, so a place is judged by the best gain per site of up to k sites there."""

    def __init__(self, run: Run, sample: Points) -> None:
        self.run, self.sample, self.confine, self.rng = run, sample, run.confine, run.rng
        self._fixed = KDTree(run.fixed, balanced_tree=False)

    def grow(self, free: Floats, count: int, choices: int, work: float) -> Floats:
        """Add sites up to `count`, each the best of about `choices` places drawn where the need is.

        A place's gain only falls as others are taken, so few need to be judged twice. With k
        above 1 it rises beside a new site, so the places of sites are tried as well.
        """
        stacks = self.run.stacks
        held = {point.tobytes(): point for point in free}
        placed = list(free if stacks.possible else held.values())
        first, end = len(placed), self.run.spent + work
        self._reset(np.reshape(placed, (-1, 3)))
        self.run.spend(self.sample.work(len(free)))
        starved = False
        while len(placed) < count:
            batch = min(count - len(placed), 1 + (len(placed) - first) // 4)
            self._narrow()
            each = self.run.k * self._look_work(min(self._horizon, 1) * len(self._distance))
            affordable = (end - self.run.spent) / (2 * each * (count - len(placed)))
            pool = self._pool(batch * int(np.clip(affordable, 1, choices)), starved, len(placed))
            if self.run.k > 1:
                pool = np.concatenate([pool, self._some_sites(placed, len(pool) // 2)])
            heap = [(-np.inf, row, -1, 1) for row in range(len(pool))]
            before = len(placed)
            while heap and len(placed) < before + batch:
                _, row, judged_at, size = heapq.heappop(heap)
                group = self._group(pool[row], min(self.run.k, count - len(placed)), held)
                if not group:
                    continue
                if judged_at == len(placed) or (len(pool) <= batch and len(group) == 1):
                    for place in group[:size]:
                        self._take(place)
                        placed.append(place)
                        held[place.tobytes()] = place
                else:
                    gain, size = self._best_part(group)
                    heapq.heappush(heap, (-gain, row, len(placed), size))
            starved = len(placed) == before
        return stacks.spread(np.array(placed))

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
        self.run.spend(self.sample.work(len(free)))
        while moved and self.run.spent < end:
            moved = False
            for site in self.rng.permutation(len(free)):
                if self.run.spent > end:
                    break
                others = KDTree(np.delete(free, site, axis=0))
                self._release(free[site], others)
                options = self.confine.around(free[site], _SWAP_CHOICES)  # the first is its own
                options = options[others.query(options)[0] > 0]
                best = int(np.argmax([self._gain(*self._closer(option)) for option in options]))
                free[site], moved = options[best], moved or best > 0
                self._take(free[site])
        return free, float(self.sample.weight @ self._penalty(self._distance))

    def _penalty(self, distance: Floats) -> Floats:
        return self.run.goal.penalty(distance, self.sample.spacing)

    def _reset(self, free: Floats) -> None:
        self._ranked = self.sample.ranked(free)
        self._distance = self._ranked[-1]
        self._narrow()

    def _narrow(self) -> None:
        """No site helps a point farther from it than this."""
        self._horizon = float(self._distance.max())
        if self.run.goal.name == "coverage":
            self._horizon = min(self._horizon, 1.5 * self.run.goal.reach)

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
        if not self.run.stacks.possible:
            pool = pool[self._fixed.query(pool)[0] > 2 * MERGE_DISTANCE]
        return self.rng.permutation(pool)

    def _some_sites(self, placed: list[Floats], size: int) -> Floats:
        """The allowed places nearest to some of the sites."""
        fixed, total = self.run.fixed, len(self.run.fixed) + len(placed)
        rows = self.rng.choice(total, min(size, total), replace=False)
        sites = [fixed[row] if row < len(fixed) else placed[row - len(fixed)] for row in rows]
        return self.confine.project(np.array(sites)) if sites else fixed[:0]

    def _group(self, place: Floats, size: int, held: dict[bytes, Floats]) -> list[Floats]:
        """Where up to `size` more sites can stand, at a place or as near to it as may be."""
        if self.run.stacks.possible:
            return [place] * size
        near = [place]
        if self.run.k > 1:
            near = list(cast(Candidates, self.confine).around(place, 2 * self.run.k))
        return [option for option in near if option.tobytes() not in held][:size]

    @staticmethod
    def _look_work(points: float) -> float:
        return 0.03 + 6e-6 * points

    def _closer(self, place: Floats, slack: float = 0.0) -> tuple[Ints, Floats]:
        """The points that are closer to `place` than to their k-th nearest site, and how close."""
        height, horizon = place @ self.sample.axis, self._horizon
        low, high = self.sample.height.searchsorted([height - horizon, height + horizon])
        offset = self.sample.columns[:, low:high] - place[:, None]
        chord, old = np.sqrt(np.einsum("ij,ij->j", offset, offset)), self._distance[low:high]
        rows = np.flatnonzero(chord <= old + slack)  # a chord is shorter than its arc
        distance = arc_of(chord[rows])
        closer = distance < old[rows] + slack
        self.run.spend(self._look_work(high - low + 4 * len(rows)))
        return low + rows[closer], distance[closer]

    def _gain(self, rows: Ints, distance: Floats, copies: int = 1) -> float:
        """Give the gain from that many sites at the place that `_closer` was asked about."""
        if copies < self.run.k:
            distance = np.maximum(distance, self._ranked[self.run.k - copies][rows])
        saved = self._penalty(self._distance[rows]) - self._penalty(distance)
        return float(self.sample.weight[rows] @ saved)

    def _best_part(self, group: list[Floats]) -> tuple[float, int]:
        """The best gain per site from the first few of a group, and how many those are."""
        if self.run.stacks.possible or len(group) == 1:
            rows, distance = self._closer(group[0])
            gains = [self._gain(rows, distance, copies + 1) for copies in range(len(group))]
            if len(group) > 1:
                self.run.spend((len(group) - 1) * self._look_work(3 * len(rows)))
        else:
            gains, undo = [], []
            for place in group:
                rows, distance = self._closer(place)
                gains.append(self._gain(rows, distance) + sum(gains[-1:]))
                undo.append((rows, self._ranked[:, rows]))
                self._ranked[1:, rows] = with_one_more(undo[-1][1], distance)
                self.run.spend(self._look_work(3 * self.run.k * len(rows)))
            for rows, ranked in reversed(undo):
                self._ranked[:, rows] = ranked
        return max((gain / size, size) for size, gain in enumerate(gains, 1))

    def _take(self, place: Floats) -> None:
        rows, distance = self._closer(place)
        for rank in range(self.run.k, 0, -1):
            row, nearer = self._ranked[rank], self._ranked[rank - 1]
            row[rows] = np.minimum(row[rows], np.maximum(nearer[rows], distance))

    def _release(self, place: Floats, others: KDTree) -> None:
        self._horizon += 1e-12
        rows = self._closer(place, slack=1e-12)[0]
        ranked = self.sample.fixed_ranked[:, rows]
        for distance in ranked_distances(others, self.sample.xyz[rows], self.run.k)[1:]:
            ranked[1:] = with_one_more(ranked, distance)
        self._ranked[:, rows] = ranked
        self._narrow()
        self.run.spend(0.25 + 4e-4 * (others.n + self.run.k * len(rows)))

    def _missed(self, free: Floats) -> Floats:
        """By site: how much the penalty would grow without it, or the worst that it would reach."""
        k = self.run.k
        chord, site = KDTree(free).query(self.sample.xyz, k=k + 1)
        distance, fixed = arc_of(chord.T), self.sample.fixed_ranked
        # A point that loses one of its k nearest sites goes from the k-th to the next.
        now = np.maximum(distance[:k], fixed[k - 1 :: -1]).min(axis=0).clip(max=fixed[k])
        then = np.maximum(distance, fixed[::-1]).min(axis=0)
        paid, unpaid = self._penalty(now), self._penalty(then)
        self.run.spend(0.3 + 6e-4 * len(chord) * (k + 1) / 2)
        rank, row = np.nonzero((distance[:k] <= now) & (site.T[:k] < len(free)))
        if self.run.goal.name != "max":
            rise = self.sample.weight * (unpaid - paid)
            return sums_by(site[row, rank], rise[row], len(free))
        worst = np.zeros(len(free))
        np.maximum.at(worst, site[row, rank], np.where(unpaid > paid, unpaid, 0)[row])
        return worst
