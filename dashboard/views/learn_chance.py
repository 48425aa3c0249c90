"""The Learn tab's last step. It has a flat map, since a globe would hide half of the places."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from markupsafe import Markup

from dashboard.globe.component import Globe, look
from dashboard.lesson import drawing
from dashboard.lesson.chance import ChanceStep, question_sheet, thrown_layouts
from dashboard.markup.macros import macros
from dashboard.model.buffers import graticule
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.plots.chance_charts import OUTSIDE_KEY, ChanceCharts
from dashboard.theme import GLOBE_INKS
from dashboard.views.learn import step_tabs
from dashboard.views.view import View
from sphcore import InputError, planning
from sphcore._wording import Scale
from sphcore._wording.randomness import BAND, Worded

_VIEW = [0.0, 0.0, 1.0]


class LearnChance(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._step = ChanceStep()
        self._globe = globe = Globe(
            editable=False,
            placing=True,
            projection="flat",
            test_id="lesson-map",
            view=_VIEW,
            layers=["sites", "graticule"],
            backdrop={"graticule": graticule()},
            css_classes=["grow", "world", "small", "placing"],
        )
        self._text, self._choices, self._caption = Fragment(), Fragment(), Fragment()
        self._charts = charts = ChanceCharts(is_lesson=True)
        charts.curve.set_titles("distance (°)", "F(r)")
        charts.difference.set_titles("distance (°)", "% points")
        lower = Fragment(
            macros("figures").caption("Its difference from chance's mean", [], large=True)
        )
        plots = box(
            "split grow two-plots",
            box("card", self._caption, self.plot(charts.curve)),
            box("card", lower, self.plot(charts.difference)),
        )
        text = box("card unboxed", step_tabs(self), self._text)
        self.layout = box(
            "split grow", box("card", globe, self._choices), box("pane unboxed", text, plots)
        )
        self._choices.on_action("choose", self._choose)
        self._text.on_action("sheet", lambda _: self._give_sheet(window))
        drag = {"site": messages.index, "at": messages.place}
        globe.on("add", lambda at: self._place(len(self._step.sites), at), at=messages.place)
        globe.on("move", self._move, **drag)
        globe.on("home", lambda: globe.fly_to(*_VIEW))
        for unused in ("view", "select"):
            globe.on(unused, lambda: None)
        self.follow(lambda: globe.param.update(look=look(state.dark, Scale("deg"), False)), "dark")
        self._draw()

    def _give_sheet(self, window: Window) -> None:
        page = macros("chance").sheet(Markup(question_sheet()))
        window.download("question-sheet.html", page.strip().encode())
        self.state.tell("Downloaded question-sheet.html. Its key is in the manual, as answers.md.")

    def _choose(self, choice: str) -> None:
        self._step.choose(choice)
        self._draw()

    def _move(self, site: int, at: tuple[float, ...]) -> None:
        if site < len(self._step.sites):
            self._place(site, at)
        self._globe.send("answered")

    def _place(self, site: int, at: tuple[float, ...]) -> None:
        with suppress(InputError):  # the site that is there stays
            self._step.place(site, at[0], at[1])
        self._draw()

    def _draw(self) -> None:
        step, worded = self._step, self._step.tested()
        is_throwing = step.count and not step.is_done
        latest = [thrown_layouts()[1][step.count - 1]] if is_throwing else []
        dots = [drawing.dots(each, GLOBE_INKS[False]["simulation"], 5) for each in latest]
        points = {"points": step.sites.astype(np.float32).ravel(), "count": len(step.sites)}
        self._globe.mesh = points | {"drawing": dots, "live": True, "numbering": 0}
        self._text.fill(macros("chance").lesson(step, worded))
        self._choices.fill(
            macros("lesson").choices(step.choices, None, step.repeated, step.disabled)
        )
        self._plot(worded)

    def _plot(self, worded: Worded | None) -> None:
        step, thrown = self._step, thrown_layouts()[0]
        curves, layers, side, keys = thrown.figures[: step.count, :-2], {}, None, []
        if worded:
            layers["exact"], keys = worded.finding.observed, [("exact", "yours")]
        if step.count and not step.is_done:
            layers |= {"thrown": curves, "latest": curves[-1]}
            keys += [("simulation", "latest"), ("", "earlier")]
        if worded and worded.finding.can_reject:
            band = worded.finding.band
            layers["band"], side = np.array([band.low, band.high]), band.side
            keys += [("simulation filled", BAND), *([OUTSIDE_KEY] if side.any() else [])]
        r = thrown.chance.r
        self._charts.draw(np.degrees(r), planning.random_coverage(step.size, r), layers, side)
        self._caption.fill(macros("figures").caption("The share within r", keys, large=True))
