"""The Explore tab's plots and table of moments."""

from __future__ import annotations

from collections.abc import Callable
from itertools import takewhile

from dashboard.markup.macros import macros
from dashboard.model import figures
from dashboard.model.analysis import Curves, curves_of, is_quick, lower_laws
from dashboard.model.jobs import Job
from dashboard.model.settings import CURVES, SAMPLE_SIZES
from dashboard.model.state import State
from dashboard.parts.controls import box, button, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.plots import law_charts
from dashboard.views.district_curve import DistrictCurve
from dashboard.views.reach_controls import choose_reach_near
from dashboard.views.view import View
from sphcore._wording import nth_nearest
from sphcore._wording.moments import agreement, moment_rows

_JOB = "lower curves"
_DISCRETE = "The share of {} in each bin, over its width"


class Explore(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.charts = charts = law_charts.LawCharts()
        self._cdf_caption, self._pdf_caption = Fragment(css="narrowing"), Fragment(css="narrowing")
        self._moments, self._status = Fragment(), Fragment(css="wide inset")
        self._status_of: object = None
        sizes = {f"{size:,}": size for size in SAMPLE_SIZES}
        self._samples = select("Random points", sizes, state.samples, css_classes=["short"])
        look = {"icon": "casino", "size": "small", "css_classes": ["repeats"]}
        again = button("Resample", self._resample, state.report, **look)
        self.layout = box(
            "pane plots",
            box(
                "split grow two-plots",
                box("card", self._cdf_caption, self.plot(charts.cdf)),
                box("card", self._pdf_caption, self.plot(charts.pdf)),
            ),
            box("card", box("row title-row", self._status, self._samples, again), self._moments),
        )
        on_change(self._samples, lambda size: state.param.update(samples=size), state.report)
        self._status.on_action("stop", lambda _: state.jobs.stop("simulation"))
        for chart in (charts.cdf, charts.pdf):
            chart.on_tap(lambda distance: choose_reach_near(state, distance))
        self._district = DistrictCurve(self, self._show_law)
        self._district.clear_from(self._cdf_caption)
        self._lower = LowerCurves(self, self._show_law)
        self._cdf_caption.on_action("curves", lambda _: self._switch_curves())
        drawn = "analysis", "simulation", "selected", "curves"
        self.follow(self._show_law, *drawn, "unit", "radius_km", "moving")
        self.follow(self._show_cursor, "chosen_r")
        self.follow(self._show_status, "simulating", "samples", "analysis")

    def _resample(self) -> None:
        self.state.sample_seed = (self.state.sample_seed + 1) % 2**31

    def _switch_curves(self) -> None:
        self.state.curves = CURVES[self.state.curves == "one"]

    def _show_law(self) -> None:
        state, html = self.state, macros("figures")
        analysis, scale, site = state.analysis, state.scale, state.selected
        simulation = state.simulation
        cell = None if site is None else analysis.law.cell_law(site)
        own = cell and curves_of(cell)
        district, lower = self._district.curves, self._lower.curves
        self.charts.show(
            analysis, simulation, own, scale, district=district, lower=lower, steady=state.moving
        )
        self._show_cursor()

        cdf_keys, pdf_keys = law_charts.legend(analysis, simulation, cell is not None)
        remark = agreement(simulation) if simulation else "Throwing points for this layout…"
        k = analysis.scene.k
        switch = html.curves_switch(k, state.curves == "all") if k > 1 else ""
        caption = html.caption(law_charts.CDF_TITLE, cdf_keys, remark, control=switch)
        self._cdf_caption.fill(caption + self._district.key())
        if site is not None:
            name, _, *served = figures.site_lines(analysis, site, scale)
            remark = " · ".join([name, *served])
        else:
            remark = (
                _DISCRETE.format(analysis.scene.over.whole)
                if analysis.law.discrete
                else "Click a cell for its own law"
                + ("" if analysis.covers else ", or a plot to set r")
            )
        self._pdf_caption.fill(html.caption(law_charts.pdf_title(analysis), pdf_keys, remark))
        self._moments.fill(html.moments(moment_rows(analysis.law, simulation, scale)))

    def _show_cursor(self) -> None:
        self.charts.show_cursor([r * self.state.scale.per_radian for r in self.state.shown_r])

    def _show_status(self) -> None:
        state = self.state
        shown, self._status_of = self._status_of, (state.samples, state.simulating, state.scene.k)
        if shown == self._status_of:  # as at every step of a drag
            return
        set_quietly(self._samples, value=state.samples)
        if state.simulating is None:
            k = state.scene.k
            remark = f"L is the distance to the {nth_nearest(k)} site" if k > 1 else ""
            self._status.fill(macros("figures").caption("Moments of L", [], remark))
        else:
            self._status.fill(macros("frame").progress(state.simulating, ""))


class LowerCurves:
    """The laws of the sites that are nearer than the k-th, to lay over the CDF.

    It calls `changed` when `curves` do. Those of a large layout wait for the end of a drag.
    """

    def __init__(self, view: View, changed: Callable[[], object]) -> None:
        self._state, self._changed = view.state, changed
        self._asked: object = None
        self.curves: list[Curves] = []  # from the nearest site on
        view.follow(self._measure, "analysis", "curves", "moving")

    def _measure(self) -> None:
        state, law = self._state, self._state.analysis.law
        is_wanted = state.curves == "all" and law.k > 1
        at_once = is_wanted and is_quick(state.scene, with_lower=True)
        asked = law if at_once or (is_wanted and not state.moving) else None
        if asked is self._asked:
            return
        self._asked = asked
        state.jobs.cancel(_JOB)

        def measure(job: Job) -> list[Curves]:
            return list(map(curves_of, takewhile(lambda _: not job.cancelled, lower_laws(law))))

        self.curves = list(map(curves_of, lower_laws(law))) if at_once else []
        if asked and not at_once:
            state.jobs.start(_JOB, measure, self._show)

    def _show(self, curves: list[Curves]) -> None:
        self.curves = curves
        self._changed()
