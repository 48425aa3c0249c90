"""Free places for sites that are unequal or must keep apart: picks from ever finer pools."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sphcore._errors import InputError
from sphcore._geometry.vectors import Floats, tangent_basis, unit
from sphcore._index.thinning import thinned
from sphcore._planning.stacks import STACK_SPACING
from sphcore._siting.problems import Problems
from sphcore._siting.task import Offers, Task
from sphcore._solver.solve import Solver

_POOL, _FRESH, _AROUND = 1500, 100, 8  # places: at first; and in each round, anywhere and by a pick
_SAMPLE, _ROUNDS, _SHRINK = 40_000, 20, 0.8
_PAIRS = 6_000_000  # in one round
_MOST_REFINED = 20_000  # picks, over all the rounds
_MOST_COUNTS = 5  # that are tried for a target


class Pools:
    """`found` hears of each better set of picks and its loss, and `tell` of the share done."""

    def __init__(
        self,
        problems: Problems,
        rng: np.random.Generator,
        found: Callable[[Offers, float], object],
        tell: Callable[[float], object],
    ) -> None:
        self._problems, self._rng, self._found, self._tell = problems, rng, found, tell
        self._task, self._fraction = problems.task, 0.0
        self._met = 0  # the fewest picks that have met the target
        self._apart = (
            1.00001 * self._task.metric.stretch * max(self._task.separation, STACK_SPACING)
        )

    def place(self) -> None:
        task = self._task
        if task.target is None:
            return self._refine(task, None)
        pool = self._pool(task, 2 * _POOL)
        solver, limit = self._solver(pool), task.to_loss(task.target)
        solver.find_cheapest(task.allowance(pool), limit, proves=False)
        if solver.result is None or solver.result.best is None:
            raise InputError(
                f"No layout with {task.goal.describe(task.target)} was found. Lower the target or "
                "the separation, or give the new sites a longer reach."
            )
        picks = pool.take(solver.result.best)
        self._found(picks, solver.result.loss)
        count, self._met = len(picks.row), len(picks.row)
        for _ in range(_MOST_COUNTS):
            self._refine(replace(task, count=count), limit)
            if self._met > count or count == 1:
                break
            count -= 1 + count // 20
        return None

    def _refine(self, task: Task, limit: float | None) -> None:
        count, picks = task.count or 1, None
        if task.way == "move":
            own = Offers.at(task.sites.xyz[~task.stays], task.reach[~task.stays], task.kinds)
            picks = own._replace(xyz=task.region.project(own.xyz))
        rounds = int(np.clip(_MOST_REFINED / count, 2, _ROUNDS))
        pool, step = self._pool(task, max(_POOL, 4 * count)), 0.0
        for done in range(rounds):
            self._fraction, known = done / rounds, None
            if picks is not None:
                near = self._around(picks, step) if done else picks.take(picks.row[:0])
                pool = picks.take(task.is_apart(picks.xyz)).joined(near, pool)
                known = np.arange(count) if done or self._is_allowed(task, picks) else None
            solver = self._solver(pool)
            solver.find_best(task.allowance(pool), known, proves=False)
            if solver.result is None or solver.result.best is None:
                raise InputError(
                    f"No room was found for {count:,} sites so far apart. Ask for fewer sites, or "
                    "for a shorter separation."
                )
            picks, loss = pool.take(solver.result.best), solver.result.loss
            self._found(picks, loss)
            self._met = count if limit is None or loss <= limit else self._met
            step = step * _SHRINK ** (_ROUNDS / rounds) or self._first_step(task, picks, loss)
            pool = self._pool(task, _FRESH)

    def _solver(self, pool: Offers) -> Solver:
        return Solver(self._problems.of(pool, _PAIRS), np.inf, lambda: self._tell(self._fraction))

    def _is_allowed(self, task: Task, picks: Offers) -> bool:
        return bool(task.is_apart(picks.xyz).all()) and not len(task.allowance(picks).clashes)

    def _first_step(self, task: Task, picks: Offers, loss: float) -> float:
        return 0.5 * (float(np.median(picks.reach)) if task.goal.name == "coverage" else loss)

    def _pool(self, task: Task, size: int) -> Offers:
        """Places where the need is. Above k = 1, also beside those, and beside the sites."""
        rng, (xyz, weights) = self._rng, self._problems.points(_SAMPLE)
        if task.goal.name == "coverage" and (is_open := self._problems.lacks(_SAMPLE) > 0).any():
            xyz, weights = xyz[is_open], weights[is_open]
        drawn = rng.choice(len(xyz), size // 2, p=weights / weights.sum())
        even = rng.permutation(thinned(xyz, weights, _POOL, np.inf)[0])[: size // 2]
        reach = np.median(task.reach[~task.stays]) if task.way == "move" else task.new_reach
        steps = np.sqrt(rng.random(len(drawn))) * (reach if task.goal.name == "coverage" else 0)
        between = self._shifted(xyz[drawn], steps)  # a site may serve two towns from neither
        places = np.concatenate(
            [xyz[drawn[::2]], between, even, task.region.random(size // 10, rng)]
        )
        places = rng.permutation(places)
        if task.k > 1 or task.separation:
            sites = rng.permutation(task.fixed.repeat(_AROUND, axis=0))[: size // 2]
            beside = np.concatenate([places[: size // 4].repeat(task.k - 1, axis=0), sites])
            places = np.concatenate(
                [places, self._shifted(beside, np.full(len(beside), self._apart))]
            )
        if len(places) < 2 * (task.count or 1):
            places = np.concatenate([places, task.region.random(2 * (task.count or 1), rng)])
        pool = Offers.at(places, task.new_reach)
        if task.way == "move":
            site = rng.permutation(len(places)) % len(task.kinds)
            pool = Offers.at(places, task.reach[~task.stays][site], task.kinds[site])
        return self._allowed(pool)

    def _around(self, picks: Offers, step: float) -> Offers:
        near = picks.take(np.arange(len(picks.row)).repeat(_AROUND))
        steps = step * self._rng.uniform(0.2, 1.5, len(near.row))
        steps[::_AROUND] = self._apart  # where another pick may join it
        return self._allowed(near._replace(xyz=self._shifted(near.xyz, steps)))

    def _shifted(self, xyz: Floats, steps: Floats) -> Floats:
        turn, (east, north) = self._rng.uniform(0, 2 * np.pi, (len(xyz), 1)), tangent_basis(xyz)
        way, steps = np.cos(turn) * east + np.sin(turn) * north, steps[:, None]
        return unit(np.cos(steps) * xyz + np.sin(steps) * way)

    def _allowed(self, pool: Offers) -> Offers:
        xyz = self._task.region.project(pool.xyz)
        first = np.unique(np.round(xyz / STACK_SPACING), axis=0, return_index=True)[1]
        return pool._replace(xyz=xyz).take(np.sort(first[self._task.is_apart(xyz[first])]))
