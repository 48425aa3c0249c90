"""The law within the chosen district, for a view that lays it over a plot."""

from __future__ import annotations

from collections.abc import Callable

from dashboard.markup.macros import macros
from dashboard.model.analysis import Curves, curves_of
from dashboard.parts.fragment import Fragment
from dashboard.views.view import View
from sphcore._wording import shortened


class DistrictCurve:
    """It calls `changed` when `curves` do. During a drag it has none."""

    def __init__(self, view: View, changed: Callable[[], object]) -> None:
        self._state, self._changed, self._job = view.state, changed, f"district {id(self)}"
        self._asked: object = None
        self._name = ""
        self.curves: Curves | None = None
        view.follow(self._measure, "analysis", "district", "moving")

    def clear_from(self, caption: Fragment) -> None:
        """Makes the button of a `key` in that caption work."""
        caption.on_action("clear district", lambda _: self._state.param.update(district=None))

    def key(self) -> str:
        """For a legend, with a button that clears the choice."""
        return macros("districts").curve_key(self._name) if self._name else ""

    def _measure(self) -> None:
        state = self._state
        law, districts, district = state.analysis.law, state.scene.districts, state.district
        is_chosen = districts is not None and district is not None
        asked = (None if state.moving else law, districts, district) if is_chosen else None
        if asked == self._asked:
            return
        state.jobs.cancel(self._job)
        is_first, self._asked = self._asked is None, asked
        self._name = shortened(districts.names[district], 40) if is_chosen else ""

        def measure(_: object) -> Curves | None:
            own = districts.law_in(law, district)
            return own and curves_of(own)

        if is_chosen and not state.moving:
            state.jobs.start(self._job, measure, self._show)
        if not is_first:
            self._show(None)

    def _show(self, curves: Curves | None) -> None:
        self.curves = curves
        self._changed()
