"""Edits of the sites' own reaches: their rule, one site's, and the scale of all."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import Any

from dashboard.model.scene import Scene
from dashboard.model.state import Button, State
from sphcore import InputError, _study
from sphcore._wording import Scale

Reach = _study.Reach
Failed = Callable[[Exception], object]
LEAST_FACTOR, USUAL_FACTOR = 0.01, 2.0
_LONGEST = 0.999 * math.pi / 2  # radians: what a dragged rim stops at
_PAUSE = 1.5  # seconds; after a longer one, a slider's next move is another step of undo


def as_text(angle: float, scale: Scale, digits: int = 12) -> str:
    return _study.with_unit(f"{angle * scale.per_radian:.{digits}g}", scale.unit)


def r_as_reach(state: State) -> str:
    """What sites take until they are given one. An r that the page chose may be past the limit."""
    if state.chosen_r is None and state.r >= math.pi / 2:
        return as_text(_LONGEST / 2, state.scale, 1)
    return as_text(state.r, state.scale)


def choose_rule(state: State, rule: Reach) -> None:
    """Reaches that were set by hand stay. A refusal offers the ways out."""

    def attempt(change: Callable[[Scene], Scene]) -> None:
        was_equal = state.scene.reach is None

        def chosen() -> None:
            if was_equal and state.colour == "distance" and state.scene.over.area:
                state.colour = "count"

        def refused(error: Exception) -> None:
            def retry(mend: Callable[[Scene], Scene]) -> None:
                attempt(lambda scene: mend(change(scene)))

            state.report(error, *_ways_out(state, error, rule, retry))

        state.edit(change, then=chosen, failed=refused)

    attempt(lambda scene: replace(scene, reach=replace(rule, own=scene.own_column)))


def _ways_out(
    state: State, error: Exception, rule: Reach, retry: Callable[[Callable[[Scene], Scene]], object]
) -> list[Button]:
    if not isinstance(error, InputError) or error.kind not in ("no reach", "bad reach"):
        return []

    def way(label: str, change: Callable[[Scene], Scene]) -> Button:
        return Button(label, lambda: retry(change))

    def amended(**fields: Any) -> Callable[[Scene], Scene]:
        return lambda scene: replace(scene, reach=replace(scene.reach, **fields))

    def left_out(scene: Scene) -> Scene:
        key, texts = f"{rule.column}!=", error.fields.get("texts", [""])
        return scene.filtered({**scene.where, key: (*scene.where.get(key, ()), *texts)})

    buttons = [way("Leave them out", left_out)]
    if error.fields.get("is_baseline"):
        buttons = [way(state.scene.clearing, Scene.unpinned)]
    if error.kind == "no reach":
        label = f"Give them r, {state.scale.distance(state.r, trim=True)}"
        return [way(label, amended(default=as_text(state.r, state.scale))), *buttons]
    if error.fields["is_too_long"] and rule.has_distances and rule.unit != "m":
        return [way("Read the column in metres", amended(unit="m")), *buttons]
    return buttons


def amend_rule(state: State, failed: Failed, change: Callable[[Reach], Reach]) -> None:
    def amended(scene: Scene) -> Scene:
        rule = scene.reach and change(scene.reach)
        return scene if rule == scene.reach else replace(scene, reach=rule)

    state.edit(amended, failed=failed)


def set_type_reach(state: State, name: str, text: str, failed: Failed) -> None:
    """An r that the page chose stands in only while some type has no distance."""
    stand_in = r_as_reach(state) if state.chosen_r is None else None

    def change(rule: Reach) -> Reach:
        by_type = {key: each for key, each in {**(rule.by_type or {}), name: text}.items() if each}
        default = rule.default
        if state.scene.type_counts(rule.column).keys() <= by_type.keys():
            default = "" if default == stand_in else default
        elif not text:
            default = default or r_as_reach(state)
        return replace(rule, by_type=by_type, default=default)

    amend_rule(state, failed, change)


def make_equal(state: State) -> None:
    def equal(scene: Scene) -> Scene:
        return replace(scene.without_own_reaches(), reach=None) if scene.reach else scene

    def tell() -> None:
        state.tell("The reaches that were set one by one are gone too. Undo brings them back.")

    state.edit(equal, then=tell if state.scene.own_reach_count else lambda: None)


def with_own_reach(
    state: State, scene: Scene, site: int, angle: float | None, digits: int
) -> Scene:
    """None gives the site back to the rule. While all have r, the others keep that."""
    if angle is None and not scene.own_column:
        return scene
    rule = scene.reach or Reach(default=as_text(state.r, state.scale))
    text = "" if angle is None else as_text(angle / rule.factor, state.scale, digits)
    return replace(scene, reach=rule).with_own_reaches({site: text})


def set_own_reach(
    state: State, site: int, numbering: int, angle: float | None, failed: Failed
) -> None:
    if angle is not None and angle >= math.pi / 2:
        limit = state.scale.distance(math.pi / 2)
        raise InputError(f"A site's reach must be under a quarter turn, which is {limit}.")
    state.edit_site(
        site, numbering, lambda s: with_own_reach(state, s, site, angle, 12), failed=failed
    )


def dragged_reach(state: State, site: int, angle: float, scene: Scene) -> Scene:
    """A hand gives no more than three digits."""
    return with_own_reach(state, scene, site, min(angle, 0.995 * _LONGEST), 3)


def largest_factor(state: State) -> float:
    """For the slider and the plot: the usual one, or less if a reach would pass the limit."""
    factor, longest = state.scene.reach.factor, state.analysis.reaches.max()
    fitting = math.floor(100 * _LONGEST * factor / longest) / 100 if longest else math.inf
    return max(min(USUAL_FACTOR, fitting), factor)


class Scaling:
    """The moves of a slider make one step of undo, and of those that wait only the last counts."""

    def __init__(self, state: State) -> None:
        self._state, self._gesture, self._moved = state, object(), 0.0
        self._wanted: float | None = None

    def slide(self, factor: float) -> None:
        if monotonic() > self._moved + _PAUSE:
            self._gesture = object()
        is_waiting, self._moved = self._wanted is not None, monotonic()
        self._wanted = max(round(factor, 2), LEAST_FACTOR)
        if not is_waiting:
            self._state.edit(self._scaled, gesture=self._gesture, failed=self._failed)

    @property
    def is_sliding(self) -> bool:
        """Whether a later value is on its way, which an earlier one must not push back."""
        return self._wanted is not None

    def _scaled(self, scene: Scene) -> Scene:
        factor, self._wanted = self._wanted, None
        if not scene.reach or factor in (None, scene.reach.factor):
            return scene
        return replace(scene, reach=replace(scene.reach, factor=factor))

    def _failed(self, error: Exception) -> None:
        self._wanted = None
        self._state.report(error)
