"""The least mean distance: the p-median problem, by Benders cuts. docs/method.md derives them."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats, Ints, angle_between, unit
from sphcore._index.index import Index, arc_of
from sphcore._solver import greedy
from sphcore._solver.allowance import NONE
from sphcore._solver.attempt import Attempt
from sphcore._solver.distances import Distances, distance_table, nearest_few
from sphcore._solver.highs import SCALE, Program

_CLUSTERS = 512  # of points, each with a column of the program
_MOST_ENTRIES = 3_000_000
_MOST_TRIED, _CALL = 8e9, 20_000  # table entries: in all, and those that take as long as a step
_WHOLE = 1 - 1e-6
_STALLED = 1e-7  # of the loss: the linear program has given what it can


class _Cuts(NamedTuple):
    """By cluster, its loss is at least `constant` less the `savings` of the chosen candidates."""

    constant: Floats
    savings: sparse.csr_array


class LeastMean(Distances):
    def loss_of(self, distances: Floats) -> float:
        return float(self.shares @ distances)

    def prove(self, attempt: Attempt) -> None:
        """First the linear program is cut until it is tight, and then the integer program."""
        count, clusters = len(self.places), len(self._clusters)
        attempt.raise_bound(self.loss(np.arange(count)))
        if attempt.is_over:
            return
        if self._try_every_choice(attempt):
            return
        scale = SCALE / min(attempt.loss, np.pi)
        costs = np.append(np.zeros(count), np.ones(clusters))
        upper = np.append(np.ones(count), np.full(clusters, np.inf))
        program = Program(attempt, costs, upper, lambda objective: objective / scale)
        first_cut = program.row_count

        def cut(parts: Floats) -> Floats:
            """Returns the program's columns for those parts of the candidates."""
            constant, savings = self._cuts(parts, attempt)
            rows = sparse.hstack([scale * savings, sparse.eye_array(clusters)], format="csr")
            program.add_rows(rows, scale * constant)
            return np.append(parts, scale * (constant - savings @ parts))

        centre = self._parts(attempt.best)
        cut(centre)
        # Cuts part of the way to the program's answer keep it from swinging to and fro.
        pull, last = 0.5, -np.inf
        while not attempt.is_over and (outcome := program.solve()).is_optimal:
            parts, bound = outcome.values[:count], outcome.objective / scale
            attempt.raise_bound(bound)
            attempt.offer(self._rounded(parts, attempt))
            program.drop_slack_rows(first_cut)
            if bound - last < _STALLED * bound and pull == 1:
                break
            pull, last = 1 if bound - last < 1e-4 * bound else pull, bound
            centre = centre + pull * (parts - centre)
            cut(centre)

        program.make_whole(np.arange(count))
        seen = set[bytes]()
        while not attempt.is_over and program.size < _MOST_ENTRIES:
            start = None if attempt.best is None else cut(self._parts(attempt.best))
            outcome = program.solve(start)
            if not outcome.is_optimal:
                if outcome.is_infeasible:
                    attempt.rule_out()
                return
            attempt.offer(chosen := program.chosen(outcome.values))
            attempt.raise_bound(outcome.objective / scale)
            if attempt.loss * scale <= outcome.objective + 1e-3:
                attempt.close()
            elif chosen.tobytes() in seen:  # only rounding can bring a choice back
                return
            seen.add(chosen.tobytes())
            cut(self._parts(chosen))

    def _try_every_choice(self, attempt: Attempt) -> bool:
        """If they are few. Beyond the nearest site the cuts are weak, and this is far quicker."""
        count, allowance, k = len(self.places), attempt.allowance, self.k
        cheapest = np.sort(allowance.cost).cumsum()
        most = min(int(allowance.quota.sum()), int((cheapest <= 1.001 * allowance.budget).sum()))
        sets = sum(math.comb(count, size) for size in range(min(most, 30)))  # all but the last pick
        if k == 1 or sets * (count * len(self.xyz) + _CALL) > _MOST_TRIED:
            return False
        table, least = distance_table(self.places, self.xyz), attempt.loss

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
        extend(NONE, nearest_few(self.xyz, self.fixed, k).T)
        attempt.close()
        return True

    def _parts(self, chosen: Ints | None) -> Floats:
        return np.isin(np.arange(len(self.places)), NONE if chosen is None else chosen).astype(
            float
        )

    def _rounded(self, parts: Floats, attempt: Attempt) -> Ints:
        """Those of which the program takes more than half, and then the best of the rest."""
        most = np.flatnonzero(parts > 0.501)
        most = most[np.argsort(-parts[most])][: attempt.allowance.quota.sum()]
        return greedy.filled(attempt, most, 1 / (parts + 0.01))

    @cached_property
    def _clusters(self) -> list[tuple[Ints, Floats, float]]:
        """The rows of points that lie together, their centre, and their radius about it."""
        parts = np.array_split(KDTree(self.xyz, 1).indices, min(len(self.xyz), _CLUSTERS))
        centres = [unit(self.xyz[rows].sum(axis=0) + 1e-9 * self.xyz[rows[0]]) for rows in parts]
        return [
            (rows, centre, float(angle_between(self.xyz[rows], centre).max()))
            for rows, centre in zip(parts, centres, strict=True)
        ]

    def _cuts(self, parts: Floats, attempt: Attempt) -> _Cuts:
        """They hold for every choice, and are exact for this one if its parts are whole."""
        reach, had, lacks = self._reaches(parts)
        weights, constant, rows = self.shares / lacks, [], []
        places = Index(self.places).tree
        for points, centre, radius in self._clusters:
            limit = min(reach[points].max() + radius, np.pi)
            near = np.array(places.query_ball_point(centre, 2 * np.sin(limit / 2) + 1e-14), np.intp)
            saved = (
                reach[points, None] - distance_table(self.xyz[points], self.places[near])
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
        return _Cuts(np.array(constant), savings)

    def _reaches(self, parts: Floats) -> tuple[Floats, Ints, Floats]:
        """By point: the distance within which the parts add up to k; the whole candidates that are
        nearer, with -1 for none; and how many sites it lacks besides all whole ones."""
        taken, k, count = np.flatnonzero(parts > 1e-9), self.k, len(self.xyz)
        tree = Index(np.concatenate([self.places[taken], self.fixed])).tree
        # The tree gives one past its last site where there are too few, which then ends the sum.
        sizes = np.concatenate([parts[taken], np.ones(len(self.fixed)), [k]])
        numbers = np.append(taken, np.full(len(self.fixed) + 1, -1))
        reach, had, lacks = np.empty(count), np.full((count, k - 1), -1), np.full(count, float(k))
        left, tried = np.arange(count), k + 1
        while len(left):
            rows, left = left[: 4_000_000 // tried], left[4_000_000 // tried :]
            chords, sites = tree.query(self.xyz[rows], k=range(1, tried + 1))
            is_short = sizes[sites].cumsum(axis=1) < k - 1e-4
            is_done = ~is_short[:, -1]
            reach[rows[is_done]] = arc_of(chords[is_done, is_short[is_done].sum(axis=1)])
            is_whole = is_short & (sizes[sites] >= _WHOLE) & is_done[:, None]
            row, rank = np.nonzero(is_whole)
            had[rows[row], is_whole.cumsum(axis=1)[row, rank] - 1] = numbers[sites[row, rank]]
            lacks[rows] -= sums_by(row, np.ones(len(row)), len(rows))
            tried, left = tried if len(left) else 3 * tried, np.append(left, rows[~is_done])
        return reach, had, lacks
