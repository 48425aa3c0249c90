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
_GEODESICS = "Distances are geodesics on WGS 84, as in a GIS. The cells are drawn on the sphere."
_OVER_AREA = "Over an area, the law stays on the sphere. Look-ups are geodesics on WGS 84."
_WGS84 = "Earth (WGS 84)"
_OTHER = "Other"


class UnitsPanel(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        html = macros("frame")
        self._unit = select("Unit", {name.capitalize(): unit for unit, name in Scale.UNITS.items()})
        self._body = select("Sphere", [*Scale.BODIES, _WGS84, _OTHER])
        self._radius = Entry(self, "Radius (km)", self._choose_radius, visible=False)
        self._note = Fragment()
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
        self._note.on_action("ellipsoid", lambda _: state.use_ellipsoid())
        self.follow(self._show_body, "radius_km", "ellipsoid")
        self.follow(self._show_note, "radius_km", "ellipsoid", "analysis")

    def _choose_body(self, body: str) -> None:
        self._radius.revert()
        try:
            radius = Scale.BODIES.get("Earth" if body == _WGS84 else body, self.state.radius_km)
            self.state.choose_sphere(radius, ellipsoid=body == _WGS84)
            set_quietly(self._body, value=body)
            self._radius.widget.visible = body == _OTHER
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
        set_quietly(self._body, value=_WGS84 if self.state.scale.ellipsoid else body)
        self._radius.show(f"{radius:.12g}", visible=body == _OTHER)

    def _show_note(self) -> None:
        scale, is_area = self.state.scale, bool(self.state.scene.over.area)
        text = (_OVER_AREA if is_area else _GEODESICS) if scale.ellipsoid else _ELLIPSOID
        self._note.fill(macros("frame").body_note(text, scale.named == "Earth" and not is_area))
        self._note.visible = self.state.is_earth
