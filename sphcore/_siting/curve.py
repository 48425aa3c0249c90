"""The best figure for each number of sites. The best N need not hold the best N - 1."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sphcore._errors import InputError
from sphcore._siting.deciding import MOST_FOR_DISTANCE, Deciding
from sphcore._siting.problems import Problems
from sphcore._siting.request import Request, task_of

_MOST_POINTS = 20
_EFFORT = 0.04  # of a whole solve, for each


class Point(NamedTuple):
    sites: int  # that are added, or chosen
    figure: float
    proven: bool


def best_by_count(
    asked: Request, most: int, progress: Callable[[list[Point], float], object] | None = None
) -> list[Point]:
    """For up to twenty numbers, as far as `most`. `progress` answers whether to stop."""
    task = task_of(asked)
    if task.way == "move":
        raise InputError("A curve against the number of sites needs sites to add or to choose.")
    locked = len(task.fixed) if task.way == "choose" else 0
    least, offers, problem = (
        max(task.k - locked, 1) if task.way == "choose" else 1,
        task.offers,
        None,
    )
    most = max(min(most - locked, len(offers.row)) if offers else most, least)
    if offers and (task.goal.name == "coverage" or len(offers.row) <= MOST_FOR_DISTANCE):
        problem = Problems(task).of(offers)
    stride = next(step for step in _strides() if (most - least) // step < _MOST_POINTS)
    counts = np.union1d(
        [least, most], np.arange(-locked % stride, most, stride).clip(least)
    ).tolist()
    points = [Point(0, task.before, bool(offers))] if task.way == "add" else []
    loss = np.inf

    def tell(*_: object) -> object:
        return progress and progress(points, len(points) / (len(counts) + 1))

    for count in counts:
        problems = Problems(replace(task, count=count, target=None))
        try:
            deciding = Deciding(problems, asked.rng, tell if progress else None, _EFFORT).run(
                problem
            )
        except InputError:  # no more fit, so far apart
            break
        if deciding.is_stopped:
            break
        loss = min(loss, deciding.loss)
        points.append(Point(count + locked, task.to_figure(loss), deciding.proof == "proven"))
    return points


def _strides() -> list[int]:
    return [digit * 10**power for power in range(7) for digit in (1, 2, 5)]
