"""The form that asks for a better layout. It shows only the fields that its choices need."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from dashboard.actions.improving import Asked
from dashboard.model.regions import Selection
from dashboard.model.scene import Scene
from dashboard.parts.controls import NameSelect, box, field, on_change, select, set_quietly
from dashboard.parts.typed_text import distance, number, typed
from dashboard.views.entries import Entry, ReachEntry
from dashboard.views.plan.candidates import SOURCES, Candidates
from dashboard.views.view import View
from sphcore import Domain, InputError, _study

_GOALS = {"Least mean distance": "mean", "Least largest distance": "max"}
_WAYS = {
    "Add new sites": "add",
    "Add until a target is met": "target",
    "Add within a budget": "budget",
    "Upgrade some sites": "upgrade",
    "Choose the best of the sites": "choose",
    "Choose the fewest": "fewest",
    "Choose within a budget": "afford",
    "Move the unlocked sites": "move",
}
_PLACES = {
    "Anywhere": "anywhere",
    "In the measured region": "region",
    "On land": "land",
    "At candidates from a file": "file",
    "At the rows that are filtered out": "hidden",
}
_ADDING, _CHOOSING = ("add", "target", "budget", "upgrade"), ("choose", "fewest", "afford")
_COUNTED = {"add": "New sites", "upgrade": "Sites to upgrade", "choose": "Sites to choose"}
_COSTS = re.compile("cost|price", re.IGNORECASE)
_TARGETED, _BUDGETED = ("target", "fewest"), ("budget", "afford")


class ImproveForm:
    """`start` gives the scene that a search would start from. It calls `changed` as it changes."""

    def __init__(
        self, view: View, start: Callable[[], Scene], changed: Callable[[], object]
    ) -> None:
        self._state, self._start, self._changed = view.state, start, changed
        self._over: Domain | None = None
        self._is_place_chosen = self._is_goal_chosen = False
        self._lengths: dict[str, float] = {}  # those that were typed, in radians; targets by goal
        self._goal, self._way = select("Goal", _GOALS), select("How", _WAYS)
        self._place, self._seed = select("Where", _PLACES), field("Search seed", 0)
        self._count, self._reach = field("New sites", 5), ReachEntry(view, "Within r")
        self._share, self._budget = field("Target (%)", 95), field("Budget")
        self._target = Entry(view, "Target", lambda: self._keep(self._goal.value, self._target))
        self._new = Entry(view, "New reach", lambda: self._keep("new_reach", self._new))
        self._apart = Entry(view, "Separation", lambda: self._keep("separation", self._apart))
        self._cost = NameSelect("Cost", "No costs")
        self._new_column = NameSelect("Or their reach from", "No column")
        self._candidates = Candidates(view.state, self._change)
        figures = self._count, self._share, self._target.widget, self._budget, self._cost.widget
        lengths = self._reach.widget, self._new.widget, self._new_column.widget, self._apart.widget
        self._where = box("row even tops", self._place, self._candidates.upload)
        self.layout = box(
            "stack",
            box("row even wrap", self._goal, self._way),
            self._where,
            self._candidates.filter,
            box("fields-grid", *figures, *lengths, self._seed),
        )
        self.dialogs = self._candidates.dialogs
        on_change(self._place, self._choose_place, view.state.report)
        on_change(self._goal, self._choose_goal, view.state.report)
        on_change(self._way, self._choose_way, view.state.report)
        plain = self._count, self._share, self._budget, self._seed
        for widget in (*plain, self._cost.widget, self._new_column.widget):
            on_change(widget, lambda _: self._change(), view.state.report)

        if decision := _study.decision_of(view.state.subject.study):
            self._take_up(decision)

    def _take_up(self, decision: Any) -> None:
        """As after a reload: the form starts from the decision that the page shows."""
        ways = _CHOOSING if decision.way == "choose" else _ADDING
        way = ways[1 if decision.target is not None else 2 if decision.budget is not None else 0]
        if decision.way == "move" or (decision.upgraded and not decision.added):
            way = "move" if decision.way == "move" else "upgrade"
        count = decision.counts[1] if decision.way == "choose" else decision.picked
        self._is_goal_chosen = True
        self._show_choices()
        set_quietly(self._goal, value=decision.goal)
        set_quietly(self._way, value=way)
        set_quietly(self._count, value=str(count))
        set_quietly(self._budget, value=typed(decision.budget) if decision.budget else "")
        lengths = {"new_reach": decision.new_reach, "separation": decision.separation}
        if decision.target and decision.goal == "coverage":
            set_quietly(self._share, value=typed(100 * decision.target))
        elif decision.target:
            lengths[decision.goal] = decision.target
        self._lengths = {name: x / decision.radius for name, x in lengths.items() if x}

    @property
    def is_choosing(self) -> bool:
        return self._way.value in _CHOOSING

    def take_count(self, count: int) -> None:
        way = "choose" if self.is_choosing else "upgrade" if self._way.value == "upgrade" else "add"
        set_quietly(self._way, value=way)
        set_quietly(self._count, value=str(count))
        self.show()

    def show(self) -> None:
        state, way = self._state, self._way.value
        if state.moving and not state.searching:
            return
        self._show_choices()
        is_cover, scene, source = self._goal.value == "coverage", self._start(), self._source
        self._where.visible = way not in (*_CHOOSING, "upgrade")
        candidates = self._candidates.show(source, scene)
        priced = scene.sites if self.is_choosing else candidates
        self._cost.offer(priced.columns if priced else ())
        if way in _BUDGETED and self._cost.chosen is None:
            self._cost.choose_like(_COSTS)
        self._new_column.offer(candidates.columns if candidates else ())
        may_cost = way in _TARGETED or (way != "move" and self._cost.chosen is not None)
        has_new = is_cover and way in _ADDING
        set_quietly(self._count, label=_COUNTED.get(way, "New sites"))
        for widget, is_shown in (
            (self._count, way in _COUNTED),
            (self._share, way in _TARGETED and is_cover),
            (self._target.widget, way in _TARGETED and not is_cover),
            (self._budget, way in _BUDGETED),
            (self._cost.widget, way in _BUDGETED or (may_cost and bool(priced and priced.columns))),
            (self._reach.widget, is_cover and not scene.reach),
            (self._new.widget, has_new),
            (self._new_column.widget, has_new and bool(candidates and candidates.columns)),
            (self._apart.widget, way != "upgrade"),
            (self._seed, not source and not self.is_choosing),
        ):
            widget.visible = is_shown
        self._new.widget.disabled = (
            self._new_column.widget.visible and self._new_column.chosen is not None
        )
        self._reach.show_r()
        self._show_length(self._new, "New reach", self._lengths.get("new_reach"))
        self._show_length(self._apart, "Separation", self._lengths.get("separation"))
        if not (state.searching and self._target.widget.value):
            which = "mean" if self._goal.value == "mean" else "largest"
            self._show_length(self._target, f"Target {which}", self._target_length())

    def asked(self, scene: Scene) -> Asked:
        """What the form shows of that scene, or an error that names its first bad field."""
        goal, way, arguments = self._goal.value, self._way.value, dict[str, Any]()
        for entry in (self._reach, self._target, self._new, self._apart):
            if entry.mistake:
                raise entry.mistake
        shown = {"new_reach": self._new.widget, "separation": self._apart.widget}
        lengths = {
            name: self._lengths[name]
            for name, widget in shown.items()
            if name in self._lengths and widget.visible and not widget.disabled
        }
        if self._reach.widget.visible:
            lengths["within"] = self._state.r
        if self._new_column.widget.visible and self._new_column.chosen is not None:
            arguments["new_reach"] = self._new_column.chosen
        if way == "upgrade" and (goal != "coverage" or "new_reach" not in {*lengths, *arguments}):
            raise InputError("An upgrade needs the goal of most covered, and a longer “New reach”.")
        if way in _COUNTED:
            arguments["choose" if way == "choose" else "add"] = number(self._count)
        if way in _TARGETED:
            arguments |= {"choose": "fewest"} if way == "fewest" else {}
            arguments |= {"target": number(self._share) / 100} if goal == "coverage" else {}
            lengths |= {} if goal == "coverage" else {"target": self._target_length()}
        if not self.is_choosing:
            arguments["confine"] = self._confine(scene)
        if self._cost.widget.visible and self._cost.chosen is not None:
            arguments["cost"] = self._cost.chosen
        if way in _BUDGETED:
            if "cost" not in arguments:
                holders = "sites" if self.is_choosing else "candidates"
                raise InputError(
                    f"A budget needs {holders} with a column of costs, chosen as “Cost”."
                )
            arguments["budget"] = number(self._budget)
        arguments |= {"rng": number(self._seed) if self._seed.visible else 0}
        return Asked(goal, arguments, lengths, self._candidates.among if self._source else "")

    def differs_from(self, asked: Asked, scene: Scene) -> bool:
        try:
            now = self.asked(scene)
        except InputError:
            return True
        if "target" in now.lengths and "target" in asked.lengths and now.goal not in self._lengths:
            now.lengths["target"] = asked.lengths["target"]  # a suggestion moves on by itself
        return now != asked

    @property
    def _source(self) -> str:
        """Of the candidates; empty if there are none."""
        if self._way.value == "upgrade":
            return "sites"
        return self._place.value if self._place.value in SOURCES and not self.is_choosing else ""

    def _confine(self, scene: Scene) -> Any:
        place, over = self._place.value, self._state.scene.over
        if self._source:
            return self._candidates.chosen(self._source, scene)
        if place != "region":
            return "land" if place == "land" else "sphere"
        if not _is_bounded(over):
            raise InputError(
                "Weighted points are not an area to keep sites in. Choose another place."
            )
        return over if over.area else None  # the search keeps to a grid, or to its region

    def _show_choices(self) -> None:
        """People bring their own bounds, so that no site is put in a lake or over a border."""
        scene, place, goal = self._state.scene, self._place.value, self._goal.value
        over = scene.over
        was_bounded = self._over is not None and not self._over.area and _is_bounded(self._over)
        is_bounded = not over.area and _is_bounded(over)
        if is_bounded != was_bounded and not self._is_place_chosen:
            place = "region" if is_bounded else "anywhere"
        places = {
            "Where people live" if over.pixel and key == "region" else title: key
            for title, key in _PLACES.items()
            if key != "hidden" or scene.filtered_out or place == key
        }
        set_quietly(self._place, options=places, value=place)
        goals = _GOALS | {f"Most within {'reach' if scene.reach else 'r'}": "coverage"}
        goal = "coverage" if scene.reach and not self._is_goal_chosen else goal
        set_quietly(self._goal, options=goals, value=goal)
        self._over = over

    def _show_length(self, entry: Entry, name: str, angle: float | None) -> None:
        scale = self._state.scale
        text = "" if angle is None else typed(angle * scale.per_radian)
        entry.show(text, label=f"{name} ({scale.unit})")

    def _target_length(self) -> float:
        """In radians. Until one is typed, it is a tenth better than the layout is."""
        state, goal = self._state, self._goal.value
        if goal in self._lengths:
            return self._lengths[goal]
        now = state.analysis.mean if goal == "mean" else state.analysis.largest
        factor = 1.1 if self.is_choosing else 0.9  # fewer sites can only do worse
        return float(f"{factor * now * state.scale.per_radian:.2g}") / state.scale.per_radian

    def _keep(self, name: str, entry: Entry) -> None:
        """Emptied, it goes back to what is usual."""
        if entry.widget.value.strip():
            self._lengths[name] = distance(entry.widget, self._state.scale)
        else:
            self._lengths.pop(name, None)
        self._change()

    def _choose_place(self, _: str) -> None:
        self._is_place_chosen = True
        self._change()

    def _choose_goal(self, _: str) -> None:
        self._is_goal_chosen = True
        self._change()

    def _choose_way(self, way: str) -> None:
        if way == "upgrade" and not self._is_goal_chosen:
            set_quietly(self._goal, value="coverage")
        if way == "budget" and not self._is_place_chosen:
            set_quietly(self._place, value="file")
        self._change()

    def _change(self) -> None:
        self.show()
        self._state.drop_error()
        self._changed()


def _is_bounded(over: Domain) -> bool:
    return bool(over.area or over.pixel or Selection.of(over).areas)
