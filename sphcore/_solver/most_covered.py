"""The most weight within reach: the maximal covering problem of Church and ReVelle."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from sphcore._cover.groups import joined
from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats, Ints
from sphcore._solver.attempt import Attempt
from sphcore._solver.cutting import Cuts, Cutting
from sphcore._solver.highs import SCALE, Program

# Entries of a table. With more, HiGHS takes long over its first linear program, and cannot be
# stopped there.
_MOST_DIRECT = 150_000


class MostCovered:
    """A row of the `table` is some ground, with the candidates that reach it. Its `shares` are
    gained once as many are chosen as it `lacks`. The share `covered` is had with none."""

    def __init__(
        self, table: sparse.csr_array, shares: Floats, lacks: Ints, covered: float
    ) -> None:
        rows = np.flatnonzero((lacks > 0) & (np.diff(table.indptr) >= lacks) & (shares > 0))
        first, group = joined(table, rows, lacks)
        self._table, self._lacks = table[first].astype(float), lacks[first]
        self._shares, self._covered = sums_by(group, shares[rows], len(first)), covered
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
        floor = -self._covered - self._shares.sum()
        attempt.raise_bound(floor)
        if attempt.is_over:
            return
        if self.work <= _MOST_DIRECT:
            self._solve_directly(attempt)
            return
        cutting = Cutting(attempt, self._cuts, self._shares.sum(), floor)
        cutting.relax()
        useful = self._table.multiply(cutting.is_useful[None]).tocsr()
        useful.eliminate_zeros()
        smaller = MostCovered(useful, self._shares, self._lacks, self._covered)
        if smaller.work > _MOST_DIRECT:
            cutting.finish()
        elif not attempt.is_over:
            smaller._solve_directly(attempt)

    def _solve_directly(self, attempt: Attempt) -> None:
        """With a column for each group."""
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
        program.conclude(program.solve(start))

    def _still_lacking(self, chosen: Ints) -> Ints:
        reached = self._by_candidate[chosen].indices
        return self._lacks - np.bincount(reached, minlength=len(self._lacks))

    def _cuts(self, parts: Floats) -> Cuts:
        """A group that is short of sites loses its share, less a part for each further one.

        The groups that have one first candidate lie together, and are a cluster.
        """
        cluster = np.unique(self._table.indices[self._table.indptr[:-1]], return_inverse=True)[1]
        lost = self._shares * (self._table @ parts < self._lacks - 1e-9)
        is_whole = parts > 1 - 1e-9
        lacking = np.maximum(self._lacks - self._table @ is_whole, 1)
        members = sparse.csr_array((lost / lacking, (cluster, np.arange(len(lost)))))
        savings = (members @ self._table).multiply(~is_whole[None]).tocsr()
        return Cuts(sums_by(cluster, lost, members.shape[0]), savings)
