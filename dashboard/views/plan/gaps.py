"""The largest gaps, by distance or people, or the holes in the cover: listed and on the globe."""

from __future__ import annotations

import math
from functools import partial

from dashboard.actions import editing
from dashboard.exports import tables
from dashboard.markup.macros import macros
from dashboard.model import figures
from dashboard.model.settings import RANKINGS
from dashboard.model.state import State
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.downloading import download
from dashboard.views.view import View
from sphcore import _study, planning
from sphcore._wording import nth_nearest
from sphcore._wording.phrases import limit_text
from sphcore._wording.places import GAPS_SHOWN, gap_rows
from sphcore._wording.reach import hole_marks, hole_rows, holes_in
from sphcore._wording.subject import Subject

_LOOKING = "Looking for the gaps…"


class Gaps(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._list = Fragment(macros("figures").waiting(_LOOKING))
        self._found: list[planning.Gap] = []
        self._asked: tuple[object, ...] = ()  # what those are of
        self._per_radian = 1.0  # of their distances
        self._k = state.scene.k
        self.layout = box("grow scrolling", self._list)
        self._list.on_action("fly", self._fly)
        self._list.on_action("fill", self._fill)
        self._list.on_action("download", lambda _: download(state, window, tables.GAPS))
        self._list.on_action("shapes", lambda _: download(state, window, tables.HOLES))
        self._list.on_action("rank", lambda by: by in RANKINGS and state.param.update(ranking=by))
        self.follow(self._search, "analysis", "moving", "ranking", "chosen_r", "unit", "radius_km")

    def show(self, shown: bool) -> None:
        super().show(shown)
        self.state.gaps = self._found if shown else []

    def _search(self) -> None:
        state, analysis, subject = self.state, self.state.analysis, self.state.subject
        ranking = figures.gap_ranking(analysis, state.ranking)
        limit = ranking != "distance" and (analysis.covers, state.shown_r)
        asked = analysis.law, ranking, limit, state.scale
        if asked == self._asked:
            return
        if self._k != analysis.scene.k:
            self._list.fill(macros("figures").waiting(_LOOKING))
        self._asked, self._found, self._k = (), [], analysis.scene.k
        if state.gaps:
            state.gaps = []
        self._list.css_classes = ["stale"]

        def found(result: tuple[list[planning.Gap], str]) -> None:
            self._asked, self._found, self._list.css_classes = asked, result[0], []
            self._per_radian = subject.scale.per_radian
            state.gaps = self._found if self.shown else []
            self._list.fill(result[1])

        state.jobs.cancel("gaps")
        if not state.moving:
            work = _holes if ranking == "holes" else partial(_gaps, ranking)
            state.jobs.start("gaps", lambda _: work(subject), found)

    def _gap(self, rank: str) -> planning.Gap | None:
        return next((gap for place, gap in enumerate(self._found) if str(place) == rank), None)

    def _fly(self, rank: str) -> None:
        if gap := self._gap(rank):
            size = max(gap.distance, getattr(self._found, "within", None) or 0) / self._per_radian
            zoom = 0.3 / math.sin(min(max(size, 1e-5), 0.3))
            self.state.look_at((gap.lon, gap.lat, zoom))

    def _fill(self, rank: str) -> None:
        if (gap := self._gap(rank)) and not self.state.busy:  # the list is about to change
            editing.add_site(self.state, gap.lon, gap.lat)
            self.state.look_at((gap.lon, gap.lat, self.state.view[2]))


def _gaps(ranking: str, subject: Subject) -> tuple[list[planning.Gap], str]:
    """The places to mark, and their list."""
    study, scale = subject.study, subject.scale
    gaps = figures.ranked_gaps(study, ranking)
    rows, within = gap_rows(subject, gaps, scale.per_radian), ""
    if ranking == "people":
        within = limit_text(subject.limits[0], scale)
    new = scale.length(_study.new_reach(study), trim=True) if within and subject.cover else ""
    html = macros("figures").gaps(rows, _noun(subject), within, study.k, nth_nearest(study.k), new)
    return gaps, html


def _holes(subject: Subject) -> tuple[list[planning.Gap], str]:
    study, scale, holes = subject.study, subject.scale, holes_in(subject.study)
    rows, within = hole_rows(study, holes[:GAPS_SHOWN]), limit_text(subject.limits[0], scale)
    html = macros("figures").holes(rows, len(holes), _noun(subject), within, study)
    return hole_marks(holes[:GAPS_SHOWN]), html


def _noun(subject: Subject) -> str:
    """What the weights count, if there are any."""
    return "" if subject.study.over.area else subject.study.over.counts.split()[0]
