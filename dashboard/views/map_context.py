"""What the map asks for as its view changes: finer tiles, names, and the distances in sight."""

from __future__ import annotations

import re

import numpy as np

from dashboard.arrays import Floats
from dashboard.globe.component import Globe
from dashboard.model.map_tiles import MOST_TILES, is_tile, tile
from dashboard.model.regions import ground_of
from dashboard.model.scene import Recipe
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.views.view import View

_MOST_NAMES, _MOST_PLACES = 200, 2_000  # at a time
_LONGEST_NAME = 40
_UNNAMED = re.compile(r"Site \d+")


def _tiles(value: object) -> list[list[int]]:
    keys = messages.listed(messages.listed(messages.index, 3), MOST_TILES)(value)
    if not all(len(key) == 3 and is_tile(*key) for key in keys):
        raise messages.Refused("not a tile")
    return keys


def _places(value: object) -> Floats:
    content = messages.binary(value) if value else b""
    if len(content) % 16 or len(content) > 16 * _MOST_PLACES:
        raise messages.Refused("not places")
    places = np.frombuffer(content, "<f8").reshape(-1, 2)
    if not (np.abs(places) <= [180, 90]).all():
        raise messages.Refused("not places")
    return places


class MapContext(View):
    def __init__(self, state: State, globe: Globe) -> None:
        super().__init__(state)
        self._globe = globe
        self._names: tuple[str, ...] = ()
        self._in_sight = np.empty((0, 2))
        globe.on("basemap", self._send_tiles, tiles=_tiles)
        globe.on("names", self._send_names, sites=messages.listed(messages.index, _MOST_NAMES))
        globe.on("sight", self._see, places=_places)
        self.follow(self._show_naming, "analysis")
        self.follow(self._follow_law, "analysis", "moving")

    def _send_tiles(self, keys: list[list[int]]) -> None:
        self.state.jobs.start(
            "basemap",
            lambda _: [(key, tile(*key)) for key in keys],
            lambda tiles: self._globe.send("basemap", tiles=tiles),
        )

    def _show_naming(self) -> None:
        scene = self.state.scene
        names = scene.sites.names
        if names is not self._names and names != self._names:
            own = not all(map(_UNNAMED.fullmatch, names))
            are_towns = scene.title == Recipe.titles()["cities"]  # which GeoNames is credited for
            serial = self._globe.naming.get("serial", 0) + 1
            self._globe.naming = {"serial": serial, "own": own, "towns": are_towns}
        self._names = names

    def _send_names(self, sites: list[int]) -> None:
        sites = [site for site in sites if site < len(self._names)]
        names = [" ".join(self._names[site][:_LONGEST_NAME].split()) for site in sites]
        self._globe.send("names", serial=self._globe.naming["serial"], sites=sites, names=names)

    def _follow_law(self) -> None:
        if not self.state.moving:  # colours that kept changing their meaning could not be compared
            self._see(self._in_sight)

    def _see(self, places: Floats) -> None:
        self._in_sight, law = places, self.state.analysis.law
        if len(places):
            places = places[ground_of(self.state.scene.over).contains(*places.T)]
        if len(places) < 2:
            self._globe.distances_in_view = []
            return
        distances = law.nearest(*places.T)[0].clip(*law.support())
        ends = [float(distances.min()), float(distances.max())]
        self._globe.distances_in_view = ends if ends[0] < ends[1] else []
