"""The share within reach as all the sites' reaches are scaled by one factor."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dashboard.actions.reaching import largest_factor
from dashboard.arrays import Floats
from dashboard.model.jobs import Job
from dashboard.plots.charts import Chart
from dashboard.plots.law_charts import share_title
from dashboard.views.view import View
from sphcore import _study

_STEPS = 40


class ScaledShares:
    """Each point is a coverage of its own, so the curve is made in a thread, and not in a drag.

    It calls `changed` when the curve has come.
    """

    def __init__(self, view: View, changed: Callable[[], object]) -> None:
        self._state, self._changed, self._job = view.state, changed, f"scaled {id(self)}"
        self._asked: object = None
        self._factors, self._shares = np.empty(0), list[Floats]()  # the sites', and the baseline's
        view.follow(self._measure, "analysis", "moving")

    def _measure(self) -> None:
        state, scene, covers = self._state, self._state.scene, self._state.analysis.covers
        asked = None
        if covers and not state.moving:
            rule, end = replace(scene.reach, factor=1.0), largest_factor(state)
            asked = state.analysis.law, id(scene.baseline), rule, state.analysis.radius_km, end
        if asked == self._asked:
            return
        self._asked, self._shares = asked, []
        state.jobs.cancel(self._job)
        if asked is None:
            return
        factors = np.linspace(0, end, _STEPS + 1)

        def measure(job: Job) -> list[Floats]:
            wanted = factors / scene.reach.factor
            return [
                np.array([0 if job.cancelled else _study.scaled_share(cover, x) for x in wanted])
                for cover in covers
            ]

        def measured(shares: list[Floats]) -> None:
            self._factors, self._shares = factors, shares
            self._changed()

        state.jobs.start(self._job, measure, measured)

    def plot(self, chart: Chart) -> list[tuple[str, str]]:
        """Returns the keys of the legend."""
        state, shares = self._state, dict(zip(("exact", "baseline"), self._shares, strict=False))
        for name in ("exact", "baseline"):
            chart.set(name, *((self._factors, shares[name]) if name in shares else ()))
        chart.set("cursor", [state.scene.reach.factor] * 2, [0, 1.02])
        chart.set_axes((0, largest_factor(state)), (0, 1.02))
        chart.set_titles("scale of all reaches (×)", f"{share_title(state.analysis)} within reach")
        keys = [("exact", "these sites" if shares else "measuring…"), ("dashed", "baseline")]
        return keys[: len(state.analysis.covers)]
