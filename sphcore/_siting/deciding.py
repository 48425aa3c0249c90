"""Runs the solver, the search or both, and keeps the best layout that either finds."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from sphcore._errors import InputError, seeded
from sphcore._geometry.vectors import Floats, Ints, Seed
from sphcore._planning.constraints import Candidates
from sphcore._search.fewest import add_fewest
from sphcore._search.goals import Goal
from sphcore._search.run import Run
from sphcore._search.search import Search
from sphcore._sites import Sites
from sphcore._siting.pools import Pools
from sphcore._siting.problems import Problems, Sampled
from sphcore._siting.results import layout_of
from sphcore._siting.task import Offers
from sphcore._solver.allowance import NONE
from sphcore._solver.attempt import Problem, meets
from sphcore._solver.solve import Solver
from sphcore._text import counted

SECONDS = 120.0  # for a proof
MOST_FOR_DISTANCE = 20_000  # candidates that the solver takes for the mean or the largest distance
_PATIENCE = 1 / 8  # of those, after which the search has its turn
_WORK = 12_000.0  # of the search; see `Run`
_GREEDY_WORK = 1e9  # table entries; with more picks than these pay for, the search gives the start
_LEAST_HARD = 1e5  # table entries; above k = 1 it does so from here, as greedy picks are then poor
_START = 0.05  # of its work, for that
_REPORT_INTERVAL = 0.1  # seconds


class News(NamedTuple):
    """The best so far. `reach` is by site in radians, and the figures are in the task's unit."""

    sites: Sites
    reach: Floats
    figure: float
    bound: float | None
    fraction: float


Watch = Callable[[News], object]  # it answers whether to stop


class _Stopped(Exception):
    """The caller asked to stop."""


