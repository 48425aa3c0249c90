"""Components that many pages have alike, such as the sidebar's menus and the boxes round them."""

from __future__ import annotations

from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import ImportedStyleSheet, InlineStyleSheet

from dashboard.parts.copying import copy_of

_MOST_KEPT = 300
_LONGEST_TEXT = 10_000
_UNSHOWN = ("name", "objects")  # a serial name, and a box's children, which Panel adds by itself
_translations: dict[object, dict[str, Any]] = {}


class Repeated:
    """Panel takes milliseconds to turn a component's parameters into its model's properties.

    That is done here once for each set of values. Every page gets its own copy of the result.
    """

    def _get_properties(self: Any, doc: Document | None) -> dict[str, Any]:
        translate = super()._get_properties  # type: ignore[misc]
        if doc is None or (key := _key(self, doc)) is None:
            return translate(doc)
        if (known := _translations.get(key)) is None:
            if len(_translations) >= _MOST_KEPT:
                _translations.clear()
            known = _translations[key] = _needed(self._bokeh_model, translate(doc))
        return copy_of(known, {sheet: _own(sheet, doc) for sheet in known["stylesheets"]})


def _own(sheet: Any, doc: Document) -> Model:
    """A page is sent each style sheet once, however many of its components use it."""
    sheets = pn.state._stylesheets.setdefault(doc, {})  # Panel clears it when the page ends
    key = sheet.url if isinstance(sheet, ImportedStyleSheet) else sheet.css
    if key not in sheets or not sheets[key]._property_values:
        sheets[key] = copy_of(sheet, {})
    return sheets[key]


def _needed(kind: type[Model], properties: dict[str, Any]) -> dict[str, Any]:
    """A copy that belongs to no page, without what a new model has anyway."""
    properties = copy_of({**properties, "children": []}, {})
    properties["stylesheets"] = [
        InlineStyleSheet(css=sheet) if isinstance(sheet, str) else sheet
        for sheet in properties["stylesheets"]
    ]
    given = kind(**properties)._property_values
    return {name: value for name, value in properties.items() if name in given}


def _key(component: Any, doc: Document) -> object:
    """All that the properties depend on; None if a value is too large or too odd to compare."""
    values = component._param__private.values
    try:
        shown = _frozen({name: value for name, value in values.items() if name not in _UNSHOWN})
    except ValueError:
        return None
    place = pn.state.rel_path, doc.template_variables.get("dist_url"), bool(doc.session_context)
    return type(component), component._design, place, shown


def _frozen(value: Any) -> object:
    kind = type(value)
    if kind is dict:
        return kind, *value, *map(_frozen, value.values())
    if kind in (list, tuple):
        return kind, *map(_frozen, value)
    if kind in (bool, int, float):
        return kind, value  # or 1 would pass for True
    if value is None or isinstance(value, type) or (kind is str and len(value) <= _LONGEST_TEXT):
        return value
    raise ValueError
