"""Pinning and clearing the baseline."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from dashboard.model.scene import Scene
from dashboard.model.state import State


def change_baseline(state: State, change: Callable[[Scene], Scene]) -> None:
    """What was undone can still be redone: undo, pin and redo compares a change with before it."""
    undone: list[Scene] = []

    def changed(old: Scene) -> Scene:
        new = change(old)
        undone[:] = [
            _with_baseline_of(new, scene) if scene.baseline is old.baseline else scene
            for scene in state.history.future
        ]
        return new

    def keep_redo() -> None:
        state.history.future[:] = undone

    state.edit(changed, then=keep_redo)


def _with_baseline_of(other: Scene, scene: Scene) -> Scene:
    compared = replace(scene, k=1, baseline=other.baseline, baseline_label=other.baseline_label)
    return compared.with_k_near(scene.k)
