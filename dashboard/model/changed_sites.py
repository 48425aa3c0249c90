"""Which sites are new or have moved, since the latest search or else since the baseline."""

from __future__ import annotations

from typing import Any

from dashboard.model.buffers import flat
from dashboard.model.scene import Scene
from sphcore import Sites


def sites_before_search(scene: Scene, searched: Scene | None) -> Sites | None:
    """None once the search is undone, or another layout, filter or k has been chosen."""
    if searched is None or searched.sites is scene.sites:
        return None
    is_same = (searched.origin, searched.where, searched.k) == (scene.origin, scene.where, scene.k)
    return searched.sites if is_same else None


def changed_sites(scene: Scene, searched: Scene | None) -> dict[str, Any]:
    """For the map."""
    before_search = sites_before_search(scene, searched)
    earlier = before_search or scene.baseline
    if earlier is None:
        return {}
    changed, origins, _ = scene.sites.changes(earlier)
    if before_search is None and 2 * len(changed) > len(scene.sites):
        return {}  # another layout, in which nothing would stand out
    moved = origins >= 0
    return {
        "added": changed[~moved].tolist(),
        "moved": changed[moved].tolist(),
        "origins": flat(earlier.xyz[origins[moved]]).tolist(),
    }
