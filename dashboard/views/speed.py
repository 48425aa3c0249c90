"""The lower half of the Validate tab: time against error, and the paper's timing experiment."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from dashboard.markup.macros import macros
from dashboard.model.state import State
from dashboard.parts.controls import box, button
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.plots import charts
from dashboard.plots.error_chart import KEYS, ErrorChart
from dashboard.views.experiment import Experiment, Verdict
from sphcore import Domain, Sites
from sphcore._wording import nth_nearest
from sphcore.experiments import Efficiency, efficiency, time_against_error

_RACE = (
    "How long the exact method, integration on a grid and Monte Carlo each take to reach a given "
    "error, for the sites chosen above. It is timed on this server, in a few seconds."
)
_MARKS = "Each mark is a measured run. The exact method's time includes building the cells."
_PAPER = (
    "The same three methods as the paper compares them: the grid and Monte Carlo are refined only "
    "until they give about two digits."
)
_METHOD_LINES = {
    "Exact": ("exact", "solid"),
    "Exact with cells": ("exact", "dashed"),
    "Grid integration": ("selected", "dotted"),
    "Monte Carlo": ("simulation", "solid"),
}


class Speed:
    """`plot` places a chart on the page. `race` and `time` are what the two buttons do.

    `settings` is as for an `Experiment`.
    """

    def __init__(
        self,
        state: State,
        window: Window,
        plot: Callable[[charts.Chart], Any],
        race: Callable[[], None],
        time: Callable[[], None],
        settings: Callable[[], object],
    ) -> None:
        self._state, self._plot = state, plot
        self._race = Experiment("errors", state, window, settings)
        self._paper = Experiment("efficiency", state, window, settings)
        self._race_card = box("card larger")
        self._race_row = box("split", self._race_card, self._race.tables, visible=False)
        self._race_chart: ErrorChart | None = None
        self._timings, self._timing_plots = box("charts", visible=False), dict[str, charts.Chart]()

        def card(
            title: str, text: str, label: str, action: Callable[[], None], experiment: Experiment
        ) -> Any:
            press = partial(state.after_edits, action)
            start = button(label, press, state.report, variant="contained", icon="timer")
            heading = Fragment(macros("figures").introduction(title, text))
            return box("card padded stack", heading, box("row wrap", start, experiment.status))

        self.parts = [
            card("Is it fast?", _RACE, "Plot time against error", race, self._race),
            self._race_row,
            card("The paper's timing table", _PAPER, "Time the methods", time, self._paper),
            self._timings,
            self._paper.tables,
        ]

    def race(self, title: str, sites: Sites, over: Domain, seed: float) -> None:
        def done(result: Any) -> Verdict:
            tables = result.tables()
            self._race.show_tables(tables[:1], tables[1:])
            self._race_row.visible = bool(result.runs)
            (self._race_chart or self._add_race_chart()).show(result)
            lead = title if result.complete else f"{title}, stopped early"
            return lead, [" ".join(result.verdict())]

        self._race.start(done, time_against_error, sites, over, seed=seed, k=self._state.scene.k)

    def time(self, layouts: dict[str, Sites], over: Domain, seed: float) -> None:
        self._paper.start(self._timed, efficiency, layouts, over, seed=seed, k=self._state.scene.k)

    def show_verdicts(self) -> None:
        self._race.show_verdict()
        self._paper.show_verdict()

    def forget(self) -> None:
        self._race.forget()
        self._paper.forget()
        self._race_row.visible = self._timings.visible = False

    def _add_race_chart(self) -> ErrorChart:
        chart = self._race_chart = ErrorChart()
        plot = self._plot(chart)
        plot.styles = {"min-height": "320px"}
        html = macros("figures")
        download = html.download("CSV", "the plot's numbers as CSV", "time_against_error", "csv")
        caption = Fragment(html.caption("Time against error", KEYS, _MARKS, control=download))
        caption.on_action("csv", self._race.download)
        self._race_card.extend([caption, plot])
        return chart

    def _timed(self, result: Efficiency) -> Verdict:
        self._paper.show_tables(result.tables())
        self._timings.visible, k = True, self._state.scene.k
        sizes = sorted({row["sites"] for row in result.scaling})
        for task in dict.fromkeys(row["task"] for row in result.scaling):
            chart = self._timing_plots.get(task) or self._add_timing_plot(task)
            chart.figure.xaxis.ticker = sizes
            for method in _METHOD_LINES:
                rows = [
                    row for row in result.scaling if (row["task"], row["method"]) == (task, method)
                ]
                chart.set(
                    method, [row["sites"] for row in rows], [1000 * row["seconds"] for row in rows]
                )
            times = [1000 * row["seconds"] for row in result.scaling]
            chart.set_axes((22, 560), (min(times) / 1.5, max(times) * 1.5))
        lead = "Done" if result.complete else "Stopped early"
        lead += f", for the {nth_nearest(k)} site" if k > 1 else ""
        return f"{lead}.", ["Other work on the server makes these times vary."]

    def _add_timing_plot(self, task: str) -> charts.Chart:
        lines = {
            method: charts.line(ink, 2.2, dash) for method, (ink, dash) in _METHOD_LINES.items()
        }
        chart = self._timing_plots[task] = charts.Chart(lines, log=True)
        chart.set_titles("number of sites", "time (ms)")
        keys = [(" ".join(style), method) for method, style in _METHOD_LINES.items()]
        self._timings.append(
            box(
                "card",
                Fragment(macros("figures").caption(f"Time for: {task}", keys)),
                self._plot(chart),
            )
        )
        return chart
