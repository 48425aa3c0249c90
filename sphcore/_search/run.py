"""One search: the work done, and the best layout so far."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sphcore._geometry.vectors import Floats, to_lonlat
from sphcore._laws.nearest import NearestSiteDistance, QuietLaw
from sphcore._planning.constraints import Anywhere
from sphcore._planning.stacks import Stacks
from sphcore._search.demand import law_work
from sphcore._search.goals import Goal
from sphcore._sites import Sites


class Run:
    """Work is counted from the sizes of the steps, in units of about a millisecond. So a seed
    gives the same layout on a fast machine and on a slow one. `report` may raise, to stop the run.

    Attributes:
        best: The free sites of the best layout measured; With `must_gain`, it is None while none
            beats the given one.
        law: The law of that layout.
        target: The loss to reach with the fewest sites, if there is one.
        satisfied: Whether that number is settled, and the figure is what is left to improve.
    """

    def __init__(
        self,
        goal: Goal,
        given: NearestSiteDistance,
        fixed: Floats,
        confine: Anywhere,
        rng: np.random.Generator,
        budget: float,
        target: float | None,
        report: Callable[[Run], object],
        *,
        must_gain: bool,
    ) -> None:
        self.goal, self.fixed, self.budget, self.target = goal, fixed, budget, target
        self.domain, self.k, self.confine, self.rng = given.domain, given.k, confine, rng
        self.stacks = Stacks(fixed, confine, given.k)
        self.best: Floats | None = None
        self.given, self.law, self.spent, self.satisfied = given, given, 0.0, False
        self.adding = len(fixed) == len(given.sites)
        loss = goal.loss(given)
        self._rank = (np.inf, loss - 1e-12 * abs(loss) if must_gain else np.inf)
        self._report, self._measured_at = report, 0.0

    def spend(self, work: float) -> None:
        self.spent += work
        self._report(self)

    def law_work(self, count: int) -> float:
        """Give the work of one law with that many free sites."""
        return law_work(self.domain, len(self.fixed) + count, self.k)

    @property
    def fraction(self) -> float:
        """The share of the work that is done. With a target there is no end, so it only nears 1."""
        share = self.spent / self.budget
        return min(share, 1.0) if self.target is None else float(np.tanh(share))

    def enough(self, loss: float) -> bool:
        """Whether a search may end here, because only the number of sites is in question."""
        return self.meets(loss) and not self.satisfied

    def meets(self, loss: float) -> bool:
        return self.target is not None and loss <= self.target

    def measure(self, free: Floats) -> tuple[float, NearestSiteDistance]:
        """The exact loss of an allowed layout, which is kept if it is the best. Its stacks are
        spread first. The loss is infinite if two sites have merged all the same."""
        free = self.stacks.spread(free)
        xyz = np.concatenate([self.fixed, free])
        sites, loss, law = Sites(xyz, *to_lonlat(xyz), None), np.inf, self.law
        if not sites.merged:
            law = QuietLaw(
                sites, self.domain, self.goal.radius, k=self.k, ellipsoid=self.given.ellipsoid
            )
            loss = self.goal.loss(law)
        rank = (len(free) if self.meets(loss) else np.inf, loss)
        if rank < self._rank:
            self.best, self.law, self._rank = free.copy(), law, rank
        self.spend(self.law_work(len(free)))
        self._measured_at = self.spent
        return loss, law

    def glance(self, free: Floats) -> None:
        """Measure a layout in mid-descent now and then, so that there is progress to show."""
        if self.spent - self._measured_at > max(100, 8 * self.law_work(len(free))):
            self.measure(free)
