"""One visitor's page, from the query of their address."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document
from panel.io.state import set_curdoc

from dashboard.actions.arrival import Arrival
from dashboard.actions.loading import Opened
from dashboard.actions.uploads import Upload
from dashboard.model.jobs import Post
from dashboard.model.settings import LESSON_STEPS
from dashboard.parts import messages
from dashboard.parts.controls import box, sparing_box
from dashboard.parts.page import page
from dashboard.parts.window import Window
from dashboard.repairs.connection import repair_connections
from dashboard.repairs.page import keep_style_sheets_local
from dashboard.storage import links
from dashboard.views.address import Address
from dashboard.views.code_dialog import CodeDialog
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.header import Header, Notices
from dashboard.views.k_panel import KPanel
from dashboard.views.measure_panel import RegionPanel
from dashboard.views.sites_panel import SitesPanel
from dashboard.views.system_dialog import SystemDialog
from dashboard.views.units_panel import UnitsPanel
from dashboard.views.view import Switch, View
from dashboard.views.workbench import Workbench


class App:
    def __init__(self, start: Opened, query: links.Query, post: Post) -> None:
        arrival = Arrival(start, query, post)
        self.state = state = arrival.state
        state.dark = query.get("theme") == "dark"
        self.window = window = Window(draft=arrival.draft)
        self.workbench = Workbench(state, window)
        measured = RegionPanel(state)
        self.sites = sites = SitesPanel(state, measured)
        address = Address(state, window, arrival)
        main = box("main", self.workbench.layout)
        self._tabs = Switch(
            main, {"learn": self._learn, "chance": self._chance, "validate": self._validate}
        )
        code = CodeDialog(state, window)
        self._views = [
            Header(state, window, self.workbench.world, address, code.open),
            Notices(state),
            *(panels := [sites, KPanel(state), measured, UnitsPanel(state)]),
        ]
        self._sidebar = sidebar = box("sidebar-box", *(panel.layout for panel in panels))
        dialogs = sites.dialogs, SystemDialog(state).layout, code.layout
        overlays = self._views[1].layout, window, *dialogs
        self.page = page(
            self._views[0].layout,
            box("", sidebar, sizing_mode="stretch_width"),
            sparing_box("", main, *overlays, sizing_mode="stretch_width"),
            dark=state.dark,
        )
        self._narrow = False
        self.page.param.watch(lambda event: state.param.update(dark=event.new), "dark_theme")
        state.param.watch(self._show_tab, "tab")
        state.param.watch(self._show_view, "step")
        state.param.watch(self._allow_for_notice, "notice")
        state.param.watch(self._uncover_map, "drawing")
        window.on("draft missing", arrival.miss_draft)
        window.on("undo", state.undo, forward=messages.flag)
        window.on("leaving", state.jobs.close)  # the session itself lingers for half a minute
        window.on("width", self._make_room, narrow=messages.flag)
        window.on("dropped", sites.sources.expect_drop, count=messages.index)

        def receive(content: bytes, name: str) -> None:
            if name:
                sites.sources.receive_dropped(Upload(content, name))
            else:
                arrival.restore(content)

        window.on_file(receive)
        refuse_large_files(window, state)
        self._show_tab()

    def _learn(self) -> View:
        from dashboard.views.learn import Learn  # a tab that is not opened costs nothing

        return Learn(self.state)

    def _chance(self) -> View:
        from dashboard.views.learn_chance import LearnChance

        return LearnChance(self.state, self.window)

    def _validate(self) -> View:
        from dashboard.views.validate import Validate

        return Validate(self.state, self.window)

    def _make_room(self, narrow: bool) -> None:
        """In a narrow window the sidebar opens over the page, which it would otherwise crush."""
        self._narrow = narrow
        self.page.param.update(
            sidebar_open=not narrow and self.state.tab != "learn",
            sidebar_variant="temporary" if narrow else "auto",
        )

    def _allow_for_notice(self, _: object) -> None:
        """A notice with buttons stays, so the sidebar must be able to scroll out from under it."""
        notice = self.state.notice
        self._sidebar.styles = {"padding-bottom": "320px"} if notice and notice.buttons else {}

    def _uncover_map(self, _: object) -> None:
        if self._narrow and self.state.drawing:
            self.page.sidebar_open = False

    def _show_view(self, _: object = None) -> None:
        tab = self.state.tab
        is_last_step = tab == "learn" and self.state.step == LESSON_STEPS
        self._tabs.show("chance" if is_last_step else tab if tab in ("learn", "validate") else None)

    def _show_tab(self, event: object = None) -> None:
        tab = self.state.tab
        self.workbench.show_tab(tab)
        self._show_view()
        # The lesson has sites of its own, and a projector needs the room.
        if tab == "learn" or getattr(event, "old", None) == "learn":
            self.page.sidebar_open = tab != "learn" and not self._narrow


def create_page(start: Opened) -> pmui.Page:
    """Builds the page of the session that is being opened."""
    document = pn.state.curdoc
    assert document is not None
    keep_style_sheets_local(document)
    pn.state.onload(lambda: repair_connections(document))
    arguments = pn.state.session_args.items()
    query = {key: values[-1].decode(errors="replace") for key, values in arguments}
    app = App(start, query, _poster(document))
    pn.state.on_session_destroyed(lambda _: app.state.jobs.close())
    return app.page


def _poster(document: Document) -> Post:
    """Results wait for the page to be built: changes sent to a half-built one can be lost."""
    reference, lock = weakref.ref(document), threading.Lock()
    loop = document.session_context.server_context.application_context.io_loop  # type: ignore[union-attr]
    waiting: list[Callable[[], object]] | None = []

    def schedule(action: Callable[[], object]) -> None:
        def locked() -> None:
            with set_curdoc(reference()), pn.io.hold():
                action()

        def add() -> None:
            if (target := reference()) is not None and target.session_context is not None:
                target.add_next_tick_callback(locked)

        # From another thread, it could be added to a hold's events just as those are taken away.
        loop.add_callback(add)

    def post(action: Callable[[], object]) -> None:
        with lock:
            (schedule if waiting is None else waiting.append)(action)

    def release() -> None:
        nonlocal waiting
        with lock:
            for action in waiting or ():
                schedule(action)
            waiting = None

    pn.state.onload(release)
    return post
