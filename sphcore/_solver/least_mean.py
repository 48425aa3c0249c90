"""The least mean distance: the p-median problem, by Benders cuts. docs/method.md derives them."""

from __future__ import annotations

import math
from functools import cached_property, partial

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats, Ints, angle_between, unit
from sphcore._index.index import Index
from sphcore._solver.allowance import NONE
from sphcore._solver.attempt import Attempt
from sphcore._solver.cutting import Cuts, Cutting
from sphcore._solver.distances import Distances

_CLUSTERS = 512  # of points, each with a column of the program
_MOST_TRIED, _CALL = 8e9, 20_000  # table entries: in all, and those that take as long as a step
_WHOLE = 1 - 1e-6


class LeastMean(Distances):
    def loss_of(self, distances: Floats) -> float:
        return float(self.shares @ distances)

    def prove(self, attempt: Attempt) -> None:
        attempt.raise_bound(self.loss(np.arange(len(self.places))))
        if not (attempt.is_over or self._try_every_choice(attempt)):
            cutting = Cutting(attempt, partial(self._cuts, attempt), min(attempt.loss, np.pi))
            cutting.relax()
            cutting.finish()

    def _try_every_choice(self, attempt: Attempt) -> bool:
        """If they are few. Beyond the nearest site the cuts are weak, and this is far quicker."""
        count, allowance, k = len(self.places), attempt.allowance, self.k
        cheapest = np.sort(allowance.cost).cumsum()
        most = min(int(allowance.quota.sum()), int((cheapest <= 1.001 * allowance.budget).sum()))
        sets = sum(math.comb(count, size) for size in range(min(most, 30)))  # all but the last pick
        if k == 1 or sets * (count * len(self.xyz) + _CALL) > _MOST_TRIED:
            return False
        table, least = self.metric.table(self.places, self.xyz), attempt.loss

        def extend(chosen: Ints, ranked: Floats) -> None:
            nonlocal least
            free = np.flatnonzero(allowance.open_after(chosen))
            free = free[free > chosen.max(initial=-1)]
            losses = table[free].clip(ranked[-2], ranked[-1]) @ self.shares
            if len(chosen) + 1 >= allowance.fewest and losses.min(initial=np.inf) < least:
                least = losses.min()
                attempt.offer(np.append(chosen, free[losses.argmin()]))
            attempt.tell()
            for site in free if len(chosen) + 1 < most else ():
                extend(np.append(chosen, site), np.sort([*ranked, table[site]], axis=0)[:k])

        attempt.offer(NONE)
        extend(NONE, self.to_fixed(self.xyz))
        attempt.close()
        return True

    @cached_property
    def _clusters(self) -> list[tuple[Ints, Floats, float]]:
        """The rows of points that lie together, their centre, and their radius about it."""
        parts = np.array_split(KDTree(self.xyz, 1).indices, min(len(self.xyz), _CLUSTERS))
        centres = [unit(self.xyz[rows].sum(axis=0) + 1e-9 * self.xyz[rows[0]]) for rows in parts]
        return [
            (rows, centre, float(angle_between(self.xyz[rows], centre).max()))
            for rows, centre in zip(parts, centres, strict=True)
        ]

    def _cuts(self, attempt: Attempt, parts: Floats) -> Cuts:
        """They hold for every choice, and are exact for this one if its parts are whole."""
        reach, had, lacks = self._reaches(parts)
        weights, constant, rows = self.shares / lacks, [], []
        places = Index(self.places).tree
        for points, centre, radius in self._clusters:
            limit = min(reach[points].max() * self.metric.stretch + radius, np.pi)
            near = np.array(places.query_ball_point(centre, 2 * np.sin(limit / 2) + 1e-14), np.intp)
            saved = (
                reach[points, None] - self.metric.table(self.xyz[points], self.places[near])
            ).clip(0)
            for site in had[points].T:
                saved[site[:, None] == near] = 0
            saved = weights[points] @ saved
            constant.append(self.shares[points] @ reach[points])
            rows.append((near[saved > 0], saved[saved > 0]))
            attempt.tell()
        columns, values = map(np.concatenate, zip(*rows, strict=True))
        starts = np.append(0, np.cumsum([len(row[0]) for row in rows]))
        savings = sparse.csr_array((values, columns, starts), (len(rows), len(self.places)))
        return Cuts(np.array(constant), savings)

    def _reaches(self, parts: Floats) -> tuple[Floats, Ints, Floats]:
        """By point: the distance within which the parts add up to k; the whole candidates that are
        nearer, with -1 for none; and how many sites it lacks besides all whole ones."""
        taken, k, count = np.flatnonzero(parts > 1e-9), self.k, len(self.xyz)
        index = Index(np.concatenate([self.places[taken], self.fixed]), self.metric)
        # The index gives one past its last site where there are too few, which then ends the sum.
        sizes = np.concatenate([parts[taken], np.ones(len(self.fixed)), [k]])
        numbers = np.append(taken, np.full(len(self.fixed) + 1, -1))
        reach, had, lacks = np.empty(count), np.full((count, k - 1), -1), np.full(count, float(k))
        left, tried = np.arange(count), k + 1
        while len(left):
            rows, left = left[: 4_000_000 // tried], left[4_000_000 // tried :]
            distances, sites = index.nearest_few(self.xyz[rows], tried)
            is_short = sizes[sites].cumsum(axis=1) < k - 1e-4
            is_done = ~is_short[:, -1]
            reach[rows[is_done]] = distances[is_done, is_short[is_done].sum(axis=1)]
            is_whole = is_short & (sizes[sites] >= _WHOLE) & is_done[:, None]
            row, rank = np.nonzero(is_whole)
            had[rows[row], is_whole.cumsum(axis=1)[row, rank] - 1] = numbers[sites[row, rank]]
            lacks[rows] -= sums_by(row, np.ones(len(row)), len(rows))
            tried, left = tried if len(left) else 3 * tried, np.append(left, rows[~is_done])
        return reach, had, lacks
