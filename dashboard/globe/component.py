"""The Panel component that carries meshes to the browser, and gestures back."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import param

from dashboard.model.settings import COLOURINGS, DETAILS, LAYERS, PROJECTIONS
from dashboard.parts.messages import Messenger, script
from dashboard.theme import GLOBE_INKS, NAME_INKS, PALETTES
from sphcore._wording import Scale

_HERE = Path(__file__).parent


class Globe(Messenger):
    """Each dict travels whole when it is replaced, so they are split by how often they change."""

    mesh = param.Dict(doc="The sites and cells, and whatever else moves with a drag.")
    shades = param.Dict({}, doc="By cell, a place on the colour scale; and its legend.")
    marks = param.Dict({}, doc="The selected and locked sites, gaps and ghosts.")
    markers = param.Dict({}, doc="By site, its class of a column; their colours and legend.")
    naming = param.Dict({}, doc="Changes with the sites' names, which the page asks for as needed.")
    changes = param.Dict({}, doc="The sites that are new, and those that have moved.")
    distances_in_view = param.List([], doc="The least and the largest, once zoomed in.")
    drawn = param.Dict({}, doc="The corners of the region, if they can be dragged.")
    drawing = param.String("", doc="The chosen tool for a new region.")
    street_map = param.Dict({}, doc="The provider that the visitor may turn on.")
    over = param.Dict({})
    beyond = param.Dict({}, doc="Which of the weighted points lie beyond r.")
    access = param.Dict({}, doc="Their colours by a workload, in place of that; and its legend.")
    districts = param.Dict({}, doc="Their outlines.")
    shading = param.Dict({}, doc="By district, a place on the colour scale; and its legend.")
    district = param.Integer(-1, doc="The chosen one.")
    sample = param.Dict({})
    backdrop = param.Dict({})
    look = param.Dict(doc="Colours and units.")
    radius = param.Number(0.0)
    caps = param.Dict({}, doc="The sites' own reaches, which then take the place of `radius`.")
    colour = param.String(COLOURINGS[0])
    projection = param.String(PROJECTIONS[0])
    layers = param.List([])
    hide = param.List(list(DETAILS))
    layer_names = param.List(list(LAYERS))
    view = param.List([0, 0, 1], doc="Longitude, latitude and zoom to fly to, and a serial number.")
    editable = param.Boolean(True, doc="Whether there are tools, layers and tooltips.")
    placing = param.Boolean(False, doc="Whether a click adds a site, though there are no tools.")
    test_id = param.String("globe")

    _set_by_page = ("drawing", "layers", "hide", "colour", "projection")
    _esm = script(
        _HERE.parent / "parts" / "ready.js",
        _HERE / "vectors.js",  # the others use its constants as they load
        *sorted(set(_HERE.glob("*.js")) - {_HERE / "vectors.js"}),
    )
    _stylesheets = [(_HERE / "globe.css").read_text("utf-8")]

    def fly_to(self, lon: float, lat: float, zoom: float) -> None:
        serial = self.view[3] + 1 if len(self.view) > 3 else 0  # the same place twice still flies
        self.view = [lon, lat, zoom, serial]


def look(dark: bool, scale: Scale, earth: bool) -> dict[str, Any]:
    return {
        "inks": GLOBE_INKS[dark] | {"names": NAME_INKS[False], "veiledNames": NAME_INKS[dark]},
        "palettes": PALETTES,
        "per_radian": scale.per_radian,
        "unit": scale.unit,
        "earth": earth,
    }
