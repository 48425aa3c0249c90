"""The laws of the sites that are nearer than the k-th, for a view that lays them over its CDF."""

from __future__ import annotations

from collections.abc import Callable
from itertools import takewhile

from dashboard.model.analysis import Curves, curves_of, is_quick, lower_laws
from dashboard.model.jobs import Job
from dashboard.views.view import View

_JOB = "lower curves"


class LowerCurves:
    """It calls `changed` when `curves` do. Those of a large layout wait for the end of a drag."""

    def __init__(self, view: View, changed: Callable[[], object]) -> None:
        self._state, self._changed = view.state, changed
        self._asked: object = None
        self.curves: list[Curves] = []  # from the nearest site on
        view.follow(self._measure, "analysis", "curves", "moving")

    def _measure(self) -> None:
        state, law = self._state, self._state.analysis.law
        is_wanted = state.curves == "all" and law.k > 1
        at_once = is_wanted and is_quick(state.scene, with_lower=True)
        asked = law if at_once or (is_wanted and not state.moving) else None
        if asked is self._asked:
            return
        self._asked = asked
        state.jobs.cancel(_JOB)

        def measure(job: Job) -> list[Curves]:
            return list(map(curves_of, takewhile(lambda _: not job.cancelled, lower_laws(law))))

        self.curves = list(map(curves_of, lower_laws(law))) if at_once else []
        if asked and not at_once:
            state.jobs.start(_JOB, measure, self._show)

    def _show(self, curves: list[Curves]) -> None:
        self.curves = curves
        self._changed()
