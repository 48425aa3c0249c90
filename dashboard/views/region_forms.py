"""The forms of the regions that take more than a name."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

import panel_material_ui as pmui

from dashboard.actions import loading
from dashboard.markup.macros import macros
from dashboard.model import regions
from dashboard.model.drawn_regions import SHAPES
from dashboard.model.regions import Selection
from dashboard.model.state import State
from dashboard.parts.controls import Report, box, button, field, number, on_change, set_quietly
from dashboard.parts.fragment import Fragment
from sphcore import Domain

_RADIUS = "Radius (°, or with a unit)"
_USUAL_MARGIN = "10%"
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
    """Applied together, since half of a new box is seldom one that anyone wants."""

    def __init__(self, kind: str, state: State, refuse: Report) -> None:
        self._kind, self._state, self._refuse = kind, state, refuse
        self._applied: Domain | None = None
        self._fields = [field(*entry) for entry in FIGURES[kind].items()]
        rows = (
            box("row even", *self._fields[at : at + 2]) for at in range(0, len(self._fields), 2)
        )
        apply = button("Apply", self.apply, state.report, size="small", sizing_mode="stretch_width")
        self.layout = box("stack", *rows, apply)
        for widget in self._fields:
            _on_enter(widget, self.apply, state.report)

    def apply(self) -> None:
        figures = (
            widget.value
            if widget.label == _RADIUS and not widget.value.strip()[-1:].isdigit()
            else str(number(widget))
            for widget in self._fields
        )
        text = f"{self._kind}:{','.join(figures)}"
        loading.measure_where(self._state, text, then=self._note, failed=self._refuse)

    def _note(self) -> None:
        self._applied = self._state.scene.over

    def show(self, chosen: Selection) -> None:
        if self._state.scene.over is self._applied:  # the fields stay as they were typed
            self._applied = None
            return
        figures = str(chosen.areas[0].describe(self._state.radius_km).spec).partition(":")[2]
        for widget, value in zip(
            self._fields, figures.split(",", len(self._fields) - 1), strict=True
        ):
            set_quietly(widget, value=f"{float(value):.10g}" if value[-1].isdigit() else value)


class Around:
    def __init__(self, state: State, refuse: Report) -> None:
        self._state, self._refuse = state, refuse
        self.layout = field("Margin", _USUAL_MARGIN, helper_text="A distance, or % of their width")
        _on_enter(self.layout, self.apply, state.report)

    def apply(self) -> None:
        margin = self.layout.value.strip()
        if margin[-1:].isdigit():
            margin = f"{number(self.layout):g} {self._state.unit}"
        text = "around" if margin in ("", _USUAL_MARGIN) else f"around:{margin}"
        loading.measure_where(self._state, text, failed=self._refuse)

    def show(self, chosen: Selection) -> None:
        set_quietly(self.layout, value=regions.margin_of(chosen) or _USUAL_MARGIN)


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
