"""The sidebar's choice of sites: a layout, a file or pasted text."""

from __future__ import annotations

from functools import partial

from dashboard.markup.macros import macros
from dashboard.model import loading
from dashboard.model.scene import Recipe
from dashboard.model.state import Button, State
from dashboard.model.uploads import Upload
from dashboard.parts.controls import box, field, number, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.site_file import SiteFile
from dashboard.views.view import View
from sphcore._catalogue import LAYOUT_TITLES, takes
from sphcore._files.reading import Account
from sphcore._units import counted

_LAYOUTS = {title: name for name, title in LAYOUT_TITLES.items()}


class SitesPanel(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        html, usual = macros("frame"), Recipe()
        self._layout = select("Layout", _LAYOUTS)
        self._count, self._seed = field("Count", usual.size), field("Seed", usual.seed)
        self._size_row = box("row even", self._count, self._seed)
        upload, self._notes = Fragment(html.upload("Open a file", paste=True)), Fragment()
        self.layout = box(
            "stack",
            Fragment(html.section("Sites")),
            self._layout,
            self._size_row,
            upload,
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
            return buttons

        loading.load_file(self.state, upload, accepted, partial(self._file.refuse, upload))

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
        lead = counted(len(scene.sites), "site") + ("" if recipe else f" from {scene.label}")
        self._notes.fill(macros("frame").notes(lead, scene.notes, self._file.links(scene.origin)))
