"""Boxes and widgets with the page's look, and a way to set a widget without acting on it.

Users' text may go in any label, title or option of these widgets, and stays text.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document
from bokeh.models import InlineStyleSheet
from panel.util import edit_readonly

from dashboard.repairs.widgets import ChangingOptions, LiteralTexts
from sphcore._wording import shortened

_LAYOUT = (Path(__file__).parent / "layout.css").read_text("utf-8")
_FIELD = {"size": "small", "margin": 0, "sizing_mode": "stretch_width"}
_DIALOG_STYLE = {
    "& .MuiDialog-paper": {"backgroundImage": "none"},
    "& .MuiIconButton-root": {"color": "text.secondary", "m": 1},
    "& .MuiDialogTitle-root": {"whiteSpace": "normal", "minWidth": 0, "flexShrink": 1, "pr": 0},
}
_style_sheets = WeakKeyDictionary[Any, WeakValueDictionary[str, InlineStyleSheet]]()
_being_set = set[Any]()  # the widgets that `set_quietly` is setting just now
Report = Callable[[Exception], object]


class SharedStyles:
    """A page is sent each style sheet once, however many of its components use it."""

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        def shared(css: str) -> InlineStyleSheet:
            sheets = _style_sheets.setdefault(doc, WeakValueDictionary())
            return sheets.get(css) or sheets.setdefault(css, InlineStyleSheet(css=css))

        props = super()._get_properties(doc)  # type: ignore[misc]
        if doc is not None:
            given = props["stylesheets"]
            props["stylesheets"] = [shared(s) if isinstance(s, str) else s for s in given]
        return props


class _Box(SharedStyles, pn.Column):
    _linked_properties = ()  # the page may change only those that a class lists here

    def _compute_sizing_mode(self, children: Any, props: Any) -> dict[str, Any]:
        return {}  # not inferred from the children: the style sheet decides


# The page cannot build a widget whose class begins with an underscore.
class LiteralTextInput(LiteralTexts, pmui.TextInput):
    _linked_properties = ("value", "value_input")


class LiteralButton(LiteralTexts, pmui.Button):  # type: ignore[misc]
    _linked_properties = ()


class LiteralDialog(LiteralTexts, pmui.Dialog):
    _linked_properties = ("open",)


class TolerantSelect(ChangingOptions, pmui.Select):  # type: ignore[misc]
    _linked_properties = ("value",)  # not whether it is open: a late answer could open it again


class Slider(pmui.FloatSlider):  # type: ignore[misc]
    _linked_properties = ("value",)


def box(css: str, *children: Any, **params: Any) -> pn.Column:
    """It is sized and arranged by layout.css alone."""
    return _Box(*children, css_classes=css.split(), stylesheets=[_LAYOUT], margin=0, **params)


def sparing_box(css: str, *children: Any, **params: Any) -> pn.Column:
    """A child that is hidden now joins this box, and so the page, only when it is first shown.

    The browser then moves the children that follow it, and those lose the focus. So put no field or
    menu after it that the visitor may be using.
    """
    made = box(css, *(child for child in children if child.visible), **params)

    def admit(event: Any) -> None:
        if event.obj not in made.objects:
            made.objects = [child for child in children if child in (*made.objects, event.obj)]

    for child in children:
        if not child.visible:
            child.param.watch(admit, "visible")
    return made


def select(label: str, options: Any, value: Any = None, **params: Any) -> pmui.Select:
    chosen = {} if value is None else {"value": value}
    return TolerantSelect(label=label, options=options, **chosen, **_FIELD | params)


def column_options(blank: str, names: Iterable[str]) -> dict[str, int]:
    """Numbered from 1, after `blank`. Titles that would be alike get their number."""
    options = {blank: 0}
    for number, name in enumerate(names, start=1):
        title = shortened(name, 40)
        options[f"{title} ({number})" if title in options else title] = number
    return options


class NameSelect:
    """A menu of users' names, after a `blank` entry. The chosen one stays while it is offered."""

    def __init__(self, label: str, blank: str) -> None:
        self._blank, self._names = blank, list[str]()
        self.widget = select(label, {blank: 0})

    @property
    def chosen(self) -> str | None:
        return self._names[self.widget.value - 1] if self.widget.value else None

    def choose_like(self, pattern: re.Pattern[str]) -> None:
        found = (number for number, name in enumerate(self._names, 1) if pattern.search(name))
        set_quietly(self.widget, value=next(found, 0))

    def offer(self, names: Iterable[str], counts: Mapping[str, int] | None = None) -> None:
        chosen, self._names = self.chosen, list(names)
        titles = (
            [f"{shortened(x, 30)} ({counts[x]:,})" for x in self._names] if counts else self._names
        )
        value = self._names.index(chosen) + 1 if chosen in self._names else 0
        set_quietly(self.widget, options=column_options(self._blank, titles), value=value)


def field(label: str, value: object = "", **params: Any) -> pmui.TextInput:
    """It serves for numbers too. Material's number field ignores a second Enter, and cannot say
    why it refuses a value."""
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
    """`action` hears of the changes that the user makes, and not of those by `set_quietly`."""

    def changed(event: Any) -> None:
        if widget not in _being_set:
            _attempt(lambda: action(event.new), report)

    widget.param.watch(changed, name)


def set_quietly(widget: Any, **values: Any) -> None:
    values = {name: value for name, value in values.items() if getattr(widget, name) != value}
    if values:
        _being_set.add(widget)
        try:
            widget.param.update(**values)
        finally:
            _being_set.discard(widget)


def empty(widget: pmui.TextInput) -> None:
    """What is typed and not yet entered goes too, though Material makes that read-only."""
    if widget.value or widget.value_input:
        with edit_readonly(widget):
            set_quietly(widget, value="", value_input="")


def _attempt(action: Callable[[], object], report: Report) -> None:
    with pn.io.hold():
        try:
            action()
        except Exception as error:
            report(error)
