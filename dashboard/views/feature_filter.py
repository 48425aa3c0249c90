"""The choice of a layer of a file of polygons, and of some features by their values in a column."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dashboard.model.state import State
from dashboard.parts.controls import box, on_change, select, set_quietly
from dashboard.parts.picker import Match, Picker
from dashboard.views.condition_form import ConditionForm
from sphcore import Columns, InputError
from sphcore._files.reading import Account
from sphcore._wording import counted, is_comparison, name_and_sign

Where = dict[str, list[str]]
_ALL = {"All of them": ""}
_BLANK = "(blank)"
_MOST_MATCHES = 50


def show_layers(menu: Any, account: Account) -> None:
    """The menu is hidden unless there is a choice."""
    preview = account.preview
    layers = preview.layers if preview else ()
    set_quietly(
        menu,
        label=preview.layer_noun.title() if preview else "Layer",
        options=list(layers) or [""],
        value=preview.layer if preview and layers else "",
        visible=len(layers) > 1,
    )


class FeatureFilter:
    def __init__(self, state: State, keep: Callable[[Where], object]) -> None:
        self._keep, self._columns, self._where = keep, Columns(), Where()
        self._column = select("Features", _ALL)
        self._values = Picker(self._matches, self._choose, prompt="Choose a value", visible=False)
        self._test, self._sign = ConditionForm(state, self._turn, self._bound), ""
        self.layout = box("stack", self._column, self._test.layout, self._values, visible=False)
        on_change(self._column, self._change_column, state.report)

    def show(self, attributes: Callable[[], Columns] | None, where: Where) -> None:
        self._columns, self._where = Columns(), where
        with suppress(InputError):  # too many columns to choose from
            self._columns = attributes() if attributes else Columns()
        options = _ALL | {f"By {name}": name for name in self._columns}
        usual = self._column.value + self._sign
        column, self._sign = name_and_sign(next(iter(where), usual), self._columns)
        column = column if column in self._columns else ""
        set_quietly(self._column, options=options, value=column)
        self._show_values(column)
        self.layout.visible = self._columns.count > 1 and bool(self._columns)

    def _show_values(self, column: str) -> None:
        given = self._where.get(column + self._sign, [])
        is_listed = bool(column) and not is_comparison(self._sign)
        self._values.param.update(chosen=[value or _BLANK for value in given], visible=is_listed)
        self._test.layout.visible = bool(column)
        if column:
            self._test.show(self._sign, given[0] if given else "", set(self._columns.texts(column)))

    def _turn(self, left: str) -> None:
        self._sign, column = self._test.sign, self._column.value
        given = self._where.get(column + left)
        self._show_values(column)
        if given:
            is_alike = is_comparison(left) == is_comparison(self._sign)
            self._keep({column + self._sign: given} if is_alike else {})

    def _bound(self, text: str) -> None:
        self._keep({self._column.value + self._sign: [text]} if text else {})

    def _change_column(self, column: str) -> None:
        self._sign = ""
        self._show_values(column)
        if self._where:
            self._keep({})

    def _matches(self, typed: str) -> list[Match]:
        counts = self._columns.counts(self._column.value) if self._column.value else {}
        typed = typed.strip().casefold()
        values = [value for value in counts if typed in value.casefold()]
        values.sort(
            key=lambda v: (v.casefold() != typed or not v, not v.casefold().startswith(typed))
        )
        return [Match(v or _BLANK, counted(counts[v], "feature")) for v in values[:_MOST_MATCHES]]

    def _choose(self, names: list[str]) -> None:
        values = ["" if name == _BLANK else name for name in names]
        self._keep({self._column.value + self._sign: values} if values else {})
