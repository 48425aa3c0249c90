"""A visitor's own table of points, with the nearest or k-th nearest site of each."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from dashboard.actions import measuring
from dashboard.actions.uploads import Upload
from dashboard.exports.downloads import Download, Export
from dashboard.exports.snapshot import Snapshot
from dashboard.limits import READER
from dashboard.markup.macros import macros
from dashboard.model.regions import Selection
from dashboard.model.state import State
from dashboard.parts.controls import box
from dashboard.parts.fragment import Fragment
from dashboard.parts.window import Window
from dashboard.views.downloading import download
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.site_file import SiteFile
from dashboard.views.view import View
from sphcore import WeightedPoints
from sphcore._wording import k_in_name, nth_nearest

if TYPE_CHECKING:
    from sphcore._files.lookup import LookUp

_ROWS_SHOWN = 12


class LookUpTool(View):
    """The table is no part of the scene: undo, links and saved layouts know nothing of it."""

    def __init__(self, state: State, window: Window) -> None:
        super().__init__(state)
        self._window, self._name = window, ""
        self._found: LookUp | None = None
        self._file = SiteFile(state, self._read, "points")
        self._opening = Fragment(macros("look_up").opening())
        self._status, self._result = Fragment(live=True, visible=False), Fragment()
        parts = self._opening, self._status, self._result, self._file.layout
        self.layout = box("grow scrolling", *parts)
        self._opening.on_file(lambda content, name: self._read(Upload(content, name)))
        self._opening.on_action("paste", lambda _: self._file.ask_for_text())
        refuse_large_files(self._opening, state)
        self._status.on_action("stop", lambda _: self._stop_reading())
        self._result.on_action("link", self._file.follow_link)
        self._result.on_action("download", lambda _: self._download())
        self._result.on_action("measure", lambda _: self._measure_over())
        self._result.on_action("ellipsoid", lambda _: state.use_ellipsoid())
        self.follow(self._look_again, "analysis", "moving")
        self.follow(self._show, "unit", "radius_km")

    def _read(self, upload: Upload) -> None:
        state, law = self.state, self.state.analysis.law

        def opened(found: LookUp) -> None:
            self._stop_reading()
            self._found, self._name, state.notice = found, upload.name, None
            self._file.accept(upload, found.table)
            self._show()
            self._look_again()  # the sites may have changed meanwhile

        def refused(error: Exception) -> None:
            self._stop_reading()
            self._file.refuse(upload, error)

        self._status.param.update(html=str(macros("look_up").reading(upload.name)), visible=True)
        state.jobs.start(
            "points",
            lambda _: READER.points(upload.content, upload.name, law, **upload.choices),
            opened,
            failed=refused,
        )

    def _stop_reading(self) -> None:
        self.state.jobs.cancel("points")
        self._status.visible = False

    def _look_again(self) -> None:
        state, found, law = self.state, self._found, self.state.analysis.law
        if found is None:
            if not state.moving:
                self._show()
            return

        def done(again: LookUp) -> None:
            self._found, self._result.css_classes = again, []
            self._show()

        self._result.css_classes = ["stale"]
        state.jobs.cancel("look up")
        covers = state.analysis.covers
        if not state.moving:
            state.jobs.start("look up", lambda _: found.with_law(law, *covers[:1]), done)

    def _show(self) -> None:
        html, found, scale = macros("look_up"), self._found, self.state.scale
        if found is None:
            self._result.fill(html.introduction(nth_nearest(self.state.scene.k)))
            return
        rows, summary = found.first_rows(_ROWS_SHOWN, scale), found.summary(scale)
        nth, links = nth_nearest(found.k), self._file.links()
        self._result.fill(
            html.result(self._name, summary, found, nth, rows, links, scale.named == "Earth")
        )

    def _download(self) -> None:
        if found := self._found:
            nth = k_in_name(self.state.scene.k) or "-nearest"
            ending = f"{nth}.tsv" if found.table.records.delimiter == "\t" else f"{nth}.csv"
            export = Export("Points", ending, partial(_written, found), names_k=False)
            download(self.state, self._window, export, title=self._name)

    def _measure_over(self) -> None:
        if self._found is None:
            return
        state, table, name = self.state, self._found.table, self._name

        def counted_once(_: Selection) -> Selection:
            placed = ~np.isnan(table.lon)
            lon, lat = table.lon[placed], table.lat[placed]
            return Selection.of(WeightedPoints(lon, lat, np.ones(len(lon)), name, counts="points"))

        told = f"Measuring over the points of {name}, each counting once."
        measuring.reselect(state, counted_once, then=lambda: state.tell(told))


def _written(found: LookUp, shot: Snapshot) -> Download:
    return Download(
        *found.with_law(shot.analysis.law, *shot.analysis.covers[:1]).written(shot.scale)
    )
