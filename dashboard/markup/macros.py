"""The templates of this folder. Every value is escaped, so that users' text stays text."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

_HERE = Path(__file__).parent
STYLES = "".join(
    (_HERE / f"{name}.css").read_text("utf-8")
    for name in ("fragments", "figures", "exports", "districts", "site_table", "decisions")
)


@cache
def _typeset(latex: str, display: str = "inline") -> Markup:
    from latex2mathml.converter import convert  # only the lesson needs it

    return Markup(convert(latex, display=display))


templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_HERE),
    autoescape=True,
    auto_reload=False,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
templates.globals |= {"tex": _typeset}


def macros(name: str) -> Any:
    """The macros of `name`.html, as functions."""
    return templates.get_template(f"{name}.html").module
