"""One site's own capacity, and the one that new sites take."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dashboard.model.scene import Scene
from sphcore import _study
from sphcore._wording.workload import figure


def with_own_capacity(scene: Scene, site: int, capacity: float | None) -> Scene:
    """It goes into a column, as a site's own reach does. None gives it back to the rule."""
    columns, name = scene.sites.columns, _study.OWN_CAPACITY
    if capacity is None and name not in columns:
        return scene
    checked = _study.Capacity(default=capacity).default
    values = columns.texts(name).copy() if name in columns else np.full(columns.count, "", object)
    values[site] = "" if checked is None else f"{checked:.15g}"
    return scene.with_sites(scene.sites).with_column(name, values)


def median_remark(before: Scene, after: Scene) -> str:
    """A sentence, if the sites that were added have brought a capacity for any other site."""
    old, new = before.capacity, after.capacity
    if len(after.sites) <= len(before.sites) or not (old and new and old != new):
        return ""
    if old != replace(new, default=None):
        return ""
    taken = f"{figure(new.default)} {new.unit}"
    return f"New sites take the median capacity, {taken}. You can change that under Workload."
