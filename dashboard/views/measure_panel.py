"""The sidebar's choice of what to measure over."""

from __future__ import annotations

from dashboard.actions import loading
from dashboard.markup.macros import macros
from dashboard.model.regions import SPHERE, is_around, quantity_word
from dashboard.model.state import State
from dashboard.parts.controls import box, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.views.region_forms import FORMS, Form
from dashboard.views.view import View
from sphcore import Domain
from sphcore._units import percent

_KINDS = {
    "The whole sphere": "sphere",
    "Land": "land",
    "The ocean": "ocean",
    "Countries": "countries",
    "Around the sites": "around",
    "People (cities only)": "cities",
    "A box": "box",
    "A latitude band": "band",
    "A cap": "cap",
    "A file": "file",
}


def _kind_of(over: Domain) -> str:
    if over.spec is None:
        return "around" if is_around(over) else "file"
    kind = over.spec.partition(":")[0]
    return kind if kind in _KINDS.values() else "countries"


class RegionPanel(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._kind, self._details, self._notes = select("Region", _KINDS), box("stack"), Fragment()
        self._forms: dict[str, Form] = {}  # built when first chosen
        self._shown_over: object = ...
        title = Fragment(macros("frame").section("Measure over"))
        self.layout = box("stack", title, self._kind, self._details, self._notes)
        on_change(self._kind, self._choose, state.report)
        self.follow(self._follow_scene, "analysis")
        self.follow(self._show_notes, "unit", "radius_km")
        state.param.watch(self._follow_sphere, "radius_km")

    def _choose(self, kind: str) -> None:
        self._show_form(kind)
        self._show_notes()
        if kind in FORMS:
            self._forms[kind].apply()
        else:
            loading.measure_over(self.state, kind, failed=self._refuse)

    def _refuse(self, error: Exception) -> None:
        self.state.report(error)
        self._show_region()

    def _show_form(self, kind: str) -> None:
        if kind in FORMS and kind not in self._forms:
            self._forms[kind] = FORMS[kind](self.state)
            self._details.append(self._forms[kind].layout)
        for other, form in self._forms.items():
            form.layout.visible = other == kind
        self._details.visible = kind in FORMS

    def _follow_scene(self) -> None:
        if self.state.scene.over != self._shown_over:
            self._show_region()

    def _follow_sphere(self, _: object) -> None:
        if self.state.scene.over.radius_km:  # its length was that on another sphere
            self._show_region()

    def _show_region(self) -> None:
        over = self._shown_over = self.state.scene.over
        # Without a country, their form stays open over the whole sphere.
        is_empty = (_kind_of(over), self._kind.value) == ("sphere", "countries")
        kind = "countries" if is_empty else _kind_of(over)
        set_quietly(self._kind, value=kind)
        self._show_form(kind)
        if kind in FORMS:
            spec = over.describe(self.state.radius_km).spec
            self._forms[kind].show(spec if spec and not is_empty else "")
        self._show_notes()

    def _show_notes(self) -> None:
        over, html, scale = self.state.scene.over, macros("frame"), self.state.scale
        name, _, notes = over.describe(scale.radius_km)
        self._notes.visible = self._kind.value != "sphere"
        if _kind_of(over) != self._kind.value:
            self._notes.fill(html.notes("", [f"For now, the figures are over {name}."]))
            return
        amount = scale.amount(over.total, over.dimension)
        if over.area:
            lead = f"{amount}, {percent(over.area / SPHERE.area)} of the sphere"
        else:
            lead = f"{quantity_word(over)}: {amount}, at {over.size:,} points"
        self._notes.fill(html.notes(f"{name}: " * (_kind_of(over) == "file") + lead, notes))
