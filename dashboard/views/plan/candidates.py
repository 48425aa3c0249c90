"""Where the candidates of a search come from, and their filter."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

from dashboard.actions.uploads import Upload
from dashboard.markup.macros import macros
from dashboard.model.scene import Scene
from dashboard.model.state import State
from dashboard.parts.controls import NameSelect, box, on_change
from dashboard.parts.fragment import Fragment
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.site_file import SiteFile
from sphcore import InputError, Sites
from sphcore._wording import counted, shortened

SOURCES = ("file", "hidden", "sites")  # a file, the rows that are filtered out, the sites
_MOST_VALUES = 200


class Candidates:
    """It calls `changed` after every change that the visitor makes."""

    def __init__(self, state: State, changed: Callable[[], object]) -> None:
        self._state, self._changed = state, changed
        self._opened: Sites | None = None
        self._known: tuple[object, Sites | None] = None, None
        self.upload = Fragment(macros("frame").upload("Open candidates"))
        self._file = SiteFile(state, self._read)
        self._column = NameSelect("Filter the candidates by", "No filter")
        self._value = NameSelect("Only those with", "Any value")
        self.filter = box("row even", self._column.widget, self._value.widget, visible=False)
        self.dialogs = self._file.layout
        self.upload.on_file(lambda content, name: self._read(Upload(content, name)))
        self.upload.on_action("link", self._file.follow_link)
        refuse_large_files(self.upload, state)
        for each in (self._column, self._value):
            on_change(each.widget, lambda _: changed(), state.report)

    def show(self, source: str, scene: Scene) -> Sites | None:
        """Returns them all, unfiltered. `source` is empty where there are none."""
        sites = self._all(source, scene)
        self.upload.visible = source == "file"
        self.filter.visible = bool(sites and sites.columns)
        self._column.offer(sites.columns if sites else ())
        column = self._column.chosen
        counts = sites.columns.counts(column) if sites and column is not None else {}
        self._value.offer(islice(counts, _MOST_VALUES), counts)
        self._value.widget.disabled = column is None
        return sites

    @property
    def among(self) -> str:
        column, value = self._column.chosen, self._value.chosen
        return "" if column is None or value is None else f"{column}: {shortened(value, 40)}"

    def chosen(self, source: str, scene: Scene) -> Sites:
        sites, column, value = self._all(source, scene), self._column.chosen, self._value.chosen
        if sites is None:
            raise InputError(
                "Open a file of candidates first."
                if source == "file"
                else "The filter hides no row, so there are no candidates."
            )
        if column is None or value is None:
            return sites
        is_chosen = sites.columns.texts(column) == value if column in sites.columns else None
        if is_chosen is None or not is_chosen.any():
            raise InputError("No candidate passes their filter.")
        return sites[is_chosen]

    def _all(self, source: str, scene: Scene) -> Sites | None:
        if source == "sites":
            return scene.sites
        if source != "hidden":
            return self._opened if source else None
        if self._known[0] is not scene.aside:
            hidden = scene.aside.take(scene.aside.merged_into < 0)
            self._known = scene.aside, hidden.sites() if len(hidden.lon) else None
        return self._known[1]

    def _read(self, upload: Upload) -> None:
        def opened(read: tuple[Sites, Any]) -> None:
            (self._opened, account), html = read, macros("frame")
            held = f"{upload.name} has {counted(len(self._opened), 'candidate')}."
            buttons = self._file.accept(upload, account)
            self._state.tell(" ".join([held, *account.warnings]), *buttons)
            notes = html.notes("", [held], self._file.links())
            self.upload.fill(html.upload("Open candidates") + notes)
            self._changed()

        refused = partial(self._file.refuse, upload)
        self._state.jobs.start("candidates", lambda _: upload.read_sites(), opened, failed=refused)
