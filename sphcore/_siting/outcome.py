"""From the best picks to the finished result: exact figures, the order of building, and notes."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sphcore._geometry.vectors import Floats, Ints, Seed
from sphcore._laws.nearest import QuietLaw
from sphcore._search.demand import law_work
from sphcore._sites import Sites
from sphcore._siting.deciding import Deciding, Watch
from sphcore._siting.decision import Decision, Step, stamp_of
from sphcore._siting.problems import Problems, Sampled
from sphcore._siting.request import Request, task_of
from sphcore._siting.results import idle_count, layout_of, stack_notes
from sphcore._siting.task import Offers, Task
from sphcore._solver.allowance import NONE
from sphcore._solver.attempt import meets
from sphcore._solver.greedy import picks as greedy_picks
from sphcore._text import listed, shortened

MOST_STEPS, _MOST_NAMED = 1000, 20
_STEPS_WORK = 10_000  # milliseconds, where each step needs a law of its own
_AGREEMENT = 1e-7  # between the solver's figure and the exact one, without which nothing is proven


class Outcome(NamedTuple):
    sites: Sites
    reach: Floats  # by site, in radians
    decision: Decision
    notes: tuple[str, ...]


def decide(asked: Request, progress: Watch | None = None) -> Outcome:
    return decide_task(task_of(asked), asked.rng, progress)


def decide_task(task: Task, rng: Seed, progress: Watch | None) -> Outcome:
    problems = Problems(task)
    deciding = Deciding(problems, rng, progress)
    limit = None if task.target is None else task.to_loss(task.target)
    if task.way == "add" and limit is not None and meets(task.to_loss(task.before), limit):
        if task.offers is not None:
            deciding.proof, deciding.is_cheapest = "proven", True
        return _outcome(
            deciding, task.sites, task.reach, task.before, ["The target is already met."]
        )
    deciding.run()
    notes, picks, before = list(task.notes), deciding.picks, task.before
    order, losses = _order(problems, picks) if picks and task.way != "move" else (NONE, [])
    # After a stop, they stay as they were last shown.
    is_sorted = not deciding.is_stopped and (task.target is not None or task.offers is None)
    if picks and len(order) and is_sorted:
        picks, order = picks.take(order), np.arange(len(order))  # they are listed as they are built
    if deciding.is_stopped:
        notes.append("Stopped early, with the best layout found until then.")
    sites, reach, placed = (
        (task.sites, task.reach, NONE) if picks is None else layout_of(task, picks)
    )
    after = before if picks is None else task.figure(sites, reach)
    if (
        picks is not None
        and abs(task.to_loss(after) - deciding.loss) > _AGREEMENT * abs(deciding.loss) + 1e-14
    ):
        deciding.proof = "search"
    if task.way != "choose" and task.goal.sign * (before - after) <= 1e-13 * before:
        after = before
        if task.way == "move":
            sites, reach, picks = task.sites, task.reach, None
            notes.append("No better layout was found, so the sites are as they were.")
        elif len(placed):
            notes.append("The new sites do not improve the figure.")
    elif picks is not None and not task.is_unequal:
        notes += _idle_notes(task, sites, placed)
    if picks is not None and task.k > 1 and task.offers is None and not task.separation:
        is_placed = np.isin(np.arange(len(sites)), placed)
        notes += stack_notes(sites, is_placed, QuietLaw(sites, task.domain, k=task.k))
    if picks and task.way == "choose" and len(task.sites) > len(sites) > len(task.sites) / 2:
        closed = np.setdiff1d(np.flatnonzero(~task.stays), picks.row)
        names = [shortened(task.sites.names[site], 40) for site in closed]
        notes.append(f"Left out: {listed(names, _MOST_NAMED)}.")
    if limit is not None and not meets(task.to_loss(after), limit):
        notes.append("The target is not met.")
    steps: tuple[Step, ...] = ()
    if picks is not None and task.way != "move" and len(placed):
        steps = _steps(task, picks.take(order), sites, placed[order], losses, after)
        if not steps:
            notes.append(f"{len(placed):,} sites are too many to put in an order of building.")
    deciding.picks = picks
    return _outcome(deciding, sites, reach, after, notes, steps)


def _outcome(
    deciding: Deciding,
    sites: Sites,
    reach: Floats,
    after: float,
    notes: list[str],
    steps: tuple[Step, ...] = (),
) -> Outcome:
    task, picks, bound = deciding.task, deciding.picks, None
    proof = "stopped" if picks is None and deciding.is_stopped else deciding.proof
    if proof in ("proven", "bound"):
        bound = (
            after if proof == "proven" else task.to_figure(min(deciding.bound, task.to_loss(after)))
        )
    decision = Decision(
        goal=task.goal.name,
        way=task.way,
        k=task.k,
        radius=task.goal.radius,
        within=task.goal.within,
        before=task.before,
        after=after,
        proof=proof,
        bound=bound,
        offered=0 if task.offers is None else len(np.unique(task.offers.row)),
        counts=(len(task.sites), len(sites)),
        stamp=stamp_of(sites),
        steps=steps,
        picked=0 if picks is None else len(picks.row),
        upgraded=0 if picks is None else int((picks.replaces >= 0).sum()),
        target=task.target,
        is_cheapest=deciding.is_cheapest and proof in ("proven", "bound"),
        budget=task.budget + task.sunk if task.budget < np.inf else None,
        spent=task.sunk + float(picks.cost.sum()) if picks and task.has_costs else None,
        locked=0 if task.way == "add" else len(task.fixed),
        new_reach=_new_reach(task, picks),
        separation=task.separation * task.goal.radius,
    )
    return Outcome(sites, reach, decision, tuple(notes))


def _new_reach(task: Task, picks: Offers | None) -> float:
    if picks and task.way == "add" and task.is_unequal and len(np.unique(picks.reach)) == 1:
        return float(picks.reach[0] * task.goal.radius)
    return 0.0


def _idle_notes(task: Task, sites: Sites, placed: Ints) -> list[str]:
    idle = idle_count(task.law_of(sites), placed)
    kind = {"add": "new", "move": "moved", "choose": "chosen"}[task.way]
    verb = "serves" if idle == 1 else "serve"
    return [f"{idle:,} of the {kind} sites {verb} nothing."] if idle else []


def _order(problems: Problems, picks: Offers) -> tuple[Ints, list[float]]:
    """Each is the one that adds most, for its cost, to those before it; and the running losses.

    Both are empty where that would take too long.
    """
    task, count = problems.task, len(picks.row)
    if not 0 < count <= MOST_STEPS:
        return NONE, []
    problem = problems.of(picks)
    work = count * law_work(task.domain, len(task.fixed) + count, task.k)
    if isinstance(problem, Sampled) and work > _STEPS_WORK:
        return NONE, []
    every = replace(task, count=count, budget=np.inf, separation=0.0).allowance(picks)
    *_, order = greedy_picks(problem, every, NONE, picks.cost, lambda: None)
    return order, problem.running_losses(order)


def _steps(
    task: Task, picks: Offers, sites: Sites, placed: Ints, losses: list[float], after: float
) -> tuple[Step, ...]:
    """The `picks` are in their order."""
    figures: list[float | None] = [*map(task.to_figure, losses[:-1]), after]
    if task.way == "add":
        figures[0] = task.before
    elif task.goal.name != "coverage":
        lacking = max(task.k - len(task.fixed), 0)
        figures[:lacking] = [None] * lacking
    return tuple(
        Step(
            site,
            sites.names[site],
            None if old is None or new is None else max(task.goal.sign * (old - new), 0.0),
            new,
            cost if task.has_costs else None,
            replaced >= 0,
        )
        for site, cost, replaced, old, new in zip(
            placed.tolist(),
            picks.cost.tolist(),
            picks.replaces.tolist(),
            figures,
            figures[1:],
            strict=False,
        )
    )
