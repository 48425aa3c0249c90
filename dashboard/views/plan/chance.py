"""Is it chance? The test of randomness: its verdict, its two plots and the nearest neighbours."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from dashboard.exports.randomness import DOWNLOADS
from dashboard.limits import MAX_SIMULATIONS
from dashboard.markup.macros import macros
from dashboard.model.settings import MOST_SEED
from dashboard.model.state import State
from dashboard.parts.controls import box, button
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import number
from dashboard.parts.window import Window
from dashboard.plots.chance_charts import KEYS, OUTSIDE_KEY, ChanceCharts
from dashboard.views.downloading import download
from dashboard.views.entries import Entry
from dashboard.views.view import View
from sphcore import InputError
from sphcore._wording.randomness import Worded


class Chance(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        count = partial(self._enter, "simulations", 1, MAX_SIMULATIONS)
        seed = partial(self._enter, "test_seed", 0, MOST_SEED)
        self._entries = {
            "simulations": Entry(self, "Random layouts", count, css_classes=["wide"]),
            "test_seed": Entry(self, "Seed of the test", seed, css_classes=["wide"]),
        }
        start = button("Run", partial(run_test, state), state.report, icon="play_arrow")
        form = box("row", *(entry.widget for entry in self._entries.values()), start)
        self._status, self._caption, self._rest = Fragment(live=True), Fragment(), Fragment()
        self._worded: Worded | None = None
        self._charts = charts = ChanceCharts()
        self._result = box(
            "",
            self._caption,
            box("curve", self.plot(charts.curve)),
            box("curve low", self.plot(charts.difference)),
            self._rest,
            visible=False,
        )
        self.layout = box("stack padded grow scrolling", form, self._status, self._result)
        self._rest.on_action("download", partial(self._download, window))
        self._rest.on_action("report", self._switch_report)
        self._status.on_action("stop", lambda _: state.randomness.stop())
        follow_test(self, self._show, self._mark_stale)
        self.follow(self._show_form, "simulations", "test_seed")
        self.follow(self._show_rest, "test")

    def _enter(self, name: str, least: int, most: int) -> None:
        widget = self._entries[name].widget
        if (value := number(widget)) % 1 or not least <= value <= most:
            raise InputError(
                f"{widget.label} must be a whole number from {least} to {most:,}, not {value:,g}."
            )
        setattr(self.state, name, int(value))

    def _show_form(self) -> None:
        for name, entry in self._entries.items():
            entry.show(str(getattr(self.state, name)))

    def _download(self, window: Window, kind: str) -> None:
        if kind in DOWNLOADS:
            download(self.state, window, DOWNLOADS[kind])

    def _switch_report(self, _: str) -> None:
        self.state.test = "unreported" if self.state.test == "reported" else "reported"

    def _mark_stale(self) -> None:
        self._status.css_classes = self._rest.css_classes = ["stale"]

    def _show(self, worded: Worded | None) -> None:
        self._worded, html = worded, macros("chance")
        self._status.css_classes = self._rest.css_classes = []
        self._status.fill(html.verdict(worded) if worded else html.status(self.state.randomness))
        self._result.visible = worded is not None
        if worded is None:
            return
        if self.state.test == "none":
            self.state.test = "reported"
        finding, band = worded.finding, worded.finding.band
        layers = {"band": np.array([band.low, band.high]), "middle": band.middle}
        r = finding.r * self.state.scale.per_radian
        self._charts.draw(r, band.middle, layers | {"exact": finding.observed}, band.side)
        self._charts.curve.set_titles("", f"share of {self.state.scene.over.counts.split()[0]}")
        self._charts.difference.set_titles(worded.across, "difference (%)")
        keys = [*KEYS, OUTSIDE_KEY] if band.side.any() else KEYS
        self._caption.fill(macros("figures").caption("Within r", keys))
        self._show_rest()

    def _show_rest(self) -> None:
        if self._worded:
            self._rest.fill(macros("chance").rest(self._worded, self.state.test == "reported"))


def run_test(state: State) -> None:
    def run() -> None:
        state.check_fields()
        study = state.subject.study
        state.randomness.update(study, state.simulations, state.test_seed, is_asked=True)

    state.after_edits(run)


def follow_test(
    view: View,
    show: Callable[[Worded | None], object],
    mark_stale: Callable[[], object],
    is_wanted: Callable[[], bool] = lambda: True,
) -> None:
    """Keeps the test up to date while the view is shown. `show` gets None if there is no result."""
    state, test = view.state, view.state.randomness

    def heard(*_: object) -> None:
        if view.shown and not state.moving:
            show(test.finding and Worded(state.subject, test.finding))

    def update() -> None:
        if test.progress is None:
            mark_stale()
        if is_wanted() and not (state.moving or state.busy):  # other sites may be on their way
            test.update(state.subject.study, state.simulations, state.test_seed)

    test.param.watch(heard, ["finding", "progress"])
    view.follow(
        update,
        "analysis",
        "moving",
        "busy",
        "unit",
        "radius_km",
        "simulations",
        "test_seed",
        "tool",
        "tab",
    )
