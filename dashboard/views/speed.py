"""The lower half of the Validate tab: time against error, and the paper's timing experiment."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dashboard.markup.macros import macros
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.plots import charts
from dashboard.plots.error_chart import KEYS, ErrorChart
from dashboard.views.experiment import Experiment, Verdict
from dashboard.views.view import View
from sphcore import Domain, Sites
from sphcore._wording import nth_nearest
from sphcore.experiments import Efficiency, efficiency, time_against_error

_MARKS = "Each mark is a measured run. The exact method's time includes building the cells."
_METHOD_LINES = {
    "Exact": ("exact", "solid"),
    "Exact with cells": ("exact", "dashed"),
    "Grid integration": ("selected", "dotted"),
    "Monte Carlo": ("simulation", "solid"),
}


class Race(Experiment):
    def __init__(self, view: View, window: Window, settings: Callable[[], object]) -> None:
        super().__init__("errors", view, window, settings)
        self._plot_card = box("card larger")
        self.plots = box("split", self._plot_card, self.tables, visible=False)
        self._chart: ErrorChart | None = None

    def run(self, title: str, sites: Sites, over: Domain, seed: float) -> None:
        def done(result: Any) -> Verdict:
            tables = result.tables()
            self.show_tables(tables[:1], tables[1:])
            self.plots.visible = bool(result.runs)
            (self._chart or self._add_chart()).show(result)
            lead = title if result.complete else f"{title}, stopped early"
            return lead, [" ".join(result.verdict())]

        self.start(done, time_against_error, sites, over, seed=seed)

    def _add_chart(self) -> ErrorChart:
        chart = self._chart = ErrorChart()
        html, plot = macros("figures"), self._view.plot(chart)
        plot.styles = {"min-height": "320px"}
        download = html.download("CSV", "the plot's numbers as CSV", "time_against_error", "csv")
        caption = Fragment(html.caption("Time against error", KEYS, _MARKS, control=download))
        caption.on_action("csv", self.download)
        self._plot_card.extend([caption, plot])
        return chart


class Timing(Experiment):
    def __init__(self, view: View, window: Window, settings: Callable[[], object]) -> None:
        super().__init__("efficiency", view, window, settings)
        self.plots = box("charts", visible=False)
        self._charts: dict[str, charts.Chart] = {}  # by task

    def run(self, layouts: dict[str, Sites], over: Domain, seed: float) -> None:
        self.start(self._timed, efficiency, layouts, over, seed=seed)

    def _timed(self, result: Efficiency) -> Verdict:
        self.show_tables(result.tables())
        self.plots.visible, k, rows = True, self._state.scene.k, result.scaling
        times = [1000 * row["seconds"] for row in rows]
        for task in dict.fromkeys(row["task"] for row in rows):
            chart = self._charts.get(task) or self._add_chart(task)
            chart.figure.xaxis.ticker = sorted({row["sites"] for row in rows})
            for method in _METHOD_LINES:
                own = [row for row in rows if (row["task"], row["method"]) == (task, method)]
                sizes = [row["sites"] for row in own]
                chart.set(method, sizes, [1000 * row["seconds"] for row in own])
            chart.set_axes((22, 560), (min(times) / 1.5, max(times) * 1.5))
        lead = "Done" if result.complete else "Stopped early"
        lead += f", for the {nth_nearest(k)} site" if k > 1 else ""
        return f"{lead}.", ["Other work on the server makes these times vary."]

    def _add_chart(self, task: str) -> charts.Chart:
        lines = {name: charts.line(ink, 2.2, dash) for name, (ink, dash) in _METHOD_LINES.items()}
        chart = self._charts[task] = charts.Chart(lines, log=True)
        chart.set_titles("number of sites", "time (ms)")
        keys = [(" ".join(style), method) for method, style in _METHOD_LINES.items()]
        caption = Fragment(macros("figures").caption(f"Time for: {task}", keys))
        self.plots.append(box("card", caption, self._view.plot(chart)))
        return chart
