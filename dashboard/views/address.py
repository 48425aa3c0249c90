"""Keeps the browser's address, and its draft, in step with the state: a reload loses nothing."""

from __future__ import annotations

from collections.abc import Callable
from urllib.parse import urlencode

from dashboard.actions.arrival import Arrival
from dashboard.model.options import kept
from dashboard.model.scene import Scene
from dashboard.model.settings import SETTING_NAMES
from dashboard.model.state import Notice, State
from dashboard.parts import messages
from dashboard.parts.window import Window
from dashboard.storage import links
from dashboard.storage.layout_file import LayoutTooLarge
from sphcore import InputError

_QUICK_TO_PACK = 1_000  # sites and vertices
_LOCAL_LINK = (
    "This is too much for a link, so it works in full only in this browser. "
    "To share it, use Export and save the layout."
)
_NOT_YET = "The link does not hold these sites yet. Copy it again in a moment."
_NOT_KEPT = (
    "This browser would not keep your sites, so a reload or the link will not show them. "
    "Use Export to save the layout."
)
_TOO_LARGE = "A reload or the link will not show it: keep your own files."


class Address:
    def __init__(self, state: State, window: Window, arrival: Arrival) -> None:
        self._state, self._window, self._arrival = state, window, arrival
        self._scene: Scene | None = None
        self._scene_query: links.Query | None = None  # of `_scene`; None until it is packed
        self._query = ""  # the latest, with the settings
        self._refusal = ""  # why `_scene` is not kept
        self._draft, self._draft_origin = "", 0  # the last one written
        self._is_behind = False
        self._asked_for_link: Callable[[str], object] | None = None  # while a scene is packed
        window.on("draft refused", self._draft_refused, id=messages.text, framed=messages.flag)
        state.param.watch(self._changed, ["analysis", "moving", "dark", *SETTING_NAMES])

    def give_link(self, answer: Callable[[str], object]) -> None:
        """`answer` gets the query of what is shown, as soon as there is one."""
        if self._scene is None:  # the address is still the one that was opened
            self._changed()
        if self._refusal:
            raise InputError(self._refusal)
        if self._state.moving or self._arrival.waiting:
            self._state.tell(_NOT_YET)
        elif self._is_behind:
            self._asked_for_link = answer
        else:
            answer(self._query)

    def tell_of_link(self, copied: bool) -> None:
        query = self._scene_query or {}
        self._window.send("link copied", id=query.get("draft", ""))
        if self._refusal:
            self._state.report(InputError(self._refusal))
            return
        how = "The address of this page is the link: copy it from the address bar."
        text = "The link is copied." if copied else how
        if "draft" in query:
            text += f" {_LOCAL_LINK}"
        elif self._state.scene.filtered_out:
            text += " It also holds the rows that are filtered out."
        self._state.tell(text)

    def _changed(self, *_: object) -> None:
        state, scene = self._state, self._state.scene
        if self._arrival.waiting:
            return
        if state.moving:
            if scene is not (self._scene or self._arrival.scene):
                self._fall_behind()
            return
        if scene is not self._scene:
            state.jobs.cancel("address")
            self._scene, self._refusal = scene, ""
            self._scene_query = self._given_query(scene)
            if self._scene_query is None and not links.recipe_query(scene, state.radius_km):
                self._pack(scene)
        self._send()

    def _given_query(self, scene: Scene) -> links.Query | None:
        """What the visitor opened may be shorter than what we would write."""
        given = self._arrival.query
        depends_on_sphere = "over" in given and scene.over.radius_km
        if scene is not self._arrival.scene or depends_on_sphere:
            return None
        if self._arrival.is_partial:  # it must still work in the browser that has the draft
            return {key: given[key] for key in (*links.SCENE_KEYS, "lacks") if key in given}
        if "draft" in given:  # it is written afresh, since it may have been pushed out by now
            return None
        query = {key: given[key] for key in links.SCENE_KEYS if key in given}
        if "k" in query:  # it may have been out of bounds
            query["k"] = str(scene.k)
        return query if query.keys() & links.SITES_KEYS else None

    def _pack(self, scene: Scene) -> None:
        def packed(made: tuple[links.Query, bytes]) -> None:
            self._keep(*made, scene)
            self._send()

        if _size(scene) <= _QUICK_TO_PACK:
            try:
                self._keep(*links.scene_query(scene), scene)
            except LayoutTooLarge as error:
                self._not_packed(error)
        else:
            self._state.jobs.start(
                "address", lambda _: links.scene_query(scene), packed, failed=self._not_packed
            )

    def _keep(self, query: links.Query, draft: bytes, scene: Scene) -> None:
        self._scene_query = query
        if draft:
            edited = self._draft if scene.origin == self._draft_origin else ""
            self._draft, self._draft_origin = query["draft"], scene.origin
            self._window.send("draft", id=self._draft, content=draft, edited=edited)

    def _not_packed(self, error: Exception) -> None:
        self._asked_for_link = None
        if isinstance(error, LayoutTooLarge):
            self._refusal = f"{error} {_TOO_LARGE}"
            self._warn()
        else:
            self._state.report(error)

    def _draft_refused(self, draft: str, framed: bool) -> None:
        if self._scene_query and self._scene_query.get("draft") == draft:
            self._refusal = _NOT_KEPT
            if not framed:
                self._warn()

    def _warn(self) -> None:
        """Beside what was said of these sites a moment ago, and not in its place."""
        said = self._state.notice
        if said and not said.error:
            self._state.notice = Notice(f"{said.text} {self._refusal}", True, said.buttons)
        else:
            self._state.report(InputError(self._refusal))

    def _fall_behind(self) -> None:
        if not self._is_behind:
            self._is_behind = True
            self._window.send("address behind")

    def _send(self) -> None:
        state = self._state
        query = self._scene_query or links.recipe_query(state.scene, state.radius_km)
        if query is None or state.scene is not self._scene:
            self._fall_behind()
            return
        self._is_behind = False
        theme = {"theme": "dark"} if state.dark else {}
        query = query | links.k_query(state.scene) | links.settings_query(state.settings()) | theme
        self._query = urlencode(query, safe=",:")
        self._window.send("address", query=self._query)
        if answer := self._asked_for_link:
            self._asked_for_link = None
            answer(self._query)


def _size(scene: Scene) -> int:
    rows = (len(scene.sites) + len(scene.aside.lon)) * (1 + len(scene.sites.columns) // 4)
    return rows + sum(len(option.sites) for option in kept(scene)) + links.saved_vertices(scene)
