"""The most weight within reach: the maximal covering problem of Church and ReVelle."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from sphcore._cover.groups import joined
from sphcore._geometry.vectors import Floats, Ints
from sphcore._solver.attempt import Attempt
from sphcore._solver.highs import SCALE, Program

MOST_ENTRIES = 3_000_000  # of a program that HiGHS can hold in well under 2 GB
_QUICK_ENTRIES = 50_000  # up to here it answers before a first bound would be worth having
_BOUND_WORK, _MOST_BOUND_STEPS = 4e9, 400


class MostCovered:
    """A row of the `table` is some ground, with the candidates that reach it. Its `shares` are
    gained once as many are chosen as it `lacks`. The share `covered` is had with none."""

    def __init__(
        self, table: sparse.csr_array, shares: Floats, lacks: Ints, covered: float
    ) -> None:
        rows = np.flatnonzero((lacks > 0) & (np.diff(table.indptr) >= lacks) & (shares > 0))
        first, group = joined(table, rows, lacks)
        self._table, self._lacks = table[first].astype(float), lacks[first]
        self._shares, self._covered = np.bincount(group, shares[rows], len(first)), covered
        self._by_candidate, self.work = self._table.T.tocsr(), float(self._table.nnz)

    def loss(self, chosen: Ints) -> float:
        return -self._covered - float(self._shares @ (self._still_lacking(chosen) <= 0))

    rough_loss = loss

    def running_losses(self, order: Ints) -> list[float]:
        lacking, losses = self._lacks.copy(), [-self._covered]
        for reached in np.split((rows := self._by_candidate[order]).indices, rows.indptr[1:-1]):
            lacking[reached] -= 1
            losses.append(losses[-1] - float(self._shares[reached] @ (lacking[reached] == 0)))
        return losses

    def gains(self, chosen: Ints) -> Floats:
        """Ground that lacks several sites counts for a little, or no first site would go there."""
        lacking = self._still_lacking(chosen)
        return self._by_candidate @ (self._shares * (lacking > 0) / np.maximum(lacking, 1.0) ** 3)

    def prove(self, attempt: Attempt) -> None:
        attempt.raise_bound(-self._covered - self._shares.sum())
        if self.work > _QUICK_ENTRIES and attempt.best is not None:
            self._relax(attempt, 1 if self.work > MOST_ENTRIES else 0.02)
        if attempt.is_over or self.work > MOST_ENTRIES:
            return
        count, groups = self._table.shape[1], len(self._shares)
        scale = SCALE / (self._shares.sum() or 1)
        costs = np.append(np.zeros(count), -scale * self._shares)
        program = Program(attempt, costs, np.ones(len(costs)), lambda x: x / scale - self._covered)
        lacks = sparse.diags_array(-self._lacks.astype(float), shape=(groups, groups))
        program.add_rows(sparse.hstack([self._table, lacks], format="csr"), np.zeros(groups))
        program.make_whole(np.append(np.arange(count), count + np.flatnonzero(self._lacks > 1)))
        start = None
        if attempt.best is not None:
            is_chosen = np.isin(np.arange(count), attempt.best)
            start = np.append(is_chosen, self._still_lacking(attempt.best) <= 0).astype(float)
        outcome = program.solve(start)
        if outcome.is_optimal:
            attempt.offer(program.chosen(outcome.values))
            attempt.raise_bound(outcome.objective / scale - self._covered)
            if attempt.loss <= (outcome.objective + 1e-3) / scale - self._covered:
                attempt.close()
        elif outcome.is_infeasible:
            attempt.rule_out()

    def _still_lacking(self, chosen: Ints) -> Ints:
        reached = self._by_candidate[chosen].indices
        return self._lacks - np.bincount(reached, minlength=len(self._lacks))

    def _relax(self, attempt: Attempt, effort: float) -> None:
        """A Lagrangian bound. Each group has a price for a site in reach, and keeps what is left of
        its share; any prices give a bound, and subgradient steps lower it."""
        highest = self._shares / self._lacks
        prices, pace, least = highest / 2, 1.0, np.inf
        for _ in range(min(int(effort * _BOUND_WORK / self.work), _MOST_BOUND_STEPS)):
            most, parts = attempt.allowance.most_of(self._by_candidate @ prices)
            gain = most + float(self._lacks @ (highest - prices))
            attempt.raise_bound(-self._covered - gain)
            attempt.tell()
            excess = self._table @ parts - self._lacks
            excess[np.where(excess > 0, prices <= 0, prices >= highest)] = 0
            if attempt.is_over or not excess.any():
                return
            pace, least = pace * (0.93 if gain > least else 1), min(gain, least)
            step = pace * (gain + self._covered + attempt.loss) / (highest @ excess**2)
            prices = np.clip(prices - step * highest * excess, 0, highest)
