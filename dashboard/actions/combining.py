"""Putting the sites of two files together, as when each operator has a file of its own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dashboard.model.catalogue import LAYOUT_TITLES
from dashboard.model.rows import Rows, new_rows
from dashboard.model.scene import Scene, scene_of
from dashboard.model.state import Button, State
from dashboard.wording import counted
from sphcore import Columns, Sites

SOURCE = "Source file"  # the column that tells the files apart


def offer_to_combine(state: State, earlier: Scene) -> list[Button]:
    """For the notice of a file that has just taken the place of `earlier`."""
    if earlier.title in (*LAYOUT_TITLES.values(), state.scene.title):
        return []
    label = f"Add to the earlier {counted(len(earlier.sites), 'site')}"
    return [Button(label, lambda: _combine(state, earlier))]


def _combine(state: State, earlier: Scene) -> None:
    def change(scene: Scene) -> Scene:
        both = scene.loading(_together(earlier, scene), state.radius_km)
        if both.baseline is None:  # so that the figures say what the new sites add
            both = replace(both, k=1, baseline=earlier.sites, baseline_label=earlier.label)
        return both.with_k_near(earlier.k)

    def tell() -> None:
        scene = state.scene
        sentences = [
            f"There are now {counted(len(scene.sites), 'site')},",
            f"compared with a baseline of {len(scene.baseline or ()):,}.",
            "Rows at one position are one site." * bool(len(scene.aside.lon)),
            "The rows that were filtered out are left out." * bool(earlier.filtered_out),
            f"To choose among the files, filter by “{SOURCE}”.",
            scene.k_remark,
        ]
        state.tell(" ".join(filter(None, sentences)))

    state.edit(change, slow="Adding the sites", then=tell)


def _together(first: Scene, second: Scene) -> Scene:
    rows = _rows(first, 0).joined(_rows(second, len(first.sites)))
    names = rows.names.tolist()
    sites = Sites.from_lonlat(rows.lon, rows.lat, names, rows.columns)
    title, notes = f"{first.title} + {second.title}", _notes(first) + _notes(second)
    scene = scene_of(sites, title, notes, rows._replace(names=names))
    return replace(scene, locked=first.locked, edited=first.edited or second.edited)


def _rows(scene: Scene, after: int) -> Rows:
    """The sites, and then their repeats. Those that are only numbered go on from `after`."""
    sites, repeats = scene.sites, scene.aside.take(scene.aside.merged_into >= 0)
    names = [
        f"Site {after + number}" if name == f"Site {number}" else name
        for number, name in enumerate(sites.names, start=1)
    ]
    own = scene.row_numbers.searchsorted(repeats.merged_into)  # which may have been moved
    rows = new_rows(sites.lon, sites.lat, names, sites.columns)
    rows = rows.joined(repeats._replace(lon=sites.lon[own], lat=sites.lat[own]))
    source = {SOURCE: np.full(len(rows.lon), scene.title, dtype=object)}
    return new_rows(rows.lon, rows.lat, rows.names, Columns(source | dict(rows.columns)))


def _notes(scene: Scene) -> tuple[str, ...]:
    """How each file was read. Repeats are counted afresh."""
    prefix = "" if SOURCE in scene.sites.columns else f"{scene.title}: "
    return tuple(prefix + note for note in scene.notes if not note.startswith("Merged "))
