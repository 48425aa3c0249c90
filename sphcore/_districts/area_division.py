"""An area divided among districts."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from sphcore._cover.edges import Edges
from sphcore._domains.domain import Domain, Ground
from sphcore._domains.region import Region, RegionGround
from sphcore._geometry.groups import sums_by
from sphcore._geometry.planar import WORLD, areas_to_equator, outlines_of
from sphcore._geometry.shape_index import ShapeIndex, areas_of, mean_widths
from sphcore._geometry.vectors import Flags, Floats, from_lonlat, to_lonlat
from sphcore._measures.area import AreaMeasure
from sphcore._measures.outlines import Outlines, RowFigures
from sphcore._partition.ranking import Ranking

_HAIR = 1e-9  # degrees, or 0.1 mm: a polygon this thin is an overlay's rounding
_ROUNDED = 2e-4  # degrees: the step to which built-in outlines are rounded
_MOST_ADDED_POINTS = 1_000_000
_AGREEMENT = 1e-8  # of a district's area, between its wedges and its outline
_SPECK = 1e-8  # of the square of its distance: the wedges of a smaller area agree only by chance
_SMALL = 1e-4  # steradians: the wedges of less cancel too far beside an antipode
_UNNOTICED = 1e-3
Report = Callable[[float], object]


class AreaDivision:
    """The districts cut to an area, and the rest of that. `report` is told the share done."""

    def __init__(
        self,
        districts: ShapeIndex,
        ground: Ground,
        tolerance: float,
        is_earth_map: bool,
        report: Report,
    ) -> None:
        if ground.shape is not None:
            tolerance = min(tolerance, ground.tolerance)
        cut, near = _cut(districts.shapes, ground.shape)
        report(0.15)
        joined = _joined(near)
        report(0.45)
        rest = (WORLD if ground.shape is None else ground.shape).difference(joined)
        report(0.75)
        self._shapes = _without_hairs(np.append(cut, rest))
        if is_earth_map:
            self._shapes[_are_rounding(self._shapes, districts.shapes)] = shapely.MultiPolygon()
        self.shapes = self._shapes[:-1]
        self._tiles = not len(districts.overlaps)
        count, index = len(self._shapes), ShapeIndex(self._shapes, are_disjoint=True)
        # One tolerance for all, so that neighbours follow their border alike.
        lonlat, following, row, self._tolerance = outlines_of(
            self._shapes, tolerance, _MOST_ADDED_POINTS
        )
        report(0.9)
        self._areas = sums_by(row, areas_to_equator(lonlat, following), count)
        self._corners = lonlat, following, row
        self._outlines = Outlines(
            from_lonlat(*lonlat.T), following, row, count, lambda xyz: index.hits(*to_lonlat(xyz))
        )

    def figures(self, ranking: Ranking, measure: Any, reaches: Floats) -> RowFigures:
        figures, areas = self._outlines.figures(ranking.partition, reaches), self._areas
        amount, integral, largest, beyond = figures
        # A region has further methods for what the plain sums get wrong.
        cancels = (areas < _SMALL) & ((np.pi - largest) ** 2 < 100 * areas)
        cancels |= areas < _SPECK * largest**2
        for row in np.flatnonzero(cancels | ~(np.abs(amount - areas) <= _AGREEMENT * areas)):
            own = RegionGround(self._shapes[row], self._tolerance).measure(ranking)
            amount[row], largest[row] = own.total, own.support[1]
            integral[row] = own.total * own.support[1] * own.scaled_moment(1)
            beyond[:, row] = own.total * (1 - own.share_within(reaches))
        if self._tiles:
            _leave_to_last_row(figures, measure, reaches)
        return figures

    def covered(self, cover: Any) -> Floats:
        """By row, what is covered and the rest."""
        return cover.sides(self._edges)

    @cached_property
    def _edges(self) -> Edges:
        return Edges(*self._corners, self._areas)

    def part(self, domain: Domain, row: int, name: str) -> Domain | None:
        if self._shapes[row].is_empty:
            return None
        return Region(self._shapes[row], name, tolerance=self._tolerance)

    def rest(self, domain: Domain) -> shapely.Geometry:
        return self._shapes[-1]


def _leave_to_last_row(figures: RowFigures, whole: AreaMeasure, reaches: Floats) -> None:
    """A region's arcs stray a little from its edges, and differently once those are cut. What
    that changes goes to the row of no district, unless it would show there."""
    is_all_beyond = figures.beyond == figures.amount
    mean, shares = whole.support[1] * whole.scaled_moment(1), 1 - whole.share_within(reaches)
    for sums, share in zip(
        (figures.amount, figures.integral, *figures.beyond), (1, mean, *shares), strict=True
    ):
        if abs(missing := whole.total * share - sums.sum()) < _UNNOTICED * sums[-1]:
            sums[-1] += missing
    is_all_beyond |= figures.beyond > figures.amount
    np.copyto(figures.beyond, figures.amount, where=is_all_beyond)


def _cut(shapes: np.ndarray, ground: shapely.Geometry | None) -> tuple[np.ndarray, np.ndarray]:
    """Each shape's part of the ground, and the whole of the polygons that meet the ground."""
    if ground is None:
        return shapes, shapes
    parts, cut = shapely.get_parts(ground), np.full(len(shapes), shapely.MultiPolygon())
    polygons, row = shapely.get_parts(shapes, return_index=True)
    part, polygon = shapely.STRtree(polygons).query(parts, "intersects")
    shapely.prepare(parts)
    crosses = ~shapely.contains_properly(parts[part], polygons[polygon])
    found = polygons[polygon]
    found[crosses] = areas_of(shapely.intersection(found[crosses], parts[part[crosses]]))
    order = np.argsort(row[polygon], kind="stable")
    found, source = shapely.get_parts(found[order], return_index=True)
    if len(found):
        shapely.multipolygons(found, indices=row[polygon[order]][source], out=cut)
    return cut, polygons[np.unique(polygon)]


def _joined(shapes: np.ndarray) -> shapely.Geometry:
    """Shapes that share their borders corner for corner are joined many times sooner."""
    with suppress(shapely.errors.GEOSException):
        joined = shapely.coverage_union_all(shapes)
        area = shapely.area(shapes).sum()
        if joined and joined.is_valid and np.isclose(joined.area, area, 1e-12, 0):
            return joined
    return shapely.union_all(shapes)


def _are_rounding(rows: np.ndarray, districts: np.ndarray) -> Flags:
    """The rows that hold only the slivers between two built-in outlines of one border."""
    areas = shapely.area(rows)
    least = 1e-6 * np.minimum(areas.sum(), np.append(shapely.area(districts), np.inf))
    return (mean_widths(rows) < _ROUNDED) & (areas < least)


def _without_hairs(shapes: np.ndarray) -> np.ndarray:
    polygons, row = shapely.get_parts(shapes, return_index=True)
    kept, out = mean_widths(polygons) > _HAIR, np.full(len(shapes), shapely.MultiPolygon())
    return shapely.multipolygons(polygons[kept], indices=row[kept], out=out) if kept.any() else out
