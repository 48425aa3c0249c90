"""How evenly the distance is shared: two sentences, the Lorenz curve, and the districts' gap."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from dashboard.arrays import Floats
from dashboard.exports.workload import LORENZ
from dashboard.markup.macros import macros
from dashboard.model.state import State
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.plots import charts
from dashboard.views.downloading import download
from dashboard.views.plan.options import layout_keys, layout_lines
from dashboard.views.view import View
from sphcore import _study
from sphcore._wording import fairness
from sphcore._wording.subject import Subject


class _Result(NamedTuple):
    sentences: list[str]
    of_districts: list[str]
    layouts: list[_study.Layout]  # each is named with its Gini coefficient
    curves: list[tuple[Floats, Floats]]


class Fairness(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._text = Fragment(macros("figures").waiting("Measuring…"))
        self._caption, self._districts = Fragment(), Fragment()
        self._layers = layout_lines()
        self._chart = charts.Chart({"equal": charts.line("muted", 1)} | self._layers, percent=True)
        plot = box("", self._caption, box("curve tall", self.plot(self._chart)))
        self.layout = box("stack padded grow scrolling", self._text, self._districts, plot)
        self._text.on_action("download", lambda _: download(state, window, LORENZ))
        self._districts.on_action("districts", lambda _: state.param.update(tool="districts"))
        self.follow(self._measure, "analysis", "moving", "chosen_r", "unit", "radius_km")

    def _measure(self) -> None:
        state = self.state
        self._text.css_classes = self._districts.css_classes = ["stale"]
        state.jobs.cancel("fairness")
        if not state.moving:
            work = partial(_measured, state.subject)
            state.jobs.start("fairness", lambda _: work(), self._show)

    def _show(self, result: _Result) -> None:
        html, chart, subject = macros("workload"), self._chart, self.state.subject
        self._text.css_classes = self._districts.css_classes = []
        self._text.fill(html.fairness(result.sentences))
        self._districts.fill(
            html.district_gap(result.of_districts, subject.study.districts is not None)
        )
        layers, keys = layout_keys(result.layouts)
        curves = {name: (100 * x, y) for name, (x, y) in zip(layers, result.curves, strict=True)}
        for name in self._layers:
            chart.set(name, *curves.get(name, ()))
        chart.set("equal", [0, 100], [0, 1])
        chart.set_axes((0, 100), (0, 1.02))
        across, upwards = fairness.lorenz_titles(subject)
        chart.set_titles(f"{across} (%)", upwards)
        remark = "The further it sags below the diagonal, the less fair."
        self._caption.fill(macros("figures").caption("Lorenz curve", keys, remark))


def _measured(subject: Subject) -> _Result:
    layouts, table = _study.layouts_of(subject.study), _study.district_table(subject.study)
    named = []
    for layout in layouts:
        gini = f"Gini {fairness.gini_text(layout.law.gini())}"
        named.append(layout._replace(name=f"{layout.name}: {gini}" if len(layouts) > 1 else gini))
    return _Result(
        [fairness.tenth_sentence(subject), fairness.gini_sentence(subject)],
        fairness.district_sentences(subject, table),
        named,
        [fairness.lorenz_curve(layout.law) for layout in layouts],
    )
