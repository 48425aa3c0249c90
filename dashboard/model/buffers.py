"""The library's meshes, as the flat arrays that the globe draws."""

from __future__ import annotations

from functools import cache
from typing import Any, cast
from weakref import WeakKeyDictionary

import numpy as np
import pyvista

from dashboard.arrays import Floats, Ints
from dashboard.model.regions import ground_of
from sphcore import Coverage, Domain, NearestSiteDistance, _study, plot, to_xyz
from sphcore._wording import nth_nearest, readable

_MOST_DOTS = 1_000_000
_drawn: WeakKeyDictionary[Domain, dict[str, Any]] = WeakKeyDictionary()


def flat(points: Floats) -> np.ndarray:
    return np.asarray(points, np.float32).ravel()


def cell_buffers(law: NearestSiteDistance) -> dict[str, Any]:
    """With k = 1 a piece has its site's number, so the page needs no list of each one's sites."""
    surface, edges, spokes = plot.fans(law)
    index, (least, reach) = _index_type(surface.n_points), law.support()
    # The page makes the triangles and lines of small cells from their corners: see rings.js.
    fields, by_point = surface.GetFieldData(), surface.GetPointData()
    rings = (
        int(fields.GetArray("ring_points").GetTuple1(0)) if fields.HasArray("ring_points") else 0
    )
    buffers = {
        "points": flat(_values(surface.GetPoints().GetData())),
        "pieces": _values(by_point.GetArray("site" if law.k == 1 else "piece")).astype(index),
        "triangles": _corners(surface.GetPolys())[: -3 * rings or None].astype(index),
        "edges": _corners(edges.GetLines())[: -2 * rings or None].astype(index),
        "fan": _corners(spokes.GetLines())[: -2 * rings or None].astype(index),
        "rings": rings,
        "count": len(law.sites),
        "farthest": to_xyz(*law.farthest_point()).tolist(),
        "least": least,
        "reach": reach,
    }
    if law.k > 1:
        nearest: np.ndarray = np.asarray(surface.field_data["nearest"], _index_type(len(law.sites)))
        buffers |= {"k": law.k, "nth": nth_nearest(law.k), "nearest": nearest.ravel()}
    return buffers


def domain_buffers(over: Domain) -> dict[str, Any]:
    """May take seconds the first time, for a large region."""
    if over not in _drawn:
        outline, buffers = plot.outline(over), dict[str, Any]()
        if (weights := outline.point_data.get("weight")) is not None:
            by_pixel = np.asarray(outline.point_data.get("pixel_weight", weights))
            buffers |= _dots(outline.points, weights, by_pixel, over)
            buffers |= domain_buffers(ground_of(over))
        if (ring := outline.point_data.get("ring")) is not None:
            ends = np.bincount(ring).cumsum().astype(np.uint32)
            buffers |= {"points": flat(outline.points), "pairs": _pairs(outline)}
            buffers |= {"ends": ends, "area": over.area}
        _drawn[over] = buffers
    return _drawn[over]


def _dots(points: Floats, weights: Floats, by_pixel: Floats, over: Domain) -> dict[str, Any]:
    """A dot's level, from 0 to 255, is its size; or for a grid, its colour."""
    shown = shown_points(over)
    points, weights, by_pixel = points[shown], weights[shown], by_pixel[shown]
    dots: dict[str, Any] = {"dots": flat(points), "counts": over.counts}
    if not over.pixel:
        levels = np.sqrt(weights / weights.max()) * (weights.min() < weights.max())
        return dots | {"levels": np.rint(255 * levels).astype(np.uint8)}
    # A hundredth of the people live in emptier pixels, and a twentieth in fuller ones.
    low, high = np.quantile(by_pixel, [0.01, 0.95], weights=weights, method="inverted_cdf")
    low, high = (float(f"{end:.1g}") for end in (min(low, high / 10), high))
    levels = np.log(by_pixel.clip(low, high) / low) / np.log(high / low)
    # In a grid of degrees, the rows are farther apart than the columns.
    rows = np.diff(np.unique(np.arcsin(points[:, 2]).round(9)))
    side = float(np.clip(np.median(rows) if len(rows) else 0, over.pixel, 2 * over.pixel))
    ends = [readable(end, 1, 7) for end in (low, high)]
    return dots | {"levels": np.rint(255 * levels).astype(np.uint8), "side": side, "range": ends}


def shown_points(over: Domain) -> slice:
    """Of those that have weight: all, or else an even share."""
    return slice(None, None, -(-over.size // _MOST_DOTS))


def beyond_buffers(law: NearestSiteDistance, limit: float | Coverage) -> dict[str, Any]:
    """A bit for each dot, set if it lies beyond r, or beyond the sites' own reaches."""
    if not law.discrete:
        return {}
    if isinstance(limit, Coverage):
        is_beyond = cast(Any, _study.cover_of(limit)).is_beyond
    else:
        is_beyond = law.point_distances() > limit
    return {"bits": np.packbits(is_beyond[shown_points(law.domain)], bitorder="little")}


def district_buffers(districts: Any) -> dict[str, Any]:
    """District `i` has the rings from `firsts[i]` up to `firsts[i + 1]`."""
    outline = plot.outline(districts)
    ring, district, area = (outline.point_data[name] for name in ("ring", "district", "area"))
    ends = np.bincount(ring).cumsum()
    firsts = district[ends - 1].searchsorted(np.arange(len(districts) + 1))
    return {
        "points": flat(outline.points),
        "pairs": _pairs(outline),
        "ends": ends.astype(np.uint32),
        "firsts": firsts.astype(np.uint32),
        "areas": np.array(area[ends[firsts[:-1]] - 1]),
    }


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
    return _corners(lines.GetLines()).astype(_index_type(lines.n_points))


def _corners(cells: Any) -> np.ndarray:
    """Of all triangles or lines in a row. PyVista's own arrays are copies, with counts between."""
    return _values(cells.GetConnectivityArray())


def _values(array: Any) -> np.ndarray:
    """A view of one of VTK's arrays. PyVista's wrappers take longer than a drag can spare."""
    return np.asarray(memoryview(array))


def _index_type(count: int) -> type:
    return np.uint16 if count < 0xFFFF else np.uint32
