"""Edits of the layouts that are kept side by side. Each gives a new scene."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dashboard.limits import MAX_OPTIONS
from dashboard.model.scene import Scene, new_serial
from sphcore import Columns, InputError, _study
from sphcore._rows import Rows, matching
from sphcore._wording import name_and_sign

LONGEST_NAME = 40
TODAY = "Today"


def kept(scene: Scene) -> list[_study.Option]:
    """The baseline first."""
    return _study.kept_options(scene.baseline, scene.options)


def free_name(scene: Scene, wanted: str) -> str:
    taken = {option.name for option in kept(scene)}
    names = (wanted, *(f"{wanted} ({number})" for number in range(2, MAX_OPTIONS + 2)))
    return next(name for name in names if name not in taken)


def keeping(scene: Scene, name: str) -> Scene:
    """The first to be kept is the baseline."""
    options = kept(scene)
    if len(options) >= MAX_OPTIONS:
        raise InputError(f"{MAX_OPTIONS} layouts are kept, which is the limit. Remove one first.")
    # A copy, since the baseline is told from the others by its sites.
    sites = _study.copy_of(scene.sites_with_repeats) if options else scene.sites_with_repeats
    option = _study.Option(_checked(name, options), sites, scene.where, scene.decision, scene.reach)
    return replace(scene if options else scene.pinned(), options=(*options, option))


def renamed(scene: Scene, place: int, name: str) -> Scene:
    options = kept(scene)
    option = options.pop(place)
    options.insert(place, option._replace(name=_checked(name, options)))
    return replace(scene, options=tuple(options))


def removed(scene: Scene, place: int) -> Scene:
    """Without the baseline, the next one takes its place."""
    options = kept(scene)
    del options[place]
    if not options:
        return scene.unpinned()
    if place == 0:
        scene = replace(scene, baseline=options[0].sites, baseline_label="", baseline_recipe=None)
    return replace(scene, options=tuple(options))


def switched(scene: Scene, place: int) -> Scene:
    """To an option's sites. Of the same network, the hidden rows, locks and rule of reach stay."""
    option, present = kept(scene)[place], scene.all_rows()
    own, repeats = Rows.of(option.sites), Rows.merged(option.sites)
    counterparts = own.counterparts(present)
    own = own._replace(locked=np.append(present.locked, False)[counterparts])
    rows, where = own.joined(repeats), dict(option.where)
    is_related = bool((counterparts >= 0).any())
    if not (
        is_related and _has_columns(present.columns, where) and _has_columns(own.columns, where)
    ):
        where = {}
    is_hidden = ~matching(present.columns, where) & (present.places_among(rows) < 0)
    count, rows = len(rows.lon), rows.joined(present.take(is_hidden)) if is_related else rows
    rows = rows._replace(number=np.arange(len(rows.lon)))
    names, reach = rows.columns, scene.reach
    if not is_related or (reach and reach.column and reach.column not in names):
        reach = option.reach
    other = replace(
        scene.with_rows(rows, rows.number < count),
        where=where,
        decision=option.decision,
        searched=False,
        edited=scene.edited or is_related,
        opened=(scene.opened or present) if is_related else None,
        colour_by=scene.colour_by if scene.colour_by in names else "",
        reach=reach and replace(reach, own=reach.own if reach.own in names else ""),
        numbering=new_serial(),
    )
    return other if is_related else replace(other, title=option.name, recipe=None, notes=())


def _has_columns(columns: Columns, where: dict[str, tuple[str, ...]]) -> bool:
    return all(name_and_sign(key, columns)[0] in columns for key in where)


def _checked(name: str, others: list[_study.Option]) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"An option needs a name, of up to {LONGEST_NAME} letters.")
    if name in (option.name for option in others):
        raise InputError(f"Another option is called “{name}”. Choose another name.")
    return name
