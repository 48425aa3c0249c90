"""What the report calls the data, how it will open, and its download."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from dashboard.exports import pictures
from dashboard.markup.macros import macros
from dashboard.model.scene import Scene
from dashboard.model.state import State
from dashboard.parts.controls import box, button
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.downloading import download
from dashboard.views.entries import Entry
from dashboard.views.view import View
from sphcore import InputError, _study
from sphcore._wording.decision import Verdict
from sphcore._wording.headline import headline
from sphcore._wording.opening import opening, sources
from sphcore._wording.subject import Subject

_LABELS = {
    "title": "Title of the report",
    "sites": "The sites are called",
    "over": "What is measured over is called",
    "districts": "The districts are called",
}
_LONGEST = 200


class Reporting(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._entries = {
            key: Entry(self, label, partial(self._name, key)) for key, label in _LABELS.items()
        }
        self._preview = Fragment()
        save = partial(download, state, window, pictures.REPORT)
        look = {"variant": "contained", "icon": "download"}
        press = box("row", button("Download the report", save, state.report, **look))
        fields = (entry.widget for entry in self._entries.values())
        self.layout = box("stack padded grow scrolling", *fields, self._preview, press)
        self.follow(self._show, "analysis", "moving", "chosen_r", "unit", "radius_km")

    def _name(self, key: str) -> None:
        name = " ".join(self._entries[key].widget.value.split())
        if len(name) > _LONGEST:
            raise InputError(f"That has {len(name):,} letters; the limit is {_LONGEST}.")

        def named(scene: Scene) -> Scene:
            names = {each: text for each, text in {**scene.names, key: name}.items() if text}
            return scene if names == scene.names else replace(scene, names=names)

        self.state.edit(named)

    def _show(self) -> None:
        state, names = self.state, self.state.scene.names
        if state.moving:
            return
        for key, entry in self._entries.items():
            entry.show(names.get(key, ""))
        self._entries["districts"].widget.visible = state.scene.districts is not None
        study = state.analysis.study(state.scale, state.shown_r, settings=state.settings())
        subject, decision = Subject(study), _study.decision_of(study)
        start = opening(subject, headline(subject), decision and Verdict(study, decision))
        self._preview.fill(
            macros("decisions").preview(names.get("title"), start, sources(subject, names))
        )
