"""From the address that a visitor opens to their state: what it showed, or word of why not."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from typing import Any

from dashboard.actions.announcing import announce
from dashboard.actions.loading import Opened
from dashboard.model.analysis import Analysis, analyse, is_quick
from dashboard.model.jobs import Post
from dashboard.model.scene import Scene
from dashboard.model.settings import DEFAULTS, scale_in
from dashboard.model.state import State, Stopped
from dashboard.storage import links
from sphcore import InputError
from sphcore.experiments import Simulation, simulate

_GONE = (
    "This link's {parts} gone, or {were} never here. An address has no room for so much, so only "
    "the browser that made it keeps it. Open the file or the saved layout. {shown}"
)
_PARTS = ("sites", "edits", "baseline", "region", "districts")
_BEHIND = (
    "The sites that this address last showed are gone: they had not been kept. "
    "These are the ones from before."
)
_First = tuple[Analysis, Simulation | None]
_analyses: weakref.WeakKeyDictionary[Opened, _First] = weakref.WeakKeyDictionary()


class Arrival:
    """A scene that is slow to make, or that the browser holds, comes after the page has opened.

    Attributes:
        scene: The one that `query` describes, once it is shown.
        waiting: Whether it is still to come.
        is_partial: Whether it lacks what only a missing draft held.
    """

    def __init__(self, start: Opened, query: links.Query, post: Post) -> None:
        self.query, self.draft = query, query.get("draft", "")[:40]
        self.scene: Scene | None = None
        self.waiting = self.is_partial = False
        self._start = start
        try:
            self._settings, scene = _read(start, query)
        except InputError as error:
            self.draft, self.state = "", State(post, *_analysed(start), **start.settings or {})
            self._refuse(error)
            return
        own = scene if scene and scene is not start.scene and is_quick(scene) else None
        first = (
            (analyse(own, None, scale_in(self._settings).named), None) if own else _analysed(start)
        )
        self.state = State(post, *first, **self._settings)
        if self.draft:
            self.waiting, self.state.busy = True, "Restoring your sites"
        elif own or scene is start.scene:
            self._arrived()
        else:
            radius_km = self.state.radius_km
            self._load(lambda: scene or links.scene_from(query, start.scene, radius_km))

    def restore(self, content: bytes) -> None:
        """With the draft, from the browser."""
        self._load(lambda: links.with_k_of(self.query, links.unpacked(content)))

    def miss_draft(self) -> None:
        """The address may hold a part of what it held, such as a drawn region."""
        self.is_partial, radius_km = True, self.state.radius_km
        self._load(lambda: links.scene_from(self.query, self._start.scene, radius_km))

    def _load(self, make: Callable[[], Scene]) -> None:
        state, self.waiting = self.state, True

        def shown() -> None:
            state.history.past.clear()
            # A grid brings its own colouring, but a link that has none means the usual one.
            state.param.update({"colour": DEFAULTS["colour"]} | self._settings, flight=True)
            self._arrived()

        slow = "Restoring your sites" if self.draft else "Opening the link"
        state.edit(lambda _: make(), slow=slow, then=shown, failed=self._fail)

    def _arrived(self) -> None:
        self.waiting, self.scene = False, self.state.scene
        if self.is_partial:
            self.state.report(InputError(_gone(self.query)))
        elif "behind" in self.query:
            self.state.report(InputError(_BEHIND))
        elif self.scene is self._start.scene and self.scene.recipe is None:
            announce(self.state, self._start.account.warnings)
        elif self.scene.k_remark:
            self.state.report(InputError(self.scene.k_remark))

    def _fail(self, error: Exception) -> None:
        self.waiting = False
        if isinstance(error, Stopped):
            self.state.report(InputError("Stopped. The default is shown, not this link's sites."))
        elif isinstance(error, InputError):
            self._refuse(error)
        else:
            self.state.report(error)

    def _refuse(self, error: InputError) -> None:
        self.state.report(InputError(f"This link is not valid. {error} The default is shown."))


def _gone(query: links.Query) -> str:
    lacks = [part for part in _PARTS if part in query.get("lacks", "").split(",")] or ["sites"]
    is_one = lacks in (["baseline"], ["region"])
    parts = " and ".join(filter(None, [", ".join(lacks[:-1]), lacks[-1]]))
    shown = "The rest is shown."
    if "sites" in lacks:
        shown = "The default is shown" + (", over the link's region." if "over" in query else ".")
    return _GONE.format(
        parts=f"{parts} {'is' if is_one else 'are'}", were="was" if is_one else "were", shown=shown
    )


def _read(start: Opened, query: links.Query) -> tuple[dict[str, Any], Scene | None]:
    """The settings, and the scene if other visitors can wait for it to be made."""
    # An address that names its sites leaves out the default settings, whatever the server's are.
    usual = {} if query.keys() & links.SITES_KEYS else start.settings or {}
    settings = links.settings_from(query, usual)
    if query.get("draft") or not links.is_quick_to_read(query):
        return settings, None
    return settings, links.scene_from(query, start.scene, scale_in(settings).radius_km)


def _analysed(start: Opened) -> _First:
    """Both are immutable, so all who start from the server's own sites share them."""
    if start not in _analyses:
        analysis = analyse(start.scene, None, scale_in(start.settings or {}).named)
        _analyses[start] = analysis, simulate(analysis.law) if is_quick(start.scene) else None
    return _analyses[start]
