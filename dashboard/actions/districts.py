"""Edits that choose a scene's districts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from dashboard.actions.uploads import Upload
from dashboard.limits import READER
from dashboard.model import camera
from dashboard.model.regions import SPHERE, Selection, with_where
from dashboard.model.scene import Scene
from dashboard.model.state import State
from sphcore import NearestSiteDistance, Region, WeightedPoints
from sphcore._files.reading import Account

_NEARLY_ALL = 0.9  # the rest of a country's grid or outline spills over its borders
_MOST_COUNTRIES = 60


def open_districts(
    state: State,
    upload: Upload,
    accepted: Callable[[Any, Account], object],
    refused: Callable[[Exception], object],
) -> None:
    """`accepted` gets the districts and the reader's account."""
    read: list[tuple[Any, Account]] = []

    def change(scene: Scene) -> Scene:
        read.append(READER.districts(upload.content, upload.name, **upload.choices))
        return replace(scene.without_names("districts"), districts=read[0][0])

    slow = f"Reading {upload.name}"
    state.edit(change, slow=slow, then=lambda: accepted(*read[0]), failed=refused)


def use_built_in(state: State, spec: str, then: Callable[[], object] | None = None) -> None:
    """Plain "states" are those of the countries that are measured."""

    def change(scene: Scene) -> Scene:
        districts = READER.named_districts(_states_of(scene) if spec == "states" else spec)
        return (
            scene
            if districts is scene.districts
            else replace(scene.without_names("districts"), districts=districts)
        )

    state.edit(change, slow="Finding the districts", then=then)


def clear_districts(state: State) -> None:
    state.edit(lambda scene: scene if scene.districts is None else replace(scene, districts=None))


def measure_over_districts(state: State) -> None:
    """What counts stays as it is."""

    def change(scene: Scene) -> Scene:
        districts = scene.districts
        if districts is None:
            return scene
        if districts.spec:
            where = Selection.named(districts.spec.partition(" in ")[2] or "land")
        else:
            where = Selection.of(Region(shapely.union_all(districts.shapes), districts.name))
        return scene.selecting(with_where(Selection.of(scene.over), where))

    state.edit(change, slow="Measuring")


def _states_of(scene: Scene) -> str:
    """Over the whole sphere, those of the countries where a local network lies."""
    over = scene.over
    if titles := next(filter(None, Selection.of(over).place_titles), None):
        return f"states in {';'.join(titles)}"
    if over == SPHERE and not camera.is_local(scene):
        return "states"
    if over == SPHERE:
        over = WeightedPoints(scene.sites.lon, scene.sites.lat, np.ones(len(scene.sites)))
    countries = READER.named_districts("countries")
    table = countries.table(NearestSiteDistance(scene.sites, over))
    shares = table.columns[over.quantity] / over.total * (table.rows < len(countries))
    held = np.flatnonzero(shares > (_NEARLY_ALL if shares.max() > _NEARLY_ALL else 0))
    names = ";".join(table.names[row] for row in held)
    return f"states in {names}" if 0 < len(held) <= _MOST_COUNTRIES else "states"
