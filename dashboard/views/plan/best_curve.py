"""The best result against the number of sites. A click takes that number."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from dashboard.actions.improving import Improver, Result
from dashboard.markup.macros import macros
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.plots import charts
from dashboard.views.view import View
from sphcore._wording.decision import Verdict


class BestCurve:
    """The chart is made with the first curve, so a visitor who asks for none waits for none."""

    def __init__(self, view: View, improver: Improver, take: Callable[[int], object]) -> None:
        self._view, self._improver, self._take = view, improver, take
        self._caption, self._plot = Fragment(), box("curve", visible=False)
        self._chart: charts.Chart | None = None
        self._result: Result | None = None
        self.layout = box("", self._caption, self._plot, visible=False)
        self._caption.on_action("draw", lambda _: improver.draw_curve())
        self._caption.on_action("stop", lambda _: view.state.jobs.stop("curve"))
        improver.param.watch(lambda *_: self._show(), ["curve", "is_curving"])

    def show_result(self, result: Result | None) -> None:
        self._result = result
        self._show()

    def _show(self) -> None:
        state, result, points = self._view.state, self._result, self._improver.points
        self.layout.visible = bool(result and result.outcome.decision.steps)
        self._plot.visible = bool(points) or self._improver.is_curving
        if not (result and self.layout.visible):
            return
        has_doubt = not all(point.proven for point in points)
        self._caption.fill(
            macros("decisions").curve(
                self._plot.visible,
                self._improver.is_curving,
                has_doubt,
                result.outcome.decision.spent is not None,
            )
        )
        if not self._plot.visible:
            return
        chart, decision = self._chart or self._new_chart(), result.outcome.decision
        is_cover = decision.goal == "coverage"
        factor = 100 if is_cover else state.scale.per_radian
        x, y = np.reshape([(point.sites, factor * point.figure) for point in points], (-1, 2)).T
        is_proven = np.array([point.proven for point in points], dtype=bool)
        count = decision.counts[1] if decision.way == "choose" else decision.picked
        own = decision.after * (factor if is_cover else factor / decision.radius)
        chart.set("line", x, y)
        chart.set("proven", x[is_proven], y[is_proven])
        chart.set("unproven", x[~is_proven], y[~is_proven])
        chart.set("taken", [count], [own])
        low, high, end = y.min(initial=own), y.max(initial=own), x.max(initial=count)
        margin = 0.1 * (high - low) or 0.05 * high or 1
        chart.set_axes((-0.02 * end, 1.04 * end), (low - margin, high + margin))
        added = "sites added or upgraded" if decision.upgraded else "sites added"
        across = "sites chosen" if decision.way == "choose" else added
        chart.set_titles(across, Verdict(state.subject.study, decision).axis_title)

    def _new_chart(self) -> charts.Chart:
        layers = {
            "line": charts.line("exact", 1.5),
            "proven": charts.marks("exact", "circle", 7),
            "unproven": charts.marks("simulation", "triangle", 8),
            "taken": charts.marks("radius", "diamond", 15),
        }
        self._chart = chart = charts.Chart(layers, font=11)
        chart.figure.xaxis.ticker.min_interval = 1
        chart.on_tap(self._tapped)
        self._plot.append(self._view.plot(chart))
        return chart

    def _tapped(self, x: float) -> None:
        counts = [point.sites for point in self._improver.points if point.sites]
        if counts:
            count = min(max(round(x), counts[0]), counts[-1])
            self._view.state.after_edits(partial(self._take, count))
