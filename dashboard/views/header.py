"""The header's tabs and buttons, and the notices."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from dashboard.exports.downloads import EXPORTS, Download, file_name
from dashboard.exports.snapshot import Snapshot
from dashboard.markup.macros import macros
from dashboard.model.figures import GAPS_SHOWN
from dashboard.model.settings import TABS
from dashboard.model.state import Button, State
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.address import Address
from dashboard.views.globe_view import GlobeView
from dashboard.views.view import View
from sphcore import planning
from sphcore.planning import Gap


class Header(View):
    def __init__(self, state: State, window: Window, world: GlobeView, address: Address) -> None:
        super().__init__(state)
        self._window, self._world, self._tab = window, world, ""
        self.layout = bar = Fragment(sizing_mode="stretch_width")
        bar.on_action("tab", lambda tab: tab in TABS and state.param.update(tab=tab))
        bar.on_action("undo", lambda _: state.undo())
        bar.on_action("redo", lambda _: state.undo(forward=True))
        bar.on_action("copy link", lambda copied: address.tell_of_link(bool(copied)))
        bar.on_action("export", self._export)
        self.follow(self._show, "tab", "analysis", "moving")

    def _show(self) -> None:
        state, history = self.state, self.state.history
        if not state.moving or self._tab != state.tab:
            titles, self._tab = {tab: tab.title() for tab in TABS}, state.tab
            steps = ((), ()) if state.tab == "learn" else (history.past, history.future)
            self.layout.fill(macros("frame").header(titles, state.tab, *steps, EXPORTS))

    def _export(self, label: str) -> None:
        state = self.state
        export = next((export for export in EXPORTS if export.label == label), None)
        if export is None:
            return
        name = file_name(state.scene.title, export.ending)

        def deliver(download: Download) -> None:
            self._window.download(name, download.content)
            state.tell(" ".join([f"Downloaded {name}.", *download.notes]))

        def start(work: Callable[[], Any], done: Callable[[Any], object]) -> None:
            state.jobs.start(f"export {label}", lambda _: work(), done)

        def make(picture: bytes = b"", gaps: list[Gap] | None = None) -> None:
            start(partial(export.make, shot._replace(picture=picture, gaps=gaps or [])), deliver)

        def photograph(gaps: list[Gap] | None = None) -> None:
            self._world.take_picture(partial(make, gaps=gaps), gaps)

        shot = Snapshot(state.analysis, state.simulation, state.scale, state.r, state.settings())
        stop = Button("Stop", lambda: state.jobs.cancel(f"export {label}"))
        state.tell(f"Preparing {name}…", stop)
        if export.needs_gaps:
            start(partial(planning.gaps, shot.analysis.law, GAPS_SHOWN), photograph)
        elif export.needs_picture:
            photograph()
        else:
            make()


class Notices(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.layout = toast = Fragment(live=True)
        toast.on_action("close", lambda _: state.param.update(notice=None))
        toast.on_action("stop", lambda _: state.abandon_edits())
        toast.on_action("act", self._act)
        self.follow(self._show, "notice", "busy", "tab")

    def _show(self) -> None:
        state = self.state
        self.layout.css_classes = ["no-sidebar"] * (state.tab == "learn")
        self.layout.fill(macros("frame").toast(state.notice, state.busy))

    def _act(self, pressed: str) -> None:
        """The press may be meant for a notice that has since been replaced."""
        notice = self.state.notice
        for place, button in enumerate(notice.buttons if notice else ()):
            if pressed == f"{notice.serial} {place}":
                self.state.notice = None
                button.action()
