"""The sites, and the pairs of sites, whose failure would cost the most cover."""

from __future__ import annotations

from typing import Any

from dashboard.exports import tables
from dashboard.markup.macros import macros
from dashboard.model.state import State
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.downloading import download
from dashboard.views.entries import ReachEntry
from dashboard.views.view import View
from sphcore._wording.failures import failure_lists


class Failures(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._list = Fragment(macros("figures").waiting("Weighing every site and every pair…"))
        self._reach, self._scene = ReachEntry(self, "Within r", css_classes=["short"]), state.scene
        self._field = box("row", self._reach.widget)
        self.layout = box("stack padded grow scrolling", self._field, self._list)
        self._list.on_action("site", lambda site: state.visit_site(site, self._scene.numbering))
        self._list.on_action("download", lambda _: download(state, window, tables.FAILURES))
        self.follow(self._measure, "analysis", "moving", "chosen_r", "unit", "radius_km")

    def _measure(self) -> None:
        state, scene, study = self.state, self.state.scene, self.state.subject.study
        self._reach.widget.visible = self._field.visible = scene.reach is None
        self._reach.show_r()
        self._list.css_classes = ["stale"]

        def show(lists: list[Any]) -> None:
            self._scene, self._list.css_classes = scene, []
            self._list.fill(macros("decisions").failures(lists, study))

        state.jobs.cancel("failures")
        if not state.moving:
            state.jobs.start("failures", lambda _: failure_lists(study), show)
