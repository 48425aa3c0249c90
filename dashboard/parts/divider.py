"""The handle between the map and Plan's panel."""

from pathlib import Path

import param

from dashboard.markup.macros import STYLES
from dashboard.parts.messages import Messenger, script


class Divider(Messenger):
    share = param.Number(0.5, doc="Of the width, the map's.")
    least = param.Number(0.0)

    _esm = script(Path(__file__).parent / "divider.js")
    _stylesheets = [STYLES]
