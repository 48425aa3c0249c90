"""The sidebar's choice of unit and sphere."""

from __future__ import annotations

from dashboard.markup.macros import macros
from dashboard.model.settings import RADIUS_KM_BOUNDS
from dashboard.model.state import State
from dashboard.parts.controls import on_change, select, set_quietly, sparing_box
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import kilometres
from dashboard.views.entries import Entry
from dashboard.views.view import View
from sphcore import InputError
from sphcore._wording import Scale

_ELLIPSOID = (
    "The Earth is a sphere here: distances differ from the ellipsoid's by up to about 0.6%."
)
_OTHER = "Other"


class UnitsPanel(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        html = macros("frame")
        self._unit = select("Unit", {name.capitalize(): unit for unit, name in Scale.UNITS.items()})
        self._body = select("Sphere", [*Scale.BODIES, _OTHER])
        self._radius = Entry(self, "Radius (km)", self._choose_radius, visible=False)
        self._note = Fragment(html.notes("", [_ELLIPSOID]))
        self.layout = sparing_box(
            "stack",
            Fragment(html.section("Units")),
            self._unit,
            self._body,
            self._radius.widget,
            self._note,
        )
        on_change(self._unit, lambda unit: state.param.update(unit=unit), state.report)
        on_change(self._body, self._choose_body, state.report)
        self.follow(lambda: set_quietly(self._unit, value=state.unit), "unit")
        self.follow(self._show_body, "radius_km")

    def _choose_body(self, body: str) -> None:
        self._radius.revert()
        self._radius.widget.visible = body == _OTHER
        try:
            self.state.choose_sphere(Scale.BODIES.get(body, self.state.radius_km))
        except InputError:  # a site's own reach does not fit on it
            self._show_body()
            raise

    def _choose_radius(self) -> None:
        radius, (least, most) = kilometres(self._radius.widget), RADIUS_KM_BOUNDS
        if not least <= radius <= most:
            raise InputError(
                f"The sphere's radius must be from a millimetre to {most:,.0f} km, "
                f"not {radius:g} km."
            )
        self.state.choose_sphere(radius)

    def _show_body(self) -> None:
        radius = self.state.radius_km
        body = next((name for name, km in Scale.BODIES.items() if km == radius), _OTHER)
        set_quietly(self._body, value=body)
        self._radius.show(f"{radius:.12g}", visible=body == _OTHER)
        self._note.visible = self.state.is_earth
