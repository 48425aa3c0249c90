"""One of the tools, above the table of sites unless it needs the whole pane."""

from __future__ import annotations

from functools import partial

from dashboard.markup.macros import macros
from dashboard.model.settings import TOOLS
from dashboard.model.state import State
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.plan.coverage import Compare, Coverage
from dashboard.views.plan.districts import Districts
from dashboard.views.plan.gaps import Gaps
from dashboard.views.plan.improve import Improve
from dashboard.views.plan.look_up import LookUpTool
from dashboard.views.plan.site_table import SiteTable
from dashboard.views.view import Switch, View

_TITLES = {tool: tool.title() for tool in TOOLS} | {"lookup": "Look up"}
_WHOLE_PANE = ("districts", "lookup")


class Plan(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._tabs, self._table = Fragment(), SiteTable(state, window)
        self._top = box("card plan-top", self._tabs)
        self._tools = Switch(
            self._top,
            {
                "gaps": partial(Gaps, state, window),
                "coverage": partial(Coverage, state, window),
                "improve": partial(Improve, state, window),
                "compare": partial(Compare, state),
                "districts": partial(Districts, state, window),
                "lookup": partial(LookUpTool, state, window),
            },
        )
        self.layout = box("pane plan", self._top, self._table.layout)
        self._tabs.on_action("tool", lambda tool: tool in TOOLS and state.param.update(tool=tool))
        self.follow(self._show_tool, "tool")

    def show(self, shown: bool) -> None:
        super().show(shown)
        self._table.show(shown and self.state.tool not in _WHOLE_PANE)
        self._tools.show(self.state.tool if shown else None)

    def _show_tool(self) -> None:
        self._tabs.fill(macros("frame").tabs(_TITLES, self.state.tool, "tool", "Tools"))
        is_whole = self.state.tool in _WHOLE_PANE
        self._top.css_classes = ["card", "plan-top", "grow"] if is_whole else ["card", "plan-top"]
        self._table.show(not is_whole)
        self._tools.show(self.state.tool)
