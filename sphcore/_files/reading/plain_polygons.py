"""Most polygons need nothing but conversion. Taking those all at once is many times quicker."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.features import Layer
from sphcore._files.content.rings import closed_ring
from sphcore._files.positions.projection import Projection

if TYPE_CHECKING:
    import shapely


def plain_polygons(layer: Layer, projection: Projection | None) -> dict[int, list[shapely.Polygon]]:
    """Of the features that are one sound ring, with no long edge and no step across 180°."""
    import shapely

    rings = {}
    for index, feature in enumerate(layer.features):
        if len(feature.polygons) == 1 and len(feature.polygons[0]) == 1 and not feature.fault:
            with suppress(InputError):  # it is reported with its feature
                if len(ring := closed_ring(feature.polygons[0][0])) >= 4:
                    rings[index] = ring
    if not rings:
        return {}
    xy = np.concatenate(list(rings.values()))
    owner = np.arange(len(rings)).repeat(list(map(len, rings.values())))
    lonlat = projection.to_degrees(xy) if projection else xy
    is_odd = ~((np.abs(lonlat[:, 0]) <= 180) & (np.abs(lonlat[:, 1]) <= 90))
    with np.errstate(invalid="ignore"):
        is_long = np.abs(np.diff(lonlat[:, 0])) > 180
    if projection and projection.longest_edge:
        is_long |= np.hypot(*np.diff(xy, axis=0).T) > projection.longest_edge
    is_odd[1:] |= is_long & (np.diff(owner) == 0)
    is_plain = np.bincount(owner, is_odd) == 0
    if not is_plain.any():
        return {}
    kept = is_plain[owner]
    shells = shapely.linearrings(lonlat[kept], indices=(is_plain.cumsum() - 1)[owner[kept]])
    indices = np.array(list(rings))[is_plain].tolist()
    return {index: [shape] for index, shape in zip(indices, shapely.polygons(shells), strict=True)}
