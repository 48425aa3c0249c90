"""The CDF and the PDF of an analysis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from dashboard.model.analysis import Analysis, Curves, steps
from dashboard.plots.charts import Chart, Layer, area, bars, line, tags
from sphcore._wording import Scale, distance_title, nth_nearest, round_up
from sphcore.experiments import Simulation

Keys = list[tuple[str, str]]
CDF_TITLE = "Share within r (CDF)"
_MOST_ORDINALS = 5  # more curves than this have room only for their numbers


def lines() -> dict[str, Layer]:
    return {
        "baseline": line("muted", 2, "dashed"),
        "cell": line("selected", 2, "dotted"),
        "exact": line("exact", 2.2),
        "district": line("selected", 2.2, "dashdot"),
        "cursor": line("radius", 1.5),
    }


@cache
def _blank_charts() -> tuple[Chart, Chart]:
    """HoloViews takes as long over these as the rest of a page does, so each page gets copies."""
    simulated = {"sample": line("simulation", 2.2, "dashed")}
    under = {"band": area("exact"), "lower": line("exact", 1)}
    cdf = Chart(under | lines() | simulated | {"tags": tags("text")}, percent=True)
    cdf.add_readout("exact")
    pdf = Chart({"sample": bars("simulation")} | lines())
    for chart in (cdf, pdf):
        chart.set_theme(dark=False)
    return cdf, pdf


class LawCharts:
    def __init__(self) -> None:
        self.cdf, self.pdf = (chart.copy() for chart in _blank_charts())
        self._end = self._top = 0.0
        self._cursor: tuple[list[float], float] | None = None

    def show(
        self,
        analysis: Analysis,
        simulation: Simulation | None,
        cell: Curves | None,
        scale: Scale,
        *,
        district: Curves | None = None,
        lower: Sequence[Curves] = (),
        steady: bool = False,
    ) -> None:
        """While `steady`, the axes only grow, so that a change shows as a change."""
        per_radian, exact = scale.per_radian, analysis.curves
        shown = {
            "exact": exact,
            "cell": cell,
            "district": district,
            "baseline": analysis.baseline.curves if analysis.baseline else None,
        }
        for name, curves in shown.items():
            self.cdf.set(name, *((curves.r * per_radian, curves.cdf) if curves else ()))
            self.pdf.set(
                name, *((curves.pdf_r * per_radian, curves.pdf / per_radian) if curves else ())
            )
        self._show_lower(lower, exact, per_radian)
        peaks = [curves.pdf.max() for curves in shown.values() if curves]
        if simulation:
            band = simulation.band
            limits = np.concatenate([exact.cdf + band, exact.cdf[::-1] - band]).clip(0, 1)
            self.cdf.set("band", np.concatenate([exact.r, exact.r[::-1]]) * per_radian, limits)
            self.cdf.set("sample", *steps(simulation.r * per_radian, simulation.cdf))
            self.pdf.set_bars(
                "sample", simulation.edges * per_radian, simulation.density / per_radian
            )
            peaks.append(simulation.density.max())
        else:
            self.cdf.set("band")
            self.cdf.set("sample")
            self.pdf.set_bars("sample")

        low = min(curves.r[0] for curves in (*shown.values(), *lower) if curves) * per_radian
        high = max(curves.r[-1] for curves in shown.values() if curves) * per_radian
        start = low - (high - low) / 20 if low > high / 2 and high > low else 0.0
        # A cell's own peak can be far above the rest, and must not flatten them.
        top = round_up(1.04 * min(max(peaks), 2.5 * peaks[0]) / per_radian)
        end = min(start + round_up(high - start), max(np.pi * per_radian, high))
        self._end, self._top = (max(end, self._end), max(top, self._top)) if steady else (end, top)
        self.cdf.set_readout(_readout(self._end - start, scale.unit))
        own = distance_title(analysis.scene.k, scale.unit)
        shared = f"distance to the k-th nearest site ({scale.unit})"
        for chart, height, titles in (
            (self.cdf, 1.02, (shared if lower else own, share_title(analysis))),
            (self.pdf, self._top, (own, f"share per {scale.unit}")),
        ):
            chart.set_axes((start, self._end), (0, height))
            chart.set_titles(*titles)

    def _show_lower(self, lower: Sequence[Curves], exact: Curves, per_radian: float) -> None:
        """They are one broken line. Each is named at a height of its own, so no names collide."""
        if not lower:
            self.cdf.set("lower")
            self.cdf.set_columns("tags", x=[], y=[], text=[])
            return
        x = np.concatenate([np.append(curves.r, np.nan) for curves in lower])
        y = np.concatenate([np.append(curves.cdf, np.nan) for curves in lower])
        self.cdf.set("lower", x * per_radian, y)
        named = [*lower, exact]
        spread = min(0.07 * len(named), 0.38)
        heights = np.linspace(0.5 - spread, 0.5 + spread, len(named))
        places = [np.interp(at, each.cdf, each.r) for at, each in zip(heights, named, strict=True)]
        texts = [str(k) for k in range(1, len(named) + 1)]
        if len(named) <= _MOST_ORDINALS:
            texts = ["1st", *(nth_nearest(k).split()[0] for k in range(2, len(named) + 1))]
        self.cdf.set_columns("tags", x=np.array(places) * per_radian, y=heights, text=texts)

    def show_cursor(self, distances: list[float]) -> None:
        """At one distance, or at none."""
        if self._cursor != (distances, self._top):
            self._cursor = (distances, self._top)
            for chart, top in ((self.cdf, 1.02), (self.pdf, self._top)):
                chart.set("cursor", *((2 * distances, [0, top]) if distances else ()))


def _readout(span: float, unit: str) -> str:
    """It shows four digits of the axis's span, which is more than a pixel can tell."""
    decimals = 3 - math.floor(math.log10(span)) if span > 0 else 0
    figure = "0,0." + "0" * decimals if decimals > 0 else "0,0"
    return f"@y{{0.0%}} within @x{{{figure}}} {unit}"


def share_title(analysis: Analysis) -> str:
    """An axis has no room for the number of what is counted."""
    return f"share of {analysis.scene.over.counts}"


def pdf_title(analysis: Analysis) -> str:
    return "Histogram" if analysis.law.discrete else "Density (PDF)"


def legend(analysis: Analysis, simulation: Simulation | None, cell: bool) -> tuple[Keys, Keys]:
    extra = [("selected dotted", "cell")] if cell else []
    if analysis.baseline:
        extra.append(("dashed", "baseline"))
    cdf = [("simulation dashed", "simulated"), ("exact filled", "95% band")] if simulation else []
    pdf = [("simulation filled", "simulated")] if simulation else []
    return [("exact", "exact"), *cdf, *extra], [("exact", "exact"), *pdf, *extra]
