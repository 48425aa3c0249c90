"""The Learn tab: from a triangle to the sphere and its overlapping caps, in five steps.

The sixth has a view of its own.
"""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np
import panel_material_ui as pmui

from dashboard.globe.component import Globe, look
from dashboard.lesson.drawing import Step
from dashboard.lesson.overlaps import OverlapStep
from dashboard.lesson.shapes import PolygonStep, TriangleStep
from dashboard.lesson.spheres import CellsStep, ThrowingStep
from dashboard.markup.macros import macros
from dashboard.model.buffers import graticule
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.parts.controls import box, button, on_change, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.views.lesson_plots import LessonPlots
from dashboard.views.view import View
from sphcore import InputError
from sphcore._wording import Scale, nth_nearest

_STEPS: dict[str, Callable[[], Step]] = {
    "Triangle": TriangleStep,
    "Polygon": PolygonStep,
    "Sphere": CellsStep,
    "Simulation": ThrowingStep,
    "Overlaps": OverlapStep,
}
_TITLES = {str(number): f"{number} {title}" for number, title in enumerate([*_STEPS, "Chance"], 1)}
_VIEW = [2.0, 12.0, 1.0]
_PLAY_SECONDS = 9


def step_tabs(view: View) -> Fragment:
    tabs, state, html = Fragment(css="first"), view.state, macros("frame").tabs
    tabs.on_action("step", lambda n: n in _TITLES and state.param.update(step=int(n)))
    view.follow(lambda: tabs.fill(html(_TITLES, str(state.step), "step", "Steps", "steps")), "step")
    return tabs


class Learn(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._steps: dict[int, Step] = {}
        self._r = 0.0  # degrees
        self._chosen_r: dict[int, float] = {}  # by step, where the user set one
        self._played_at: float | None = None
        self._resumable = False  # the first play of a step starts from zero
        self._globe = Globe(
            editable=False,
            test_id="lesson-globe",
            view=_VIEW,
            backdrop={"graticule": graticule()},
            css_classes=["grow", "world", "small"],
        )
        self._tabs, self._text, self._choices = step_tabs(self), Fragment(), Fragment()
        self._slider = pmui.FloatSlider(
            label="Radius r (°)",
            step=0.5,
            color="secondary",
            margin=0,
            css_classes=["wide"],
            format="0.0",
            sizing_mode="stretch_width",
        )
        style = {"color": "secondary", "css_classes": ["short"]}
        self._play = button("Play", self._toggle_play, state.report, icon="play_arrow", **style)
        self._plots = LessonPlots(state, self._set_reach)
        controls = box("row under-globe", self._slider, self._play)
        text = box("card unboxed", self._tabs, self._text)
        self.layout = box(
            "split grow",
            box("card", self._globe, self._choices, controls),
            box("pane larger unboxed", text, self._plots.layout),
        )

        self._choices.on_action("choose", self._choose)
        drag = {"site": messages.index, "at": messages.place, "dropped": messages.flag}
        self._globe.on("move", self._move, **drag)
        self._globe.on("home", lambda: self._globe.fly_to(*_VIEW))
        self._globe.on("frame", self._advance)
        for unused in ("view", "select"):
            self._globe.on(unused, lambda: None)
        on_change(self._slider, self._set_reach, state.report)
        self.follow(
            lambda: self._globe.param.update(look=look(state.dark, Scale("deg"), False)), "dark"
        )
        self.follow(self._enter_step, "step")
        self.follow(lambda: self._draw(reshaped=False), "analysis")

    @property
    def _step(self) -> Step:
        number = self.state.step
        if number not in self._steps:
            self._steps[number] = list(_STEPS.values())[number - 1]()
        return self._steps[number]

    def show(self, shown: bool) -> None:
        super().show(shown)
        self._plots.show(shown)
        self._pause()

    def _enter_step(self) -> None:
        number = self.state.step
        self._r = self._chosen_r.get(number, self._step.opening_r)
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
                fault = error.fields.get("fault", "The shape cannot lie")
                self.state.tell(f"{fault} there, so the point stopped short.")
        finally:
            self._globe.send("answered")
        self._draw(steady=not dropped)

    def _set_reach(self, degrees: float) -> None:
        self._r = self._chosen_r[self.state.step] = min(max(degrees, 0), self._plots.end)
        self._pause()
        self._draw(reshaped=False)

    def _toggle_play(self) -> None:
        if self._played_at is not None:
            self._set_reach(self._r)  # to pause is to choose this r
            return
        if not self._resumable or self._r >= self._plots.end:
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
        now, end = time.monotonic(), self._plots.end
        seconds = min(now - self._played_at, 0.3)
        self._r = min(self._r + seconds * end / _PLAY_SECONDS, end)
        self._played_at = now
        self._draw(reshaped=False)
        if self._r < end:
            self._globe.send("frame")
        else:
            self._pause()

    def _draw(self, *, reshaped: bool = True, steady: bool = False) -> None:
        step, r, html = self._step, float(np.radians(self._r)), macros("lesson")
        picture = step.picture(r)
        if reshaped or not picture.mesh:
            points = {"points": step.handles.astype(np.float32).ravel(), "count": len(step.handles)}
            drawing = {"drawing": picture.drawing, "live": True, "numbering": 0}
            self._globe.mesh = points | picture.mesh | drawing
        layers = ["sites", "graticule", *picture.layers]
        set_quietly(self._globe, radius=r, layers=layers, colour=picture.colour)
        text, k = getattr(html, step.name)(r, **picture.facts), self.state.scene.k
        if k > 1 and step.is_of_nearest:
            text += html.nearest_only(nth_nearest(k))
        self._text.fill(text)
        if reshaped:
            self._choices.fill(html.choices(step.choices, step.choice))
            self._plots.draw(picture, steady)
            if self._r > self._plots.end:  # the shape has shrunk
                self._r = self._plots.end
                self._draw(reshaped=False)
                return
        self._plots.mark_reach(self._r)
        set_quietly(self._slider, end=self._plots.end, value=round(self._r, 1))
