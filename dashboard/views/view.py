"""What the views share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import panel as pn

from dashboard.model.state import State
from dashboard.parts.controls import box

if TYPE_CHECKING:  # HoloViews is not imported until the first globe is up
    from dashboard.plots.charts import Chart


class View:
    """A view that is not `shown` does no work, and catches up when it is shown again."""

    layout: Any

    def __init__(self, state: State) -> None:
        self.state, self.shown = state, True
        self._missed: dict[Callable[[], object], None] = {}

    def follow(self, update: Callable[[], object], *names: str) -> None:
        """Run `update` now, and whenever one of those parameters of the state changes."""

        def changed(*_: object) -> None:
            if self.shown:
                update()
            else:
                self._missed[update] = None

        self.state.param.watch(changed, list(names))
        update()

    def show(self, shown: bool) -> None:
        if shown == self.shown:
            return
        self.shown = self.layout.visible = shown
        while shown and self._missed:
            update = next(iter(self._missed))
            del self._missed[update]
            update()

    def plot(self, chart: Chart) -> Any:
        self.follow(lambda: chart.set_theme(self.state.dark), "dark")
        return box("grow plot", pn.pane.Bokeh(chart.figure, margin=0))


class Switch:
    """Shows one of several views in a box, and builds each only when it is first asked for."""

    def __init__(self, container: pn.Column, makers: dict[str, Callable[[], View]]) -> None:
        self._container, self._makers = container, makers
        self.views: dict[str, View] = {}

    def show(self, name: str | None) -> None:
        for other, view in self.views.items():
            if other != name:
                view.show(False)
        if name in self.views:
            self.views[name].show(True)
        elif name is not None:
            self.views[name] = self._makers[name]()
            self._container.append(self.views[name].layout)
