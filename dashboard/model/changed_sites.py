"""Which sites are new or have moved: since the baseline, or else since they were opened.

The map's marks, the list in Improve and its download all take their answer from here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dashboard.model.buffers import flat
from dashboard.model.redundancy import highest_k
from dashboard.model.scene import Scene
from sphcore import Sites

NEW = -1  # as an origin of `Sites.changes`


def earlier_sites(scene: Scene) -> Sites:
    return scene.baseline or scene.sites_as_opened


def earlier_label(scene: Scene) -> str:
    return "the baseline" if scene.baseline else Scene.AS_OPENED


def with_comparison(scene: Scene) -> Scene:
    """After a search with no baseline, the sites as they were opened take its place."""
    if scene.baseline or not scene.searched or scene.k > highest_k(len(scene.sites_as_opened)):
        return scene
    return replace(scene, baseline=scene.sites_as_opened, baseline_label=Scene.AS_OPENED)


def changed_sites(scene: Scene, chosen: Sequence[int] = ()) -> dict[str, Any]:
    """For the map. The sites that a decision has `chosen` come first, and are numbered."""
    marks = _changes(scene)
    if not chosen:
        return marks
    others = sorted(set(marks.get("added", ())).difference(chosen))
    return (
        {"moved": [], "origins": []}
        | marks
        | {"added": [*chosen, *others], "numbered": len(chosen)}
    )


def _changes(scene: Scene) -> dict[str, Any]:
    """The map stays plain until there is a baseline or a search."""
    if not (scene.baseline or scene.searched):
        return {}
    earlier = earlier_sites(scene)
    changed, origins, vacated = scene.sites.changes(earlier)
    if not scene.searched and 2 * len(vacated) > len(earlier):
        return {}  # another layout, in which nothing would stand out
    is_new = origins == NEW
    # Where several had its name, no line can show where a site came from.
    starts = scene.sites.xyz[changed]
    starts[origins >= 0] = earlier.xyz[origins[origins >= 0]]
    return {
        "added": changed[is_new].tolist(),
        "moved": changed[~is_new].tolist(),
        "origins": flat(starts[~is_new]).tolist(),
    }
