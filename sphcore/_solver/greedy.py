"""A good choice with no proof: the best candidate again and again, and then swaps."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from sphcore._geometry.vectors import Floats, Ints
from sphcore._solver.allowance import NONE, Allowance
from sphcore._solver.attempt import Attempt, Problem

_SWAP_WORK = 6e8  # table entries, which take a second or two
_LEAST_WORK = 1e5  # of one swap, however small the table


def picks(
    problem: Problem, allowance: Allowance, chosen: Ints, prices: Floats, tell: Callable[[], object]
) -> Iterator[Ints]:
    """The choice as it grows, each time by the candidate that gains most for its price."""
    while len(free := np.flatnonzero(allowance.open_after(chosen))):
        gains = problem.gains(chosen)[free] / np.maximum(prices[free], 1e-200)
        if gains.max() <= 0 and len(chosen) >= allowance.fewest:
            return
        chosen = np.append(chosen, free[gains.argmax()])
        tell()
        yield chosen


def start(attempt: Attempt, known: Ints | None = None) -> None:
    """Offer a choice that no single swap betters, grown from nothing or from `known`."""
    allowance, ones = attempt.allowance, np.ones(len(attempt.allowance.cost))
    for prices in (allowance.cost, ones) if allowance.budget < np.inf else (ones,):
        chosen = filled(attempt, NONE if known is None else known, prices)
        attempt.offer(chosen)
        if not attempt.is_over:
            attempt.offer(_swapped(attempt, chosen, prices))


def filled(attempt: Attempt, chosen: Ints, prices: Floats) -> Ints:
    return [chosen, *picks(attempt.problem, attempt.allowance, chosen, prices, attempt.tell)][-1]


def _swapped(attempt: Attempt, chosen: Ints, prices: Floats) -> Ints:
    problem, least, idle = attempt.problem, attempt.problem.rough_loss(chosen), 0
    for _ in range(int(_SWAP_WORK / (problem.work + _LEAST_WORK))):
        if idle >= len(chosen):
            break
        other = filled(attempt, chosen[1:], prices)
        loss = problem.rough_loss(other)
        if loss < least - 1e-12 * abs(least) and attempt.allowance.holds(other):
            chosen, least, idle = other, loss, 0
        else:
            chosen, idle = np.roll(chosen, -1), idle + 1
    return chosen
