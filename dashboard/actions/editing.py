"""Edits of single sites, as the globe and the site table ask for them; and of the baseline."""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from dashboard.actions import reaching
from dashboard.model import dragging
from dashboard.model.analysis import is_live
from dashboard.model.scene import Scene
from dashboard.model.state import State
from sphcore import InputError
from sphcore._files.content.angles import parse_angle

Answer = Callable[[], object]
_BESIDE = "Another site is exactly there, so this one was put about a metre beside it."


class Drag:
    """The moves from picking up a site or its rim to dropping it are one step of undo."""

    def __init__(self, state: State) -> None:
        self._state, self._gesture = state, object()

    def move(
        self, site: int, numbering: int, lon: float, lat: float, dropped: bool, answer: Answer
    ) -> None:
        def tell() -> None:
            if dropped and self._state.scene.sites.lat[site] != lat:
                self._state.tell(_BESIDE)

        self._step(
            site, numbering, lambda scene: scene.moved(site, lon, lat), dropped, answer, tell
        )

    def resize(
        self, site: int, numbering: int, reach: float, dropped: bool, answer: Answer
    ) -> None:
        change = partial(reaching.dragged_reach, self._state, site, reach)
        self._step(site, numbering, change, dropped, answer, lambda: None)

    def _step(
        self,
        site: int,
        numbering: int,
        edit: Callable[[Scene], Scene],
        dropped: bool,
        answer: Answer,
        tell: Callable[[], object],
    ) -> None:
        """`answer` is called exactly once, whatever happens: the page waits for it."""
        state, gesture = self._state, self._gesture
        if not (dropped or is_live(state.scene)):  # the page moves the marker by itself
            answer()
            return
        dragging.note_move(gesture, dropped)
        if dropped:
            self._gesture = object()

        def change(scene: Scene) -> Scene:
            return edit(scene) if dropped else edit(scene).while_dragged()

        def finish() -> None:
            state.moving = not dropped
            answer()

        def moved() -> None:
            tell()
            finish()

        def refused(error: Exception) -> None:
            state.report(error)
            finish()

        state.gesture = gesture  # ends a search, which would otherwise clear `moving`
        state.moving = state.moving or not dropped
        state.edit_site(
            site,
            numbering,
            change,
            gesture=gesture,
            then=moved,
            failed=refused,
        )


def add_site(state: State, lon: float, lat: float) -> None:
    def added() -> None:
        state.selected = len(state.scene.sites) - 1
        if state.scene.sites.lat[-1] != lat:
            state.tell(_BESIDE)
        elif state.analysis.covers:
            reach = state.scale.distance(state.analysis.reaches[-1], trim=True)
            state.tell(f"The new site reaches {reach}. To change that, drag its rim or type it.")

    state.edit(lambda scene: scene.added(lon, lat), then=added)


def delete_site(state: State, site: int, numbering: int) -> None:
    state.edit_site(site, numbering, lambda scene: scene.removed(site))


def toggle_lock(state: State, site: int, numbering: int) -> None:
    state.edit_site(site, numbering, lambda scene: replace(scene, locked=scene.locked ^ {site}))


def set_entry(
    state: State,
    site: int,
    numbering: int,
    column: str,
    value: object,
    failed: Callable[[Exception], object],
) -> None:
    """An entry of the site table: `name`, `lat` or `lon`."""
    wanted: list[float] = []

    def change(scene: Scene) -> Scene:
        if column == "name":
            return scene if value == scene.sites.names[site] else scene.renamed(site, str(value))
        place = {"lon": scene.sites.lon[site], "lat": scene.sites.lat[site]}
        angle = parse_angle(str(value))
        if (
            angle is None
            or angle.axis not in (None, column)
            or angle.letter == "O"
            or angle.unit == "hours"
        ):
            examples = "48.85 or 48°51′N" if column == "lat" else "-2.35 or 2°21′W"
            raise InputError(f"“{str(value)[:30]}” is not a coordinate such as {examples}.")
        place[column] = angle.value
        if (place["lon"], place["lat"]) == (scene.sites.lon[site], scene.sites.lat[site]):
            return scene
        wanted.append(place["lat"])
        return scene.moved(site, place["lon"], place["lat"])

    def changed() -> None:
        if wanted and state.scene.sites.lat[site] != wanted[0]:
            state.tell(_BESIDE)

    state.edit_site(site, numbering, change, then=changed, failed=failed)


def set_value(
    state: State,
    site: int,
    numbering: int,
    column: str,
    text: str,
    failed: Callable[[Exception], object],
) -> None:
    """An entry in one of the file's own columns. It is text, unless the column holds none."""

    def change(scene: Scene) -> Scene:
        columns = scene.sites.columns
        if text == columns.texts(column)[site]:
            return scene
        return scene.with_value(site, column, _like(columns[column].tolist(), text))

    state.edit_site(site, numbering, change, failed=failed)


def _like(values: list[object], text: str) -> object:
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {bool}:
        return {"true": True, "false": False}.get(text.strip().lower(), text)
    if kinds and kinds <= {int, float}:
        with suppress(ValueError, RecursionError):
            number = json.loads(text)  # which leaves a code such as 007 alone
            return number if type(number) in (int, float) and abs(number) < 1e300 else text
    return text


def change_baseline(
    state: State, change: Callable[[Scene], Scene], then: Answer = lambda: None
) -> None:
    """What was undone can still be redone: undo, pin and redo compares a change with before it."""
    undone: list[Scene] = []

    def changed(old: Scene) -> Scene:
        new = change(old)
        undone[:] = [
            scene.with_baseline_of(new, scene.k) if scene.baseline is old.baseline else scene
            for scene in state.history.future
        ]
        return new

    def keep_redo() -> None:
        state.history.future[:] = undone
        then()

    state.edit(changed, then=keep_redo)
