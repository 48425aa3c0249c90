"""A program for HiGHS, which runs in a thread so that it can be watched and stopped."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sphcore._geometry.vectors import Floats, Ints
from sphcore._solver.attempt import Attempt

SCALE = 1e6  # of an objective, so that the solver's absolute tolerances are far below a person
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,  # its default is no proof
    "mip_abs_gap": 1e-6,
    "mip_feasibility_tolerance": 1e-8,
}
_AGREEMENT = 1e-9 * SCALE
_SECONDS_BETWEEN_LOOKS = 0.1


class Outcome(NamedTuple):
    is_optimal: bool
    is_infeasible: bool
    values: Floats
    objective: float


class Program:
    """It minimises. Its first columns are the candidates, which keep to the attempt's allowance.

    `to_loss` turns its objective into a bound on the loss, if it is one.
    """

    def __init__(
        self,
        attempt: Attempt,
        costs: Floats,
        upper: Floats,
        to_loss: Callable[[float], float] | None = None,
    ) -> None:
        import highspy

        self._attempt, self._to_loss = attempt, to_loss
        self._highs: Any = highspy.Highs()
        self._status, self._count = highspy.HighsModelStatus, len(attempt.allowance.kind)
        self._is_stopping, self._bound, self._found = False, -np.inf, list[Ints]()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(len(costs), np.zeros(len(costs)), upper)
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self.add_rows(*attempt.allowance.rows())

    def add_rows(
        self, rows: sparse.csr_array, lower: Floats, upper: Floats | float = np.inf
    ) -> None:
        ends = lower, np.broadcast_to(upper, len(lower)).astype(float)
        where = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        self._highs.addRows(len(lower), *ends, rows.nnz, *where, rows.data.astype(float))

    def drop_slack_rows(self, first: int) -> None:
        """Of those from `first` on, after a linear solve, which has no further use for them."""
        duals = np.array(self._highs.getSolution().row_dual)
        values, lower = self._highs.getSolution().row_value, self._highs.getLp().row_lower_
        rows = np.flatnonzero((duals == 0) & (np.subtract(values, lower) > 1e-6))
        rows = rows[rows >= first].astype(np.int32)
        self._highs.deleteRows(len(rows), rows)

    @property
    def row_count(self) -> int:
        return self._highs.getNumRow()

    @property
    def size(self) -> int:
        return self._highs.getNumNz()

    @property
    def reduced_costs(self) -> Floats:
        """After a linear solve: by column, the least that a unit of it adds to the objective."""
        return np.array(self._highs.getSolution().col_dual)

    def leave_out(self, columns: Ints) -> None:
        zeros = np.zeros(len(columns))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), zeros, zeros)

    def conclude(self, outcome: Outcome) -> None:
        """After an integer solve. It is a proof if the best choice has the loss that it found."""
        attempt, to_loss = self._attempt, self._to_loss
        if outcome.is_infeasible:
            attempt.rule_out()
        elif outcome.is_optimal and to_loss:
            attempt.offer(self.chosen(outcome.values))
            attempt.raise_bound(to_loss(outcome.objective))
            if attempt.loss <= to_loss(outcome.objective + _AGREEMENT):
                attempt.close()

    def make_whole(self, columns: Ints) -> None:
        kinds = np.ones(len(columns), dtype=np.uint8)
        self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)

    def chosen(self, values: Floats) -> Ints:
        return np.flatnonzero(values[: self._count] > 0.5)

    def solve(self, start: Floats | None = None) -> Outcome:
        """The attempt is offered each better solution, and ends the solve when it is over."""
        highs, self._is_stopping = self._highs, False
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        listeners = {
            highs.cbMipImprovingSolution: self._keep_solution,
            highs.cbMipInterrupt: self._keep_bound,
            highs.cbSimplexInterrupt: self._interrupt,
        }
        for event, listener in listeners.items():
            event.subscribe(listener)
        # A linear program's clock runs on from its earlier solves.
        highs.setOptionValue("time_limit", highs.getRunTime() + self._attempt.seconds_left)
        try:
            with ThreadPoolExecutor(1) as thread:
                self._watch(thread.submit(highs.run))
        finally:
            highs.clearCallbacks()
        status, info = highs.getModelStatus(), highs.getInfo()
        values = np.array(highs.getSolution().col_value)
        is_optimal, is_infeasible = (
            status == self._status.kOptimal,
            status == self._status.kInfeasible,
        )
        return Outcome(is_optimal, is_infeasible, values, info.objective_function_value)

    def _watch(self, running: Any) -> None:
        attempt, is_done = self._attempt, False
        try:
            while not is_done:
                is_done = bool(wait([running], _SECONDS_BETWEEN_LOOKS).done)
                if self._to_loss and np.isfinite(self._bound):
                    attempt.raise_bound(self._to_loss(self._bound))
                while self._found:
                    attempt.offer(self._found.pop(0))
                attempt.tell()
                self._is_stopping = attempt.is_over
        finally:
            self._is_stopping = True
        running.result()

    def _keep_solution(self, event: Any) -> None:
        self._found.append(self.chosen(np.array(event.data_out.mip_solution)))

    def _keep_bound(self, event: Any) -> None:
        self._bound = event.data_out.mip_dual_bound
        self._interrupt(event)

    def _interrupt(self, event: Any) -> None:
        event.interrupt(self._is_stopping)
