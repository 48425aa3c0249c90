"""Edits that choose which site the distances are to."""

from __future__ import annotations

from dashboard.model.redundancy import highest_k
from dashboard.model.scene import Scene
from dashboard.model.state import Button, State
from sphcore import InputError
from sphcore._wording import nth_nearest


def choose_k(state: State, k: int, *, unpin: bool = False) -> None:
    """A refusal offers the ways out."""

    def change(scene: Scene) -> Scene:
        return (scene.unpinned() if unpin else scene).with_k(k)

    def refused(error: Exception) -> None:
        scene, buttons = state.scene, []
        if scene.highest_k < k <= highest_k(len(scene.sites)):
            buttons.append(Button("Clear the baseline", lambda: choose_k(state, k, unpin=True)))
        if scene.k < (highest := scene.highest_k) < k:
            label = f"Use the {nth_nearest(highest)}"
            buttons.append(Button(label, lambda: choose_k(state, highest)))
        state.report(error, *buttons)

    # An edit ends a search and clears its result, which a refusal or the same k must not.
    try:
        if not state.busy and change(state.scene) is state.scene:
            return
    except InputError as error:
        refused(error)
        return
    state.edit(change, failed=refused)
