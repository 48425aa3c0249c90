"""The largest gaps, by distance or by people, listed and marked on the globe."""

from __future__ import annotations

import math

from dashboard.actions import editing
from dashboard.exports import tables
from dashboard.markup.macros import macros
from dashboard.model import figures
from dashboard.model.analysis import Analysis
from dashboard.model.settings import RANKINGS
from dashboard.model.state import State
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.downloading import download
from dashboard.views.view import View
from sphcore import planning
from sphcore._wording import nth_nearest
from sphcore._wording.places import GAPS_SHOWN, gap_rows
from sphcore._wording.subject import Subject

_LOOKING = "Looking for the gaps…"


class Gaps(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._list = Fragment(macros("figures").waiting(_LOOKING))
        self._found: list[planning.Gap] = []
        self._of: Analysis | None = None
        self._reach: float | None = None  # by which those were ranked
        self.layout = box("list scrolling", self._list)
        self._list.on_action("fly", self._fly)
        self._list.on_action("fill", self._fill)
        self._list.on_action("download", lambda _: download(state, window, tables.GAPS))
        self._list.on_action("rank", lambda by: by in RANKINGS and state.param.update(ranking=by))
        self.follow(self._search, "analysis", "moving", "ranking", "chosen_r", "unit", "radius_km")

    def show(self, shown: bool) -> None:
        super().show(shown)
        self.state.gaps = self._found if shown else []

    def _search(self) -> None:
        state, analysis, law = self.state, self.state.analysis, self.state.analysis.law
        reach = figures.gap_reach(law, state.ranking, state.r)
        if self._of and self._of.law is law and self._reach == reach:
            self._show_list()
            return
        if self._of and self._of.scene.k != analysis.scene.k:
            self._list.fill(macros("figures").waiting(_LOOKING))
        self._of, self._found = None, []
        if state.gaps:
            state.gaps = []
        self._list.css_classes = ["stale"]

        def found(gaps: list[planning.Gap]) -> None:
            self._of, self._found, state.gaps = analysis, gaps, gaps if self.shown else []
            self._reach, self._list.css_classes = reach, []
            self._show_list()

        state.jobs.cancel("gaps")
        if not state.moving:
            state.jobs.start("gaps", lambda _: planning.gaps(law, GAPS_SHOWN, within=reach), found)

    def _show_list(self) -> None:
        if self._of:
            over, scale, html = self._of.scene.over, self.state.scale, macros("figures")
            rows = gap_rows(Subject(self._of.study(scale)), self._found, self._of.law.radius)
            within = scale.distance(self._reach, trim=True) if self._reach else ""
            noun, k = "" if over.area else over.counts.split()[0], self._of.scene.k
            self._list.fill(html.gaps(rows, noun, within, k, nth_nearest(k)))

    def _gap(self, rank: str) -> planning.Gap | None:
        return next((gap for place, gap in enumerate(self._found) if str(place) == rank), None)

    def _fly(self, rank: str) -> None:
        if gap := self._gap(rank):
            zoom = 0.3 / math.sin(min(max(gap.distance, self._reach or 0, 1e-5), 0.3))
            self.state.look_at((gap.lon, gap.lat, zoom))

    def _fill(self, rank: str) -> None:
        if (gap := self._gap(rank)) and not self.state.busy:  # the list is about to change
            editing.add_site(self.state, gap.lon, gap.lat)
            self.state.look_at((gap.lon, gap.lat, self.state.view[2]))
