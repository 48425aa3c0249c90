"""The sidebar's choice of the nearest site, the 2nd nearest and so on."""

from __future__ import annotations

from dashboard.actions.measuring import choose_k
from dashboard.limits import MAX_K
from dashboard.markup.macros import macros
from dashboard.model.state import State
from dashboard.parts.fragment import Fragment
from dashboard.views.view import View
from sphcore._wording import nth_nearest

_FIRST_ROW = 4
_CHOICES = {str(k): k for k in range(1, MAX_K + 1)}


class KPanel(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._is_open = False  # the second row
        self.layout = Fragment()
        self.layout.on_action("k", self._choose)
        self.layout.on_action("more", lambda _: self._toggle())
        self.follow(self._show, "analysis", "moving")

    def _choose(self, text: str) -> None:
        if text in _CHOICES:
            choose_k(self.state, _CHOICES[text])

    def _toggle(self) -> None:
        self._is_open = not self._is_open
        self._show()

    def _show(self) -> None:
        scene = self.state.scene
        if self.state.moving:
            return
        choices = [(k, nth_nearest(k)) for k in _CHOICES.values()]
        is_open = self._is_open or scene.k > _FIRST_ROW
        first, rest = choices[:_FIRST_ROW], choices[_FIRST_ROW:] if is_open else []
        notes = [*scene.k_notes, *self.state.analysis.law.notes]
        self.layout.fill(macros("frame").k_choice(first, rest, scene, notes))
