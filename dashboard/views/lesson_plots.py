"""The CDF and the PDF beside a step of the lesson. Their distances are degrees."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dashboard.arrays import Floats
from dashboard.lesson.drawing import Picture
from dashboard.markup.macros import macros
from dashboard.model.analysis import steps
from dashboard.model.state import State
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.plots import charts
from dashboard.views.view import View
from sphcore._wording import round_up

_FONT = 16
_LETTER = 0.036  # of the narrowest plot's width


def _labels(names: list[str], places: np.ndarray, end: float) -> tuple[list[float], list[str]]:
    """Each ends at its mark. Those that would overlap are joined, and none runs off the plot."""
    spots: list[float] = []
    texts: list[str] = []
    for place, name in sorted(zip(places.tolist(), names, strict=True)):
        text = f"{name} "
        while spots and place - spots[-1] < _LETTER * end * len(text):
            spots.pop()
            text = f"{texts.pop()[:-1]}, {text}"
        spots.append(max(place, _LETTER * end * len(text)))
        texts.append(text)
    return spots, texts


class LessonPlots(View):
    def __init__(self, state: State, on_tap: Callable[[float], object]) -> None:
        super().__init__(state)
        self.end = 90.0  # of the axis of distances

        def guides() -> dict[str, charts.Layer]:
            return {
                "exact": charts.line("exact", 3),
                "rules": charts.rules("muted"),
                "marks": charts.labels("text"),
                "cursor": charts.line("radius", 2),
            }

        others = {
            "sample": charts.line("simulation", 3),
            "others": charts.line("muted", 1.5),
            "first": charts.labels("text", baseline="bottom"),
            "last": charts.labels("text", align="left"),
        }
        self._cdf = charts.Chart(others | guides(), percent=True, font=_FONT)
        areas = {"shares": charts.patches(), "sample": charts.bars("simulation")}
        self._pdf = charts.Chart(areas | guides(), font=_FONT)
        plots = []
        for chart, title, unit in (
            (self._cdf, "CDF: the share within r", "F(r)"),
            (self._pdf, "PDF: its slope", "per degree"),
        ):
            chart.set_titles("distance (°)", unit)
            chart.on_tap(on_tap)
            caption = Fragment(macros("figures").caption(title, [], large=True))
            plots.append(box("card", caption, self.plot(chart)))
        self.layout = box("split grow two-plots", *plots)

    def mark_reach(self, r: float) -> None:
        for chart in (self._cdf, self._pdf):
            chart.set("cursor", [r] * 2, [chart.figure.y_range.start, chart.figure.y_range.end])

    def draw(self, picture: Picture, steady: bool) -> None:
        """While `steady`, as in a drag, the axis of distances does not shrink."""
        curves, simulation = picture.curves, picture.simulation
        x, density = np.degrees(curves.r), np.radians(curves.pdf)
        self._cdf.set("exact", x, curves.cdf)
        self._pdf.set("exact", x, density)
        self.end = min(180.0, max(round_up(1.05 * x[-1]), self.end * steady))
        low, high = self._stack(x, picture.shares, picture.share_colours)
        self._draw_others(picture.others)
        if simulation:
            edge, share = steps(simulation.r, simulation.cdf)
            self._cdf.set("sample", [0, *np.degrees(edge), self.end], [0, *share, 1])
            # Few points get wide bins, or their bars would tower over the curve.
            joined = 8 >> min(int(np.log10(simulation.count)), 3)
            bars = np.radians(simulation.density).reshape(-1, joined).mean(axis=1)
            self._pdf.set_bars("sample", np.degrees(simulation.edges[::joined]), bars)
            high = bars.max()
        else:
            self._cdf.set("sample")
            self._pdf.set_bars("sample")

        places = np.degrees(list(picture.marks.values()))
        top = round_up(1.15 * max(high, density.max()))
        spots, texts = _labels(list(picture.marks), places, self.end)
        for chart, start, end in (
            (self._cdf, 0, 1.12 if len(places) else 1.02),
            (self._pdf, 1.05 * low, top),
        ):
            chart.set_axes((0, self.end), (start, end))
            tops = np.full(len(places), end)
            chart.set_columns("rules", x0=places, x1=places, y0=0 * tops, y1=tops)
            chart.set_columns("marks", x=spots, y=np.full(len(spots), end), text=texts)

    def _draw_others(self, others: dict[str, tuple[Floats, Floats]]) -> None:
        """They lie in order, close together, so only the outer two are named."""
        # A gap in the numbers lifts the pen.
        lines = [np.c_[np.array(curve), [np.nan] * 2] for curve in others.values()]
        r, shares = np.hstack([np.empty((2, 0)), *lines])
        self._cdf.set("others", np.degrees(r), shares)
        for layer, ends in (("first", slice(1)), ("last", slice(-1, None))):
            named = list(others.items())[ends]
            x = [np.degrees(np.interp(0.5, cdf, r)) for _, (r, cdf) in named]
            texts = [f" {name} " for name, _ in named]
            self._cdf.set_columns(layer, x=x, y=[0.5] * len(x), text=texts)

    def _stack(self, x: Floats, shares: Floats | None, colours: list[str]) -> tuple[float, float]:
        """Layers that add go up from zero, and the others go down. Returns their extent."""
        above, below, outlines = np.zeros(len(x)), np.zeros(len(x)), []
        for share in np.radians([] if shares is None else shares):
            floor = above if share.sum() >= 0 else below
            outlines.append(np.concatenate([floor, (floor + share)[::-1]]))
            floor += share
        self._pdf.set_patches("shares", np.concatenate([x, x[::-1]]), outlines, colours)
        return below.min(), above.max()
