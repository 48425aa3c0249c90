"""What the exact method competes with: grid integration and Monte Carlo, made as fast as we can.

Both find each point's k-th nearest site and then count. Where a few digits will do, they work in
single precision unless the distances are small.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

import numpy as np
from scipy.spatial import KDTree

from sphcore._domains.domain import AreaGround, ground_of
from sphcore._experiments.protocol import BINS, GRID_POINTS, estimated_moments
from sphcore._geometry.vectors import Flags, Floats, from_lonlat
from sphcore._index.metric import arc_of
from sphcore._laws.nearest import NearestSiteDistance

_TREE_FROM = 2000  # sites; with fewer, all the dot products cost less than a k-d tree
_TREE_FROM_FOR_K = 400  # the k-th largest product costs more to find than the largest
_PRODUCTS_PER_STEP = 131_072  # so that a block stays in the processor's cache
_STRIKE_OUT_TO = 4  # up to this k, striking out the largest products costs less than a partition
_MOST_DRAWS_EACH = 5  # a region thinner than this needs its points thrown in batches
_SINGLE_PRECISION_SPAN = 0.1  # radians; its cosines cannot tell distances under 3e-4 apart

# Gives points, shape (3, n), and their weights: None where those are equal.
Points = Callable[[], tuple[Floats, Floats | None]]
_SIDE = 1024
_OUTSIDE, _INSIDE, _UNSURE = range(3)


class Baselines:
    """Estimates of a law on its grid. They take only its sites, k, region and range."""

    def __init__(self, law: NearestSiteDistance, *, double: bool = False) -> None:
        self.ground = cast(AreaGround, ground_of(law.domain))
        self.low, self.high = law.support()
        self.k = law.k
        has_tree = len(law.sites) >= (_TREE_FROM if law.k == 1 else _TREE_FROM_FOR_K)
        single = self.high - self.low > _SINGLE_PRECISION_SPAN and not (has_tree or double)
        self.dtype: type = np.float32 if single else np.float64
        self.xyz: Floats = law.sites.xyz.astype(self.dtype)
        self._tree = KDTree(self.xyz) if has_tree else None
        self._bin_of_grid = np.minimum(np.arange(GRID_POINTS) * BINS // (GRID_POINTS - 1), BINS - 1)

    def grid(self, rows: int) -> Points:
        """The middles of `rows` by 2 `rows` boxes of latitude and longitude, weighted by area.

        A region gets about as many, in the boxes that cover it. The nodes do not depend on the
        sites, so they are made once, here, and cost the timed work nothing.
        """
        boxes = self.ground.boxes
        side = int(np.ceil(rows * np.sqrt(2 / len(boxes))))
        share = (np.arange(side) + 0.5) / side
        west, south, east, north = boxes.T[:, :, None, None]
        lon, lat = np.broadcast_arrays(
            west + (east - west) * share, south + (north - south) * share[:, None]
        )
        nodes = self._inside(lon.ravel(), lat.ravel())
        area = np.hypot(nodes[:, 0], nodes[:, 1])  # the boxes are all one size in degrees
        points: Floats = np.ascontiguousarray(nodes.T, self.dtype)
        weights: Floats = (area / area.sum()).astype(self.dtype)
        return lambda: (points, weights)

    def monte_carlo(self, count: int, rng: np.random.Generator) -> Points:
        """Fresh uniform points at every call. A region gets that many on average."""
        west, south, east, north = self.ground.boxes.T
        low, high = np.sin(np.radians(south)), np.sin(np.radians(north))
        areas = np.radians(east - west) * (high - low)
        draws = int(np.ceil(count * areas.sum() / self.ground.area))
        if draws > _MOST_DRAWS_EACH * count or self._mask is None:
            return lambda: (self._random_columns(count, rng), None)

        def thrown() -> tuple[Floats, None]:
            each = rng.multinomial(draws, areas / areas.sum())
            lon = west.repeat(each) + (east[0] - west[0]) * rng.random(draws)
            sine = low.repeat(each) + (high - low).repeat(each) * rng.random(draws)
            points = self._inside(lon, np.degrees(np.arcsin(sine)))
            return np.ascontiguousarray(points.T, self.dtype), None

        return thrown

    def _random_columns(self, count: int, rng: np.random.Generator) -> Floats:
        """Random points of shape (3, count), as fast as they can be had."""
        if self.ground.shape is not None:
            return np.ascontiguousarray(self.ground.random_points(count, rng).T, self.dtype)
        points: Floats = np.empty((3, count), self.dtype)
        rng.random(dtype=points.dtype, out=points[1:])
        x, y, z = points
        y *= 2 * np.pi
        z *= 2
        z -= 1
        np.cos(y, out=x)
        np.sin(y, out=y)
        points[:2] *= np.sqrt(1 - z * z)
        return points

    @cached_property
    def _mask(self) -> Mask | None:
        return None if self.ground.shape is None else Mask(self.ground.shape)

    def _inside(self, lon: Floats, lat: Floats) -> Floats:
        kept = self._mask.contains(lon, lat) if self._mask else slice(None)
        return from_lonlat(lon[kept], lat[kept])

    def cdf(self, source: Points) -> Floats:
        return np.concatenate([[0.0], self.histogram(source, GRID_POINTS - 1).cumsum()])

    def pdf(self, source: Points) -> Floats:
        return self.histogram(source, BINS)[self._bin_of_grid] * (BINS / (self.high - self.low))

    def moments(self, source: Points) -> Floats:
        points, weights = source()
        return estimated_moments(self.distances(points), weights)

    def histogram(self, source: Points, bins: int) -> Floats:
        """Probabilities of equal bins, which need no sorting."""
        points, weights = source()
        place = self.distances(points)
        place -= self.low
        place *= bins / (self.high - self.low)
        totals = np.bincount(place.clip(0, bins - 1, out=place).astype(np.intp), weights, bins)
        return totals / (len(place) if weights is None else 1.0)

    def distances(self, points: Floats) -> Floats:
        if self._tree is not None:
            return arc_of(self._tree.query(points.T, [self.k])[0][:, 0])
        cosine = np.empty(points.shape[1], points.dtype)
        step = _PRODUCTS_PER_STEP // len(self.xyz)
        for start in range(0, len(cosine), step):
            part = slice(start, start + step)
            if self.k == 1:
                np.maximum.reduce(self.xyz @ points[:, part], axis=0, out=cosine[part])
                continue
            products = points[:, part].T @ self.xyz.T
            if self.k <= _STRIKE_OUT_TO:
                rows = np.arange(len(products))
                for _ in range(self.k):
                    largest = rows, products.argmax(axis=1)
                    cosine[part], products[largest] = products[largest], -2
            else:
                products.partition(-self.k, axis=1)
                cosine[part] = products[:, -self.k]
        return np.arccos(cosine.clip(-1, 1, out=cosine), out=cosine)


class Mask:
    """A region as pixels, so that its outline need be asked only about points close to it."""

    def __init__(self, shape: Any) -> None:
        import shapely
        from scipy import ndimage

        self._corner, far = np.reshape(shape.bounds, (2, 2))
        self._scale = _SIDE / (far - self._corner)
        self._shape = shapely.transform(shape, lambda at: (at - self._corner) * self._scale)
        shapely.prepare(self._shape)
        x, y = shapely.get_coordinates(shapely.segmentize(self._shape.boundary, 1)).astype(int).T
        outline = np.zeros((_SIDE + 1, _SIDE + 1), bool)
        outline[x, y] = True
        # No edge passes through a patch, so one of its pixels speaks for it.
        patches, count = ndimage.label(~ndimage.binary_dilation(outline))
        sample = np.zeros(count + 1, int)
        sample[patches.ravel()] = np.arange(patches.size)
        x, y = np.unravel_index(sample, patches.shape)
        states = shapely.intersects_xy(self._shape, x + 0.5, y + 0.5).astype(np.uint8)
        states[0] = _UNSURE
        self._states = states[patches].ravel()

    def contains(self, lon: Floats, lat: Floats) -> Flags:
        """The degrees must lie within the shape's bounds."""
        import shapely

        x, y = (lon - self._corner[0]) * self._scale[0], (lat - self._corner[1]) * self._scale[1]
        states = self._states.take(x.astype(int) * (_SIDE + 1) + y.astype(int))
        (unsure,) = np.nonzero(states == _UNSURE)
        states[unsure] = shapely.intersects_xy(self._shape, x[unsure], y[unsure])
        return states == _INSIDE
