"""The search for a file's coordinate system, which shows where its first rows would land."""

from __future__ import annotations

from dashboard.actions.uploads import Unplaced
from dashboard.limits import READER
from dashboard.markup.macros import macros
from dashboard.model.state import State
from dashboard.parts.controls import box, dialog
from dashboard.parts.fragment import Fragment
from dashboard.parts.picker import Match, Picker
from sphcore import InputError


class SystemDialog:
    """It serves every kind of file, and is built when the first one needs it."""

    def __init__(self, state: State) -> None:
        self._state, self.layout = state, box("", visible=False)
        self._crs = ""  # that of the rows on show
        state.param.watch(lambda event: self._open(event.new) if event.new else None, "unplaced")

    def _build(self) -> None:
        self._lead, self._rows, self._dialog = Fragment(), Fragment(live=True), dialog()
        self._search = Picker(
            self._matches, self._try, prompt="Search by name, place or code", single=True
        )
        self._rows.on_action("load", lambda _: self._load())
        self._rows.on_action("other", self._take_other)
        self._dialog.param.update(
            title="Choose the coordinate system",
            objects=[box("", box("stack dialog", self._lead, self._search, self._rows))],
            close_on_click=True,
        )
        self.layout.param.update(objects=[self._dialog], visible=True)

    def _open(self, asked: Unplaced) -> None:
        if not self.layout.objects:
            self._build()
        self._asked, self._state.unplaced, self._state.notice = asked, None, None
        self._lead.fill(macros("frame").preview(asked.upload.name, asked.problem, (), ()))
        self._lead.visible = bool(asked.problem)
        self._try([crs] if (crs := asked.upload.choices.get("crs")) else [])
        self._dialog.open = True

    def _matches(self, typed: str) -> list[Match]:
        return [Match(*each) for each in READER.systems(typed, self._asked.upload.sample)]

    def _try(self, names: list[str]) -> None:
        sample, self._crs, problem = self._asked.upload.sample, "", ""
        rows = [(f"{x:.10g}", f"{y:.10g}", "", "") for x, y in sample.xy]
        warnings: tuple[str, ...] = ()
        try:
            if names:
                self._crs, rows, warnings = READER.landing(names[-1], sample)
        except InputError as error:
            problem = str(error)
        self._search.chosen = names[-1:] if self._crs else []
        html, others = macros("frame"), self._asked.others
        self._rows.fill(html.landing(rows, warnings, problem, bool(self._crs), others))

    def _load(self) -> None:
        if self._crs and self._dialog.open:
            self._dialog.open = False
            self._asked.read(self._asked.upload.choosing(crs=self._crs))

    def _take_other(self, label: str) -> None:
        for button in self._asked.others:
            if button.label == label:
                self._dialog.open = False
                button.action()
