"""The sidebar's choice of sites: a layout, a file or pasted text."""

from __future__ import annotations

from dashboard.actions import loading
from dashboard.actions.uploads import Upload
from dashboard.markup.macros import macros
from dashboard.model.scene import Recipe
from dashboard.model.state import State
from dashboard.parts.controls import Report, box, on_change, select, set_quietly, sparing_box
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import number
from dashboard.views.entries import Entry
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.filter_panel import FilterPanel
from dashboard.views.measure_panel import RegionPanel
from dashboard.views.reach_panel import ReachPanel
from dashboard.views.site_sources import SiteSources
from dashboard.views.view import View
from sphcore._wording import counted

_LAYOUTS = {title: name for name, title in Recipe.titles().items()}


class SitesPanel(View):
    def __init__(self, state: State, measured: RegionPanel) -> None:
        super().__init__(state)
        html, usual = macros("frame"), Recipe()
        self._layout = select("Layout", _LAYOUTS)
        self._count: Entry = Entry(self, "Count", lambda: self._generate(self._count.refuse))
        self._seed: Entry = Entry(self, "Seed", lambda: self._generate(self._seed.refuse))
        self._count.show(str(usual.size))
        self._seed.show(str(usual.seed))
        self._size_row = box("row even", self._count.widget, self._seed.widget)
        upload = Fragment(html.upload("Open a file", paste=True))
        self._notes, self.filter = Fragment(), FilterPanel(state)
        self._reach = ReachPanel(state)
        self.layout = sparing_box(
            "stack",
            Fragment(html.section("Sites")),
            self._layout,
            self._size_row,
            upload,
            self.filter.layout,
            self._reach.layout,
            self._notes,
        )
        self.sources = sources = SiteSources(state, measured, self._show)
        self.dialogs = sources.file.layout  # outside the sidebar, which a phone hides
        self.dialogs.visible = False  # until the first one opens

        on_change(self._layout, lambda _: self._generate(self._refuse), self._refuse)
        upload.on_file(lambda content, name: sources.read(Upload(content, name)))
        upload.on_action("paste", lambda _: sources.file.ask_for_text())
        self._notes.on_file(lambda content, name: sources.add(Upload(content, name)))
        self._notes.on_action("link", sources.follow_link)
        for fragment in (upload, self._notes):
            refuse_large_files(fragment, state)
        self.follow(self._show, "analysis", "moving", "radius_km")

    def _generate(self, refuse: Report) -> None:
        name, usual = self._layout.value, Recipe()
        if name not in _LAYOUTS.values():  # a new count or seed starts from the edited layout
            name = _LAYOUTS.get(self.state.scene.title, usual.layout)
        count, seed, takes = self._count.widget, self._seed.widget, Recipe(name).takes
        recipe = Recipe(
            name,
            number(count) if takes("count") else usual.size,  # type: ignore[arg-type]
            number(seed) if takes("rng") and seed.value.strip() else usual.seed,  # type: ignore[arg-type]
        )
        loading.load_layout(self.state, recipe, failed=refuse)

    def _refuse(self, error: Exception) -> None:
        self.state.report(error)
        self._show()

    def _show(self) -> None:
        if not self.state.moving:
            self._show_recipe()
            self._show_notes()

    def _show_recipe(self) -> None:
        scene = self.state.scene
        recipe, name = scene.recipe, _LAYOUTS.get(scene.title)
        if recipe and not scene.edited:
            set_quietly(self._layout, options=_LAYOUTS, value=recipe.layout)
        else:
            own = "Edited layout" if name else "Your sites"
            set_quietly(self._layout, options={own: own, **_LAYOUTS}, value=own)
        # Before version 6, an edited layout was saved without its seed.
        count, seed = (recipe.size, recipe.seed) if recipe else (len(scene.sites), "")
        for entry, argument, value in ((self._count, "count", count), (self._seed, "rng", seed)):
            if name and Recipe(name).takes(argument):
                entry.show(str(value), visible=True)
            else:
                entry.revert()
                entry.widget.visible = False
        self._size_row.visible = self._count.widget.visible

    def _show_notes(self) -> None:
        scene, html = self.state.scene, macros("frame")
        lead, links = counted(len(scene.sites), "site"), self.sources.file_links()
        if scene.edited or not scene.recipe:
            lead += f" from {scene.title}" + (", edited" if scene.edited else "")
        # The filter goes between the lead and the notes, since a file's notes can be long.
        is_split = scene.has_columns
        if is_split:
            self.filter.show_lead(lead)
        if is_split and scene.notes and not (scene.over.area or scene.over.spec):
            notes = html.folded_notes(scene.notes, links)  # room for the people's notes
        else:
            notes = html.notes("" if is_split else lead, scene.notes, links)
        notes = html.doubts(*self.sources.exchanging()) + notes
        if scene.title not in _LAYOUTS:
            notes += html.joining(self.sources.joining_links())
        self._notes.fill(notes)
