"""The sidebar's choice of where each site's reach comes from, once the sites have columns."""

from __future__ import annotations

import re
from dataclasses import replace

from dashboard.actions import reaching
from dashboard.actions.reaching import Reach, as_text
from dashboard.markup.macros import macros
from dashboard.model.scene import Scene
from dashboard.model.state import State
from dashboard.parts.controls import box, column_options, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import distance, kilometres, typed
from dashboard.views.entries import Entry
from dashboard.views.type_table import TypeTable
from dashboard.views.view import View
from sphcore import _study
from sphcore._wording import Scale, counted
from sphcore._wording.reach import reach_extent

_MODES = {
    "The same for all": "same",
    "By type": "type",
    "From a column": "column",
    "From least elevations": "elevation",
}
_BY_HAND = {"Set by hand": "hand"}
_LIKELY = {
    "type": "type|kind|class|categ|tier",
    "column": "range|reach|radius",
    "elevation": "mask|min.*elev",
}


class ReachPanel(View):
    """Its widgets are built with the first sites that need them.

    A choice that was refused stays in the form, so that it can be mended, and is marked as unused.
    """

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.layout = box("stack", visible=False)
        self._shown: tuple[object, ...] = ()
        self._names: list[str] = []
        self._earlier: dict[str, Reach] = {}  # by mode, for a visitor who comes back to one
        self.follow(self._follow_scene, "analysis", "moving", "unit", "radius_km")

    def _build(self) -> None:
        report = self.state.report
        self._mode, self._column = select("Reach", _MODES), select("Column", {"Choose one": 0})
        units = {name.capitalize(): unit for unit, name in Scale.UNITS.items()}
        self._unit = select("Its numbers are in", units)
        self._altitude = Entry(self, "Satellite's altitude (km)", self._choose_altitude)
        self._table, self._notes = TypeTable(self, self._choose_type, "least"), Fragment()
        self._default: Entry = Entry(self, "Any other site", self._choose_default)
        form = self._mode, self._column, self._unit, self._altitude.widget, self._table.layout
        self.layout.extend([*form, self._default.widget, self._notes])
        on_change(self._mode, self._choose_mode, report)
        on_change(self._column, lambda _: self._choose_column(), report)
        on_change(self._unit, lambda _: self._apply(), report)
        self._notes.on_action("reset", lambda _: self.state.edit(Scene.without_own_reaches))

    def _choose_mode(self, mode: str) -> None:
        if mode == "same":
            reaching.make_equal(self.state)
        likely = [
            n
            for n, name in enumerate(self._names, 1)
            if re.search(_LIKELY.get(mode, "^$"), name, re.I)
        ]
        if (earlier := self._earlier.get(mode)) and earlier.column in self._names:
            likely = [self._names.index(earlier.column) + 1]
        set_quietly(self._column, value=likely[0] if likely else 0)
        self._choose_column()

    def _choose_column(self) -> None:
        unit = self.state.unit if self.state.unit not in ("deg", "rad") else "km"
        earlier, unit = self._known_rule, _study.unit_in_name(self._chosen_column) or unit
        set_quietly(self._unit, value=earlier.unit if earlier else unit)
        self._apply()

    @property
    def _known_rule(self) -> Reach | None:
        """The last one that was used in this mode, if it is of the chosen column."""
        rule = self._earlier.get(self._mode.value)
        return rule if rule and rule.column == self._chosen_column else None

    @property
    def _chosen_column(self) -> str:
        return self._names[self._column.value - 1] if self._column.value else ""

    def _choose_altitude(self) -> None:
        self._apply(Reach(altitude=kilometres(self._altitude.widget)).altitude)  # which checks it

    def _apply(self, altitude: float | None = None) -> None:
        state, mode, column = self.state, self._mode.value, self._chosen_column
        self._show_form()
        if mode in ("same", "hand") or not column:
            return
        old, r = self._known_rule, reaching.r_as_reach(state)
        if old is None:
            old = Reach(column, default=r if state.chosen_r is not None or mode == "type" else "")
        if mode == "type":
            rule = replace(old, by_type=old.by_type or {})
        elif mode == "elevation":
            rule = replace(old, altitude=altitude or old.altitude or state.altitude)
        else:
            rule = replace(old, unit=self._unit.value)
        if rule != state.scene.reach:
            reaching.choose_rule(state, rule)
        elif state.notice and state.notice.error:  # of a choice that has been taken back
            state.notice = None

    def _choose_default(self) -> None:
        text = self._text_of(self._default)
        reaching.amend_rule(
            self.state, self._default.refuse, lambda rule: replace(rule, default=text)
        )

    def _choose_type(self, name: str, entry: Entry) -> None:
        reaching.set_type_reach(self.state, name, self._text_of(entry), entry.refuse)

    def _text_of(self, entry: Entry) -> str:
        scale, field = self.state.scale, entry.widget
        return as_text(distance(field, scale), scale) if field.value.strip() else ""

    def _follow_scene(self) -> None:
        state, scene = self.state, self.state.scene
        self.layout.visible = bool(scene.sites.columns or scene.reach)
        shown = (
            scene.origin,
            scene.reach,
            id(scene.sites.columns),
            state.scale,
            state.analysis.radius_km,
        )
        if state.moving or not self.layout.visible or shown == self._shown:
            return
        if not self.layout.objects:
            self._build()
        if self._shown[:1] != shown[:1]:
            self._earlier.clear()
        self._shown, rule = shown, scene.reach or Reach()
        self._earlier[_mode_of(scene.reach)] = rule
        self._names = [name for name in scene.sites.columns if name != rule.own]
        mode = _mode_of(scene.reach)
        modes = {title: each for title, each in _MODES.items() if self._names or each == "same"}
        set_quietly(self._mode, options=modes | _BY_HAND if mode == "hand" else modes, value=mode)
        number = self._names.index(rule.column) + 1 if rule.column in self._names else 0
        set_quietly(self._column, options=column_options("Choose one", self._names), value=number)
        set_quietly(self._unit, value=rule.unit)
        self._altitude.show(f"{rule.altitude or state.altitude:.12g}")
        self._show_form()

    def _show_form(self) -> None:
        state, rule, mode = self.state, self.state.scene.reach, self._mode.value
        is_used = bool(rule) and (_mode_of(rule), rule.column) == (mode, self._chosen_column)
        is_used = is_used and (mode != "column" or rule.unit == self._unit.value)
        self._column.visible = mode not in ("same", "hand")
        self._unit.visible, self._altitude.widget.visible = mode == "column", mode == "elevation"
        default = self._typed(rule.default) if is_used else ""
        self._default.show(default, label=f"Any other or new site ({state.unit})", visible=is_used)
        self._show_types(rule if is_used and mode == "type" else None, default)
        html, self._notes.visible = macros("frame"), mode != "same"
        if not is_used:
            self._notes.fill(html.reach_unused(bool(self._chosen_column)))
            return
        study, own = state.subject.study, state.scene.own_reach_count
        cautions = _study.cautions_of(study, state.analysis.covers[0])
        by_hand, has_repeats = own and counted(own, "site"), self._has_repeats and mode != "hand"
        self._notes.fill(html.reach_notes(reach_extent(study), cautions, by_hand, has_repeats))

    @property
    def _has_repeats(self) -> bool:
        return bool(self.state.scene.repeats.columns.count)

    def _show_types(self, rule: Reach | None, default: str) -> None:
        counts = self.state.scene.type_counts(rule.column) if rule else {}
        distances, unit = (rule and rule.by_type) or {}, self.state.unit
        heading = macros("frame").type_heading(f"Reach ({unit})", self._has_repeats)
        self._table.show(
            counts, lambda name: self._typed(distances.get(name, "")), unit, default, heading
        )

    def _typed(self, text: str) -> str:
        scale = self.state.scale
        return text and typed(Reach(default=text).default_angle(scale.radius_km) * scale.per_radian)


def _mode_of(rule: Reach | None) -> str:
    if rule is None or not rule.column:
        return "hand" if rule else "same"
    if rule.has_distances:
        return "column"
    return "type" if rule.by_type is not None else "elevation"
