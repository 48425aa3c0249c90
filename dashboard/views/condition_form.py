"""How a filter tests a column: for some values, against some, or against a number."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from dashboard.model.state import State
from dashboard.parts.controls import box, field, on_change, select, set_quietly
from dashboard.parts.typed_text import number
from sphcore._wording import SIGNS, is_comparison

_TITLES = {words.capitalize() if sign else "Is one of": sign for sign, (_, words) in SIGNS.items()}


class ConditionForm:
    """`turned` gets the sign that was left, and `bounded` a number as text, or "" for none."""

    def __init__(
        self, state: State, turned: Callable[[str], object], bounded: Callable[[str], object]
    ) -> None:
        self._test, self._number = select("Keep if it", _TITLES), field("Number", visible=False)
        self.layout = box("row even", self._test, self._number, visible=False)
        self._state, self._turned, self._bounded = state, turned, bounded
        self._shown_sign = self._bound = ""
        on_change(self._test, self._turn, state.report)
        on_change(self._number, self._enter, state.report)

    @property
    def sign(self) -> str:
        return str(self._test.value)

    def show(self, sign: str, bound: str, texts: Iterable[str]) -> None:
        """Comparisons are offered if most of the column's distinct `texts` are numbers."""
        starts = [text.strip().lstrip("+-−.")[:1] for text in texts if text.strip()]
        is_numeric = is_comparison(sign) or 2 * sum(map(str.isdigit, starts)) > len(starts)
        options = {title: s for title, s in _TITLES.items() if is_numeric or not is_comparison(s)}
        set_quietly(self._test, options=options, value=sign)
        set_quietly(self._number, value=bound, visible=is_comparison(sign), error_state=False)
        self._shown_sign, self._bound = sign, bound

    def _turn(self, sign: str) -> None:
        left, self._shown_sign = self._shown_sign, sign
        self._turned(left)

    def _enter(self, text: str) -> None:
        self._state.drop_error()
        self._number.error_state = True  # unless the filter takes it, and so is shown anew
        bound = str(number(self._number)) if text.strip() else ""
        if bound == self._bound:
            self._number.error_state = False
        else:
            self._bounded(bound)
