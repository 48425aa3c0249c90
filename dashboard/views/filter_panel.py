"""The sidebar's filter and marker colours. It shows only for sites that have columns."""

from __future__ import annotations

import heapq
import unicodedata
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import NamedTuple

from dashboard.actions import filtering
from dashboard.markup.macros import macros
from dashboard.model.scene import Scene
from dashboard.model.state import State
from dashboard.parts.controls import (
    box,
    column_options,
    empty,
    field,
    on_change,
    select,
    set_quietly,
)
from dashboard.parts.fragment import Fragment
from dashboard.views.condition_form import ConditionForm
from dashboard.views.view import View
from sphcore._wording import (
    SIGNS,
    counted,
    described_briefly,
    is_comparison,
    name_and_sign,
    shortened,
)

_MOST_LISTED = 100
_SEARCH_FROM = 9  # values
_MOST_KEYS = 5_000


class _Value(NamedTuple):
    key: str
    label: str
    rows: int
    chosen: bool


class FilterPanel(View):
    """Its widgets are built with the first file that needs them."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.layout = box("stack", visible=False)
        self._shown: Scene | None = None
        self._names: list[str] = []
        self._column = self._sign = ""
        # A button holds a key, not its value, which may be long or not survive the page.
        self._keys: dict[tuple[str, str], str] = {}
        self._serials = count()
        self.follow(self._follow_scene, "analysis")

    def show_lead(self, text: str) -> None:
        """The line above the filter, which says how many sites there are."""
        self._build()
        self._lead.fill(macros("frame").notes(text, []))

    def _build(self) -> None:
        if self.layout.objects:
            return
        state, blank, self._lead = self.state, {"None": 0}, Fragment()
        self._choice, self._colour = select("Filter by", blank), select("Colour sites by", blank)
        self._search, self._values, self._active = field("Find a value"), Fragment(), Fragment()
        self._test = ConditionForm(state, self._turn, self._bound)
        form = self._choice, self._test.layout, self._search, self._values
        self.layout.extend([self._lead, *form, self._active, self._colour])
        on_change(self._choice, self._choose_column, state.report)
        on_change(self._colour, lambda n: filtering.colour_by(state, self._name(n)), state.report)
        self._search.param.watch(lambda _: self._show_values(), "value_input")
        self._values.on_action("toggle", partial(self._act, filtering.toggle_value))
        self._values.on_action("only", partial(self._act, filtering.keep_only))
        self._active.on_action(
            "clear", partial(self._act, lambda *at: filtering.clear_column(*at[:2]))
        )

    def _name(self, number: int) -> str:
        return self._names[number - 1] if number else ""

    def _number(self, name: str) -> int:
        return self._names.index(name) + 1 if name in self._names else 0

    def _key(self, column: str, text: str) -> str:
        if len(self._keys) > _MOST_KEYS:
            self._keys = dict(list(self._keys.items())[_MOST_KEYS // 2 :])
        key = self._keys.pop((column, text), None) or str(next(self._serials))
        return self._keys.setdefault((column, text), key)

    def _act(self, action: Callable[[State, str, str], object], key: str) -> None:
        for (column, text), known in list(self._keys.items()):
            if known == key:
                action(self.state, column, text)

    def _choose_column(self, number: int) -> None:
        self._show_column(self._name(number))
        self._show_values()

    def _show_column(self, column: str) -> None:
        """The column comes with the test that it has, if any."""
        where = self.state.scene.where
        self._column, self._sign = column, next((s for s in SIGNS if column + s in where), "")
        empty(self._search)

    def _turn(self, left: str) -> None:
        """Ticked values follow from "is" to "is not". A second bound joins the first."""
        self._sign, column, where = self._test.sign, self._column, self.state.scene.where
        is_alike = {left, self._sign} in ({"", "!="}, {">", ">="}, {"<", "<="})
        self._show_values()
        if is_alike and column + left in where:
            filtering.change_test(self.state, column + left, column + self._sign)

    def _bound(self, text: str) -> None:
        if text:
            filtering.keep_only(self.state, self._column + self._sign, text)
        else:
            filtering.clear_column(self.state, self._column + self._sign)

    def _follow_scene(self) -> None:
        scene, before = self.state.scene, self._shown
        columns, self._shown = scene.sites.columns, scene
        self.layout.visible = scene.has_columns
        if not scene.has_columns:
            return
        self._build()
        if before is None or before.origin != scene.origin or self._names != list(columns):
            self._list_columns()
        elif columns is before.sites.columns and scene.colour_by == before.colour_by:
            return  # as at every step of a drag
        elif self._column + self._sign in before.where.keys() - scene.where.keys():  # as by undo
            self._sign = next((s for s in SIGNS if self._column + s in scene.where), self._sign)
        set_quietly(self._colour, value=self._number(scene.colour_by))
        self._show_values()

    def _list_columns(self) -> None:
        scene = self.state.scene
        self._names = list(scene.sites.columns)
        options = column_options("None", self._names)
        self._show_column(name_and_sign(next(iter(scene.where), ""), self._names)[0])
        set_quietly(self._choice, options=options, value=self._number(self._column))
        set_quietly(self._colour, options=options, value=self._number(scene.colour_by))

    def _show_values(self) -> None:
        scene, column, html = self.state.scene, self._column, macros("frame")
        conditions = [
            (self._key(key, ""), described_briefly({key: texts}, self._names))
            for key, texts in scene.where.items()
        ]
        left_out = scene.filtered_out
        self._active.fill(html.conditions(conditions, left_out and counted(left_out, "row")))
        self._active.visible = bool(conditions)
        self._test.layout.visible = is_known = column in scene.sites.columns
        self._values.visible = is_known and not is_comparison(self._sign)
        if not self._values.visible:
            self._search.visible = False
        if not is_known:
            return
        counts = scene.value_counts(column)
        key = column + self._sign
        chosen = scene.where.get(key, ())
        self._test.show(self._sign, chosen[0] if chosen else "", counts)
        if not self._values.visible:
            return
        counts.update(dict.fromkeys(chosen, 0))
        wanted = _folded((self._search.value_input or "").strip())
        found = [text for text in counts if not wanted or wanted in _folded(text)]
        texts = heapq.nsmallest(_MOST_LISTED, found, lambda text: (-counts[text], text.casefold()))
        texts += [] if wanted else [text for text in chosen if text not in texts][:_MOST_LISTED]
        values = [
            _Value(self._key(key, text), shortened(text, 120), counts[text], text in chosen)
            for text in texts
        ]
        self._search.visible = len(counts) >= _SEARCH_FROM or bool(wanted)
        is_narrowed = bool(scene.where.keys() - {key})
        more = len(found) - len(texts)
        self._values.fill(html.values(column, values, more, is_narrowed, keeps=not self._sign))


def _folded(text: str) -> str:
    """Returns the text without case or accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
