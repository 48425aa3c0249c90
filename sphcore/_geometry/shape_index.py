"""Many shapes on the map of longitude and latitude: which overlap, and which hold given points."""

import threading
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from sphcore._geometry.groups import ragged_ranges
from sphcore._geometry.planar import polygons_of
from sphcore._geometry.vectors import Floats, Ints

_SLIVER = 0.01  # an overlap's mean width, as a share of that of the narrower shape
_NEIGHBOURS_PER_STEP = 16
_MOST_OVERLAPS = 8  # that are looked for in one shape; a pile of shapes has millions
_PAIRS_PER_STEP = 1_000_000
_BAND_STRIDE = 1024  # more degrees than a band of latitude is long


class ShapeIndex:
    """Valid shapes within the map. `are_disjoint` vouches that no two overlap.

    Attributes:
        shapes: As given, but a sliver that two of them share is left to the first.
        overlaps: Pairs that share more than a sliver, shape (n, 2).
        slivers: How many pairs share just a sliver.
    """

    def __init__(self, shapes: np.ndarray, *, are_disjoint: bool = False) -> None:
        self.shapes, self.overlaps = shapes.copy(), np.empty((0, 2), dtype=np.intp)
        self._tier = np.zeros(len(shapes), dtype=np.intp)  # those of one tier do not overlap
        self.slivers = 0
        self._lock = threading.Lock()  # GEOS builds its indexes on first use, and unguarded
        if not are_disjoint:
            self._find_overlaps(shapes)

    def _find_overlaps(self, shapes: np.ndarray) -> None:
        suspect = ~shapely.is_empty(shapely.coverage_invalid_edges(shapes))
        if not suspect.any():
            return
        tree, widths, pairs = shapely.STRtree(shapes), mean_widths(shapes), []
        for row, shape in enumerate(shapes):
            near = tree.query(shape)
            near = near[(near < row) & (suspect[near] | suspect[row])]
            overlapped: list[int] = []
            for start in range(0, len(near), _NEIGHBOURS_PER_STEP):
                others = near[start : start + _NEIGHBOURS_PER_STEP]
                shared = mean_widths(areas_of(shapely.intersection(shapes[others], shape)))
                is_real = shared > _SLIVER * np.minimum(widths[others], widths[row])
                overlapped += others[is_real].tolist()
                for other in others[(shared > 0) & ~is_real]:
                    self.shapes[row] = self.shapes[row].difference(shapes[other])
                    self.slivers += 1
                if len(overlapped) >= _MOST_OVERLAPS:
                    self._tier[row] = _MOST_OVERLAPS + row
                    break
            else:
                self._tier[row] = min(set(range(_MOST_OVERLAPS)) - set(self._tier[overlapped]))
            pairs += [(other, row) for other in overlapped]
        self.overlaps = np.array(pairs, dtype=np.intp).reshape(-1, 2)

    @cached_property
    def _polygons(self) -> tuple[np.ndarray, Ints, Floats]:
        polygons, owner = shapely.get_parts(self.shapes, return_index=True)
        shapely.prepare(polygons)
        return polygons, owner, shapely.bounds(polygons)

    def holders(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        """Pairs of a shape and a point in it, sorted by shape.

        A point on a shared border goes to the first shape. One in no shape is paired with the
        number of shapes.
        """
        count, on_seam = len(lon), np.flatnonzero(np.abs(lon) == 180)
        row, point = self.hits(np.append(lon, -lon[on_seam]), np.append(lat, lat[on_seam]))
        point = np.append(np.arange(count), on_seam)[point]
        hits = np.bincount(point, minlength=count)
        kept, shared = hits[point] == 1, np.flatnonzero(hits[point] > 1)
        firsts = np.unique(self._tier[row[shared]] * count + point[shared], return_index=True)[1]
        kept[shared[firsts]] = True
        outside = np.flatnonzero(hits == 0)
        rows = np.append(row[kept], np.full(len(outside), len(self.shapes)))
        return rows, np.append(point[kept], outside)

    def hits(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        """Every pair of a shape and a point in it or on its edge, sorted by shape."""
        # Sorted by longitude within bands of latitude, a polygon's box is a few runs of points.
        polygons, owner, bounds = self._polygons
        floors = np.unique(np.sort(lat)[:: int(np.sqrt(len(lat))) + 1])
        keys = floors.searchsorted(lat, side="right") * _BAND_STRIDE + lon
        order = np.argsort(keys)
        low, high = floors.searchsorted(bounds[:, 1::2].T, side="right")
        polygon, place = ragged_ranges(high - low + 1)
        keys, band = keys[order], (low[polygon] + place) * _BAND_STRIDE
        starts = keys.searchsorted(band + bounds[polygon, 0])
        sizes = keys.searchsorted(band + bounds[polygon, 2], side="right") - starts
        limits = np.arange(_PAIRS_PER_STEP, sizes.sum(), _PAIRS_PER_STEP)
        stops = sizes.cumsum().searchsorted(limits)
        found = []
        for first, last in pairwise([0, *stops, len(sizes)]):
            run, place = ragged_ranges(sizes[first:last])
            part, point = polygon[first + run], order[starts[first + run] + place]
            with self._lock:
                inside = shapely.intersects_xy(polygons[part], lon[point], lat[point])
            found.append((owner[part[inside]], point[inside]))
        row, point = map(np.concatenate, zip(*found, strict=True))
        return row, point


def areas_of(shapes: np.ndarray) -> np.ndarray:
    """Leave out the lines and points that an overlay leaves where shapes touch."""
    shapes = shapes.copy()
    for row in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), (3, 6))):
        shapes[row] = shapely.MultiPolygon(polygons_of(shapes[row]))
    return shapes


def mean_widths(shapes: np.ndarray) -> Floats:
    """The widths are in degrees. That of a long strip is its true width."""
    return 2 * shapely.area(shapes) / np.maximum(shapely.length(shapes), 1e-300)
