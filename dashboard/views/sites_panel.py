"""The sidebar's choice of sites: a layout, a file or pasted text."""

from __future__ import annotations

from collections.abc import Callable

from dashboard.actions import loading
from dashboard.actions.uploads import Upload
from dashboard.markup.macros import macros
from dashboard.model import camera
from dashboard.model.catalogue import LAYOUT_TITLES, takes
from dashboard.model.regions import SPHERE
from dashboard.model.scene import Recipe, Scene
from dashboard.model.state import Button, State
from dashboard.parts.controls import box, field, number, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.filter_panel import FilterPanel
from dashboard.views.site_file import SiteFile
from dashboard.views.view import View
from dashboard.wording import counted
from sphcore._files.reading import Account

_LAYOUTS = {title: name for name, title in LAYOUT_TITLES.items()}


class SitesPanel(View):
    def __init__(self, state: State, count_people: Callable[..., object]) -> None:
        super().__init__(state)
        self._count_people = count_people
        html, usual = macros("frame"), Recipe()
        self._layout = select("Layout", _LAYOUTS)
        self._count, self._seed = field("Count", usual.size), field("Seed", usual.seed)
        self._size_row = box("row even", self._count, self._seed)
        upload = Fragment(html.upload("Open a file", paste=True))
        self._lead, self._notes, self.filter = Fragment(), Fragment(), FilterPanel(state)
        self.layout = box(
            "stack",
            Fragment(html.section("Sites")),
            self._layout,
            self._size_row,
            upload,
            self._lead,
            self.filter.layout,
            self._notes,
        )
        self._file = SiteFile(state, self._read)
        self.dialogs = self._file.layout  # outside the sidebar, which a phone hides

        for widget in (self._layout, self._count, self._seed):
            on_change(widget, lambda _: self._generate(), self._refuse)
        upload.on_file(self.open)
        upload.on_action("paste", lambda _: self._file.ask_for_text())
        refuse_large_files(upload, state)
        self._notes.on_action("link", lambda to: self._file.follow_link(to, state.scene.origin))
        self.follow(self._show, "analysis", "moving", "radius_km")

    def open(self, content: bytes, name: str) -> None:
        self._read(Upload(content, name))

    def _read(self, upload: Upload) -> None:
        def accepted(account: Account) -> list[Button]:
            buttons = self._file.accept(upload, account, self.state.scene.origin)
            self._show()
            scene = self.state.scene
            # The notice about a local network covers the sidebar's way to do this.
            is_local = self.state.is_earth and scene.over == SPHERE and camera.is_local(scene)
            buttons += self._as_districts(upload, account, loaded=scene)
            return buttons + [Button("Count people instead", self._count_people)] * is_local

        def refused(error: Exception) -> None:
            if Account.of(error).asks == "grid":
                self._count_people(upload)
            else:
                self._file.refuse(upload, error, *self._as_districts(upload, Account.of(error)))

        loading.load_file(self.state, upload, accepted, refused)

    def _as_districts(
        self, upload: Upload, account: Account, loaded: Scene | None = None
    ) -> list[Button]:
        """For a file that holds polygons. `loaded` is what it gave as sites, which is undone."""
        state = self.state

        def use() -> None:
            if state.scene is loaded:
                state.undo()
            state.param.update(district_file=upload, tab="plan", tool="districts")

        has_polygons = any(offer.option == "outlines" for offer in account.offers)
        return [Button("Use as districts", use)] * has_polygons

    def _generate(self) -> None:
        name = self._layout.value
        if name not in LAYOUT_TITLES:  # a new count or seed starts from the layout that was edited
            name = _LAYOUTS.get(self.state.scene.title, Recipe().layout)
        recipe = Recipe(name, number(self._count), number(self._seed))  # type: ignore[arg-type]
        loading.load_layout(self.state, recipe, failed=self._refuse)

    def _refuse(self, error: Exception) -> None:
        self.state.report(error)
        self._show()

    def _show(self) -> None:
        scene = self.state.scene
        if self.state.moving:
            return
        recipe, name = scene.recipe, _LAYOUTS.get(scene.title)
        if recipe:
            set_quietly(self._layout, options=_LAYOUTS, value=recipe.layout)
            set_quietly(self._seed, value=str(recipe.seed))
            if takes(recipe.layout, "count"):
                set_quietly(self._count, value=str(recipe.size))
        else:
            own = "Edited layout" if name else "Your sites"
            set_quietly(self._layout, options={own: own, **_LAYOUTS}, value=own)
            if name and takes(name, "count"):
                set_quietly(self._count, value=str(len(scene.sites)))
        self._size_row.visible = self._count.visible = bool(name and takes(name, "count"))
        self._seed.visible = bool(name and takes(name, "rng"))
        source = "" if recipe else f" from {scene.title}" + ", edited" * scene.edited
        lead = counted(len(scene.sites), "site") + source
        html, links = macros("frame"), self._file.links(scene.origin)
        # The filter goes between the two, since a file's notes can be long.
        is_split = bool(scene.sites.columns)
        self._lead.visible = is_split
        self._lead.fill(html.notes(lead, []) if is_split else "")
        if is_split and scene.notes and not (scene.over.area or scene.over.spec):
            self._notes.fill(html.folded_notes(scene.notes, links))  # room for the people's notes
        else:
            self._notes.fill(html.notes("" if is_split else lead, scene.notes, links))
