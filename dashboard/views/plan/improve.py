"""The form that starts a search for a better layout."""

from __future__ import annotations

from functools import partial
from typing import Any

from dashboard.actions.improving import Improver
from dashboard.actions.uploads import Read, Upload
from dashboard.exports import tables
from dashboard.markup.macros import macros
from dashboard.model import figures
from dashboard.model.regions import Selection
from dashboard.model.state import State
from dashboard.parts.controls import (
    box,
    button,
    field,
    number,
    on_change,
    select,
    set_quietly,
    typed,
)
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.downloading import download
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.globe_view import set_reach
from dashboard.views.site_file import SiteFile
from dashboard.views.view import View
from dashboard.wording import at_least, counted, nth_nearest
from sphcore import Domain, InputError, Sites
from sphcore._units import percent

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


class Improve(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._improver = Improver(state)
        self._candidates: Sites | None = None
        self._over: Domain | None = None
        self._goal, self._way = select("Goal", _GOALS), select("How", _WAYS)
        self._place, self._seed = select("Where", _PLACES), field("Search seed", 0)
        self._count, self._reach = field("New sites", 5), field("Within r")
        self._share, self._distance = field("Target (%)", 95), field("Target")
        self._upload = Fragment(macros("frame").upload("Open candidates"))
        self._file = SiteFile(state, self._read_candidates)
        self._status = Fragment(css="wide", live=True)
        self._changes: list[figures.Change] = []
        self._list = Fragment(visible=False)
        self._run = button(
            "Improve",
            self._start,
            state.report,
            variant="contained",
            icon="auto_fix_high",
            css_classes=["short"],
        )
        self.layout = box(
            "stack padded",
            box("row even wrap", self._goal, self._way),
            box("row even", self._count, self._share, self._distance, self._reach, self._seed),
            box("row even tops", self._place, self._upload),
            box("row", self._run, self._status, self._file.layout),
            self._list,
        )
        for widget in (self._goal, self._way, self._place):
            on_change(widget, lambda _: self._show_form(), state.report)
        on_change(self._reach, lambda _: set_reach(state, number(self._reach)), state.report)
        self._upload.on_file(lambda content, name: self._read_candidates(Upload(content, name)))
        self._upload.on_action("link", self._file.follow_link)
        refuse_large_files(self._upload, state)
        self._status.on_action("stop", lambda _: self._improver.stop())
        self._list.on_action("fly", self._fly)
        self._list.on_action("download", lambda _: download(state, window, tables.CHANGED_SITES))
        self._improver.param.watch(lambda *_: self._show_status(), ["fraction", "outcome"])
        self._improver.param.watch(lambda *_: self._show_changes(), "outcome")
        self.follow(self._show_changes, "unit", "radius_km")
        self.follow(self._show_places, "analysis")
        self.follow(self._show_form, "chosen_r", "unit", "radius_km", "flight")
        self._k = 0  # that of the form's target and advice
        self.follow(self._follow_k, "analysis")

    def _follow_k(self) -> None:
        if self._k != self.state.scene.k:
            self._k = self.state.scene.k
            self._show_form(new_target=True)
            self._show_status()

    def _show_places(self) -> None:
        """People bring their own bounds, so that no site is put in a lake or over a border."""
        over = self.state.scene.over
        if over is self._over:
            return
        was_bounded = self._over is not None and not self._over.area and _is_bounded(self._over)
        is_bounded, place = not over.area and _is_bounded(over), self._place.value
        if is_bounded != was_bounded and place in ("anywhere", "region"):
            place = "region" if is_bounded else "anywhere"
        options = {
            "Where people live" if over.pixel and key == "region" else title: key
            for title, key in _PLACES.items()
        }
        set_quietly(self._place, options=options, value=place)
        self._over = over

    def _show_form(self, new_target: bool = False) -> None:
        state, way, coverage = self.state, self._way.value, self._goal.value == "coverage"
        self._count.visible, self._reach.visible = way == "add", coverage
        self._share.visible, self._distance.visible = (
            way == "target" and coverage,
            way == "target" and not coverage,
        )
        self._upload.visible = self._place.value == "file"
        set_quietly(
            self._reach,
            label=f"Within r ({state.unit})",
            value=typed(state.r * state.scale.per_radian),
        )
        label = f"Target {'mean' if self._goal.value == 'mean' else 'largest'} ({state.unit})"
        if new_target or label != self._distance.label:
            now = state.analysis.mean if self._goal.value == "mean" else state.analysis.largest
            set_quietly(
                self._distance,
                label=label,
                value=f"{float(f'{0.9 * now * state.scale.per_radian:.2g}'):g}",
            )

    def _read_candidates(self, upload: Upload) -> None:
        def opened(reading: Read) -> None:
            self._candidates, html = reading.sites, macros("frame")
            held = f"{upload.name} has {counted(len(reading.sites), 'candidate')}."
            self.state.tell(
                " ".join([held, *reading.account.warnings]),
                *self._file.accept(upload, reading.account),
            )
            notes = html.notes("", [held], self._file.links())
            self._upload.fill(html.upload("Open candidates") + notes)

        refused = partial(self._file.refuse, upload)
        self.state.jobs.start("candidates", lambda _: upload.read_sites(), opened, failed=refused)

    def _confine(self) -> Domain | Sites | str | None:
        place, over = self._place.value, self.state.scene.over
        if place == "file" and self._candidates is None:
            raise InputError("Open a file of candidates first.")
        if place == "region" and not _is_bounded(over):
            raise InputError(
                "Weighted points are not an area to keep sites in. Choose another place."
            )
        if place == "region":
            return over if over.area else None  # the search keeps to a grid, or to its region
        return (
            self._candidates if place == "file" else {"anywhere": "sphere", "land": "land"}[place]
        )

    def _start(self) -> None:
        state, goal, way = self.state, self._goal.value, self._way.value
        options: dict[str, Any] = {"confine": self._confine(), "rng": number(self._seed)}
        if goal == "coverage":
            options["within"] = state.r * state.scale.per_radian
        if way == "add":
            options["add"] = number(self._count)
        elif way == "target":
            options["target"] = (
                number(self._share) / 100 if goal == "coverage" else number(self._distance)
            )
        self._improver.start(goal, **options)

    def _show_changes(self) -> None:
        state, outcome = self.state, self._improver.outcome
        self._changes = []
        if outcome:
            *_, result = outcome
            self._changes, total = figures.search_changes(
                state.before_search.sites, result.sites, state.analysis, state.scale
            )
            self._list.fill(macros("figures").changes(self._changes, total))
        self._list.visible = bool(self._changes)

    def _fly(self, row: str) -> None:
        for place, change in enumerate(self._changes):
            if str(place) == row:
                self.state.look_at((change.lon, change.lat, self.state.view[2]))

    def _show_status(self) -> None:
        html, fraction, outcome = macros("frame"), self._improver.fraction, self._improver.outcome
        self._run.disabled = fraction is not None
        if fraction is not None:
            self._status.fill(html.progress(fraction, "Searching" if fraction else "Starting"))
        elif outcome:
            goal, scale, result = outcome
            before, after = (
                percent(x) if goal == "coverage" else scale.distance(x / scale.per_radian)
                for x in (result.before, result.after)
            )
            k = self.state.scene.k
            to_nth = f" to the {nth_nearest(k)} site" * (k > 1)
            subject = {
                "mean": f"Mean distance{to_nth}",
                "max": f"Largest distance{to_nth}",
                "coverage": "Share within r" + f" of {at_least(k)}" * (k > 1),
            }[goal]
            added = f", with {counted(result.added, 'new site')}" if result.added else ""
            lead, over = f"{subject}: from {before} to {after}{added}.", self.state.scene.over
            if goal == "coverage" and not over.area and result.after > result.before:
                gained = over.amount((result.after - result.before) * over.total)
                lead += f" {over.heading} gained: {gained}."
            self._status.fill(html.notes(lead, result.notes))
        else:
            k = self.state.scene.k
            aim = [f"Every goal is for the {nth_nearest(k)} site."] * (k > 1)
            self._status.fill(html.notes("", [" ".join([*aim, _ADVICE])]))


def _is_bounded(over: Domain) -> bool:
    return bool(over.area or over.pixel or Selection.of(over).areas)
