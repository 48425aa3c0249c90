"""Boxes and widgets with the page's look, and a way to set a widget without acting on it.

Users' text may go in any label, title or option of these widgets, and stays text.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.util import edit_readonly

from dashboard.parts.repeated import Repeated

_LAYOUT = (Path(__file__).parent / "layout.css").read_text("utf-8")
_FIELD = {"size": "small", "margin": 0, "sizing_mode": "stretch_width"}
_DIALOG_STYLE = {
    "& .MuiDialog-paper": {"backgroundImage": "none"},
    "& .MuiIconButton-root": {"color": "text.secondary", "m": 1},
    "& .MuiDialogTitle-root": {"whiteSpace": "normal", "minWidth": 0, "flexShrink": 1, "pr": 0},
}
_ICON_START = re.compile(":(?=\u200b*material/)")
_SHOWN_TEXTS = ("label", "title", "placeholder", "helper_text")
Report = Callable[[Exception], object]


class _Box(Repeated, pn.Column):
    def _compute_sizing_mode(self, children: Any, props: Any) -> dict[str, Any]:
        return {}  # not inferred from the children: the style sheet decides


def _literal(text: str) -> str:
    """Material draws `:material/home:` as an icon, and has no escape. A space of no width stops it.

    It reads no other markup in the texts of these widgets, except in `description`.
    """
    return _ICON_START.sub(":\u200b", text)


class _LiteralTexts(Repeated):
    """Only the page gets the changed texts: the widget's own parameters stay as they were given."""

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        props = super()._process_param_change(params)  # type: ignore[misc]
        return props | {name: _literal(props[name]) for name in _SHOWN_TEXTS if props.get(name)}


# The page cannot build a widget whose class begins with an underscore.
class LiteralTextInput(_LiteralTexts, pmui.TextInput):
    pass


class LiteralButton(_LiteralTexts, pmui.Button):  # type: ignore[misc]
    pass


class LiteralDialog(_LiteralTexts, pmui.Dialog):
    pass


class RepeatedSlider(Repeated, pmui.FloatSlider):  # type: ignore[misc]
    pass


class TolerantSelect(_LiteralTexts, pmui.Select):  # type: ignore[misc]
    @property
    def labels(self) -> list[str]:
        return [_literal(label) for label in super().labels]

    @property
    def unicode_values(self) -> list[str]:
        """What the page shows of options that are a list, and sends back."""
        return self.labels

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        # The page knows a value by its label, which new options may change.
        value = {"value": self.value} if "options" in params else {}
        return super()._process_param_change(value | params)

    def _process_property_change(self, props: dict[str, Any]) -> dict[str, Any]:
        # Whether the menu is open is the page's affair: a late answer could open it again.
        props = {name: value for name, value in props.items() if name != "dropdown_open"}
        # An option can be withdrawn while the user's choice of it is on its way.
        if "value" in props and props["value"] not in self.labels:
            props = props | {"value": self.labels[self.values.index(self.value)]}
        return super()._process_property_change(props)


def box(css: str, *children: Any, **params: Any) -> pn.Column:
    """Sized and arranged by layout.css alone."""
    return _Box(*children, css_classes=css.split(), stylesheets=[_LAYOUT], margin=0, **params)


def select(label: str, options: Any, value: Any = None, **params: Any) -> pmui.Select:
    chosen = {} if value is None else {"value": value}
    return TolerantSelect(label=label, options=options, **chosen, **_FIELD | params)


def field(label: str, value: object = "", **params: Any) -> pmui.TextInput:
    """Also for numbers: Material's number field ignores a second Enter, and cannot say why it
    refuses a value."""
    return LiteralTextInput(label=label, value=str(value), **_FIELD | params)


def button(label: str, action: Callable[[], object], report: Report, **params: Any) -> pmui.Button:
    options = {"variant": "outlined", "margin": 0, "disable_elevation": True, **params}
    widget = LiteralButton(label=label, **options)
    widget.on_click(lambda _: _attempt(action, report))
    return widget


def dialog() -> pmui.Dialog:
    return LiteralDialog(show_close_button=True, width_option="md", margin=0, sx=_DIALOG_STYLE)


def on_change(
    widget: Any, action: Callable[[Any], object], report: Report, name: str = "value"
) -> None:
    """Only changes that the user makes: see `set_quietly`."""

    def changed(event: Any) -> None:
        if not getattr(widget, "_quiet", False):
            _attempt(lambda: action(event.new), report)

    widget.param.watch(changed, name)


def set_quietly(widget: Any, **values: Any) -> None:
    values = {name: value for name, value in values.items() if getattr(widget, name) != value}
    if values:
        widget._quiet = True
        try:
            widget.param.update(**values)
        finally:
            widget._quiet = False


def empty(widget: pmui.TextInput) -> None:
    """Also of what has been typed and not yet entered, which Material makes read-only."""
    if widget.value or widget.value_input:
        with edit_readonly(widget):
            set_quietly(widget, value="", value_input="")


def _attempt(action: Callable[[], object], report: Report) -> None:
    with pn.io.hold():
        try:
            action()
        except Exception as error:
            report(error)
