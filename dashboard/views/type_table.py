"""A field for each type of site, as for its reach or its capacity."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from dashboard.markup.macros import macros
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.views.entries import Entry
from dashboard.views.view import View
from sphcore._wording import shortened

MOST_TYPES = 30
_UNLABELLED = {
    "& label": {"opacity": 0},
    "& legend": {"width": 0},
    "& input": {"py": "5px", "textAlign": "right"},
}


class TypeTable:
    """`enter` hears of a type and its field. `css` gives the fields their width."""

    def __init__(self, view: View, enter: Callable[[str, Entry], object], css: str) -> None:
        self._view, self._enter, self._css = view, enter, css
        self._heading, self._types = Fragment(), list[str]()
        self._rows: list[tuple[Fragment, Entry]] = []
        self.layout = box("stack close", self._heading)

    def show(
        self,
        counts: Mapping[str, int],
        text_of: Callable[[str], str],
        unit: str,
        default: str,
        heading: str,
    ) -> None:
        """Of the commonest types. `default` is what an empty field stands for."""
        self._types = list(counts)[:MOST_TYPES]
        while len(self._rows) < len(self._types):
            enter = partial(self._entered, len(self._rows))
            entry = Entry(self._view, "", enter, css_classes=[self._css], sx=_UNLABELLED)
            self._rows.append((Fragment(css="wide"), entry))
            self.layout.append(box("row", self._rows[-1][0], entry.widget))
        self.layout.visible = bool(self._types)
        self._heading.fill(heading)
        for row, (label, entry) in enumerate(self._rows):
            self.layout.objects[1 + row].visible = entry.widget.visible = row < len(self._types)
            if row < len(self._types):
                name, title = self._types[row], shortened(self._types[row], 60)
                label.fill(macros("frame").reach_type(title, counts[name]))
                entry.show(text_of(name), label=f"{title} ({unit})", placeholder=default)

    def _entered(self, row: int) -> None:
        self._enter(self._types[row], self._rows[row][1])
