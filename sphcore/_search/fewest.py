"""The fewest new sites that meet a target."""

import numpy as np

from sphcore._errors import InputError
from sphcore._geometry.vectors import SPHERE_AREA, Floats, angle_between
from sphcore._planning.constraints import Candidates, Inside
from sphcore._search.demand import Points
from sphcore._search.run import Run
from sphcore._search.search import Search, sample_size

MOST_ADDED = 10_000


def add_fewest(run: Run, wanted: str) -> None:
    """Leave in `run` the smallest layout found that meets its target, which `wanted` describes."""
    search, confine = Search(run, 1), run.confine
    _refuse_the_impossible(run, search.sample, wanted)
    most = min(MOST_ADDED, len(confine.xyz)) if isinstance(confine, Candidates) else MOST_ADDED

    # Greedy placement gives a count that is enough.
    free: Floats = np.empty((0, 3))
    loss = np.inf
    while not run.meets(loss):
        if len(free) == most:
            raise InputError(
                f"No layout with {wanted} was found: {most:,} new sites, the limit, give "
                f"{run.goal.describe(run.goal.figure(run.law))}."
            )
        count = min(max(2 * len(free), _least_count(run), 1), most)
        if sample_size(count + len(run.fixed)) > 1.5 * search.size:
            search = Search(run, count)
        free = search.resized(free, count, run.budget / 20)
        loss = run.measure(free)[0]
        if not run.meets(loss) and (count == most or count > 8):
            free, loss = search.improve(free, count, run.budget / (2 if count == most else 30))

    # Bisect with short searches. These can fail by ill luck, so then go down with longer ones.
    end, least = run.spent + run.budget, _least_count(run)
    failed = least - 1
    while len(free) - failed > 1 + len(free) // 50:
        count, steps = (len(free) + failed) // 2, np.log2(len(free) - failed)
        trial, loss = search.improve(free, count, max(end - run.spent, 0) / (steps + 6))
        free, failed = (trial, failed) if run.meets(loss) else (free, count)
    stride = 1 + len(free) // 100
    while stride and len(free) > least and run.spent < end - run.budget / 20:
        count = max(len(free) - stride, least)
        trial, loss = search.improve(free, count, (end - run.spent) / (1 + (stride > 1)))
        free, stride = (trial, stride) if run.meets(loss) else (free, stride // 2)
    run.satisfied = True
    search.improve(free, len(free), run.budget / 10)


def _least_count(run: Run) -> int:
    """Fewer new sites cannot meet the target, even if their caps overlap no more than they must."""
    assert run.target is not None
    area, goal = run.domain.area, run.goal
    if goal.name == "coverage":
        share, reach = -run.target - float(run.given.cdf(goal.within)), goal.reach
    elif goal.name == "max":
        share, reach = float(run.given.ccdf(run.target)), run.target / goal.radius
    else:  # n discs that share the area have a mean of 2/3 of their radius, or more on a sphere
        discs = area / np.pi * min(2 / 3 * goal.radius / run.target, 1e9) ** 2
        return max(int(run.k * discs) - len(run.fixed), 1)
    cap = max(SPHERE_AREA * np.sin(min(reach, np.pi) / 2) ** 2, 1e-18)
    # What is gained lies in a new cap, and all that is covered lies in k caps.
    covered = -run.target if goal.name == "coverage" else 1.0
    caps = max(share * area / cap, run.k * covered * area / cap - len(run.fixed))
    return max(int(np.ceil(caps * (1 - 1e-6))), 1)


def _refuse_the_impossible(run: Run, sample: Points, wanted: str) -> None:
    goal, confine = run.goal, run.confine
    if isinstance(confine, Inside):
        distance = angle_between(sample.xyz, confine.project(sample.xyz))
        distance = np.minimum(distance, sample.fixed_distance)
        # A point may lie up to its patch's width from what it stands for.
        near = np.maximum(distance - sample.spacing / 2, 0) * goal.radius
        figures = {
            "mean": sample.weight @ near,
            "max": near.max(),
            "coverage": sample.weight @ (near <= goal.within),
        }
        if not run.meets(goal.sign * figures[goal.name] - 1e-12):
            raise InputError(
                f"The target of {wanted} cannot be met from within {confine.region.name}: sites "
                f"all over it would give at best about {goal.describe(figures[goal.name], 3)}."
            )
    if _least_count(run) > MOST_ADDED:
        raise InputError(
            f"The target of {wanted} needs at least {_least_count(run):,} new sites; "
            f"the limit is {MOST_ADDED:,}."
        )
