"""Edits that choose sites, or colour them, by their columns.

The `column` of a filter may have a sign after its name.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from dashboard.actions.announcing import lost_choices
from dashboard.model.scene import Scene, Where
from dashboard.model.state import State
from sphcore import InputError
from sphcore._wording import counted, name_and_sign

_NEW_NAME = re.compile(r"New \d+")
_QUICK_VALUES = 30_000


def toggle_value(state: State, column: str, text: str) -> None:
    def changed(scene: Scene) -> Where:
        _check(scene, column)
        chosen = scene.where.get(column, ())
        texts = tuple(other for other in (*chosen, text) if (other in chosen) != (other == text))
        return {**scene.where, column: texts}

    _filter(state, changed)


def keep_only(state: State, column: str, text: str) -> None:
    _filter(state, lambda scene: {**scene.where, _check(scene, column): (text,)})


def clear_column(state: State, column: str) -> None:
    _filter(state, lambda scene: {**scene.where, column: ()})


def change_test(state: State, column: str, to: str) -> None:
    """Its values, or its number, go with it."""
    _filter(state, lambda scene: {**scene.where, column: (), to: scene.where.get(column, ())})


def colour_by(state: State, column: str) -> None:
    def change(scene: Scene) -> Scene:
        if column == scene.colour_by:
            return scene
        return replace(scene, colour_by=column and _check(scene, column))

    state.edit(change)


def _filter(state: State, where: Callable[[Scene], Where]) -> None:
    scene = state.scene
    values = (len(scene.sites) + len(scene.aside.lon)) * (3 + len(scene.sites.columns))
    slow = "Filtering" if values > _QUICK_VALUES else ""

    def change(old: Scene) -> Scene:
        new = old.filtered(where(old))
        return new if new is old else new.refitted(state.radius_km)

    def tell_of_losses() -> None:
        sentences = lost_choices(scene, state.scene)
        lost = set(filter(_NEW_NAME.fullmatch, scene.sites.names)) - set(state.scene.sites.names)
        if lost:
            sentences.append(
                f"The filter leaves out {counted(len(lost), 'site')} that you added. "
                "To keep one in, undo, and give it a value in the table of the Plan tab."
            )
        if sentences:
            state.tell(" ".join(sentences))

    state.edit(change, slow=slow, then=tell_of_losses)


def _check(scene: Scene, column: str) -> str:
    if name_and_sign(column, scene.sites.columns)[0] not in scene.sites.columns:
        raise InputError("The sites changed just before that. Please try again.")
    return column
