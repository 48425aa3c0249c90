"""Every site with its figures: sorted, searched and edited here, selected with the globe."""

from __future__ import annotations

import html
import json
from collections.abc import Iterable
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd
import panel as pn
from panel.io import JSCode

from dashboard.actions import editing
from dashboard.exports import tables
from dashboard.exports.downloads import Export
from dashboard.markup.macros import macros
from dashboard.model.analysis import Analysis
from dashboard.model.redundancy import effort
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.parts.controls import box, button, field, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.downloading import download
from dashboard.views.view import View
from sphcore import Coverage, Study, planning
from sphcore._wording import counted, decimals_for, nth_nearest, shortened
from sphcore._wording.reach import loss_phrase

_ROWS_PER_PAGE = 50
_MOST_COLUMNS = 60
_TIE = 1e-6  # relative
_EXPLAINED = {
    "served": "What lies in the site's cell",
    "reach": "How far the site reaches",
    "uncovered": "What would no longer be covered without the site",
    "mean": "The mean distance in the site's cell",
    "largest": "The largest distance in the site's cell",
    "mean_rise": "How much the whole network's mean distance rises without the site",
    "largest_rise": "How much the whole network's largest distance rises without the site",
}
_FIGURES = tuple(_EXPLAINED)
_WIDTHS = dict.fromkeys(_FIGURES, 52) | {"served": 80, "uncovered": 80, "mean_rise": 56}
_WIDTHS |= {"lat": 60, "lon": 66, "locked": 40}
# Tabulator mistakes ! " # $ % & and ( for these keys, on keyboards where they need no Shift.
_KEYS_TAKEN_FOR_SIGNS = (
    *("navUp", "navDown", "navLeft", "navRight"),
    *("scrollPageUp", "scrollPageDown", "scrollToStart", "scrollToEnd"),
)
_STYLE = (Path(__file__).parent / "site_table.css").read_text("utf-8")
# Each row brings its columns' decimals. New formatters would redefine the columns, which fails in
# the browser while the table is being built.
_NUMBER = JSCode("""(cell) => {
  const value = cell.getValue(), decimals = JSON.parse(cell.getData().decimals)[cell.getField()];
  if (!Number.isFinite(value)) return "–";
  if (decimals > 5) return value === 0 ? "0" : value.toExponential(1);
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en-US", digits);
}""")
# What a narrow column cuts short shows under the pointer. Tabulator's own tooltips take HTML.
_TEXT = JSCode("""(cell) => {
  const text = cell.getElement().title = cell.getValue() ?? "";
  return document.createTextNode(text);
}""")
_FORMATTERS: dict[str, Any] = dict.fromkeys(("lat", "lon", *_FIGURES), _NUMBER) | {
    "name": _TEXT,
    "locked": {"type": "tickCross", "tickElement": "■", "crossElement": "□"},
}


class _Table(pn.widgets.Tabulator):
    """A file's numbers are shown as they were written, which is text, but sort as numbers."""

    def _sort_df(self, df: pd.DataFrame) -> pd.DataFrame:
        own = [each["field"] for each in self.sorters if each["field"].startswith("column")]
        keys = {field: _as_numbers(df[field]) for field in own}
        return df.loc[super()._sort_df(df.assign(**keys)).index] if own else super()._sort_df(df)


