"""The tool that finds a better layout: its form, its progress, and the decision that it ends in."""

from __future__ import annotations

from functools import partial

from dashboard.actions.improving import Improver
from dashboard.exports import tables
from dashboard.markup.macros import macros
from dashboard.model.changed_sites import earlier_label, earlier_sites
from dashboard.model.scene import Scene
from dashboard.model.state import State
from dashboard.parts.controls import box, button
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.downloading import download
from dashboard.views.plan.best_curve import BestCurve
from dashboard.views.plan.improve_form import ImproveForm
from dashboard.views.view import View
from sphcore import _study
from sphcore._wording import nth_nearest
from sphcore._wording.decision import MOST_NUMBERED, Verdict
from sphcore._wording.places import CHANGES_SHOWN, changes

_ADVICE = (
    "The search plays on the globe, and one undo takes it back. Among candidates, or the sites "
    "themselves, it ends with a proof or a bound if it can."
)
_OUTDATED = "The settings have changed since this search."


class Improve(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._improver = Improver(state)
        self._form = ImproveForm(self, self._start_scene, self._show_status)
        self._status, self._list = Fragment(live=True), Fragment(visible=False)
        self._listed: tuple[Scene, list[int]] = state.scene, []  # the sites of the list's rows
        self._curve = BestCurve(self, self._improver, self._take_count)
        press = partial(button, report=state.report)
        start = partial(state.after_edits, self._start)
        self._run = press("Improve", start, variant="contained", icon="auto_fix_high")
        instead = partial(state.after_edits, partial(self._start, instead=True))
        self._instead = press("Replace the last result", instead, icon="replay")
        self._keep = press(
            "Keep as an option", partial(state.after_edits, self._keep_result), icon="bookmark_add"
        )
        buttons = box("row wrap", self._run, self._instead, self._keep, self._form.dialogs)
        parts = self._form.layout, buttons, self._status, self._list, self._curve.layout
        self.layout = box("stack padded grow scrolling", *parts)
        self._status.on_action("stop", lambda _: self._improver.stop())
        self._list.on_action("fly", self._fly)
        self._list.on_action("download", lambda _: download(state, window, tables.CHANGED_SITES))
        self._list.on_action("steps", lambda _: download(state, window, tables.STEPS))
        self._improver.param.watch(lambda *_: self._show_status(), ["fraction", "news"])
        self.follow(self._show_list, "analysis", "moving", "unit", "radius_km")
        self.follow(self._show_all, "analysis", "moving", "chosen_r", "unit", "radius_km")

    def _start_scene(self) -> Scene:
        """A second choice is among the sites that the first was, and not among those it kept."""
        return self._improver.before_choosing if self._form.is_choosing else self.state.scene

    def _start(self, *, instead: bool = False) -> None:
        if not self.state.searching:
            self.state.check_fields()
            result = self._improver.result
            given = result.given if result and instead else self._start_scene()
            self._improver.start(self._form.asked(given), given)

    def _take_count(self, count: int) -> None:
        if (result := self._improver.result) and not self.state.searching:
            self._improver.start(result.asked.with_count(count), result.given, keeps_curve=True)
            self._form.take_count(count)

    def _keep_result(self) -> None:
        if not self._is_kept():
            self._improver.keep(self.state.subject.study)

    def _is_kept(self) -> bool:
        scene = self.state.scene
        return any(option.decision == scene.decision for option in scene.options)

    def _show_all(self) -> None:
        self._form.show()
        self._show_status()

    def _show_list(self) -> None:
        state, html = self.state, macros("decisions")
        if state.moving:
            self._list.param.update(
                css_classes=["stale"], visible=self._list.visible and not state.searching
            )
            return
        subject, decision = state.subject, _study.decision_of(state.subject.study)
        if decision and decision.steps:
            verdict, sites = (
                Verdict(subject.study, decision),
                [step.site for step in decision.steps],
            )
            self._list.fill(html.steps(verdict, verdict.steps(MOST_NUMBERED)))
        else:
            found, total = changes(subject, earlier_sites(state.scene), CHANGES_SHOWN)
            rows, sites = [change.row for change in found], [change.site for change in found]
            self._list.fill(html.changes(rows, total, earlier_label(state.scene)))
        self._listed = state.scene, sites
        self._list.param.update(visible=bool(sites), css_classes=[])

    def _fly(self, row: str) -> None:
        scene, sites = self._listed
        for place, site in enumerate(sites):
            if str(place) == row:
                self.state.look_at(
                    (scene.sites.lon[site], scene.sites.lat[site], self.state.view[2])
                )
                if scene.numbering == self.state.scene.numbering and site < len(
                    self.state.scene.sites
                ):
                    self.state.selected = site

    def _show_status(self) -> None:
        state, html, improver = self.state, macros("frame"), self._improver
        if state.moving and not state.searching:
            return
        study, result, is_busy = state.subject.study, improver.result, improver.fraction is not None
        decision = None if state.searching else _study.decision_of(study)
        is_adding = bool(decision and not self._form.is_choosing)
        self._run.param.update(
            disabled=is_busy, label="Improve further" if is_adding else "Improve"
        )
        self._instead.visible = bool(decision and result and not result.asked.is_choosing)
        self._keep.param.update(visible=bool(decision), disabled=self._is_kept())
        self._curve.show_result(None if is_busy else result)
        if is_busy:
            doing = "Searching" if improver.fraction or improver.news else "Starting"
            self._status.fill(
                html.progress(improver.fraction, doing) + html.notes(improver.news, [])
            )
        elif found := (result.outcome.decision if result else decision):
            notes = result.outcome.notes if result else ()
            text = macros("decisions").verdict(
                Verdict(study, found), notes, with_question=not result
            )
            is_outdated = result and self._form.differs_from(result.asked, result.given)
            self._status.fill(text + (html.caution(_OUTDATED, "outdated") if is_outdated else ""))
        else:
            aim = f"Every goal is for the {nth_nearest(study.k)} site. " if study.k > 1 else ""
            self._status.fill(html.notes("", [aim + _ADVICE]))
