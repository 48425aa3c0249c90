"""The forms of the regions that take more than a name."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol
from weakref import WeakKeyDictionary

import panel_material_ui as pmui

from dashboard.actions import loading
from dashboard.actions.uploads import Upload, offer_buttons
from dashboard.markup.macros import macros
from dashboard.model.state import Button, State
from dashboard.parts.controls import box, button, field, number, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.picker import Picker
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.site_file import column_options
from sphcore import Domain, InputError
from sphcore._atlas import gazetteer
from sphcore._files.reading import Account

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
        self.layout = Picker(
            prompt="Add a country",
            options={p.title: [] for p in gazetteer.index().places if p.kind == "country"},
        )
        self.layout.on_pick(self._toggle)

    def _toggle(self, text: str) -> None:
        try:
            names = [place.title for place in gazetteer.places_called(text)]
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
        self._applied: Domain | None = None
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
    """Its menus belong to the region in use, or to a file that needs a choice before it can be."""

    def __init__(self, state: State) -> None:
        self._state, html = state, macros("frame")
        upload = Fragment(html.upload("Open a region") + html.notes("", [_FILE_HELP]))
        self._layer = select("Layer", [""], visible=False)
        self._weight = select("Weights", column_options(()), visible=False)
        self._upload = Upload(b"", "")
        self._sources = WeakKeyDictionary[Any, tuple[Upload, Account]]()  # by region
        self.layout = box("stack", upload, self._layer, self._weight)
        upload.on_file(lambda content, name: self._read(Upload(content, name)))
        refuse_large_files(upload, state)
        on_change(self._layer, lambda name: self._read(self._upload.in_layer(name)), state.report)
        on_change(self._weight, self._weigh, state.report)

    def apply(self) -> None:
        """The region stays until a file is opened."""

    def show(self, spec: str) -> None:
        self._show_menus(*self._source_in_use() or (self._upload, Account()))

    def _source_in_use(self) -> tuple[Upload, Account] | None:
        return self._sources.get(self._state.scene.over)

    def _weigh(self, column: int) -> None:
        if column:
            self._read(self._upload.choosing(weight=column))

    def _read(self, upload: Upload) -> None:
        state = self._state

        def accepted(account: Account) -> list[Button]:
            self._sources[state.scene.over] = upload, account
            self._show_menus(upload, account)
            return offer_buttons(state, upload, account.offers, self._read)

        def refused(error: Exception) -> None:
            account = Account.of(error)
            is_unclear = account.asks == "weight"
            buttons = offer_buttons(state, upload, account.offers, self._read)
            in_use = self._source_in_use()
            is_in_use = in_use is not None and in_use[0].content is upload.content
            if account.preview and (is_unclear or buttons or not is_in_use):
                self._show_menus(upload, account)
            elif is_in_use or upload.content is not self._upload.content:
                self.show("")
            if is_unclear and "weight" not in upload.choices:
                advice = f"{upload.name} holds points. Choose the column of their weights."
                state.tell(advice, *buttons)
            else:
                state.report(error, *buttons)

        loading.measure_over_file(state, upload, accepted, refused)

    def _show_menus(self, upload: Upload, account: Account) -> None:
        self._upload, preview = upload, account.preview
        layers, columns = (preview.layers, preview.columns) if preview else ((), ())
        set_quietly(
            self._layer,
            label=preview.layer_noun.title() if preview else "Layer",
            options=list(layers) or [""],
            value=preview.layer if preview and layers else "",
            visible=len(layers) > 1,
        )
        chosen = (preview and preview.weight) or upload.choices.get("weight", 0)
        set_quietly(
            self._weight,
            options=column_options(columns),
            value=chosen if columns else 0,
            visible=bool(columns and (account.asks == "weight" or chosen)),
        )


FORMS: dict[str, Callable[[State], Form]] = {
    "countries": Countries,
    "file": File,
    **{kind: partial(Figures, kind) for kind in _FIGURES},
}
