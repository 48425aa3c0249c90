"""The forms of the regions that take more than a name."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import panel_material_ui as pmui

from dashboard.markup.macros import macros
from dashboard.model import loading
from dashboard.model.state import Button, State
from dashboard.model.uploads import Upload, offer_buttons
from dashboard.parts.controls import box, button, field, number, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.picker import Picker
from dashboard.views.site_file import column_options, refuse_large_files
from sphcore import InputError
from sphcore._files.reading import Account, ChoiceNeeded, Preview, Refusal, WeightUnclear
from sphcore._laws.nearest import Over
from sphcore._regions.named import countries_called, country_names

_RADIUS = "Radius (°, or with a unit)"
_FIGURES = {
    "box": {"West (°)": -25, "South (°)": 34, "East (°)": 45, "North (°)": 72},
    "band": {"South (°)": -60, "North (°)": 60},
    "cap": {"Longitude (°)": 10, "Latitude (°)": 50, _RADIUS: 30},
}
_FILE_HELP = "Polygons from a GIS file, such as a zipped shapefile, or points with weights."


class Form(Protocol):
    layout: Any

    def apply(self) -> None:
        """Measure over what the form holds."""

    def show(self, spec: str) -> None:
        """Hold the region of that name."""


class Countries:
    def __init__(self, state: State) -> None:
        self._state = state
        self.layout = Picker(prompt="Add a country", options=country_names())
        self.layout.on_pick(self._toggle)

    def _toggle(self, text: str) -> None:
        try:
            names = countries_called(text)
        except InputError as error:
            self._state.report(error)
            return
        chosen = self.layout.chosen
        self.layout.chosen = [n for n in (*chosen, *names) if (n in chosen) != (n in names)]
        self.apply()

    def apply(self) -> None:
        loading.measure_over(self._state, ",".join(self.layout.chosen))

    def show(self, spec: str) -> None:
        self.layout.chosen = spec.split(",") if spec else []


class Figures:
    """Applied together, since half of a new box is seldom one that anyone wants."""

    def __init__(self, kind: str, state: State) -> None:
        self._kind, self._state = kind, state
        self._applied: Over = None
        self._fields = [field(*entry) for entry in _FIGURES[kind].items()]
        rows = (
            box("row even", *self._fields[at : at + 2]) for at in range(0, len(self._fields), 2)
        )
        apply = button("Apply", self.apply, state.report, size="small", sizing_mode="stretch_width")
        self.layout = box("stack", *rows, apply)
        for widget in self._fields:
            on_change(widget, partial(self._entered, widget), state.report, "enter_pressed")

    def _entered(self, widget: pmui.TextInput, _: object) -> None:
        widget.value = widget.value_input  # the key is reported before the value
        self.apply()

    def apply(self) -> None:
        figures = (
            widget.value
            if widget.label == _RADIUS and not widget.value.strip()[-1:].isdigit()
            else str(number(widget))
            for widget in self._fields
        )
        loading.measure_over(self._state, f"{self._kind}:{','.join(figures)}", then=self._note)

    def _note(self) -> None:
        self._applied = self._state.scene.over

    def show(self, spec: str) -> None:
        if self._state.scene.over is self._applied:  # the fields stay as they were typed
            self._applied = None
            return
        for widget, value in zip(self._fields, spec.partition(":")[2].split(","), strict=True):
            set_quietly(widget, value=f"{float(value):.10g}" if value[-1].isdigit() else value)


class File:
    """Its menus belong to the last file that was opened, whether or not that could be read."""

    def __init__(self, state: State) -> None:
        self._state, html = state, macros("frame")
        upload = Fragment(html.upload("Open a region") + html.notes("", [_FILE_HELP]))
        self._layer = select("Layer", [""], visible=False)
        self._weight = select("Weights", column_options(()), visible=False)
        self._upload = Upload(b"", "")
        self.layout = box("stack", upload, self._layer, self._weight)
        upload.on_file(lambda content, name: self._read(Upload(content, name)))
        refuse_large_files(upload, state)
        on_change(self._layer, lambda name: self._read(self._upload.in_layer(name)), state.report)
        on_change(self._weight, self._weigh, state.report)

    def apply(self) -> None:
        """The region stays until a file is opened."""

    def show(self, spec: str) -> None:
        """A file has no name to be found by."""

    def _weigh(self, column: int) -> None:
        if column:
            self._read(self._upload.choosing(weight=column))

    def _read(self, upload: Upload) -> None:
        state = self._state

        def accepted(account: Account) -> list[Button]:
            self._show_menus(upload, account.preview, "weight" in upload.choices)
            return offer_buttons(state, upload, account.offers, self._read)

        def refused(error: Exception) -> None:
            is_unclear = isinstance(error, WeightUnclear)
            if isinstance(error, ChoiceNeeded) or upload.content is not self._upload.content:
                preview = error.preview if isinstance(error, ChoiceNeeded) else None
                self._show_menus(upload, preview, is_unclear or "weight" in upload.choices)
            offers = error.offers if isinstance(error, Refusal) else ()
            buttons = offer_buttons(state, upload, offers, self._read)
            if is_unclear and "weight" not in upload.choices:
                advice = f"{upload.name} holds points. Choose the column of their weights."
                state.tell(advice, *buttons)
            else:
                state.report(error, *buttons)

        loading.measure_over_file(state, upload, accepted, refused)

    def _show_menus(self, upload: Upload, preview: Preview | None, weights: bool) -> None:
        self._upload, preview = upload, preview or Preview((), ())
        set_quietly(
            self._layer,
            label=preview.layer_noun.title(),
            options=list(preview.layers) or [""],
            value=preview.layer if preview.layers else "",
            visible=len(preview.layers) > 1,
        )
        if preview.columns:
            options, chosen = column_options(preview.columns), upload.choices.get("weight", 0)
            set_quietly(self._weight, options=options, value=chosen)
        self._weight.visible = weights


FORMS: dict[str, Callable[[State], Form]] = {
    "countries": Countries,
    "file": File,
    **{kind: partial(Figures, kind) for kind in _FIGURES},
}
