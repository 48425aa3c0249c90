"""The basemap in tiles, as the flat arrays that the page draws."""

from __future__ import annotations

from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from dashboard.arrays import Floats, Ints
from dashboard.model.buffers import flat, graticule, line_buffers
from sphcore import to_xyz
from sphcore._atlas.basemap import basemap

# By a tile's side: the size of the smallest pixel that it serves. Both are in degrees.
_RESOLUTIONS = {360: 0.11, 30: 0.025, 10: 0.0}
_STEPS_ALONG_A_SIDE = 120  # a border along a parallel is drawn as so many arcs
MOST_TILES = 120  # at a time


def is_tile(side: int, column: int, row: int) -> bool:
    return side in _RESOLUTIONS and column * side < 360 and row * side < 180


@cache
def backdrop() -> dict[str, Any]:
    """What comes with the page: the whole world, and when to ask for which finer tiles."""
    sides = sorted(_RESOLUTIONS)
    levels = [{"side": side, "below": _RESOLUTIONS[coarser]} for side, coarser in pairwise(sides)]
    return {"world": tile(360, 0, 0), "levels": levels, "graticule": graticule()}


@lru_cache(maxsize=400)
def tile(side: int, column: int, row: int) -> dict[str, Any]:
    west, south = column * side - 180, row * side - 90
    bounds = west, south, west + side, min(south + side, 90)
    found, step = basemap(bounds, _RESOLUTIONS[side]), side / _STEPS_ALONG_A_SIDE
    buffers: dict[str, Any] = {}
    for name in ("land", "lakes"):
        shape = shapely.orient_polygons(getattr(found, name))
        lonlat, ring, starts = _corners(shapely.get_rings(shapely.get_parts(shape)), step)
        on_side = np.tile(lonlat, 2) == bounds
        shores = starts[~(on_side[starts] & on_side[starts + 1]).any(axis=1)]
        ends = np.bincount(ring).cumsum().astype(np.uint32)
        buffers[name] = line_buffers(to_xyz(*lonlat.T), shores) | {"ends": ends}
    for name in ("borders", "states"):
        lonlat, _, starts = _corners(shapely.get_parts(getattr(found, name)), step)
        buffers[name] = line_buffers(to_xyz(*lonlat.T), starts)
    names, lon, lat, kinds, zooms = ([label[field] for label in found.labels] for field in range(5))
    points = flat(to_xyz(np.array(lon), np.array(lat)))
    return buffers | {"places": {"points": points, "names": names, "kinds": kinds, "zooms": zooms}}


def _corners(lines: np.ndarray, step: float) -> tuple[Floats, Ints, Ints]:
    """Their longitudes and latitudes, each one's line, and those that are not a line's last."""
    lonlat, line = shapely.get_coordinates(shapely.segmentize(lines, step), return_index=True)
    return lonlat, line, np.flatnonzero(line[:-1] == line[1:])
