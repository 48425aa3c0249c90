"""The Learn tab: from a triangle to the sphere, in four steps."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np
import panel_material_ui as pmui

from dashboard.globe.component import Globe, look
from dashboard.lesson.drawing import Picture, Step
from dashboard.lesson.shapes import PolygonStep, TriangleStep
from dashboard.lesson.spheres import CellsStep, ThrowingStep
from dashboard.markup.macros import macros
from dashboard.model.analysis import steps
from dashboard.model.buffers import graticule
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.parts.controls import box, button, on_change, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.plots import charts
from dashboard.theme import PALETTES
from dashboard.views.view import View
from dashboard.wording import round_up
from sphcore import InputError
from sphcore._units import Scale

_STEPS: dict[int, Callable[[], Step]] = {
    1: TriangleStep,
    2: PolygonStep,
    3: CellsStep,
    4: ThrowingStep,
}
_TITLES = {"1": "1 Triangle", "2": "2 Polygon", "3": "3 Sphere", "4": "4 Simulation"}
_VIEW = [2.0, 12.0, 1.0]
_PLAY_SECONDS = 9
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


class Learn(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._steps: dict[int, Step] = {}
        self._r, self._end = 30.0, 90.0  # degrees
        self._played_at: float | None = None
        self._resumable = False  # the first play of a step starts from zero
        self._globe = Globe(
            editable=False,
            test_id="lesson-globe",
            colour="cell",
            view=_VIEW,
            backdrop={"graticule": graticule()},
            css_classes=["grow", "world"],
        )
        self._tabs, self._text, self._choices = Fragment(), Fragment(), Fragment()
        self._slider = pmui.FloatSlider(
            label="Radius r (°)",
            step=0.5,
            color="secondary",
            margin=0,
            css_classes=["wide"],
            format="0.0",
            sizing_mode="stretch_width",
        )
        self._play = button(
            "Play",
            self._toggle_play,
            state.report,
            icon="play_arrow",
            color="secondary",
            css_classes=["short"],
        )

        def guides() -> dict[str, charts.Layer]:
            return {
                "exact": charts.line("exact", 3),
                "rules": charts.rules("muted"),
                "marks": charts.labels("text"),
                "cursor": charts.line("radius", 2),
            }

        self._cdf = charts.Chart(
            {"sample": charts.line("simulation", 3)} | guides(), percent=True, font=_FONT
        )
        self._pdf = charts.Chart(
            {"shares": charts.patches(), "sample": charts.bars("simulation")} | guides(), font=_FONT
        )
        plots = []
        for chart, title, unit in (
            (self._cdf, "CDF: the share within r", "F(r)"),
            (self._pdf, "PDF: its slope", "per degree"),
        ):
            chart.set_titles("distance (°)", unit)
            chart.on_tap(self._set_reach)
            plots.append(
                box(
                    "card",
                    Fragment(macros("figures").caption(title, [], large=True)),
                    self.plot(chart),
                )
            )
        self.layout = box(
            "split grow",
            box(
                "card", self._globe, self._choices, box("row under-globe", self._slider, self._play)
            ),
            box(
                "pane larger unboxed",
                box("card first", self._tabs, self._text),
                box("split grow two-plots", *plots),
            ),
        )

        self._tabs.on_action(
            "step", lambda step: step in _TITLES and state.param.update(step=int(step))
        )
        self._choices.on_action("choose", self._choose)
        self._globe.on(
            "move", self._move, site=messages.index, at=messages.place, dropped=messages.flag
        )
        self._globe.on("home", lambda: self._globe.fly_to(*_VIEW))
        self._globe.on("frame", self._advance)
        for unused in ("view", "select"):
            self._globe.on(unused, lambda: None)
        on_change(self._slider, self._set_reach, state.report)
        self.follow(
            lambda: self._globe.param.update(look=look(state.dark, Scale("deg"), False)), "dark"
        )
        self.follow(self._enter_step, "step")

    @property
    def _step(self) -> Step:
        number = self.state.step
        if number not in self._steps:
            self._steps[number] = _STEPS[number]()
        return self._steps[number]

    def show(self, shown: bool) -> None:
        super().show(shown)
        self._pause()

    def _enter_step(self) -> None:
        self._tabs.fill(
            macros("frame").tabs(_TITLES, str(self.state.step), "step", "Steps", "steps")
        )
        self._resumable = False
        self._pause()
        self._draw()

    def _choose(self, choice: str) -> None:
        if choice in self._step.choices:
            self._step.choose(choice)
            self._draw()

    def _move(self, handle: int, at: tuple[float, ...], dropped: bool) -> None:
        try:
            if handle < len(self._step.handles):
                self._step.move(handle, at[0], at[1])
        except InputError as error:
            if dropped:
                fault = str(error).partition(":")[0].rstrip(".")
                self.state.tell(f"{fault} there, so the point stopped short.")
        finally:
            self._globe.send("answered")
        self._draw(steady=not dropped)

    def _set_reach(self, degrees: float) -> None:
        self._r = min(max(degrees, 0), self._end)
        self._pause()
        self._draw(reshaped=False)

    def _toggle_play(self) -> None:
        if self._played_at is not None:
            self._pause()
            return
        if not self._resumable or self._r >= self._end:
            self._r = 0
        self._played_at, self._resumable = time.monotonic(), True
        self._play.param.update(label="Pause", icon="pause")
        self._globe.send("frame")

    def _pause(self) -> None:
        self._played_at = None
        set_quietly(self._play, label="Play", icon="play_arrow")

    def _advance(self) -> None:
        """The page asks for each frame, so a slow or closed one costs nothing."""
        if self._played_at is None:
            return
        now = time.monotonic()
        self._r = min(
            self._r + min(now - self._played_at, 0.3) * self._end / _PLAY_SECONDS, self._end
        )
        self._played_at = now
        self._draw(reshaped=False)
        if self._r < self._end:
            self._globe.send("frame")
        else:
            self._pause()

    def _draw(self, *, reshaped: bool = True, steady: bool = False) -> None:
        step, r, html = self._step, float(np.radians(self._r)), macros("lesson")
        picture = step.picture(r)
        if reshaped or not picture.mesh:
            points = {"points": step.handles.astype(np.float32).ravel(), "count": len(step.handles)}
            self._globe.mesh = (
                points | picture.mesh | {"drawing": picture.drawing, "live": True, "numbering": 0}
            )
        set_quietly(self._globe, radius=r, layers=["sites", "graticule", *picture.layers])
        self._text.fill(getattr(html, step.name)(r, **picture.facts))
        if reshaped:
            self._choices.fill(html.choices(step.choices, step.choice))
            self._plot(picture, steady)
            if self._r > self._end:  # the shape has shrunk
                self._set_reach(self._end)
                return
        for chart in (self._cdf, self._pdf):
            chart.set(
                "cursor", [self._r] * 2, [chart.figure.y_range.start, chart.figure.y_range.end]
            )
        set_quietly(self._slider, end=self._end, value=round(self._r, 1))

    def _plot(self, picture: Picture, steady: bool) -> None:
        curves, simulation = picture.curves, picture.simulation
        x, density = np.degrees(curves.r), np.radians(curves.pdf)
        self._cdf.set("exact", x, curves.cdf)
        self._pdf.set("exact", x, density)
        self._end = min(180.0, max(round_up(1.05 * x[-1]), self._end * steady))
        low, high = self._stack(x, picture.shares)
        if simulation:
            edge, share = steps(simulation.r, simulation.cdf)
            self._cdf.set("sample", [0, *np.degrees(edge), self._end], [0, *share, 1])
            # Few points get wide bins, or their bars would tower over the curve.
            joined = 8 >> min(int(np.log10(simulation.count)), 3)
            bars = np.radians(simulation.density).reshape(-1, joined).mean(axis=1)
            self._pdf.set_bars("sample", np.degrees(simulation.edges[::joined]), bars)
            high = bars.max()
        else:
            self._cdf.set("sample")
            self._pdf.set_bars("sample")

        places, top = (
            np.degrees(list(picture.marks.values())),
            round_up(1.15 * max(high, density.max())),
        )
        spots, texts = _labels(list(picture.marks), places, self._end)
        for chart, start, end in (
            (self._cdf, 0, 1.12 if len(places) else 1.02),
            (self._pdf, 1.05 * low, top),
        ):
            chart.set_axes((0, self._end), (start, end))
            tops = np.full(len(places), end)
            chart.set_columns("rules", x0=places, x1=places, y0=0 * tops, y1=tops)
            chart.set_columns("marks", x=spots, y=np.full(len(spots), end), text=texts)

    def _stack(self, x: np.ndarray, shares: np.ndarray | None) -> tuple[float, float]:
        """Layers that add go up from zero, and the others go down. Returns their extent."""
        above, below, outlines = np.zeros(len(x)), np.zeros(len(x)), []
        for share in np.radians([] if shares is None else shares):
            floor = above if share.sum() >= 0 else below
            outlines.append(np.concatenate([floor, (floor + share)[::-1]]))
            floor += share
        self._pdf.set_patches("shares", np.concatenate([x, x[::-1]]), outlines, PALETTES["cell"])
        return below.min(), above.max()
