"""The share within r, against the baseline's and what other layouts could reach."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from dashboard.actions import reaching
from dashboard.exports import tables
from dashboard.markup.macros import macros
from dashboard.model.regions import SPHERE
from dashboard.model.settings import checked_settings, satellite_r
from dashboard.model.state import State
from dashboard.parts.controls import box, button, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.typed_text import kilometres, number
from dashboard.parts.window import Window
from dashboard.plots import charts
from dashboard.plots.chance_charts import KEYS, set_band
from dashboard.plots.law_charts import share_title
from dashboard.views.downloading import download
from dashboard.views.entries import Entry, ReachEntry
from dashboard.views.plan.chance import follow_test, run_test
from dashboard.views.plan.scaled_shares import ScaledShares
from dashboard.views.reach_controls import choose_reach_near
from dashboard.views.view import View
from sphcore import InputError, planning
from sphcore._wording import at_least, counted, round_up, to_kth
from sphcore._wording.phrases import within_title
from sphcore._wording.randomness import Worded, sphere_reference

_ZONES = {"within": tables.WITHIN, "beyond": tables.BEYOND}


class Coverage(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._reach = ReachEntry(self, "Within r")
        self._share = Entry(self, "Share (%)", self._choose_share)
        self._altitude = Entry(self, "Altitude of a satellite (km)", self._keep_satellite)
        self._elevation = Entry(self, "Least elevation (°)", self._keep_satellite)
        self._caption = Fragment()
        self._chart = charts.Chart(
            {
                "band": charts.area("simulation"),
                "best": charts.line("selected", 2, "dotted"),
                "random": charts.line("simulation", 2, "dashdot"),
                "baseline": charts.line("muted", 2, "dashed"),
                "exact": charts.line("exact", 2.2),
                "cursor": charts.line("radius", 1.5),
            },
            percent=True,
        )
        self._satellite = button(
            "Use a satellite's reach as r", self._use_satellite, state.report, size="small"
        )
        entries = self._reach, self._share, self._altitude, self._elevation
        self._fields = fields = box(
            "fields-grid in-two padded", *(entry.widget for entry in entries), self._satellite
        )
        self._zones = zones = Fragment()
        self._scaled = ScaledShares(state, self._show)
        zones.on_action("download", partial(self._download, window))
        self._random: Worded | None = None  # sites in the same region
        self._reference = Fragment()
        self._reference.on_action("run", lambda _: run_test(state))
        self._reference.on_action("stop", lambda _: state.randomness.stop())
        chart = box("grow", self._caption, self.plot(self._chart), self._reference, zones)
        self.layout = box("grow", fields, chart)
        self.follow(self._show_satellite, "altitude", "elevation", "chosen_r")
        self._chart.on_tap(self._tapped)
        self.follow(self._show, "analysis", "chosen_r", "unit", "radius_km", "moving")
        follow_test(self, self._show_random, self._mark_stale, self._needs_band)

    def _needs_band(self) -> bool:
        """The whole sphere has closed forms, and unequal reaches have no random like."""
        return self.state.scene.over != SPHERE and not self.state.scene.reach

    def _mark_stale(self) -> None:
        if not self.state.moving:
            self._random = None
            self._show()

    def _show_random(self, worded: Worded | None) -> None:
        self._random = worded
        self._show()

    def _sentence(self, random: Worded | None) -> str:
        state, count = self.state, len(self.state.scene.sites)
        if state.scene.over == SPHERE:
            return sphere_reference(
                count, planning.random_coverage(count, state.r, k=state.scene.k)
            )
        return Worded(state.subject, random.finding).reference(state.r) if random else ""

    def _download(self, window: Window, side: str) -> None:
        if side in _ZONES:
            is_holes = side == "beyond" and self.state.scene.reach
            download(self.state, window, tables.HOLES if is_holes else _ZONES[side])

    def _tapped(self, x: float) -> None:
        state = self.state
        choose_reach_near(state, x)
        if state.scene.reach:
            factor = min(max(round(x, 2), reaching.LEAST_FACTOR), reaching.largest_factor(state))
            reaching.amend_rule(state, state.report, lambda rule: replace(rule, factor=factor))

    def _choose_share(self) -> None:
        share = number(self._share.widget)
        if not 0 <= share <= 100:
            raise InputError(f"The share must be from 0 to 100%, not {share:g}%.")
        self.state.chosen_r = float(self.state.analysis.law.icdf(share / 100))

    def _keep_satellite(self) -> None:
        """While r is the satellite's reach, it follows."""
        state, is_followed = self.state, self.state.satellite_remark
        altitude, elevation = kilometres(self._altitude.widget), number(self._elevation.widget)
        planning.footprint(altitude, elevation)  # says what is wrong with either
        state.param.update(**checked_settings({"altitude": altitude, "elevation": elevation}))
        self._show_satellite()
        if is_followed:
            state.chosen_r = satellite_r(altitude, elevation, state.radius_km)

    def _show_satellite(self) -> None:
        self._altitude.show(f"{self.state.altitude:.12g}")
        self._elevation.show(f"{self.state.elevation:.12g}")
        if self.state.satellite_remark:
            set_quietly(self._satellite, variant="contained", icon="check")
        else:
            set_quietly(self._satellite, variant="outlined", icon=None)

    def _use_satellite(self) -> None:
        self._keep_satellite()
        state, altitude, elevation = self.state, self.state.altitude, self.state.elevation
        state.chosen_r = satellite_r(altitude, elevation, state.radius_km)
        k = state.scene.k
        seen = f" The share within r is where {at_least(k)} see it at once." if k > 1 else ""
        state.tell(state.satellite_remark + seen)

    def _show(self) -> None:
        state, chart = self.state, self._chart
        self._fields.visible = state.scene.reach is None
        self._zones.fill(macros("figures").zone_downloads("reach" if state.scene.reach else "r"))
        random = self._random if self._needs_band() else None
        self._reference.visible = not state.scene.reach
        self._reference.fill(macros("chance").reference(state.randomness, self._sentence(random)))
        if state.scene.reach:
            for name in ("band", "best", "random"):
                chart.set(name)
            covers = dict(zip(("exact", "baseline"), (*state.analysis.covers, None), strict=False))
            is_whole = self._scaled.plot(chart, covers)
            keys = [("exact", "these sites" if is_whole else "measuring…"), ("dashed", "baseline")]
            keys = keys[: len(state.analysis.covers)]
            remark = "Each point of the curve is exact. Click one to use it."
            title = within_title("reach", state.scene.k)
            self._caption.fill(macros("figures").caption(title, keys, remark))
            return
        analysis, per_radian, count = state.analysis, state.scale.per_radian, len(state.scene.sites)
        x = np.linspace(0, _plot_shares(chart, state), 200)
        # Sites that keep to a region would seem to beat both.
        is_sphere = state.scene.over == SPHERE
        for name, share in (("best", planning.best_coverage), ("random", planning.random_coverage)):
            curve = (x, share(count, x, per_radian, k=state.scene.k)) if is_sphere else ()
            chart.set(name, *curve)
        chart.set("band")
        chart.set("cursor", [state.r * per_radian] * 2, [0, 1.02])
        keys = [("exact", "these sites")]
        if analysis.baseline:
            keys.append(("dashed", "baseline"))
        sites = counted(count, "site")
        remark = f"For {sites}"
        if is_sphere:
            keys += [("selected dotted", "best possible"), ("simulation dashed", "average random")]
            remark = f"Best and average are for {sites} over the whole sphere"
        elif random:
            r, band = random.finding.r * per_radian, random.finding.band
            chart.set("random", r, band.middle)
            set_band(chart, r, np.array([band.low, band.high]))
            keys += KEYS[1:]
            layouts = counted(random.finding.simulations, "random layout")
            remark = f"The band is of {layouts}"
        title = within_title("r", state.scene.k) if state.scene.k > 1 else ""
        self._caption.fill(macros("figures").caption(title, keys, remark))
        if not state.moving or not self._share.widget.value:
            self._reach.show_r()
            self._share.show(f"{100 * analysis.law.cdf(state.r):.4g}")


def _plot_shares(chart: charts.Chart, state: State) -> float:
    """Draws the CDF and the baseline's. Returns the end of the axis of distances."""
    analysis, baseline, per_radian = state.analysis, state.analysis.baseline, state.scale.per_radian
    for name, one in (("exact", analysis), ("baseline", baseline)):
        chart.set(name, *((one.curves.r * per_radian, one.curves.cdf) if one else ()))
    end = round_up(max(analysis.largest, baseline.largest if baseline else 0) * per_radian)
    chart.set_axes((0, end), (0, 1.02))
    across = f"r{to_kth(state.scene.k)} ({state.unit})"
    chart.set_titles(across, f"{share_title(analysis)} within r")
    return end
