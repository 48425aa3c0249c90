"""Where each site's capacity comes from, and what it counts."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dashboard.markup.macros import macros
from dashboard.model.scene import Scene
from dashboard.parts.controls import box, column_options, on_change, select, set_quietly
from dashboard.parts.typed_text import number, typed
from dashboard.views.entries import Entry, ReachEntry
from dashboard.views.type_table import TypeTable
from dashboard.views.view import View
from sphcore import _study

Capacity = _study.Capacity
_MODES = {"Not set": "", "The same for all": "same", "By type": "type", "From a column": "column"}
_UNITS = "beds|doctors|nurses|staff|seats|places"
_LIKELY = {"type": "type|kind|class|categ|tier", "column": f"capacit|{_UNITS}"}


class CapacityForm:
    """A rule may be incomplete, so that it can be typed in any order. The tool tells of that."""

    def __init__(self, view: View) -> None:
        self._state = state = view.state
        self._mode, self._column = select("Capacity", _MODES), select("Column", {"Choose one": 0})
        self._types = TypeTable(view, self._choose_type, "tiny")
        self._default: Entry = Entry(view, "Each site", self._choose_default)
        self._unit: Entry = Entry(
            view, "Counted in", self._choose_unit, placeholder="people, beds…"
        )
        self._reach = ReachEntry(view, "Within r")
        fields = (each.widget for each in (self._default, self._unit, self._reach))
        menus = box("fields-grid", self._mode, self._column)
        self.layout = box("stack", menus, self._types.layout, box("fields-grid", *fields))
        self._names: list[str] = []
        self._shown: tuple[object, ...] = ()
        self._earlier: dict[str, Capacity] = {}  # by mode, for a visitor who comes back to one
        on_change(self._mode, self._choose_mode, state.report)
        on_change(self._column, lambda _: self._apply(), state.report)
        view.follow(self._follow_scene, "analysis", "chosen_r", "unit", "radius_km")

    def amend(self, failed: Any = None, **fields: Any) -> None:
        self._edit(lambda rule: replace(rule, **fields), failed)

    def _edit(self, change: Callable[[Capacity], Capacity], failed: Any) -> None:
        def amended(scene: Scene) -> Scene:
            rule = scene.capacity and change(scene.capacity)
            return scene if rule == scene.capacity else replace(scene, capacity=rule)

        self._state.edit(amended, failed=failed)

    def _choose_mode(self, mode: str) -> None:
        likely = [name for name in self._names if re.search(_LIKELY.get(mode, "^$"), name, re.I)]
        reach, earlier = self._state.scene.reach, self._earlier.get(mode)
        known = (
            earlier and earlier.column,
            mode == "type" and reach and reach.by_type and reach.column,
        )
        name = next((name for name in (*known, *likely) if name in self._names), None)
        set_quietly(self._column, value=self._names.index(name) + 1 if name else 0)
        self._apply()

    def _apply(self) -> None:
        mode, old = self._mode.value, self._state.scene.capacity or Capacity()
        column = self._names[self._column.value - 1] if self._column.value else ""
        rule = self._earlier.get(mode)
        if mode and not (rule and rule.column == column):
            rule = replace(old, column=column, by_type={} if mode == "type" else None, default=None)
            if mode == "column" and old.is_in_people and (named := re.search(_UNITS, column, re.I)):
                rule = replace(rule, unit=named[0].lower())
        if mode in _LIKELY and not column:
            rule = None
        self._show()
        self._state.edit(
            lambda scene: scene if rule == scene.capacity else replace(scene, capacity=rule)
        )

    def _choose_default(self) -> None:
        self.amend(self._default.refuse, default=number_in(self._default))

    def _choose_unit(self) -> None:
        self.amend(self._unit.refuse, unit=self._unit.widget.value.strip() or Capacity().unit)

    def _choose_type(self, name: str, entry: Entry) -> None:
        figure = number_in(entry)

        def change(rule: Capacity) -> Capacity:
            by_type = {**(rule.by_type or {}), name: figure}
            return replace(rule, by_type={key: x for key, x in by_type.items() if x is not None})

        self._edit(change, entry.refuse)

    def _follow_scene(self) -> None:
        scene, rule = self._state.scene, self._state.scene.capacity
        self._reach.show_r()
        shown = scene.origin, list(scene.sites.columns), rule
        if shown != self._shown:
            if shown[:1] != self._shown[:1]:
                self._earlier.clear()
            # A mode that waits for its column is no rule yet, and must not be taken back.
            is_waiting = shown[:2] == self._shown[:2] and not (rule or self._column.value)
            mode = (
                self._mode.value if is_waiting and self._mode.value in _LIKELY else _mode_of(rule)
            )
            self._shown, self._names = shown, list(scene.sites.columns)
            self._earlier |= {mode: rule} if rule else {}
            modes = {
                title: x
                for title, x in _MODES.items()
                if self._names or x == mode or x not in _LIKELY
            }
            set_quietly(self._mode, options=modes, value=mode)
            place = self._names.index(rule.column) + 1 if rule and rule.column in self._names else 0
            set_quietly(
                self._column, options=column_options("Choose one", self._names), value=place
            )
        if not self._state.moving:
            self._show()

    def _show(self) -> None:
        scene, rule = self._state.scene, self._state.scene.capacity or Capacity()
        is_used, by_type = scene.capacity is not None, rule.by_type or {}
        self._column.visible = self._mode.value in _LIKELY
        self._reach.widget.visible = is_used and scene.reach is None
        default, label = (
            text_of(rule.default),
            "Any other site" if rule.column else "Each site",
        )
        self._default.show(default, label=label, visible=is_used)
        self._unit.show(rule.unit, visible=is_used)
        has_types = rule.by_type is not None and rule.column in scene.sites.columns
        counts = scene.type_counts(rule.column) if has_types else {}
        heading = macros("frame").type_heading("Capacity", bool(scene.repeats.columns.count))
        self._types.show(
            counts, lambda name: text_of(by_type.get(name)), rule.unit, default, heading
        )


def number_in(entry: Entry) -> float | None:
    return number(entry.widget) if entry.widget.value.strip() else None


def text_of(figure: float | None) -> str:
    return "" if figure is None else typed(figure)


def _mode_of(rule: Capacity | None) -> str:
    if rule is None or not rule.column:
        return "same" if rule else ""
    return "column" if rule.by_type is None else "type"
