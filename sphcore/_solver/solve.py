"""The best choice that an allowance permits, or the cheapest that meets a target."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sphcore._geometry.vectors import Ints
from sphcore._solver import greedy
from sphcore._solver.allowance import NONE, Allowance
from sphcore._solver.attempt import Attempt, Problem, meets

_CHEAPER = 1e-7  # of a cost; a smaller saving is none


class Solver:
    """It may take so many `seconds` over a proof. `tell` hears of every advance.

    Attributes:
        result: The attempt whose choice is the answer so far.
        is_cheapest: With a target, whether it is proven that no cheaper choice meets it.
    """

    def __init__(self, problem: Problem, seconds: float, tell: Callable[[], object]) -> None:
        self.problem, self._end, self._tell = problem, time.monotonic() + seconds, tell
        self.result: Attempt | None = None
        self.is_cheapest = False

    def find_best(self, allowance: Allowance, known: Ints | None = None, *, proves: bool) -> None:
        attempt = self._attempt(allowance, 1)
        if known is not None:
            attempt.offer(known)
        self.result = attempt
        greedy.start(attempt, known)
        if proves:
            self.problem.prove(attempt)

    def find_cheapest(self, allowance: Allowance, target: float, *, proves: bool) -> None:
        """The best among the cheapest. It leaves no `result` if none meets the target."""
        cost, is_counted = allowance.cost, bool((allowance.cost == 1).all())

        def limited(budget: float) -> Allowance:
            return (
                allowance.of_count(int(budget)) if is_counted else replace(allowance, budget=budget)
            )

        def keep(chosen: Ints) -> float:
            attempt = self._attempt(limited(cost[chosen].sum()), 1)
            attempt.offer(chosen)
            self.result = attempt
            return float(cost[chosen].sum())

        chosen = self._enough(allowance, target, proves)
        if chosen is None:
            return
        spent, stride, is_sure = keep(chosen), 0.0, True
        failed = allowance.fewest - 1.0 if is_counted else -1e-200  # no budget up to this will do
        while spent and (under := spent - (1 if is_counted else _CHEAPER * spent)) > failed:
            middle = (failed + under) / 2
            budget = max(under - stride, np.ceil(middle) if is_counted else middle)
            attempt = self._attempt(limited(budget), 0.5, target)
            greedy.start(attempt)
            if proves:
                self.problem.prove(attempt)
            if attempt.best is not None and meets(attempt.loss, target):
                spent, stride = keep(chosen := attempt.best), 2 * stride + cost[chosen].mean()
            else:
                failed, stride, is_sure = budget, 0, not meets(attempt.bound, target)
        self.is_cheapest = is_sure
        self.find_best(limited(spent), chosen, proves=proves)

    def _enough(self, allowance: Allowance, target: float, proves: bool) -> Ints | None:
        """Greedy picks, with the true loss taken only as their number doubles."""
        chosen, checked = NONE, max(allowance.fewest, 1) / 2
        everything = replace(allowance, fewest=len(allowance.cost))
        for chosen in greedy.picks(self.problem, everything, NONE, allowance.cost, self._tell):
            if len(chosen) >= 2 * checked:
                if meets(self.problem.loss(chosen), target):
                    break
                checked = len(chosen)
        if not meets(self.problem.loss(chosen), target):  # clashes may have barred the way
            attempt = self._attempt(allowance, 0.5, target)
            if proves:
                self.problem.prove(attempt)
            return attempt.best if meets(attempt.loss, target) else None
        low, high = max(allowance.fewest, 1) - 1, len(chosen)
        while high - low > 1:
            middle = (low + high) // 2
            is_enough = meets(self.problem.loss(chosen[:middle]), target)
            low, high = (low, middle) if is_enough else (middle, high)
        return chosen[:high]

    def _attempt(self, allowance: Allowance, share: float, target: float | None = None) -> Attempt:
        """It gets that share of the time that is left."""
        seconds = share * (self._end - time.monotonic())
        return Attempt(self.problem, allowance, seconds, lambda _: self._tell(), target)
