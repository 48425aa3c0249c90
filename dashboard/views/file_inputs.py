"""Where content comes in: the guard on a file's size, and the box for pasted text."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from dashboard.actions.uploads import Offer, Upload, label_of
from dashboard.limits import MAX_UPLOAD_BYTES
from dashboard.markup.macros import macros
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.parts.fragment import Fragment
from sphcore import InputError


def refuse_large_files(component: messages.Messenger, state: State) -> None:
    def refuse(name: str) -> None:
        limit = MAX_UPLOAD_BYTES // 1_000_000
        state.report(InputError(f"{name} was not loaded: it is past the limit of {limit} MB."))

    component.on("too large", refuse, name=messages.text)


class PasteForm:
    """It keeps its text until that has been loaded. Each button reads what the box holds."""

    def __init__(self, state: State, read: Callable[[Upload], object], noun: str) -> None:
        self._state, self._read, self._noun, self._content = state, read, noun, b""
        self._form: Fragment | None = None
        self._offered: dict[str, dict[str, Any]] = {}  # by the button's label
        self._choices: dict[str, Any] = {}

    def fresh_form(self) -> Fragment:
        self._form, self._offered = Fragment(), {}
        self._form.on_action("read text", self._choose)  # the text follows
        self._form.on_file(self._receive)
        refuse_large_files(self._form, self._state)
        self._show("")
        return self._form

    def holds(self, upload: Upload) -> bool:
        return upload.content is self._content

    def forget(self, upload: Upload) -> None:
        if self.holds(upload):
            self._content = b""

    def refuse(self, upload: Upload, problem: str, offers: Iterable[Offer]) -> None:
        self._offered = {label_of(offer): upload.choices | {offer[0]: offer[1]} for offer in offers}
        self._show(problem if self._content.strip() else "Paste some rows first.")

    def _choose(self, label: str) -> None:
        self._choices = self._offered.get(label, {})

    def _receive(self, content: bytes, _: str) -> None:
        self._content = content
        self._read(Upload(content, f"Pasted {self._noun}", self._choices))

    def _show(self, problem: str) -> None:
        if self._form is not None:
            text = self._content.decode(errors="replace")
            self._form.fill(macros("frame").paste(text, problem, self._offered, self._noun))
