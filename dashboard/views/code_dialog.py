"""Export's "As code": Python and a command to copy, and the saved layout that they read."""

from __future__ import annotations

from dashboard.exports.code import as_code
from dashboard.exports.downloads import LAYOUT
from dashboard.markup.macros import macros
from dashboard.model.state import State
from dashboard.parts.controls import box, dialog
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.downloading import download


class CodeDialog:
    """It is built when it is first asked for."""

    def __init__(self, state: State, window: Window) -> None:
        self._state, self._window, self.layout = state, window, box("", visible=False)

    def _build(self) -> None:
        self._code, self._dialog = Fragment(), dialog()
        self._code.on_action("download", lambda _: download(self._state, self._window, LAYOUT))
        self._code.on_action("text copied", self._tell_of_copy)
        self._dialog.param.update(
            title="As code", objects=[box("", box("dialog", self._code))], close_on_click=True
        )
        self.layout.param.update(objects=[self._dialog], visible=True)

    def open(self) -> None:
        state = self._state
        state.check_fields()
        if not self.layout.objects:
            self._build()
        r = next(iter(state.subject.reaches), None)
        self._code.fill(macros("header").code(as_code(state.analysis, state.settings(), r)))
        self._dialog.open = True

    def _tell_of_copy(self, is_copied: str) -> None:
        refused = "The browser would not copy it. Click on the text, and copy it yourself."
        self._state.tell("Copied." if is_copied else refused)
