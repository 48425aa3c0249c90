"""The forms of the regions that take more than a name."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

import panel_material_ui as pmui

from dashboard.actions import measuring
from dashboard.markup.macros import macros
from dashboard.model import regions
from dashboard.model.regions import SHAPES, Selection
from dashboard.model.state import Button, State
from dashboard.parts.controls import Report, box, button, field, on_change, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import number, number_and_unit
from dashboard.views.entries import Entry
from dashboard.views.view import View
from sphcore import InputError

_RADIUS = "Radius (°, or with a unit)"
_USUAL_MARGIN = "10%"
_NOT_APPLIED = "These figures are not in use until you press Apply."
_STAYS = "The area stays put while you edit, so that the figures can be compared."
FIGURES = {
    "box": {"West (°)": -25, "South (°)": 34, "East (°)": 45, "North (°)": 72},
    "band": {"South (°)": -60, "North (°)": 60},
    "cap": {"Longitude (°)": 10, "Latitude (°)": 50, _RADIUS: 30},
}


class Form(Protocol):
    layout: Any

    def apply(self) -> None:
        """Measure over what the form holds."""

    def show(self, chosen: Selection) -> None:
        """Hold what is measured."""


class Figures:
    """They are applied together, since half of a new box is seldom one that anyone wants."""

    def __init__(self, kind: str, state: State) -> None:
        self._kind, self._state = kind, state
        self._spec, self._applied = "", list[str]()  # the region in use, and its fields' texts
        self._fields = [field(*entry) for entry in FIGURES[kind].items()]
        rows = (
            box("row even", *self._fields[at : at + 2]) for at in range(0, len(self._fields), 2)
        )
        apply = button("Apply", self.apply, state.report, size="small", sizing_mode="stretch_width")
        self._pending = Fragment(macros("frame").caution(_NOT_APPLIED, "pending"), visible=False)
        self.layout = box("stack", *rows, apply, self._pending)
        for widget in self._fields:
            _on_enter(widget, self.apply, state.report)
            on_change(widget, self._typed, state.report)
        state.fields.append(self)

    @property
    def mistake(self) -> Exception | None:
        if not (self.layout.visible and self._pending.visible):
            return None
        return InputError(f"The figures of the {self._kind} are not in use yet. Press Apply first.")

    @property
    def _texts(self) -> list[str]:
        return [widget.value for widget in self._fields]

    def apply(self) -> None:
        figures = (
            "{:.15g} {}".format(*number_and_unit(widget)).strip()
            if widget.label == _RADIUS
            else str(number(widget))
            for widget in self._fields
        )
        texts = self._texts

        def applied() -> None:  # the fields stay as they were typed
            self._spec, self._applied = self._spec_of(Selection.of(self._state.scene.over)), texts
            self._pending.visible = self._texts != texts
            self._state.drop_error()

        measuring.measure_where(self._state, f"{self._kind}:{','.join(figures)}", then=applied)

    def _typed(self, _: str) -> None:
        self._pending.visible = bool(self._applied) and self._texts != self._applied
        self._state.drop_error()

    def _spec_of(self, chosen: Selection) -> str:
        return str(chosen.areas[0].describe(self._state.radius_km).spec)

    def show(self, chosen: Selection) -> None:
        if (spec := self._spec_of(chosen)) == self._spec:
            return
        figures = spec.partition(":")[2].split(",", len(self._fields) - 1)
        for widget, value in zip(self._fields, figures, strict=True):
            set_quietly(widget, value=f"{float(value):.10g}" if value[-1].isdigit() else value)
        self._spec, self._applied, self._pending.visible = spec, self._texts, False


class Around:
    def __init__(self, panel: View, refuse: Report) -> None:
        self._state, self._refuse = panel.state, refuse
        advice = "A distance, or % of their width"
        self._margin = Entry(panel, "Margin", self.apply, helper_text=advice)
        self._margin.show(_USUAL_MARGIN)
        again = Button("Fit it to the sites as they are now", self.apply)
        self._edited = Fragment(macros("frame").notes("", [_STAYS], [again]), visible=False)
        self._edited.on_action("link", lambda _: panel.state.after_edits(self.apply))
        self.layout = box("stack", self._margin.widget, self._edited)
        self.layout.param.watch(lambda _: self._margin.revert(), "visible")
        panel.follow(self._follow_sites, "analysis")

    def _follow_sites(self) -> None:
        if not self._state.moving:
            self._edited.visible = self._state.scene.edited

    def apply(self) -> None:
        field, state = self._margin.widget, self._state
        margin = field.value.strip()
        if margin.endswith("%"):
            margin = f"{number(field):.12g}%"
        elif margin:
            value, unit = number_and_unit(field)
            margin = f"{value:.12g} {unit or state.unit}"
        text = "around" if margin in ("", _USUAL_MARGIN) else f"around:{margin}"
        is_in_use = regions.is_around(state.scene.over)
        refuse = self._margin.refuse if is_in_use else self._refuse
        measuring.measure_where(state, text, failed=refuse)

    def show(self, chosen: Selection) -> None:
        self._margin.show(chosen.margin or _USUAL_MARGIN)


class Drawing:
    """It hands the visitor a tool. The map measures over what they draw with it."""

    def __init__(self, state: State) -> None:
        self._state, self.layout = state, Fragment()
        self.layout.on_action("draw", self._take)
        state.param.watch(lambda _: self._show_tool(), "drawing")
        self._show_tool()

    def apply(self) -> None:
        self._state.drawing = "polygon"

    def show(self, chosen: Selection) -> None:
        """The map shows the corners."""

    def _take(self, tool: str) -> None:
        if tool in SHAPES:
            self._state.drawing = "" if tool == self._state.drawing else tool

    def _show_tool(self) -> None:
        self.layout.fill(macros("frame").drawing_tools(self._state.drawing))


def _on_enter(widget: pmui.TextInput, apply: Callable[[], object], report: Report) -> None:
    def entered(_: object) -> None:
        widget.value = widget.value_input  # the key is reported before the value
        apply()

    on_change(widget, entered, report, "enter_pressed")