class SiteTable(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._of: Analysis = state.analysis  # what the rows describe
        self._figures: planning.SiteFigures | None = None
        self._study: Study | None = None  # whose coverage gives the losses
        self._serials = count()
        self._search = field("Search names", css_classes=["short"])
        small = partial(button, report=state.report, size="small")
        self._lock = small("Lock", partial(self._act, editing.toggle_lock), icon="lock")
        self._delete = small("Delete", partial(self._act, editing.delete_site), icon="delete")
        csv = small("CSV", lambda: download(state, window, self._as_shown()), icon="download")
        self._columns, self._has_reach = self._own_columns(), bool(self._of.covers)
        self._table, self._title = self._new_table(), Fragment(css="wide")
        self._foremost = Fragment(macros("site_table").most_important())
        self._foremost.on_action("show", lambda _: self._select_most_important())
        title_row = box(
            "row title-row wrap", self._title, self._search, self._lock, self._delete, csv
        )
        self.layout = box("grow", title_row, self._foremost, self._table)
        self._search.param.watch(self._searched, "value_input")
        cell = {"site": messages.index, "numbering": messages.index, "column": messages.text}
        window.on("cell clicked", self._clicked, **cell)
        window.on("cell edited", self._edited, **cell, value=messages.whole_text)
        self.follow(self._measure, "analysis", "moving", "chosen_r", "unit", "radius_km")
        self.follow(self._show_selection, "selected")

    def _as_shown(self) -> Export:
        sites = self._table.current_view.index.tolist()
        return tables.site_figures_in_order(self._of.scene.numbering, sites)

    def _own_columns(self) -> dict[str, str]:
        """The file's, by the table's name for each: Tabulator reads signs in a field's name."""
        names = islice(self._of.scene.sites.columns, _MOST_COLUMNS)
        return {f"column{place}": name for place, name in enumerate(names)}

    def _new_table(self) -> pn.widgets.Tabulator:
        own, first = self._columns, self._of.scene.sites.columns.take(slice(_ROWS_PER_PAGE))
        letters = {key: max(map(len, [name, *first.texts(name)])) for key, name in own.items()}
        widths = {key: min(max(28 + 7 * length, 56), 190) for key, length in letters.items()}
        longest = max(map(len, self._of.scene.sites.names[:_ROWS_PER_PAGE]))
        name_width = min(max(20 + 6 * longest, 88), 180)
        return _Table(
            self._frame(),
            show_index=False,
            titles=self._titles(),
            header_tooltips=_EXPLAINED,
            formatters=_FORMATTERS | dict.fromkeys(own, _TEXT),
            hidden_columns=["decimals", "numbering", "serial", *["reach"] * (not self._has_reach)],
            pagination="remote",
            page_size=_ROWS_PER_PAGE,
            selectable=1,
            layout="fit_columns",
            theme="simple",
            editors=dict.fromkeys((*_FIGURES, "locked"))
            | dict.fromkeys(("name", "lat", "lon", *own), "input"),
            text_align=dict.fromkeys(("lat", "lon", *_FIGURES), "right") | {"locked": "center"},
            header_align=dict.fromkeys(("lat", "lon", *_FIGURES), "right"),
            widths=_WIDTHS | widths,
            frozen_columns=["name"],
            configuration={
                "editTriggerEvent": "dblclick",
                "renderVertical": "basic",  # else selecting a row redraws it, and closes its editor
                "keybindings": dict.fromkeys(_KEYS_TAKEN_FOR_SIGNS, False),
                "placeholder": "No name matches.",
                "paginationButtonCount": 3,
                "columns": [
                    {"field": "name", "minWidth": name_width},
                    *({"field": name, "headerSortStartingDir": "desc"} for name in _FIGURES),
                ],
                "columnDefaults": {"headerWordWrap": True, "resizable": False, "minWidth": 40},
            },
            stylesheets=[_STYLE],
            sizing_mode="stretch_both",
            css_classes=["grow", "table"],
            margin=0,
        )

    def _measure(self) -> None:
        state, analysis = self.state, self.state.analysis
        if state.moving:
            state.jobs.cancel("site figures")
            return
        known = self._figures if analysis.law is self._of.law else None

        study = state.subject.study

        def measure(_: object) -> planning.SiteFigures:
            cast(Coverage, study.coverage).losses()  # which it keeps
            return known or planning.site_figures(analysis.law)

        def measured(result: planning.SiteFigures) -> None:
            self._of, self._figures, self._study = analysis, result, study
            self._show_rows()

        is_slow = effort(len(analysis.scene.sites), analysis.scene.k) > 2_000
        if (
            not known
            and analysis is not self._of
            and (is_slow or analysis.scene.k != self._of.scene.k)
        ):
            self._of, self._figures = analysis, None
            self._show_rows()
        state.jobs.start("site figures", measure, measured)

    def _frame(self) -> pd.DataFrame:
        """Indexed by site."""
        analysis, known, per_radian = self._of, self._figures, self.state.scale.per_radian
        sites = analysis.scene.sites
        values = np.full((len(_FIGURES), len(sites)), np.nan)
        if known:
            rises = known.mean_if_lost - analysis.mean, known.largest_if_lost - analysis.largest
            values[3:] = np.array([known.mean, known.largest, *np.maximum(rises, 0)]) * per_radian
            values[0] = known.served * per_radian**analysis.scene.over.dimension
            values[2] = self._losses()
        if analysis.covers:
            values[1] = analysis.reaches * per_radian
        locked = np.isin(np.arange(len(sites)), list(analysis.scene.locked))
        columns = {"name": pd.Series(sites.names, dtype=object), "lat": sites.lat, "lon": sites.lon}
        numbers = dict(zip(_FIGURES, values, strict=True))
        decimals = {name: decimals_for(column) for name, column in numbers.items()}
        if analysis.scene.over.counts not in ("area", "weight"):
            decimals |= {"served": 0, "uncovered": 0}  # fractions of people mean nothing
        decimals |= dict.fromkeys(("lat", "lon"), 2 if analysis.median > 0.01 else 4)
        # The serial makes the same rows be sent again, over an edit that was refused.
        hidden = {
            "decimals": json.dumps(decimals),
            "numbering": analysis.scene.numbering,
            "serial": next(self._serials),
        }
        own = {
            key: pd.Series(sites.columns.texts(name), dtype=object)
            for key, name in self._columns.items()
        }
        frame = pd.DataFrame(columns | numbers | {"locked": locked} | own | hidden)
        if known:  # those that serve the region come first
            frame = frame.iloc[np.argsort(known.served == 0, kind="stable")]
        if not self._wanted():
            return frame
        # A site that is renamed stays in view while it is selected.
        return frame[self._found(frame["name"]) | (frame.index == self.state.selected)]

    def _losses(self) -> np.ndarray:
        return cast(Coverage, cast(Study, self._study).coverage).losses()

    def _wanted(self) -> str:
        return (self._search.value_input or "").strip().casefold()

    def _found(self, names: Iterable[str]) -> np.ndarray:
        wanted = self._wanted()
        return np.array([wanted in name.casefold() for name in names])

    def _titles(self) -> dict[str, str]:
        unit, area_unit = self.state.scale.unit, self.state.scale.area_unit
        over, k = self._of.scene.over, self._of.scene.k
        served = "served" if k == 1 else f"as {nth_nearest(k)}"
        return {
            "name": "Name",
            "lat": "Lat (°)",
            "lon": "Lon (°)",
            "served": f"{over.heading} {served}" + (f" ({area_unit})" if over.area else ""),
            "reach": f"Reach ({unit})",
            "uncovered": "If lost: uncovered" + (f" ({area_unit})" if over.area else ""),
            "locked": "Lock",
            "mean": f"Mean ({unit})",
            "largest": f"Largest ({unit})",
            "mean_rise": f"If lost: mean +{unit}",
            "largest_rise": f"If lost: largest +{unit}",
            # Tabulator takes a title as HTML.
            **{key: html.escape(shortened(name, 40)) for key, name in self._columns.items()},
        }

    def _searched(self, _: object) -> None:
        site = self.state.selected
        if site is not None and not self._found([self.state.scene.sites.names[site]]).any():
            self.state.selected = None  # or Delete would take a hidden one
        self._show_rows()

    def _show_rows(self) -> None:
        own, has_reach = self._own_columns(), bool(self._of.covers)
        if (own, has_reach) != (self._columns, self._has_reach):  # a table cannot be given new ones
            self._columns, self._has_reach = own, has_reach
            self.layout[-1] = self._table = self._new_table()
        else:
            set_quietly(self._table, titles=self._titles())
            self._table.value = self._frame()
        total = len(self._of.scene.sites.columns)
        which = f"{len(own)} of {total:,} columns" if total > len(own) else counted(total, "column")
        advice = (
            f"Double-click edits; {which} to the right" if total else "Double-click or Enter edits"
        )
        k = self._of.scene.k
        title = f"Sites, as {nth_nearest(k)}" if k > 1 else "Sites"
        self._title.fill(macros("figures").caption(title, [], advice))
        self._show_most_important()
        self._show_selection()

    def _most_important(self) -> tuple[list[int], str]:
        """The sites, if several tie, whose loss would cost most; and what it would cost.

        That is cover once the visitor has set r or a reach, unless no single loss costs any.
        """
        if not (self._figures and self._study):
            return [], ""
        costs = self._figures.mean_if_lost - self._of.mean
        text = f"the mean distance rises by {self.state.scale.distance(costs.max())}"
        if (self._of.covers or self.state.chosen_r is not None) and self._losses().any():
            costs = self._losses()
            text = loss_phrase(self._study, costs.max())
        return np.flatnonzero((costs > 0) & (costs >= costs.max() * (1 - _TIE))).tolist(), text

    def _show_most_important(self) -> None:
        sites, loss = self._most_important()
        name = shortened(self._of.scene.sites.names[sites[0]], 40) if sites else ""
        self._foremost.fill(macros("site_table").most_important(name, loss, len(sites) - 1))

    def _select_most_important(self) -> None:
        if sites := self._most_important()[0]:
            self._clicked(sites[0], self._of.scene.numbering, "name")

    def _show_selection(self) -> None:
        table, site = self._table, self.state.selected
        listed = site is not None and site in table.value.index
        set_quietly(self._lock, label="Unlock" if site in self.state.scene.locked else "Lock")
        set_quietly(table, selection=[table.value.index.get_loc(site)] if listed else [])
        if listed:
            row = list(table.current_view.index).index(site)
            set_quietly(table, page=1 + row // _ROWS_PER_PAGE)

    def _act(self, edit: Any) -> None:
        if self.state.selected is None:
            self.state.tell("Select a site first, in the table or on the globe.")
        else:
            edit(self.state, self.state.selected, self.state.scene.numbering)

    def _clicked(self, site: int, numbering: int, column: str) -> None:
        state, sites = self.state, self.state.scene.sites
        if column == "locked":
            editing.toggle_lock(state, site, numbering)
        elif numbering == state.scene.numbering and site < len(sites) and site != state.selected:
            state.selected = site
            state.look_at((float(sites.lon[site]), float(sites.lat[site]), state.view[2]))

    def _edited(self, site: int, numbering: int, column: str, value: str) -> None:
        def refused(error: Exception) -> None:
            self.state.report(error)
            self._show_rows()

        if column not in ("name", "lat", "lon", *self._columns):
            return
        if numbering == self.state.scene.numbering and site < len(self.state.scene.sites):
            self.state.selected = site  # so the page shown stays with it
        if column in self._columns:
            editing.set_value(self.state, site, numbering, self._columns[column], value, refused)
        else:
            editing.set_entry(self.state, site, numbering, column, value, refused)


def _as_numbers(texts: pd.Series) -> pd.Series:
    """The texts themselves, unless most of those that are not blank are numbers."""
    numbers = pd.to_numeric(texts, errors="coerce")
    return numbers if numbers.count() > (texts != "").sum() / 2 else texts
