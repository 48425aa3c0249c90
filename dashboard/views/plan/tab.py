"""Plan's tools, grouped by the question that they answer. One is open at a time."""

from __future__ import annotations

from functools import partial

from dashboard.markup.macros import macros
from dashboard.model.settings import TOOLS
from dashboard.model.state import State
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.plan.chance import Chance
from dashboard.views.plan.coverage import Coverage
from dashboard.views.plan.districts import Districts
from dashboard.views.plan.failures import Failures
from dashboard.views.plan.fairness import Fairness
from dashboard.views.plan.gaps import Gaps
from dashboard.views.plan.improve import Improve
from dashboard.views.plan.look_up import LookUpTool
from dashboard.views.plan.options import Options
from dashboard.views.plan.reporting import Reporting
from dashboard.views.plan.site_table import SiteTable
from dashboard.views.plan.workload import Workload
from dashboard.views.view import Switch, View

_GROUPS = {
    "Where is it weak?": {
        "gaps": "Gaps",
        "coverage": "Coverage",
        "districts": "Districts",
        "fairness": "Fairness",
    },
    "What does each do?": {
        "sites": "Sites",
        "workload": "Workload",
        "failures": "Failures",
        "lookup": "Look up",
    },
    "What should change?": {"improve": "Improve", "compare": "Options", "report": "Report"},
    "Is it chance?": {"chance": "Randomness"},
}
_VIEWS = {
    "gaps": Gaps,
    "coverage": Coverage,
    "districts": Districts,
    "fairness": Fairness,
    "sites": SiteTable,
    "workload": Workload,
    "failures": Failures,
    "lookup": LookUpTool,
    "improve": Improve,
    "compare": Options,
    "report": Reporting,
    "chance": Chance,
}


class Plan(View):
    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._tabs = Fragment()
        self.layout = box("card plan", self._tabs)
        self._tools = Switch(
            self.layout, {name: partial(_VIEWS[name], state, window) for name in TOOLS}
        )
        self._tabs.on_action("tool", lambda tool: tool in TOOLS and state.param.update(tool=tool))
        self.follow(self._show_tool, "tool")

    def show(self, shown: bool) -> None:
        super().show(shown)
        self._tools.show(self.state.tool if shown else None)

    def _show_tool(self) -> None:
        self._tabs.fill(macros("decisions").tools(_GROUPS, self.state.tool))
        self._tools.show(self.state.tool)
