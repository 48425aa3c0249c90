"""The browser window, as a component."""

from pathlib import Path

import param

from dashboard.limits import MAX_UPLOAD_BYTES
from dashboard.markup.macros import STYLES
from dashboard.parts.messages import Messenger, script

_HERE = Path(__file__).parent
_MODULES = ("chunks", "ready", "../repairs/tables", "drafts", "address", "window")


class Window(Messenger):
    draft = param.String("", doc="A draft to fetch from the browser's storage on arrival.")
    max_bytes = param.Integer(MAX_UPLOAD_BYTES)

    _esm = script(*(_HERE / f"{name}.js" for name in _MODULES))
    _stylesheets = [STYLES]

    def download(self, name: str, content: bytes) -> None:
        self.send("download", name=name, content=content)
