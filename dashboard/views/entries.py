"""Fields that stand for a value of the state, and put what is typed into force."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dashboard.model.state import Stopped
from dashboard.parts.controls import field, on_change, set_quietly
from dashboard.parts.typed_text import distance, typed
from dashboard.views.view import View


class Entry:
    """Text that is refused stays, marked, until it is mended or the value changes elsewhere.

    Meanwhile no link or download is made, since it would not be of what the page shows.
    """

    def __init__(self, view: View, label: str, enter: Callable[[], object], **look: Any) -> None:
        self.widget = field(label, **look)
        self._view, self._enter = view, enter
        self._text = ""  # of the value in force
        self._mistake: Exception | None = None
        on_change(self.widget, lambda _: self._entered(), self.refuse)
        view.state.fields.append(self)

    @property
    def mistake(self) -> Exception | None:
        return self._mistake if self._view.shown and self.widget.visible else None

    def show(self, text: str, **look: Any) -> None:
        if self._mistake is None or text != self._text or text == self.widget.value:
            self._text = text
            self.revert()
        set_quietly(self.widget, **look)

    def revert(self) -> None:
        self._mistake = None
        set_quietly(self.widget, value=self._text, error_state=False)

    def refuse(self, error: Exception) -> None:
        if isinstance(error, Stopped):
            self.revert()
        else:
            self._mistake, self.widget.error_state = error, True
        self._view.state.report(error)

    def _entered(self) -> None:
        self._mistake, self.widget.error_state = None, False
        self._view.state.drop_error()
        self._enter()


class ReachEntry(Entry):
    """The field of the reach r. When it is emptied, r follows the layout again."""

    def __init__(self, view: View, name: str, **look: Any) -> None:
        super().__init__(view, name, self._choose, **look)
        self._name, self._is_emptied = name, False
        on_change(self.widget, self._note_typing, self.refuse, "value_input")
        on_change(self.widget, self._confirm, self.refuse, "enter_pressed")

    def show_r(self) -> None:
        state = self._view.state
        self.show(typed(state.r * state.scale.per_radian), label=f"{self._name} ({state.unit})")

    def _choose(self) -> None:
        state = self._view.state
        state.chosen_r = distance(self.widget, state.scale) if self.widget.value.strip() else None
        self.show_r()

    def _note_typing(self, text: str) -> None:
        self._is_emptied = not text.strip()

    def _confirm(self, _: object) -> None:
        """Typing the very figure that r has by itself changes no text, but is a choice."""
        state = self._view.state
        if not self._is_emptied and self.widget.value_input == self.widget.value == self._text:
            state.chosen_r = state.r
