"""A search for a better layout, played on the globe as one step of undo."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import param

from dashboard.model import camera, dragging
from dashboard.model.state import State
from dashboard.model.worker import in_subprocess
from sphcore import InputError, Sites, planning


class Improver(param.Parameterized):
    fraction = param.Number(None, doc="The share of the work done; None when idle.")
    outcome = param.Parameter(doc="The `Improvement` of the last search, until another edit.")

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._gesture = state, object()
        state.param.watch(self._yield_to_other_edits, "gesture")

    def start(self, goal: str, **options: Any) -> None:
        """`options` are those of `planning.optimize`, with distances in the state's unit."""
        state = self._state
        if state.busy or state.moving:
            raise InputError("The layout is still changing. Please try again in a moment.")
        given, scale = state.scene, state.scale
        gesture = state.gesture = self._gesture = object()
        options |= {"over": given.over, "k": given.k, "locked": sorted(given.locked)}
        options |= {"radius": scale.per_radian, "unit": scale.unit}

        shown = given.sites

        def show(sites: Sites, **more: Any) -> None:
            nonlocal shown
            shown, same = sites, sites == given.sites
            # By its degrees, as a saved layout will have it.
            exact = Sites.from_lonlat(sites.lon, sites.lat, sites.names, sites.columns)
            scene = given if same else replace(given.with_sites(exact), searched=True)
            state.edit(lambda _: scene, gesture=gesture, **more)

        def progress(sites: Sites, _figure: float, fraction: float) -> None:
            self.fraction = fraction
            # A frame is a whole analysis, which another visitor's drag would have to wait for.
            free = "edit" not in state.jobs.names() and not dragging.moving()
            if free and sites != shown:
                show(sites)

        def done(result: planning.Improvement | None) -> None:
            self.param.update(fraction=None, outcome=result)
            show(result.sites if result else given.sites, then=shown_at_last, failed=refused)

        def shown_at_last() -> None:
            self._settle()
            sites = state.scene.sites
            if not camera.holds(state.view, sites.xyz[sites.changes(given.sites).sites]):
                state.look_at(camera.view_of_region(state.scene, state.view))

        def refused(error: Exception) -> None:
            def restored() -> None:
                self._settle()
                state.report(error)

            self.fraction = None
            show(given.sites, then=restored)

        state.param.update(moving=True, searching=True)
        self.param.update(fraction=0.0, outcome=None)
        state.jobs.start(
            "improve",
            lambda job: in_subprocess(job, planning.optimize, given.sites, goal, **options),
            done,
            progress=progress,
            failed=refused,
        )

    def stop(self) -> None:
        self._state.jobs.stop("improve")

    def _settle(self) -> None:
        self._state.param.update(moving=False, searching=False)

    def _yield_to_other_edits(self, _: object) -> None:
        if self._state.gesture is self._gesture:
            return
        self.outcome = None
        if self.fraction is not None:
            self._state.jobs.cancel("improve")
            self.fraction = None
            self._settle()
