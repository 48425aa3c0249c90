"""A table of the districts, linked to the shaded map, under the chosen one's curve."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from dashboard.exports import districts as exports
from dashboard.markup.macros import macros
from dashboard.model import camera
from dashboard.model.analysis import compared
from dashboard.model.changed_sites import with_comparison
from dashboard.model.district_figures import ROWS_PER_PAGE, DistrictFigures, Order
from dashboard.model.jobs import Job
from dashboard.model.scene import Scene
from dashboard.model.settings import MOST_FURTHER
from dashboard.model.state import State
from dashboard.parts.controls import box, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import distances, has_doubtful_comma, typed
from dashboard.parts.window import Window
from dashboard.plots import charts, law_charts
from dashboard.views.district_curve import DistrictCurve
from dashboard.views.downloading import download
from dashboard.views.entries import Entry
from dashboard.views.plan.district_source import DistrictSource
from dashboard.views.reach_controls import choose_reach_near
from dashboard.views.view import View
from sphcore import InputError, Region, _study
from sphcore._wording import distance_title, round_up

_EXPORTS = {"csv": exports.CSV, "geojson": exports.GEOJSON}
_NO_SHADE = "Nothing"
_MARGIN = 0.6  # of the zoom that a district would fill: its neighbours' sites serve it too
_SHOWN = 0.995  # the far tail would squeeze the curves together
_ROUGH = 1e-3  # radians; enough to aim the camera


class Districts(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._asked: object = None  # what `_figures` are of, or are about to be
        self._figures: DistrictFigures | None = None
        self._order, self._ranked, self._first = Order("", False), list[int](), 0
        self._source = DistrictSource(state)
        self._shade = select("Shade the map by", [_NO_SHADE])
        self._shades: dict[str, str] = {}  # by title: the menu would not show a key's new title
        self._further = Entry(
            self, "Further distances", self._type_further, placeholder="such as 5, 25"
        )
        downloads = Fragment(macros("districts").downloads())
        self._caption, self._table = Fragment(), Fragment(css="grow district-rows")
        self._chart = charts.Chart(law_charts.lines(), percent=True, font=11)
        fields = box("stack fields", self._shade, self._further.widget, downloads)
        plot = box("wide", self._caption, self.plot(self._chart))
        above = box("beside above-table", fields, plot)
        self._results = box("grow district-results", above, self._table)
        self.layout = box("grow scrolling", self._source.layout, self._results)

        on_change(self._shade, self._choose_shade, state.report)
        downloads.on_action("download", partial(self._download, window))
        for action in ("row", "district"):  # a row's button is for the keyboard
            self._table.on_action(action, self._choose)
        self._table.on_action("stop", lambda _: state.jobs.stop("districts"))
        self._table.on_action("measure", self._measure_again)
        self._table.on_action("sort", self._sort)
        self._table.on_action("page", self._turn)
        self._chart.on_tap(lambda distance: choose_reach_near(state, distance))
        self._curve = DistrictCurve(self, self._show_curves)
        self._curve.clear_from(self._caption)
        scale = "unit", "radius_km"
        self.follow(self._measure, "analysis", "moving", "chosen_r", "further", *scale)
        self.follow(self._show_curves, "analysis", "chosen_r", *scale)
        self.follow(self._show_further, "further", *scale)
        self.follow(self._show_order, "sort")
        self.follow(self._show_chosen, "district")
        self.follow(self._show_shading, "shade")
        state.param.watch(self._choose_by_site, "selected")

    def show(self, shown: bool) -> None:
        super().show(shown)
        self._source.show(shown)
        self._show_shading()

    def _download(self, window: Window, kind: str) -> None:
        if kind in _EXPORTS:
            download(self.state, window, _EXPORTS[kind])

    def _measure(self) -> None:
        state, analysis = self.state, self.state.analysis
        districts, scale = analysis.scene.districts, state.scale
        reaches = _study.distinct_reaches([*state.shown_r, *state.further])
        baseline = analysis.baseline
        is_idle = districts is None or state.moving
        earlier = None if is_idle else with_comparison(analysis.scene).baseline
        before = baseline.law if baseline else earlier
        asked = analysis.law, analysis.covers, before, districts, reaches, scale, state.moving
        if asked == self._asked:
            return
        self._asked, self._results.visible = asked, districts is not None
        state.jobs.cancel("districts")
        old = self._figures
        if not (old and old.districts is districts and old.law.k == analysis.law.k):
            self._first = 0
            self._show_instead(macros("figures").waiting("Measuring the districts…"))
        self._mark_stale(self._figures is not None)

        def measure(job: Job) -> DistrictFigures | None:
            shown = compared(analysis)
            # A job that is replaced goes on, since the next one can use its cuts.
            table = _study.district_table(
                shown.study(scale, reaches), lambda share: job.report(share) and not job.cancelled
            )
            return table and DistrictFigures(table, scale, shown.scene.baseline_label)

        if not is_idle:
            options: dict[str, Any] = {"progress": self._show_progress, "failed": self._failed}
            state.jobs.start("districts", measure, self._measured, **options)

    def _show_progress(self, share: float) -> None:
        self._mark_stale(False)
        self._show_instead(macros("districts").measuring(share))

    def _show_instead(self, html: str) -> None:
        """Drops the figures, and puts this in the table's place."""
        self._figures = None
        self._table.fill(html)
        self._show_shading()

    def _measure_again(self, _: str) -> None:
        if "districts" not in self.state.jobs.names():
            self._asked = None
            self._measure()

    def _measured(self, figures: DistrictFigures | None) -> None:
        if figures is None:
            self._table.fill(macros("districts").stopped())
            return
        scene = self.state.scene  # it may have changed while this was hidden
        if figures.districts is not scene.districts or figures.law.k != scene.k:
            self._asked = None
            return
        self._figures = figures
        self._mark_stale(False)
        self._source.warn(figures.warnings)
        self._show_order(keeps_page=True)
        self._show_shading()

    def _failed(self, error: Exception) -> None:
        self._show_instead(macros("figures").waiting("The districts could not be measured."))
        self.state.report(error)

    def _mark_stale(self, is_stale: bool) -> None:
        self._table.css_classes = ["grow", "district-rows", *(["stale"] if is_stale else [])]

    def _type_further(self) -> None:
        state, field = self.state, self._further.widget
        further = sorted(set(distances(field, state.scale)))
        if len(further) > MOST_FURTHER:
            raise InputError(f"The table has room for {MOST_FURTHER} distances besides r.")
        if has_doubtful_comma(field):
            read = " and ".join(state.scale.distance(r, trim=True) for r in further)
            state.tell(f"That is read as {read}. To be sure, put “;” between distances.")
        state.further = further
        self._show_further()

    def _show_further(self) -> None:
        scale = self.state.scale
        text = ", ".join(typed(r * scale.per_radian) for r in self.state.further)
        self._further.show(text, label=f"Further distances ({scale.unit})")

    def _sort(self, key: str) -> None:
        if figures := self._figures:
            is_again = key == self._order.key
            order = Order(key, not self._order.descending) if is_again else figures.first_order(key)
            self.state.sort = str(figures.order(str(order)))

    def _show_order(self, keeps_page: bool = False) -> None:
        if figures := self._figures:
            self._order = figures.order(self.state.sort)
            self._ranked = figures.ranked(self._order)
            if not (keeps_page and self._first < len(self._ranked)):
                self._first = 0
            (self._show_chosen if keeps_page else self._show_page)()

    def _turn(self, way: str) -> None:
        first = self._first + (ROWS_PER_PAGE if way == "next" else -ROWS_PER_PAGE)
        if 0 <= first < len(self._ranked):
            self._first = first
            self._show_page()

    def _show_chosen(self) -> None:
        if self.state.district in self._ranked:
            self._first = self._ranked.index(self.state.district) // ROWS_PER_PAGE * ROWS_PER_PAGE
        self._show_page()

    def _show_page(self) -> None:
        if figures := self._figures:
            page = figures.page(self._ranked, self._first)
            html, chosen = macros("districts"), self.state.district
            self._table.fill(html.table(page, self._order, chosen, figures.notes))

    def _choose(self, text: str) -> None:
        """A second click clears the choice."""
        state, figures = self.state, self._figures
        district = next((each for each in self._ranked if str(each) == text), None)
        if not figures or district is None:
            return
        state.jobs.cancel("district view")
        state.district = None if district == state.district else district
        if state.district is not None:
            scene, view = state.scene, state.view
            state.jobs.start(
                "district view", lambda _: _view_of(scene, district, view), state.look_at
            )

    def _choose_by_site(self, _: object) -> None:
        """Among many sites, a click on the map can hardly miss them all."""
        state, sites, site = self.state, self.state.scene.sites, self.state.selected
        if self.shown and site is not None and (districts := state.scene.districts) is not None:
            place = shapely.Point(sites.lon[site], sites.lat[site])
            holds = shapely.intersects(place, districts.shapes)
            state.district = int(np.flatnonzero(holds)[-1]) if holds.any() else None

    def _choose_shade(self, title: str) -> None:
        self.state.shade = self._shades.get(title, "none")

    def _show_shading(self) -> None:
        state, figures = self.state, self._figures
        if not (figures and self.shown):
            state.shading = None
            return
        is_off = state.shade == "none"
        self._shades = {column.title: column.key for column in figures.columns}
        title = _NO_SHADE if is_off else figures.column(state.shade).title
        set_quietly(self._shade, options=[*self._shades, _NO_SHADE], value=title)
        state.shading = None if is_off else figures.shading(state.shade)

    def _show_curves(self) -> None:
        state, chart, analysis = self.state, self._chart, self.state.analysis
        if analysis.scene.districts is None:
            return
        per_radian, baseline = state.scale.per_radian, analysis.baseline
        shown = {
            "exact": analysis.curves,
            "baseline": baseline.curves if baseline else None,
            "district": self._curve.curves,
        }
        for name, curves in shown.items():
            chart.set(name, *((curves.r * per_radian, curves.cdf) if curves else ()))
        chart.set("cursor", *(([state.r * per_radian] * 2, [0, 1.02]) if state.shown_r else ()))
        ends = [curves.r[np.argmax(curves.cdf >= _SHOWN)] for curves in shown.values() if curves]
        end = round_up(max([*ends, *state.shown_r]) * per_radian)
        chart.set_axes((0, end), (0, 1.02))
        across = distance_title(analysis.scene.k, state.unit)
        if end < analysis.largest * per_radian:
            across += f"; goes on to {state.scale.distance(analysis.largest)}"
        chart.set_titles(across, analysis.scene.over.counts)
        keys = [("exact", f"all of {analysis.scene.over.whole}")]
        if baseline:
            keys.append(("dashed", "baseline"))
        self._caption.fill(macros("districts").legend(keys, self._curve.key()))


def _view_of(scene: Scene, district: int, current: camera.View) -> camera.View:
    region = Region(scene.districts.shapes[district], "the district", tolerance=_ROUGH)
    lon, lat, zoom = camera.view_of_region(replace(scene, over=region), current)
    return lon, lat, max(1.0, _MARGIN * zoom)
