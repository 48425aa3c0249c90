"""A domain divided among districts: the work that does not depend on the sites.

A division has a row for each district, and a last one for whatever lies in none.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy.spatial import KDTree

from sphcore._districts.area_division import AreaDivision, Report
from sphcore._domains.domain import Domain, Ground, ground_of, origin_of
from sphcore._domains.places import BUILT_IN_TOLERANCE
from sphcore._domains.region import TOLERANCE, tolerance_for
from sphcore._domains.weighted import WeightedPoints, points_of, some_points
from sphcore._geometry.groups import sums_by
from sphcore._geometry.planar import WORLD
from sphcore._geometry.shape_index import ShapeIndex
from sphcore._geometry.spreading import rough_areas
from sphcore._geometry.vectors import Floats, Ints, from_lonlat
from sphcore._index.index import with_margin
from sphcore._measures.outlines import RowFigures
from sphcore._partition.ranking import Ranking

_MARGIN = 0.01  # degrees round points that are no pixels


class Divider:
    """It divides domains among some districts, and keeps each division while its domain lives.

    So a division must hold no reference to its domain.
    """

    def __init__(self, shapes: Sequence[shapely.Geometry], is_built_in: bool) -> None:
        self._shapes, self._is_built_in = np.array(shapes, dtype=object), is_built_in
        self._divisions: WeakKeyDictionary[Ground, AreaDivision | PointDivision]
        self._divisions = WeakKeyDictionary()
        self._small: WeakKeyDictionary[Domain, Ints] = WeakKeyDictionary()

    def __reduce__(self) -> tuple[Any, ...]:
        return Divider, (self._shapes, self._is_built_in)

    @cached_property
    def index(self) -> ShapeIndex:
        return ShapeIndex(self._shapes, are_disjoint=self._is_built_in)

    def division(
        self, domain: Any, report: Report = lambda _: None
    ) -> AreaDivision | PointDivision:
        ground, is_built_in = ground_of(domain), self._is_built_in
        if ground in self._divisions:
            return self._divisions[ground]
        report(0.0)
        if not ground.area:
            points = PointDivision(self.index, domain, is_built_in)
            return self._divisions.setdefault(ground, points)
        usual = BUILT_IN_TOLERANCE if is_built_in else TOLERANCE
        tolerance = tolerance_for(np.median(shapely.area(self._shapes)), usual)
        division = AreaDivision(self.index, ground, tolerance, is_built_in, report)
        return self._divisions.setdefault(ground, division)

    def smaller_than_a_pixel(self, domain: Any) -> Ints:
        """Find the districts on a grid that are too small to be sure of one of its points."""
        if not domain.pixel or domain.spread:  # whose small polygons have finer pixels
            return np.empty(0, dtype=np.intp)
        if domain not in self._small:
            shapes, xyz = self._shapes, points_of(domain).xyz
            _, south, _, north = np.radians(shapely.bounds(shapes).T)
            # In a grid of degrees, a pixel is that much narrower than it is tall.
            pixel_area = domain.pixel**2 * np.cos((south + north) / 2)
            small = np.flatnonzero(rough_areas(shapes) < 0.99 * pixel_area)
            if len(small):
                middles = from_lonlat(*shapely.get_coordinates(shapely.centroid(shapes[small])).T)
                gaps = KDTree(middles).query(xyz, distance_upper_bound=domain.pixel)[0]
                near = KDTree(xyz[np.isfinite(gaps)])
                small = small[near.query(middles)[0] < domain.pixel]
            self._small[domain] = small
        return self._small[domain]


class PointDivision:
    """Pairs of a row and a point in it, sorted by row. Only points with weight are numbered."""

    def __init__(self, districts: ShapeIndex, points: WeightedPoints, is_earth_map: bool) -> None:
        lonlat = np.stack([points.lon, points.lat], axis=1)
        for row, *land in origin_of(points).nearest_land if is_earth_map else ():
            lonlat[row] = land
        rows, self._point = districts.holders(*lonlat[points.weights > 0].T)
        self.shapes = districts.shapes
        self._starts = rows.searchsorted(np.arange(len(self.shapes) + 2))

    def figures(self, ranking: Ranking, measure: Any, reaches: Floats) -> RowFigures:
        rank = np.empty_like(measure.point)
        rank[measure.point] = np.arange(len(rank))
        rank = rank.take(self._point)
        distance, weight = measure.distance.take(rank), measure.weight.take(rank)
        sizes = np.diff(self._starts)
        row, largest = np.arange(len(sizes)).repeat(sizes), np.zeros(len(sizes))
        largest[sizes > 0] = np.maximum.reduceat(distance, self._starts[:-1][sizes > 0])
        firsts = measure.distance.searchsorted(with_margin(reaches), side="right")
        beyond = (weight * (rank >= first) for first in firsts)
        amount, integral, *past = (
            sums_by(row, values, len(sizes)) for values in (weight, weight * distance, *beyond)
        )
        return RowFigures(amount, integral, largest, np.reshape(past, (-1, len(sizes))))

    def covered(self, cover: Any) -> Floats:
        """By row, what is covered and the rest."""
        is_beyond = cover.is_beyond
        return np.array([self.sums(cover.weights * own) for own in (~is_beyond, is_beyond)])

    def sums(self, values: Floats) -> Floats:
        """By row, from those of the points."""
        sizes = np.diff(self._starts)
        return sums_by(np.arange(len(sizes)).repeat(sizes), values.take(self._point), len(sizes))

    def part(self, domain: Any, row: int, name: str) -> WeightedPoints | None:
        """What a row holds of the domain, if anything."""
        points = np.sort(self._point[self._starts[row] : self._starts[row + 1]])
        rows = np.flatnonzero(domain.weights)[points]
        return some_points(domain, rows, name) if len(rows) else None

    def rest(self, domain: Any) -> shapely.Geometry:
        """A shape round whatever lies in no district."""
        points = self.part(domain, len(self.shapes), "")
        if points is None:
            return shapely.MultiPolygon()
        margin = np.degrees(domain.pixel) / 2 or _MARGIN
        lonlat = np.array([points.lon, points.lat])
        box = shapely.box(*lonlat.min(axis=1) - margin, *lonlat.max(axis=1) + margin) & WORLD
        return box.difference(shapely.union_all(self.shapes[shapely.intersects(box, self.shapes)]))
