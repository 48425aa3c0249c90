"""The library's meshes, as the flat arrays that the globe draws."""

from __future__ import annotations

from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pyvista

from dashboard.arrays import Floats, Ints
from dashboard.model.regions import ground_of
from sphcore import Domain, NearestSiteDistance, plot, to_xyz

_MOST_DOTS = 10_000
_drawn: WeakKeyDictionary[Domain, dict[str, Any]] = WeakKeyDictionary()


def flat(points: Floats) -> np.ndarray:
    return np.asarray(points, np.float32).ravel()


def cell_buffers(law: NearestSiteDistance) -> dict[str, Any]:
    surface, edges, spokes = plot.fans(law)
    index, (least, reach) = _index_type(surface.n_points), law.support()
    return {
        "points": flat(surface.points),
        "owners": np.asarray(surface.point_data["site"], index),
        "triangles": surface.regular_faces.astype(index).ravel(),
        "edges": _pairs(edges),
        "fan": _pairs(spokes),
        "count": len(law.sites),
        "farthest": to_xyz(*law.farthest_point()).tolist(),
        "least": least,
        "reach": reach,
    }


def domain_buffers(over: Domain) -> dict[str, Any]:
    """May take seconds the first time, for a large region."""
    if over not in _drawn:
        outline, buffers = plot.outline(over), dict[str, Any]()
        if (weights := outline.point_data.get("weight")) is not None:
            top = np.argsort(-weights)[:_MOST_DOTS]
            sizes = flat(np.sqrt(weights[top] / weights.max()))
            buffers |= {"dots": flat(outline.points[top]), "sizes": sizes}
            buffers |= domain_buffers(ground_of(over))
        if (ring := outline.point_data.get("ring")) is not None:
            ends = np.bincount(ring).cumsum().astype(np.uint32)
            buffers |= {"points": flat(outline.points), "pairs": _pairs(outline)}
            buffers |= {"ends": ends, "area": over.area}
        _drawn[over] = buffers
    return _drawn[over]


@cache
def graticule() -> dict[str, Any]:
    along = np.arange(0, 361, 3.0)
    parallels = [to_xyz(along, lat) for lat in range(-60, 61, 30)]
    meridians = [to_xyz(lon, along / 2 - 90) for lon in range(0, 360, 30)]
    points = np.concatenate(parallels + meridians)
    return line_buffers(points, np.flatnonzero(np.arange(1, len(points) + 1) % len(along)))


def line_buffers(points: Floats, starts: Ints) -> dict[str, Any]:
    """A line runs from each start to the point after it."""
    pairs = np.stack([starts, starts + 1], axis=1).ravel()
    return {"points": flat(points), "pairs": pairs.astype(_index_type(len(points)))}


def _pairs(lines: pyvista.PolyData) -> np.ndarray:
    return lines.lines.reshape(-1, 3)[:, 1:].astype(_index_type(lines.n_points)).ravel()


def _index_type(count: int) -> type:
    return np.uint16 if count < 0xFFFF else np.uint32
