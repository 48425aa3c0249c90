"""What Explore and Plan share: the headline figures and the globe, beside either tab's own pane."""

from __future__ import annotations

from dashboard.markup.macros import macros
from dashboard.model.settings import LEAST_MAP_SHARE
from dashboard.model.state import State
from dashboard.parts import messages
from dashboard.parts.controls import box
from dashboard.parts.divider import Divider
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.globe_view import GlobeView
from dashboard.views.view import Switch, View
from sphcore._wording.headline import headline, with_surface


class Workbench(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._window = window
        # The globe is always kept up to date, so that its picture can be exported from any tab.
        self.world, self._headline = GlobeView(state), Fragment()
        self._waiting = Fragment(macros("figures").placeholder(), "card placeholder")
        self._split = split = box("split grow", self.world.layout, self._waiting)
        self._divider: Divider | None = None
        self.panes = Switch(split, {"explore": self._explore, "plan": self._plan})
        self.layout = box("pane grow", self._headline, split)
        self.follow(self._show_headline, "analysis", "chosen_r", "unit", "radius_km")
        # Plots take as long as all the rest, so the page opens with the globe and they follow.
        state.jobs.post(self._add_pane)

    def _add_pane(self) -> None:
        self._waiting.visible = False
        self.show_tab(self.state.tab)

    def _explore(self) -> View:
        from dashboard.views.explore import Explore

        return Explore(self.state)

    def _plan(self) -> View:
        from dashboard.views.plan.tab import Plan  # a tab that is not opened costs nothing

        state = self.state
        self._divider = divider = Divider(least=LEAST_MAP_SHARE, css_classes=["handle"])
        divider.on(
            "share",
            lambda share: state.param.update(divider=max(share, LEAST_MAP_SHARE)),
            share=messages.share,
        )
        self.follow(lambda: divider.param.update(share=state.divider), "divider")
        self._split.append(divider)
        return Plan(state, self._window)

    def show_tab(self, tab: str) -> None:
        ours = tab in ("explore", "plan")
        self.panes.show(tab if ours and not self._waiting.visible else None)
        self.show(ours)
        self.world.layout.css_classes = ["card", "larger" if tab == "explore" else "beside-plan"]
        if self._divider:
            self._divider.visible = tab == "plan"

    def _show_headline(self) -> None:
        subject = self.state.subject
        shown = with_surface(headline(subject), subject)
        self._headline.fill(macros("figures").headline(shown, self.state.scene.k))
