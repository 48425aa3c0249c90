"""The form that starts a search for a better layout."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from dashboard.actions.improving import Improver
from dashboard.actions.uploads import Upload
from dashboard.exports import tables
from dashboard.markup.macros import macros
from dashboard.model.changed_sites import earlier_label, earlier_sites
from dashboard.model.regions import Selection
from dashboard.model.state import State
from dashboard.parts.controls import box, button, field, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import distance, number, typed
from dashboard.parts.window import Window
from dashboard.views.downloading import download
from dashboard.views.entries import Entry, ReachEntry
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.site_file import SiteFile
from dashboard.views.view import View
from sphcore import Domain, InputError, Sites
from sphcore._wording import Scale, counted, nth_nearest, of_sites, percent, to_kth
from sphcore._wording.headline import TITLES
from sphcore._wording.places import CHANGES_SHOWN, Change, changes
from sphcore._wording.reach import ONE_R
from sphcore.planning import Improvement

_GOALS = {
    "Least mean distance": "mean",
    "Least largest distance": "max",
    "Most within r": "coverage",
}
_WAYS = {
    "Add new sites": "add",
    "Add until a target is met": "target",
    "Move the unlocked sites": "move",
}
_PLACES = {
    "Anywhere": "anywhere",
    "In the measured region": "region",
    "On land": "land",
    "At candidates from a file": "file",
}
_ADVICE = (
    "The search plays on the globe, and one undo takes it back. It never makes the layout worse, "
    "but a better one may exist."
)
_OUTDATED = "The settings have changed since this search."


class _Asked(NamedTuple):
    goal: str
    options: dict[str, Any]  # those of `planning.optimize`, but for its distances
    distances: dict[str, float]  # in radians
    scale: Scale


class Improve(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._improver = Improver(state)
        self._candidates: Sites | None = None
        self._over: Domain | None = None
        self._is_place_chosen = False
        self._targets: dict[str, float] = {}  # by goal, in radians: those that were typed
        self._asked: _Asked | None = None  # of the latest search
        self._goal, self._way = select("Goal", _GOALS), select("How", _WAYS)
        self._place, self._seed = select("Where", _PLACES), field("Search seed", 0)
        self._count, self._reach = field("New sites", 5), ReachEntry(self, "Within r")
        self._share = field("Target (%)", 95)
        self._distance = Entry(self, "Target", self._keep_target)
        self._upload = Fragment(macros("frame").upload("Open candidates"))
        self._file = SiteFile(state, self._read_candidates)
        self._status = Fragment(css="wide", live=True)
        self._changes: list[Change] = []
        self._listed = state.scene.sites  # those that the changes index
        self._list = Fragment(visible=False)
        look = {"variant": "contained", "icon": "auto_fix_high", "css_classes": ["short"]}
        self._run = button("Improve", partial(state.after_edits, self._start), state.report, **look)
        figures_row = self._count, self._share, self._distance.widget, self._reach.widget
        self.layout = box(
            "stack padded",
            box("row even wrap", self._goal, self._way),
            box("row even", *figures_row, self._seed),
            box("row even tops", self._place, self._upload),
            box("row", self._run, self._status, self._file.layout),
            self._list,
        )
        on_change(self._place, self._choose_place, state.report)
        for widget in (self._goal, self._way, self._count, self._share, self._seed):
            on_change(widget, self._change_form, state.report)
        self._upload.on_file(lambda content, name: self._read_candidates(Upload(content, name)))
        self._upload.on_action("link", self._file.follow_link)
        refuse_large_files(self._upload, state)
        self._status.on_action("stop", lambda _: self._improver.stop())
        self._list.on_action("fly", self._fly)
        self._list.on_action("download", lambda _: download(state, window, tables.CHANGED_SITES))
        self._improver.param.watch(lambda *_: self._show_status(), ["fraction", "outcome"])
        self.follow(self._show_changes, "analysis", "moving", "unit", "radius_km")
        self.follow(self._show_places, "analysis")
        self.follow(self._show_form, "analysis", "moving", "chosen_r", "unit", "radius_km")

    def _choose_place(self, place: str) -> None:
        self._is_place_chosen = True
        self._change_form(place)

    def _change_form(self, _: object) -> None:
        self._show_form()
        self.state.drop_error()

    def _keep_target(self) -> None:
        """Emptied, it goes back to a suggestion."""
        field = self._distance.widget
        if field.value.strip():
            self._targets[self._goal.value] = distance(field, self.state.scale)
        else:
            self._targets.pop(self._goal.value, None)
        self._show_form()

    def _show_places(self) -> None:
        """People bring their own bounds, so that no site is put in a lake or over a border."""
        over = self.state.scene.over
        if over is self._over:
            return
        was_bounded = self._over is not None and not self._over.area and _is_bounded(self._over)
        is_bounded, place = not over.area and _is_bounded(over), self._place.value
        if is_bounded != was_bounded and not self._is_place_chosen:
            place = "region" if is_bounded else "anywhere"
        options = {
            "Where people live" if over.pixel and key == "region" else title: key
            for title, key in _PLACES.items()
        }
        set_quietly(self._place, options=options, value=place)
        self._over = over

    def _show_form(self) -> None:
        state, goal, way = self.state, self._goal.value, self._way.value
        if state.moving and not state.searching:
            return
        self._count.visible = way == "add"
        self._reach.widget.visible = goal == "coverage"
        self._share.visible = way == "target" and goal == "coverage"
        self._upload.visible = self._place.value == "file"
        self._reach.show_r()
        if not (state.searching and self._distance.widget.value):
            label = f"Target {'mean' if goal == 'mean' else 'largest'} ({state.unit})"
            self._distance.show(typed(self._target() * state.scale.per_radian), label=label)
        self._distance.widget.visible = way == "target" and goal != "coverage"
        self._show_status()

    def _target(self) -> float:
        """In radians. Until one is typed, it is a tenth better than the layout is."""
        state, goal = self.state, self._goal.value
        if goal in self._targets:
            return self._targets[goal]
        now = state.analysis.mean if goal == "mean" else state.analysis.largest
        return float(f"{0.9 * now * state.scale.per_radian:.2g}") / state.scale.per_radian

    def _read_candidates(self, upload: Upload) -> None:
        def opened(read: tuple[Sites, Any]) -> None:
            (self._candidates, account), html = read, macros("frame")
            held = f"{upload.name} has {counted(len(self._candidates), 'candidate')}."
            buttons = self._file.accept(upload, account)
            self.state.tell(" ".join([held, *account.warnings]), *buttons)
            notes = html.notes("", [held], self._file.links())
            self._upload.fill(html.upload("Open candidates") + notes)
            self._show_status()

        refused = partial(self._file.refuse, upload)
        self.state.jobs.start("candidates", lambda _: upload.read_sites(), opened, failed=refused)

    def _confine(self) -> Domain | Sites | str | None:
        place, over = self._place.value, self.state.scene.over
        if place == "file":
            if self._candidates is None:
                raise InputError("Open a file of candidates first.")
            return self._candidates
        if place != "region":
            return "land" if place == "land" else "sphere"
        if not _is_bounded(over):
            raise InputError(
                "Weighted points are not an area to keep sites in. Choose another place."
            )
        return over if over.area else None  # the search keeps to a grid, or to its region

    def _form(self) -> _Asked:
        """What the form shows, or an error that names its first bad field."""
        state, goal, way = self.state, self._goal.value, self._way.value
        if mistake := self._reach.mistake or self._distance.mistake:
            raise mistake
        options: dict[str, Any] = {"confine": self._confine(), "rng": number(self._seed)}
        distances = {"within": state.r} if goal == "coverage" else {}
        if way == "add":
            options["add"] = number(self._count)
        elif way == "target" and goal == "coverage":
            options["target"] = number(self._share) / 100
        elif way == "target":
            distances["target"] = self._target()
        return _Asked(goal, options, distances, state.scale)

    def _start(self) -> None:
        if not self.state.searching:
            self.state.check_fields()
            asked = self._form()
            per_radian = asked.scale.per_radian
            distances = {name: r * per_radian for name, r in asked.distances.items()}
            self._improver.start(asked.goal, **asked.options, **distances)
            self._asked = asked

    def _is_outdated(self, asked: _Asked) -> bool:
        try:
            now = self._form()
        except InputError:
            return True
        is_suggested = "target" in now.distances and now.goal not in self._targets
        if is_suggested and "target" in asked.distances:
            now = now._replace(distances=asked.distances)  # a suggestion moves on by itself
        return now._replace(scale=asked.scale) != asked

    def _show_changes(self) -> None:
        state = self.state
        if state.moving:
            self._list.css_classes = ["stale"]
            return
        self._listed = state.scene.sites
        self._changes, total = changes(state.subject, earlier_sites(state.scene), CHANGES_SHOWN)
        rows = [change.row for change in self._changes]
        self._list.fill(macros("figures").changes(rows, total, earlier_label(state.scene)))
        self._list.param.update(visible=bool(self._changes), css_classes=[])

    def _fly(self, row: str) -> None:
        for place, change in enumerate(self._changes):
            if str(place) == row:
                sites, zoom = self._listed, self.state.view[2]
                self.state.look_at((sites.lon[change.site], sites.lat[change.site], zoom))

    def _show_status(self) -> None:
        html, fraction, outcome = macros("frame"), self._improver.fraction, self._improver.outcome
        one_r = html.caution(ONE_R, "one-r") if self.state.scene.reach else ""
        self._run.disabled = fraction is not None
        if fraction is not None:
            self._status.fill(html.progress(fraction, "Searching" if fraction else "Starting"))
        elif outcome and self._asked:
            result = html.notes(self._lead(self._asked, outcome), outcome.notes)
            is_outdated = self._is_outdated(self._asked)
            self._status.fill(
                result + (html.caution(_OUTDATED, "outdated") if is_outdated else "") + one_r
            )
        else:
            k = self.state.scene.k
            aim = f"Every goal is for the {nth_nearest(k)} site. " if k > 1 else ""
            self._status.fill(html.notes("", [aim + _ADVICE]) + one_r)

    def _lead(self, asked: _Asked, result: Improvement) -> str:
        goal, scale, k, over = asked.goal, asked.scale, self.state.scene.k, self.state.scene.over
        if goal == "coverage":
            reach = scale.distance(asked.distances["within"], trim=True)
            subject = f"Share within {reach}{of_sites(k)}"
        else:
            subject = f"{TITLES[goal]} distance{to_kth(k)}"
        worded = percent if goal == "coverage" else scale.length
        added = f", with {counted(result.added, 'new site')}" if result.added else ""
        lead = f"{subject}: from {worded(result.before)} to {worded(result.after)}{added}."
        if goal == "coverage" and not over.area and result.after > result.before:
            gained = over.amount((result.after - result.before) * over.total)
            lead += f" {over.heading} gained: {gained}."
        return lead


def _is_bounded(over: Domain) -> bool:
    return bool(over.area or over.pixel or Selection.of(over).areas)
