"""The shaded districts on the map: their outlines, shades and tooltips, and the chosen one."""

from __future__ import annotations

from typing import Any

import numpy as np

from dashboard.globe.component import Globe
from dashboard.model.buffers import district_buffers
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.views.view import View


class DistrictMap(View):
    def __init__(self, state: State, globe: Globe) -> None:
        super().__init__(state)
        self._globe = globe
        self._asked: object = None  # the districts whose outlines the page has, or is about to get
        self._is_drawn = False
        globe.on("hover district", self._hover, district=messages.index)
        globe.on("district", self._choose, district=messages.optional_index)
        self.follow(self._show_shades, "shading")
        self.follow(self._show_choice, "district")

    def _show_shades(self) -> None:
        shading = self.state.shading
        if shading and shading.districts is not self._asked:
            self._asked, self._is_drawn = shading.districts, False
            self.state.jobs.start(
                "outlines", lambda _: district_buffers(shading.districts), self._draw
            )
        if shading and self._is_drawn:
            shades = np.nan_to_num(shading.shades, nan=-1).astype(np.float32)
            key = {"title": shading.title, "legend": shading.ends, "palette": shading.palette}
            self._globe.shading = {"shades": shades} | key
        else:
            self._globe.shading = {}

    def _show_choice(self) -> None:
        """It stays outlined in Explore, where its law lies over the plots."""
        state = self.state
        is_drawn = self._is_drawn and self._asked is state.scene.districts
        self._globe.district = state.district if is_drawn and state.district is not None else -1

    def _draw(self, outlines: dict[str, Any]) -> None:
        self._globe.districts, self._is_drawn = outlines, True
        self._show_shades()
        self._show_choice()

    def _is_shown(self, district: int | None) -> bool:
        """The page may be a step behind."""
        shading = self.state.shading
        return bool(shading and self._is_drawn and (district or 0) < len(shading.districts))

    def _hover(self, district: int) -> None:
        if self._is_shown(district):
            lines = self.state.shading.lines(district)
            self._globe.send("tooltip", district=district, lines=lines)

    def _choose(self, district: int | None) -> None:
        if self._is_shown(district):
            self.state.district = district
