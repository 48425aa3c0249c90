"""A region that is drawn on the map, or whose corners are dragged there."""

from __future__ import annotations

from itertools import count

from dashboard.actions import measuring
from dashboard.globe.component import Globe
from dashboard.model import regions
from dashboard.model.regions import SHAPES, corners_of, name_of
from dashboard.model.settings import checked_settings
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.parts.controls import on_change, set_quietly
from dashboard.views.view import View

_MOST_CORNERS = 5_000  # the library has a lower limit, and words it


def _corner(value: object) -> list[float]:
    if not isinstance(value, list) or len(value) != 2:
        raise messages.Refused("not a corner")
    if not all(type(number) in (int, float) and abs(number) < 1e6 for number in value):
        raise messages.Refused("not a corner")
    return value


def _shape(value: object) -> str:
    if value not in SHAPES:
        raise messages.Refused("not a shape")
    return str(value)


class RegionDrawing(View):
    def __init__(self, state: State, globe: Globe) -> None:
        super().__init__(state)
        self._globe, self._serials = globe, count()
        self._shown: object = None
        corners = messages.listed(_corner, _MOST_CORNERS)
        globe.on("region", self._measure, shape=_shape, corners=corners, view=messages.place)
        on_change(globe, self._take_tool, state.report, "drawing")
        self.follow(lambda: set_quietly(globe, drawing=state.drawing), "drawing")
        self.follow(self._follow_region, "analysis")

    def _take_tool(self, shape: str) -> None:
        self.state.drawing = shape if shape in SHAPES else ""

    def _measure(self, shape: str, corners: list[list[float]], view: tuple[float, ...]) -> None:
        view = checked_settings({"view": view})["view"]

        def stay() -> None:
            self.state.view = view  # the map would otherwise fly away under the hand
            self._show_corners()

        def refuse(error: Exception) -> None:
            self.state.report(error)
            self._show_corners()

        measuring.measure_where(self.state, name_of(shape, corners), then=stay, failed=refuse)

    def _follow_region(self) -> None:
        if self.state.scene.over is not self._shown:
            self._show_corners()

    def _show_corners(self) -> None:
        """This also tells the page that its draft has been dealt with."""
        self._shown = over = self.state.scene.over
        self._globe.drawn = corners_of(regions.drawn_shape(over)) | {"serial": next(self._serials)}
