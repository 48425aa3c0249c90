"""Benders' method: a small program, to which cuts are added until it knows the true loss."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sphcore._geometry.vectors import Flags, Floats, Ints
from sphcore._solver import greedy
from sphcore._solver.allowance import NONE
from sphcore._solver.attempt import Attempt
from sphcore._solver.highs import SCALE, Program

_MOST_ENTRIES = 3_000_000  # which HiGHS holds in well under 2 GB
_SLOW, _TIGHT = 1e-4, 1e-7  # shares of the loss
_MOST_IDLE = 20  # rounds that do not raise the bound


class Cuts(NamedTuple):
    """By cluster, its loss is at least `constant` less the `savings` of the chosen candidates."""

    constant: Floats
    savings: sparse.csr_array


class Cutting:
    """`cuts` takes a part of each candidate. The loss is `floor` and the clusters' losses, which
    add up to about `size`.

    Attributes:
        is_useful: By candidate, whether it could be in a better choice than the best so far.
    """

    def __init__(
        self, attempt: Attempt, cuts: Callable[[Floats], Cuts], size: float, floor: float = 0.0
    ) -> None:
        self._attempt, self._cuts, self._scale, self._floor = attempt, cuts, SCALE / size, floor
        self._count = count = len(attempt.allowance.kind)
        self.is_useful: Flags = np.ones(count, dtype=bool)
        first = cuts(self._parts(attempt.best))
        costs = np.append(np.zeros(count), np.ones(len(first.constant)))
        self._program = Program(attempt, costs, np.where(costs, np.inf, 1), self._to_loss)
        self._first_cut = self._program.row_count
        self._add(first)
        self._add(cuts(0.9 * self._parts(attempt.best)))  # which tell what each site is missed by

    def relax(self) -> None:
        """Cut the linear program until it is tight. Its answers are rounded into choices."""
        attempt, program = self._attempt, self._program
        centre, pull, last, idle = self._parts(attempt.best), 0.5, -np.inf, 0
        while not attempt.is_over and (outcome := program.solve()).is_optimal:
            parts, objective = outcome.values[: self._count], outcome.objective
            attempt.raise_bound(self._to_loss(objective))
            attempt.offer(rounded := self._rounded(parts))
            # Cuts part of the way to the program's answer keep it from swinging to and fro.
            pull = 1 if objective - last < _SLOW * SCALE else pull
            idle, last = (idle + 1 if objective - last < _TIGHT * SCALE else 0), objective
            cuts = self._cuts(centre := centre + pull * (parts - centre))
            missed = self._scale * (cuts.constant - cuts.savings @ parts).sum() - objective
            if idle > _MOST_IDLE or (pull == 1 and missed < _TIGHT * SCALE):
                if attempt.allowance.holds(rounded) and not attempt.is_over:
                    greedy.start(attempt, rounded)
                rise = program.reduced_costs[: self._count]
                self.is_useful = self._to_loss(objective + rise - 1e-3) <= attempt.loss
                self.is_useful |= self._parts(attempt.best) > 0
                return
            if not idle:  # or the same cuts could go and come for ever
                program.drop_slack_rows(self._first_cut)
            self._add(cuts)

    def finish(self) -> None:
        """Solve the integer program, and cut its answer off, until the answer was the best."""
        attempt, program, seen = self._attempt, self._program, set[bytes]()
        program.leave_out(np.flatnonzero(~self.is_useful))
        program.make_whole(np.arange(self._count))
        while not attempt.is_over and program.size < _MOST_ENTRIES:
            start = None
            if attempt.best is not None:
                self._add(cuts := self._cuts(parts := self._parts(attempt.best)))
                start = np.append(
                    parts, self._scale * (cuts.constant - cuts.savings @ parts).clip(0)
                )
            outcome = program.solve(start)
            program.conclude(outcome)
            if (
                not outcome.is_optimal
                or (chosen := program.chosen(outcome.values)).tobytes() in seen
            ):
                return  # a choice comes back only by rounding
            seen.add(chosen.tobytes())
            self._add(self._cuts(self._parts(chosen)))

    def _to_loss(self, objective: Any) -> Any:
        return self._floor + objective / self._scale

    def _add(self, cuts: Cuts) -> None:
        own = sparse.eye_array(len(cuts.constant))
        rows = sparse.hstack([self._scale * cuts.savings, own], format="csr")
        self._program.add_rows(rows, self._scale * cuts.constant)

    def _parts(self, chosen: Ints | None) -> Floats:
        return np.isin(np.arange(self._count), NONE if chosen is None else chosen).astype(float)

    def _rounded(self, parts: Floats) -> Ints:
        """Those of which the program takes more than half, and then the best of the rest."""
        most = np.flatnonzero(parts > 0.501)
        most = most[np.argsort(-parts[most])][: self._attempt.allowance.quota.sum()]
        return greedy.filled(self._attempt, most, 1 / (parts + 0.01))
