"""Repairs of Material's page, and the scripts that repair Panel in the browser."""

from __future__ import annotations

from pathlib import Path

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document
from panel.io.resources import get_dist_path
from panel.util import edit_readonly

_HERE = Path(__file__).parent
SCRIPTS = [_HERE / "presses.js", _HERE / "menu_keys.js"]  # `tables.js` is a part of the window's
if pn.__version__.startswith("1.9."):
    SCRIPTS.append(_HERE / "widget_state.js")
# A closed menu lingers while the page is busy. Tab would enter it, and the focus would go with it.
HIDE_CLOSED_MENU = {"root": {"&[aria-hidden=true] .MuiMenu-paper": {"visibility": "hidden"}}}


def ignore_other_visitors(page: pmui.Page) -> None:
    """A page mirrors a server-wide flag that flips with every visitor's every event, and each flip
    walks all of its models. Assigning a value cuts that link."""
    with edit_readonly(page):
        page.busy = False


def keep_style_sheets_local(document: Document) -> None:
    """Panel sets this only in the process that served the page. Any other would link to its CDN."""
    document.template_variables["dist_url"] = get_dist_path(cdn=False)
