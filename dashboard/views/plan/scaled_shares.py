"""The share within reach as all the sites' reaches are scaled by one factor."""

from __future__ import annotations

from collections.abc import Callable
from itertools import takewhile

import numpy as np

from dashboard.actions.reaching import largest_factor
from dashboard.arrays import Floats
from dashboard.model.jobs import Job
from dashboard.model.state import State
from dashboard.plots.charts import Chart
from dashboard.plots.law_charts import share_title
from sphcore import Coverage, _study

_STEPS = 40


class ScaledShares:
    """Each point is a coverage of its own, so a curve is made in a thread, and not in a drag.

    It calls `changed` when curves have come.
    """

    def __init__(self, state: State, changed: Callable[[], object]) -> None:
        self._state, self._changed, self._job = state, changed, f"scaled {id(self)}"
        self._asked: object = None  # the key of the curve that is being made
        self._shares: dict[object, Floats] = {}

    def plot(self, chart: Chart, covers: dict[str, Coverage | None]) -> bool:
        """`covers` are by the chart's layer. Answers whether all their curves are there."""
        state, end = self._state, largest_factor(self._state)
        factors, factor = np.linspace(0, end, _STEPS + 1), state.scene.reach.factor
        wanted = {} if state.moving else {name: each for name, each in covers.items() if each}
        keys = {name: _key(cover, factor, end) for name, cover in wanted.items()}
        if keys:
            self._shares = {key: x for key, x in self._shares.items() if key in keys.values()}
        lacking = [name for name, key in keys.items() if key not in self._shares]
        if self._asked not in (keys[name] for name in lacking):
            state.jobs.cancel(self._job)
            self._asked = None
            for name in lacking[:1]:  # one at a time, so that the first soon shows
                self._measure(keys[name], wanted[name], factors / factor)
        for name in covers:
            shares = self._shares.get(keys.get(name))
            chart.set(name, *(() if shares is None else (factors, shares)))
        chart.set("cursor", [factor] * 2, [0, 1.02])
        chart.set_axes((0, end), (0, 1.02))
        chart.set_titles("scale of all reaches (×)", f"{share_title(state.analysis)} within reach")
        return bool(keys) and not lacking

    def _measure(self, key: object, cover: Coverage, factors: Floats) -> None:
        def measure(job: Job) -> Floats:
            shares = _study.scaled_shares(cover, factors)
            return np.array([*takewhile(lambda _: not job.cancelled, shares)])

        def measured(shares: Floats) -> None:
            self._shares[key] = shares
            self._changed()

        self._asked = key
        self._state.jobs.start(self._job, measure, measured)


def _key(cover: Coverage, factor: float, end: float) -> object:
    """It is the same at every scale."""
    reaches = (cover.reach / cover.radius / factor).astype(np.float32).tobytes()
    return hash(cover.sites), hash(reaches), id(cover.domain), cover.k, end
