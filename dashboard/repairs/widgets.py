"""Repairs of Material's widgets, as classes to put before theirs."""

from __future__ import annotations

import re
from typing import Any

_ICON_START = re.compile(":(?=\u200b*material/)")
_SHOWN_TEXTS = ("label", "title", "placeholder", "helper_text")


def _literal(text: str) -> str:
    """Material draws `:material/home:` as an icon, and has no escape. A space of no width stops it.

    It reads no other markup in the texts of these widgets, except in `description`.
    """
    return _ICON_START.sub(":\u200b", text)


class LiteralTexts:
    """Only the page gets the changed texts: the widget's own parameters stay as they were given."""

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        props = super()._process_param_change(params)  # type: ignore[misc]
        return props | {name: _literal(props[name]) for name in _SHOWN_TEXTS if props.get(name)}


class ChangingOptions(LiteralTexts):
    """Lets a menu's options change while the visitor chooses."""

    value: Any
    values: Any

    @property
    def labels(self) -> list[str]:
        return [_literal(label) for label in super().labels]  # type: ignore[misc]

    @property
    def unicode_values(self) -> list[str]:
        """The page shows these for options that are a list, and sends one back."""
        return self.labels

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        # The page knows a value by its label, which new options may change.
        value = {"value": self.value} if "options" in params else {}
        return super()._process_param_change(value | params)

    def _process_property_change(self, props: dict[str, Any]) -> dict[str, Any]:
        # An option can be withdrawn while the user's choice of it is on its way.
        if "value" in props and props["value"] not in self.labels:
            props = props | {"value": self.labels[self.values.index(self.value)]}
        return super()._process_property_change(props)  # type: ignore[misc]
