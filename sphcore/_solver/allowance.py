"""Which sets of candidates may be chosen."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sphcore._geometry.vectors import Flags, Floats, Ints

NONE = np.empty(0, dtype=np.intp)
_ROUNDING = 1e-12  # of a budget, so that 0.1 and 0.2 fit into 0.3
_BUDGET_SCALE = 1e4  # the solver's tolerances are absolute


@dataclass(frozen=True, eq=False)
class Allowance:
    """Arrays are by candidate.

    Attributes:
        kind: Sites that move keep their own reaches, so a place is offered once for each reach.
        quota: By kind, the most that may be chosen.
        fewest: In all.
        clashes: Pairs that exclude each other, shape (n, 2).
    """

    kind: Ints
    quota: Ints
    fewest: int
    cost: Floats
    budget: float
    clashes: Ints

    def of_count(self, count: int) -> Allowance:
        return replace(self, quota=np.array([count]), fewest=count, budget=np.inf)

    def open_after(self, chosen: Ints) -> Flags:
        """The candidates that can join those."""
        is_chosen = np.zeros(len(self.kind), dtype=bool)
        is_chosen[chosen] = True
        has_room = np.bincount(self.kind[chosen], minlength=len(self.quota)) < self.quota
        is_open = ~is_chosen & has_room[self.kind]
        is_open[self.clashes[is_chosen[self.clashes[:, ::-1]]]] = False
        return is_open & (self.cost[chosen].sum() + self.cost <= self.budget * (1 + _ROUNDING))

    def holds(self, chosen: Ints) -> bool:
        return bool(
            len(chosen) >= self.fewest
            and (np.bincount(self.kind[chosen], minlength=len(self.quota)) <= self.quota).all()
            and self.cost[chosen].sum() <= self.budget * (1 + _ROUNDING)
            and not np.isin(self.clashes, chosen).all(axis=1).any()
        )

    def rows(self) -> tuple[sparse.csr_array, Floats, Floats]:
        """As linear constraints: their matrix, and their lower and upper ends."""
        count, pairs = len(self.kind), len(self.clashes)
        each, twos = np.arange(count), np.arange(pairs).repeat(2)
        parts = [
            sparse.csr_array((np.ones(count), (self.kind, each)), (len(self.quota), count)),
            sparse.csr_array((np.ones(2 * pairs), (twos, self.clashes.ravel())), (pairs, count)),
            sparse.csr_array(np.ones((1, count))),
        ]
        upper = np.concatenate([self.quota, np.ones(pairs), [np.inf]])
        lower = np.append(np.full(len(upper) - 1, -np.inf), self.fewest)
        if self.budget < np.inf:
            scale = _BUDGET_SCALE / (self.budget or self.cost.max() or 1)
            shares = np.minimum(self.cost * scale, 2 * _BUDGET_SCALE)  # any dearer is as far out
            parts.append(sparse.csr_array(shares[None] if self.budget else np.sign(shares[None])))
            lower, upper = np.append(lower, -np.inf), np.append(upper, self.budget * scale)
        return sparse.vstack(parts, format="csr"), lower, upper
