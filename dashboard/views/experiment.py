"""What the Validate tab's experiments share: a run in the worker, with Stop, and its tables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from dashboard.markup.macros import macros
from dashboard.model.worker import in_subprocess
from dashboard.parts.controls import box, button
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.view import View
from sphcore._wording import k_in_name

Verdict = tuple[str, list[str]]  # a lead, and remarks
_OUTDATED = "The sites, the region or the settings have changed since this run."


class Experiment:
    """One experiment's progress, its plots, and its tables with their downloads.

    `settings` gives all that a run would now depend on, so that an older result can be marked.
    """

    def __init__(
        self, name: str, view: View, window: Window, settings: Callable[[], object]
    ) -> None:
        self._name, self._window, self._settings = name, window, settings
        self._view, self._state = view, view.state
        self._ran_with: object = None
        self._tables: dict[str, Any] = {}
        self._verdict = ""  # of the run whose tables are shown
        self.status, self.tables = Fragment(css="wide", live=True), Fragment()
        self.plots = box("", visible=False)
        self.status.on_action("stop", lambda _: self._state.jobs.stop(name))
        self.tables.on_action("csv", self.download)

    def card(
        self, heading: str, label: str, icon: str, run: Callable[[], None], *fields: Any
    ) -> Any:
        """Introduces the experiment, and holds its fields, its button and its status."""
        press = partial(self._state.after_edits, run)
        start = button(label, press, self._state.report, variant="contained", icon=icon)
        controls = box("row wrap", *fields, start, self.status)
        return box("card padded stack", Fragment(heading), controls)

    def start(self, done: Callable[[Any], Verdict], work: Any, *args: Any, **options: Any) -> None:
        """`done` shows the result, and says what it was. `work` also gets the k in force."""
        html, settings, k = macros("frame"), self._settings(), self._state.scene.k

        def finished(result: Any) -> None:
            if result:
                self._verdict, self._ran_with = html.notes(*done(result)), settings
            else:
                self._state.tell("Stopped before it began.")
            self.show_verdict()

        def failed(error: Exception) -> None:
            self.show_verdict()
            self._state.report(error)

        self.status.fill(html.progress(0, "Starting"))
        self._state.jobs.start(
            self._name,
            lambda job: in_subprocess(job, work, *args, k=k, **options),
            finished,
            progress=lambda share: self.status.fill(html.progress(share, "Running")),
            failed=failed,
        )

    def show_verdict(self) -> None:
        if self._name in self._state.jobs.names():
            return
        is_outdated = self._verdict and self._ran_with != self._settings()
        mark = macros("frame").caution(_OUTDATED, "outdated") if is_outdated else ""
        self.status.fill(self._verdict + mark)

    def forget(self) -> None:
        self._state.jobs.cancel(self._name)
        self._verdict, self.plots.visible = "", False
        self.status.fill("")
        self.show_tables([])

    def show_tables(self, tables: list[Any], unseen: Sequence[Any] = ()) -> None:
        """The `unseen` are only for download."""
        self._tables = {table.name: table for table in (*tables, *unseen)}
        self.tables.fill(macros("figures").tables([table for table in tables if table.rows]))

    def download(self, name: str) -> None:
        if table := self._tables.get(name):
            ending = f"{k_in_name(self._state.scene.k)}.csv"
            self._window.download(table.name + ending, table.to_csv())
