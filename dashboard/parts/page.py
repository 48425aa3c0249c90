"""Material's page, with our look and the repairs that it needs."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import panel as pn
import panel_material_ui as pmui
from bokeh.model import Model
from panel.io import server
from panel.util import edit_readonly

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
_STILL_MENUS = {"components": {"MuiMenu": {"defaultProps": {"transitionDuration": 0}}}}
_TAG = "sphcore"  # tells our pages from those of another app on the same server
_REPAIRS = ["presses.js", "keys.js", *["widget_state.js"] * pn.__version__.startswith("1.9.")]
_TEMPLATE = (
    '{% extends "base.html" %}{% block postamble %}{{ super() }}{% raw %}'
    + "".join(f"<script>{(_HERE / name).read_text('utf-8')}</script>" for name in _REPAIRS)
    + "{% endraw %}{% endblock %}"
)


def page(header: Any, sidebar: Any, main: Any, *, dark: bool) -> pmui.Page:
    made = pmui.Page(
        header=[header],
        sidebar=[sidebar],
        main=[main],
        meta_title="sphcore",
        favicon=_FAVICON,
        theme_config={mode: theme | _STILL_MENUS for mode, theme in material_theme().items()},
        dark_theme=dark,
        sidebar_width=280,
        sidebar_resizable=False,
        busy_indicator=None,
        sx=_PAGE_STYLE,
        raw_css=[_LOADER_STYLE],
        template=_TEMPLATE,
        tags=[_TAG],
    )
    # A page mirrors a server-wide flag that flips with every visitor's every event, and each flip
    # walks all of its models. Assigning a value cuts that link.
    with edit_readonly(made):
        made.busy = False
    # These search the page, whenever it grows, for JavaScript links and panes that we do not use.
    made._preprocessing_hooks = []  # type: ignore[misc]
    return made


@cache
def list_scripts_once() -> None:
    """For each page, Panel searches all its classes for the scripts and style sheets to name."""
    search, found = server.bundle_resources, dict[object, Any]()

    def listed(roots: Any, resources: Any, *more: Any, **options: Any) -> Any:
        if more or options or not any(_TAG in root.tags for root in roots):
            return search(roots, resources, *more, **options)
        place = resources.mode, resources.root_url, pn.state.rel_path
        key = *place, len(Model.model_class_reverse_map)  # an import may bring more
        if key not in found:
            found[key] = search(roots, resources)
        return found[key]

    server.bundle_resources = listed  # type: ignore[assignment]
