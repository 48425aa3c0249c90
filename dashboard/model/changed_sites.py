"""Which sites are new or have moved, since the latest search or else since the baseline."""

from __future__ import annotations

from typing import Any

import numpy as np

from dashboard.model.buffers import flat
from dashboard.model.scene import Scene
from sphcore import Sites


def earlier_sites(scene: Scene, before_search: Scene | None) -> Sites | None:
    """A search says nothing of another layout, or of rows that its filter left out."""
    if before_search and (before_search.origin, before_search.where) == (scene.origin, scene.where):
        return before_search.sites
    return scene.baseline


def changed_sites(sites: Sites, earlier: Sites | None) -> dict[str, Any]:
    """For the map. A site has moved if its name was that of a place where none stands now."""
    if earlier is None:
        return {}
    now, then = sites.lon + 1j * sites.lat, earlier.lon + 1j * earlier.lat
    arrived = np.flatnonzero(~np.isin(now, then)).tolist()
    left: dict[str, list[int]] = {}
    for row in np.flatnonzero(~np.isin(then, now)).tolist():
        left.setdefault(earlier.names[row], []).append(row)
    origins = {
        site: left[sites.names[site]].pop(0) for site in arrived if left.get(sites.names[site])
    }
    added = [site for site in arrived if site not in origins]
    # Another operator's sites are not news, even if a few stand on the baseline's masts.
    if not arrived or (2 * len(added) > len(sites) and set(sites.names).isdisjoint(earlier.names)):
        return {}
    places = flat(earlier.xyz[list(origins.values())]).tolist()
    return {"added": added, "moved": list(origins), "origins": places}
