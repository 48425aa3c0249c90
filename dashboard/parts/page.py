"""Material's page, with our look."""

from __future__ import annotations

from pathlib import Path
from typing import Any
from urllib.parse import quote

import panel_material_ui as pmui

# The page loads the scripts of each imported model. `pn.extension` would also set a notebook up.
from panel.models import tabulator  # noqa: F401

from dashboard.repairs.page import HIDE_CLOSED_MENU, SCRIPTS, ignore_other_visitors
from dashboard.theme import HEADER, material_theme

_HERE = Path(__file__).parent
# Given a file, Panel would import Matplotlib to find out what kind of picture it is.
_FAVICON = "data:image/svg+xml," + quote((_HERE.parent / "markup/favicon.svg").read_bytes())
# Without a GPU, a smooth spinner on a translucent sheet takes a core from the page that it awaits.
_LOADER_STYLE = """
#loader:not(.error) { background: none; }
#loader .spinner { border-color: #1d5bbf #8884 #8884; animation: spin 2s steps(4) infinite; }
"""
_PAGE_STYLE = {
    "& .header": {
        "height": 56,
        "@media (max-width: 700px)": {"height": 96},
        "background": HEADER,
        "color": "#fff",
        "boxShadow": "none",
    },
    "& .header .MuiToolbar-root": {"alignItems": "start", "px": "16px"},
    "& .header .MuiIconButton-root": {"mt": "9px", "mr": "4px"},
    "& .MuiToolbar-root": {"minHeight": 56, "@media (max-width: 700px)": {"minHeight": 96}},
    "& main .MuiToolbar-root": {"m": 0},
    "& main": {"backgroundColor": "background.default"},
}
# A menu that grows moves its items under the pointer, and one that fades swallows the next click.
_MENUS = {"defaultProps": {"transitionDuration": 0}, "styleOverrides": HIDE_CLOSED_MENU}
TAG = "sphcore"  # tells our pages from those of another app on the same server
_SCRIPTS = [*SCRIPTS, _HERE / "keys.js"]
_TEMPLATE = (
    '{% extends "base.html" %}{% block postamble %}{{ super() }}{% raw %}'
    + "".join(f"<script>{script.read_text('utf-8')}</script>" for script in _SCRIPTS)
    + "{% endraw %}{% endblock %}"
)


class Frame(pmui.Page):
    _linked_properties = ("dark_theme", "sidebar_open")  # the page may change no other


def page(header: Any, sidebar: Any, main: Any, *, dark: bool) -> pmui.Page:
    made = Frame(
        header=[header],
        sidebar=[sidebar],
        main=[main],
        meta_title="sphcore",
        favicon=_FAVICON,
        theme_config={
            mode: theme | {"components": {"MuiMenu": _MENUS}}
            for mode, theme in material_theme().items()
        },
        dark_theme=dark,
        sidebar_width=280,
        sidebar_resizable=False,
        busy_indicator=None,
        sx=_PAGE_STYLE,
        raw_css=[_LOADER_STYLE],
        template=_TEMPLATE,
        tags=[TAG],
    )
    ignore_other_visitors(made)
    return made
