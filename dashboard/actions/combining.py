"""Putting the sites of two files together, as when each operator has a file of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from dashboard.actions.announcing import lost_choices
from dashboard.model.scene import Recipe, Scene, scene_of
from dashboard.model.state import Button, State
from sphcore import Columns
from sphcore._rows import Rows
from sphcore._wording import counted, kind_of

SOURCE = "Source file"  # the column that tells the files apart


def can_join(earlier: Scene, read: Scene) -> bool:
    """Whether to offer it. A built-in layout is seldom more than what the page opened with."""
    return earlier.title not in Recipe.titles().values() and earlier.sites != read.sites


def offer_to_join(state: State, earlier: Scene) -> Button:
    """For the sites that have taken the place of `earlier`."""
    origin, replaced = state.scene.origin, list[Scene]()

    def change(scene: Scene) -> Scene:
        if scene.origin != origin:  # as at a second press
            return scene
        replaced.append(scene)
        return loading_both(scene, earlier, together(earlier, scene), state.radius_km)

    def tell() -> None:
        if replaced:
            tell_of_both(state, earlier, replaced.pop(), [])

    label = f"Add to the earlier {counted(len(earlier.sites), 'site')}"
    return Button(label, lambda: state.edit(change, slow="Adding the sites", then=tell))


def loading_both(scene: Scene, earlier: Scene, both: Scene, radius_km: float) -> Scene:
    """With no baseline, the earlier sites become it, so the figures say what the others add."""
    compared = scene if scene.baseline else earlier.pinned()
    return scene.loading(both, radius_km).with_baseline_of(compared, earlier.k)


def tell_of_both(
    state: State, earlier: Scene, old: Scene, warnings: Sequence[str], *buttons: Button
) -> None:
    scene = state.scene
    lead = f"There are now {counted(len(scene.sites), 'site')}"
    if scene.baseline:
        lead += f", compared with a baseline of {len(scene.baseline):,}"
    sentences = [f"{lead}.", *warnings, *lost_choices(old, scene), scene.k_remark]
    if len(scene.aside.lon):
        sentences.append("Rows at one position are one site.")
    if earlier.filtered_out or old.filtered_out > scene.filtered_out:
        sentences.append("The rows that were filtered out are left out.")
    sentences.append(f"To choose among the files, filter by “{SOURCE}”.")
    state.tell(" ".join(dict.fromkeys(filter(None, sentences))), *buttons)


def together(first: Scene, second: Scene) -> Scene:
    ours = _rows(first, 0)
    taken = set(ours.columns.texts(SOURCE))
    titles = (second.title, *(f"{second.title} {n}" for n in range(2, len(taken) + 2)))
    second = replace(second, title=next(title for title in titles if title not in taken))
    rows = ours.joined(_rows(second, len(first.sites)))
    title, notes = f"{first.title} + {second.title}", _notes(first) + _notes(second)
    scene = scene_of(rows.sites(), title, notes)
    locked = np.concatenate([each.sites.xyz[list(each.locked)] for each in (first, second)])
    return replace(
        scene,
        locked=frozenset(KDTree(scene.sites.xyz).query(locked)[1].tolist()),
        edited=first.edited or second.edited,
        colour_by=first.colour_by or second.colour_by,
    )


def _rows(scene: Scene, after: int) -> Rows:
    """The sites, and then their repeats. Those that are only numbered go on from `after`."""
    sites = scene.sites
    names = [
        f"Site {after + number}" if name == f"Site {number}" else name
        for number, name in enumerate(sites.names, start=1)
    ]
    rows = Rows.new(sites.lon, sites.lat, names, sites.columns).joined(scene.repeats)
    source = {SOURCE: np.full(len(rows.lon), scene.title, dtype=object)}
    return Rows.new(rows.lon, rows.lat, rows.names, Columns(source | dict(rows.columns)))


def _notes(scene: Scene) -> tuple[str, ...]:
    """How each file was read. Repeats are counted afresh."""
    prefix = "" if SOURCE in scene.sites.columns else f"{scene.title}: "
    return tuple(prefix + note for note in scene.notes if kind_of(note) != "merged")
