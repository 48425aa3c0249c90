"""The sidebar's choice of what to measure over: where, and what counts there."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import cast
from weakref import WeakKeyDictionary

from dashboard.actions import measuring
from dashboard.actions.uploads import Upload
from dashboard.markup.macros import macros
from dashboard.model import regions
from dashboard.model.regions import SHAPES, SPHERE, Selection
from dashboard.model.state import State
from dashboard.parts.controls import box, on_change, select, set_quietly, sparing_box
from dashboard.parts.fragment import Fragment
from dashboard.parts.picker import Picker
from dashboard.views import place_search
from dashboard.views.region_file import RegionFile, Sources
from dashboard.views.region_forms import FIGURES, Around, Drawing, Figures, Form
from dashboard.views.region_trimming import Trimming
from dashboard.views.view import View
from sphcore._wording import percent

_WHERE = {
    "The whole sphere": "sphere",
    "Land": "land",
    "The ocean": "ocean",
    "Countries, states, continents": "places",
    "Around the sites": "around",
    "Draw on the map": "polygon",
    "A box": "box",
    "A latitude band": "band",
    "A cap": "cap",
    "A file": "file",
}
_FILE_GONE = "To read the grid in another way, as a density or not, open its file again."
_COUNTED = {
    "Area": "area",
    "People in cities": "cities",
    "A population grid or points": "points",
}


class RegionPanel(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._where, self._counted = select("Region", _WHERE), select("What counts", _COUNTED)
        self._search = Picker(place_search.matches, self._find, prompt="Search for a place")
        self._where_form = box("stack", visible=False)
        self._counted_form = box("stack", visible=False)
        self._trimming, self._notes = Trimming(state, self._refuse), Fragment(visible=False)
        self._forms: dict[str, Form] = {}  # built when first chosen
        self._sources: Sources = WeakKeyDictionary()
        self._shown: tuple[object, ...] = ()
        self._coarseness: list[str] = []
        heading = Fragment(macros("frame").section("Measure over"))
        where = sparing_box(
            "stack", heading, self._where, self._search, self._where_form, self._trimming.layout
        )
        self.layout = sparing_box("stack", where, self._counted, self._counted_form, self._notes)
        on_change(self._where, self._choose_where, state.report)
        on_change(self._counted, self._choose_counted, state.report)
        self._notes.on_action("finer", self._offer_finer)
        self.follow(self._follow_scene, "analysis")
        self.follow(self._show_notes, "unit", "radius_km")
        state.param.watch(self._follow_sphere, "radius_km")
        state.param.watch(lambda event: self.count_people(event.new), "people_file")

    @property
    def _chosen(self) -> Selection:
        return Selection.of(self.state.scene.over)

    def count_people(self, grid: Upload | None = None) -> None:
        """Ask for a grid, or read one that was opened as sites."""
        set_quietly(self._counted, value="points")
        self._choose_counted("points")
        if grid:
            cast(RegionFile, self._forms["points"]).read(grid)

    def use_as_region(self, polygons: Upload) -> None:
        set_quietly(self._where, value="file")
        self._choose_where("file")
        cast(RegionFile, self._forms["file"]).read(polygons)

    def _find(self, names: list[str]) -> None:
        self._measure_where(place_search.joined(names))

    def _measure_where(self, text: str) -> None:
        measuring.measure_where(self.state, text, then=self._show_region, failed=self._refuse)

    def _choose_where(self, kind: str) -> None:
        self._show_forms()
        self._show_notes()
        if kind == "places":
            self._search.focus()
        elif kind in self._forms:
            self._forms[kind].apply()
        else:
            self._measure_where(kind)

    def _choose_counted(self, kind: str) -> None:
        self._show_forms()
        self._show_notes()

        def change(old: Selection) -> Selection:
            return replace(old, points=Selection.named(kind).points if kind == "cities" else None)

        if kind != "points":  # those wait for their file
            measuring.reselect(self.state, change, failed=self._refuse)

    def _offer_finer(self, kind: str) -> None:
        if kind in ("polygon", "file"):
            set_quietly(self._where, value=kind)
            self._choose_where(kind)

    def _refuse(self, error: Exception) -> None:
        """The controls go back to what is measured."""
        self.state.report(error)
        self._show_region()

    def _form_maker(self, kind: str) -> Callable[[], Form] | None:
        state, refuse = self.state, self._refuse
        if kind in FIGURES:
            return partial(Figures, kind, state)
        if kind in ("file", "points"):
            return partial(RegionFile, state, self._sources, for_points=kind == "points")
        if kind == "around":
            return partial(Around, self, refuse)
        return partial(Drawing, state) if kind == "polygon" else None

    def _show_forms(self) -> None:
        holders = {self._where.value: self._where_form, self._counted.value: self._counted_form}
        for kind, holder in holders.items():
            if kind not in self._forms and (make := self._form_maker(kind)):
                self._forms[kind] = make()
                holder.append(self._forms[kind].layout)
            holder.visible = kind in self._forms
        for kind, form in self._forms.items():
            form.layout.visible = kind in holders
        is_in_use = self._where.value == regions.where_kind(self._chosen)
        self._trimming.layout.visible = is_in_use and self._where.value != "sphere"
        if self._where.value not in SHAPES:
            self.state.drawing = ""

    def _follow_scene(self) -> None:
        scene = self.state.scene
        shown, self._shown = self._shown, (scene.over, scene.origin, scene.where)
        if shown != self._shown:
            self._coarseness = self._chosen.coarseness(scene.sites)
            if shown[:1] != (scene.over,):
                self._show_region()
            self._show_notes()

    def _follow_sphere(self, _: object) -> None:
        typed_on = {area.radius_km for area in self._chosen.areas if area.radius_km}
        if typed_on:  # a cap whose radius is a length
            self._show_region()
        if typed_on - {self.state.radius_km}:
            self.state.tell("The cap keeps its angle, so its length changes with the sphere.")

    def _show_region(self) -> None:
        chosen = self._chosen
        kinds = regions.where_kind(chosen), regions.counted_kind(chosen)
        set_quietly(self._where, value=kinds[0])
        set_quietly(self._counted, value=kinds[1])
        self._search.chosen = chosen.place_titles[0] if chosen.areas else []
        self._show_forms()
        for kind in self._forms.keys() & kinds:
            self._forms[kind].show(chosen)
        self._trimming.show()
        self._show_notes()

    def _show_notes(self) -> None:
        over, html, scale = self.state.scene.over, macros("frame"), self.state.scale
        name, _, notes = over.describe(scale.radius_km)
        kinds = regions.where_kind(self._chosen), regions.counted_kind(self._chosen)
        is_pending = kinds != (self._where.value, self._counted.value)
        self._notes.visible = is_pending or over != SPHERE
        if is_pending:
            self._notes.fill(html.notes("", [f"For now, the figures are over {name}."]))
            return
        if over.area:
            lead = f"{scale.amount(over.total)}, {percent(over.area / SPHERE.area)} of the sphere"
        else:
            lead = regions.tally(over)
        if "file" in kinds or "points" in kinds:
            lead = f"{name}: {lead}"
        rest = [note for note in notes if note not in self._coarseness]
        if over.pixel:  # its notes give the figures
            points = self._chosen.points
            has_file = points is None or points.spread or points in self._sources
            lead, rest = "", [name, *rest] if has_file else [name, *rest, _FILE_GONE]
        self._notes.fill(html.region_notes(lead, self._coarseness, rest))
