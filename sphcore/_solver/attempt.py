"""One attempt at a problem: the best choice so far, and the bound beneath it."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Protocol

import numpy as np

from sphcore._geometry.vectors import Floats, Ints
from sphcore._solver.allowance import Allowance

_ROUNDING = 1e-12  # of a loss


class Problem(Protocol):
    """A loss is minus the share covered, or a distance in radians. More sites never raise it."""

    work: float  # the table entries that one call of `gains` reads

    def loss(self, chosen: Ints) -> float: ...

    def running_losses(self, order: Ints) -> list[float]:
        """With none of them, with the first, with the first two, and so on."""

    def rough_loss(self, chosen: Ints) -> float:
        """A quick stand-in, which ranks choices about as the loss does."""

    def gains(self, chosen: Ints) -> Floats:
        """By candidate, about what it would add."""

    def prove(self, attempt: Attempt) -> None:
        """Better the attempt's choice and raise its bound, until it is over."""


class Attempt:
    """`tell` hears of every advance, and may raise to stop. With a `target`, the attempt is over
    once it is known whether that loss can be had.

    Attributes:
        best: None until an allowed choice is found.
        bound: No allowed choice has a lower loss. It is infinite if there is no such choice.
    """

    def __init__(
        self,
        problem: Problem,
        allowance: Allowance,
        seconds: float,
        tell: Callable[[Attempt], object],
        target: float | None = None,
    ) -> None:
        self.problem, self.allowance, self.target, self._tell = problem, allowance, target, tell
        self.best: Ints | None = None
        self.loss, self.bound, self._end = np.inf, -np.inf, time.monotonic() + seconds

    def offer(self, chosen: Ints) -> None:
        chosen = np.sort(chosen)
        if self.allowance.holds(chosen) and (loss := self.problem.loss(chosen)) < self.loss:
            self.best, self.loss = chosen, loss
        self.tell()

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def close(self) -> None:
        """The solver has found that nothing beats the best."""
        self.bound = self.loss

    def rule_out(self) -> None:
        """The solver has found no allowed choice. With one in hand, that is only its rounding."""
        if self.best is None:
            self.bound = np.inf

    def tell(self) -> None:
        self._tell(self)

    @property
    def seconds_left(self) -> float:
        return max(self._end - time.monotonic(), 0)

    @property
    def is_proven(self) -> bool:
        return meets(self.loss, self.bound)

    @property
    def is_over(self) -> bool:
        is_decided = self.target is not None and (
            meets(self.loss, self.target) or not meets(self.bound, self.target)
        )
        return self.is_proven or is_decided or not self.seconds_left


def meets(loss: float, target: float) -> bool:
    """But for rounding, so that nine points of ten meet 90%."""
    return bool(loss <= target * (1 + _ROUNDING * np.sign(target)))
