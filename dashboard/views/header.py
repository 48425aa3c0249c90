"""The header's tabs and buttons, and the notices."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from time import monotonic

from dashboard.exports.menu import EXPORTS, menu_for
from dashboard.markup.macros import macros
from dashboard.model.settings import TABS
from dashboard.model.state import Notice, State
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.address import Address
from dashboard.views.downloading import download
from dashboard.views.globe_view import GlobeView
from dashboard.views.view import View
from sphcore._wording import nth_nearest


class Header(View):
    def __init__(
        self,
        state: State,
        window: Window,
        world: GlobeView,
        address: Address,
        show_code: Callable[[], object],
    ) -> None:
        super().__init__(state)
        self._window, self._world, self._address = window, world, address
        self._shown = "", False  # the tab, and whether a search was under way
        self.layout = bar = Fragment(sizing_mode="stretch_width")
        bar.on_action("tab", lambda tab: tab in TABS and state.param.update(tab=tab))
        bar.on_action("undo", lambda _: state.undo())
        bar.on_action("redo", lambda _: state.undo(forward=True))
        bar.on_action("copy link", lambda _: state.after_edits(self._give_link))
        bar.on_action("link copied", lambda copied: address.tell_of_link(bool(copied)))
        bar.on_action("export", self._export)
        bar.on_action("as code", lambda _: state.after_edits(show_code))
        self.follow(self._show, "tab", "analysis", "moving", "searching")

    def _show(self) -> None:
        state, history = self.state, self.state.history
        shown, self._shown = self._shown, (state.tab, state.searching)
        if state.moving and shown == self._shown:
            return
        titles, has_undo = {tab: tab.title() for tab in TABS}, state.tab != "learn"
        can_undo = has_undo and (history.past or state.searching)
        can_redo = has_undo and history.future and not state.searching
        menu = macros("header").exports(
            menu_for(state.scene.districts is not None, bool(state.scene.reach))
        )
        nth = nth_nearest(1 if state.tab == "learn" else state.scene.k)
        self.layout.fill(macros("header").bar(titles, state.tab, can_undo, can_redo, menu, nth))

    def _give_link(self) -> None:
        self.state.check_fields()
        self._address.give_link(lambda query: self.layout.send("link", query=query))

    def _export(self, label: str) -> None:
        export = next((export for export in EXPORTS if export.label == label), None)
        if export is None:
            return
        start = partial(download, self.state, self._window, export)
        if export.needs_picture:
            self.state.after_edits(partial(self._world.take_picture, start))
        else:
            start()


class Notices(View):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.layout = toast = Fragment(live=True)
        self._shown: Notice | None = None
        self._shown_at = 0.0
        toast.on_action("close", lambda _: state.param.update(notice=None))
        toast.on_action("stop", lambda _: state.abandon_edits())
        toast.on_action("act", self._act)
        self.follow(self._show, "notice", "busy", "progress", "tab")

    def _show(self) -> None:
        state, notice = self.state, self.state.notice
        if not state.busy and notice is not self._shown:
            self._shown, self._shown_at = notice, monotonic()
        elif state.busy and notice is self._shown and self._has_faded():
            state.notice = None  # or it would come back when the work ends
        self.layout.css_classes = ["no-sidebar"] if state.tab == "learn" else []
        self.layout.fill(macros("frame").toast(state.notice, state.busy, state.progress))

    def _has_faded(self) -> bool:
        seconds = self._shown.seconds if self._shown else None
        return seconds is not None and monotonic() > self._shown_at + seconds

    def _act(self, pressed: str) -> None:
        """The press may be meant for a notice that has since been replaced."""
        notice = self.state.notice
        for place, button in enumerate(notice.buttons if notice else ()):
            if pressed == f"{notice.serial} {place}":
                self.state.notice = None
                button.action()