class Deciding:
    """`effort` is a share of the usual time and work.

    Attributes:
        picks, loss: The best so far; None while there is none.
        bound: No choice of as many has a lower loss.
        proof: As a `Decision` has it.
    """

    def __init__(
        self, problems: Problems, rng: Seed, watch: Watch | None, effort: float = 1
    ) -> None:
        self.task, self._problems = problems.task, problems
        self._watch, self._effort = watch, effort
        self.picks: Offers | None = None
        self.loss, self.bound, self.proof = np.inf, -np.inf, "search"
        self.is_cheapest = self.is_stopped = False
        self._rng, self._rank = seeded(rng), (np.inf, np.inf)
        self._shown: tuple[object, Sites, Floats] = None, self.task.sites, self.task.reach
        self._reported_at, self._may_search = -np.inf, self.task.is_plain

    def run(self, problem: Problem | None = None) -> Deciding:
        """`problem` is that of the task's offers, if it is at hand."""
        task = self.task
        try:
            if task.offers is not None:
                self._pick(task.offers, problem)
            elif task.is_plain:
                self._search(None)
            else:
                Pools(self._problems, self._rng, self._consider, self._tell).place()
        except _Stopped:
            self.is_stopped = True
        if self.proof == "bound" and self.bound == -np.inf:
            self.proof = "stopped" if self.is_stopped else "search"
        return self

    def _pick(self, offers: Offers, problem: Problem | None) -> None:
        task = self.task
        self.proof = "sample" if task.domain.area and task.goal.name != "coverage" else "bound"
        self._refuse_the_impossible(offers)
        if task.goal.name != "coverage" and len(offers.row) > MOST_FOR_DISTANCE:
            if not task.is_plain:
                raise InputError(
                    f"There are {len(offers.row):,} candidates. For a goal of distance with costs "
                    f"or a separation, the limit is {MOST_FOR_DISTANCE:,}."
                )
            self.bound = task.loss(offers) if self.proof == "bound" else -np.inf
            return self._search(offers)
        self._tell(0)
        problem = problem or self._problems.of(offers)
        self.proof = "sample" if isinstance(problem, Sampled) else "bound"
        is_hard = task.k > 1 and problem.work > _LEAST_HARD
        if task.is_plain and task.count and (is_hard or task.count * problem.work > _GREEDY_WORK):
            self._search(offers, _START)
        self._solve(offers, problem)
        if self.proof != "proven" and self._may_search:
            self._search(offers)
        if self.picks is None and not (task.way == "move" and task.is_plain):
            wanted = f"with {task.goal.describe(task.target)}" if task.target else "of that many"
            raise InputError(
                f"No choice {wanted} was found that keeps the least separation. Shorten that, or "
                "ask for less."
            )
        return None

    def _refuse_the_impossible(self, offers: Offers) -> None:
        task = self.task
        if task.target is None:
            return
        if not meets(loss := task.loss(offers), task.to_loss(task.target)):
            count = len(task.sites) if task.way == "choose" else len(offers.row)
            every = counted(count, "site" if task.way == "choose" else "candidate")
            raise InputError(
                f"The target of {task.goal.describe(task.target)} cannot be met: all {every} "
                f"together give {task.goal.describe(task.to_figure(loss))}."
            )

    def _solve(self, offers: Offers, problem: Problem) -> None:
        task, seconds, began = self.task, SECONDS * self._effort, time.monotonic()
        taken: object = None

        def collect() -> None:
            nonlocal taken
            if (result := solver.result) is None:
                return
            if result.best is not None and result.best is not taken:
                self._consider(offers.take(taken := result.best), result.loss)
            self.bound, self.is_cheapest = result.bound, solver.is_cheapest

        def tell() -> None:
            collect()
            is_long = time.monotonic() - began > _PATIENCE * seconds
            if is_long and self._may_search and task.target is None and solver.result:
                self._search(offers)  # it may well beat the solver's best, and so shorten the proof
                solver.result.offer(self._rows_in(offers))
            self._tell(min((time.monotonic() - began) / seconds, 1) if proves else 0)

        proves, allowance = self.proof == "bound", task.allowance(offers)
        solver = Solver(problem, seconds if proves else np.inf, tell)
        if task.target is None:
            known = None if self.picks is None else self._rows_in(offers)
            solver.find_best(allowance, known, proves=proves)
        else:
            solver.find_cheapest(allowance, task.to_loss(task.target), proves=proves)
        collect()
        is_settled = task.target is None or solver.is_cheapest
        if proves and solver.result and solver.result.is_proven and is_settled:
            self.proof = "proven"

    def _rows_in(self, offers: Offers) -> Ints:
        return offers.row.searchsorted(self.picks.row) if self.picks else NONE

    def _search(self, offers: Offers | None, effort: float = 1) -> None:
        task, goal = self.task, self.task.goal
        self._may_search &= effort < 1
        limit = None if task.target is None else goal.sign * task.target
        if goal.name == "coverage" and task.target == 1:  # the last slivers have no gradient
            goal, limit = Goal("max", goal.radius, unit=goal.unit), goal.within
        region = task.region if offers is None else Candidates(offers.xyz)
        taken: object = None

        def collect(run: Run) -> None:
            nonlocal taken
            if run.best is not None and run.best is not taken:
                picks = Offers.at(taken := run.best, task.new_reach)
                if offers is not None:
                    picks = offers.take(cast(Candidates, region).tree.query(run.best)[1])
                self._consider(picks, task.to_loss(task.goal.figure(run.law)))

        def report(run: Run) -> None:
            collect(run)
            self._tell(run.fraction)

        work, must_gain = _WORK * self._effort * effort, task.way == "move"
        rng = self._rng if effort == 1 else seeded(0)  # a start leaves the seed to the whole search
        run = Run(
            goal, task.given, task.fixed, region, rng, work, limit, report, must_gain=must_gain
        )
        if task.target is None and task.count:
            start = task.sites.xyz[~task.stays]
            if self.picks and task.way == "choose":
                start = self.picks.xyz
            Search(run, task.count).improve(start, task.count, work)
        elif task.target is not None and (task.way == "add" or self.picks is None):
            add_fewest(run, task.goal.describe(task.target))
        collect(run)

    def _consider(self, picks: Offers, loss: float) -> None:
        """What meets a target counts first by its cost. Of two as good, the later one stays."""
        target, spent = self.task.target, np.inf
        if target is not None and meets(loss, self.task.to_loss(target)):
            spent = float(picks.cost.sum())
        is_as_cheap = meets(spent, self._rank[0])
        if is_as_cheap and (not meets(self._rank[0], spent) or meets(loss, self.loss)):
            if not meets(self._rank[0], spent):
                self.bound = -np.inf  # it was for more sites
            self.picks, self.loss, self._rank = picks, loss, (spent, loss)

    def _tell(self, fraction: float) -> None:
        if not self._watch or time.monotonic() - self._reported_at < _REPORT_INTERVAL:
            return
        task, figure = self.task, self.task.before
        is_gain = task.way != "move" or not meets(task.to_loss(figure), self.loss)
        if self.picks is not None and is_gain:
            figure = task.to_figure(self.loss)
            if self._shown[0] is not self.picks:
                self._shown = self.picks, *layout_of(task, self.picks)[:2]
        bound = task.to_figure(self.bound) if self.picks and np.isfinite(self.bound) else None
        if self._watch(News(*self._shown[1:], figure, bound, fraction)):
            raise _Stopped
        self._reported_at = time.monotonic()
