"""Cells as polygons on the map, whole or cut to a region, and checked against their true areas."""

from typing import NamedTuple

import numpy as np
import shapely

from sphcore._drawing.border_lines import ROUNDING, Demands, Lines, border_lines
from sphcore._drawing.region_maps import (
    IndexedRegion,
    measured_outline,
    outline_shape,
    parts_within,
)
from sphcore._drawing.ring_maps import FRAMED_WORLD, ring_shapes
from sphcore._geometry.arcs import Arcs
from sphcore._geometry.groups import ragged_ranges, sums_by
from sphcore._geometry.map_areas import shape_areas
from sphcore._geometry.planar import polygons_of
from sphcore._geometry.vectors import SPHERE_AREA, Floats, Ints, from_lonlat
from sphcore._partition.borders import Borders, borders_of
from sphcore._partition.clipping import outline_by_cell
from sphcore._partition.part_areas import part_areas
from sphcore._partition.partition import Partition

STRAY = 1e-5  # radians: 64 m on the Earth
RESOLUTION = 1e-14  # radians: an area is never surer than a strip this wide along its outline
_FEW_SITES = 1_000
_COARSE_OUTLINE = 1e-5  # radians
_OF_WIDTH = 0.01  # a narrow cell's edges stray less, if that adds few points
_FEW_POINTS, _MANY_POINTS = 50_000, 1_500_000
_MOST_PARTS = 20_000  # of one cell's outline, where it runs along the region's


class Within(NamedTuple):
    """A region, and what the law makes of it."""

    shape: shapely.Geometry
    tolerance: float
    arcs: Arcs  # round each piece's part of it
    areas: Floats  # of those parts


class Targets(NamedTuple):
    """By site, or by piece: what a drawing of it is held to."""

    areas: Floats
    perimeters: Floats
    accuracy: float  # relative

    def allowed(self, accuracy: float | None = None) -> Floats:
        """The largest error of each area."""
        return (accuracy or self.accuracy) * self.areas + RESOLUTION * self.perimeters

    def by_owner(self, partition: Partition) -> "Targets":
        owner, count = partition.owner, len(partition.sites)
        areas, perimeters = (sums_by(owner, each, count) for each in (self.areas, self.perimeters))
        return Targets(areas, perimeters, self.accuracy)


class CellMap(NamedTuple):
    """By site."""

    shapes: np.ndarray  # valid, with anticlockwise shells; empty where it serves nothing
    targets: Targets
    errors: Floats  # of the shapes' areas, with straight edges or great circles, whichever is worse
    stray: float  # how far a line may lie from its edge


def area_accuracy(count: int, tolerance: float = 0) -> float:
    """Holding many cells closer would swell the file, and the law measures a built-in outline
    no closer than its `tolerance`."""
    return 1e-4 if count <= _FEW_SITES and tolerance < _COARSE_OUTLINE else 1e-3


def whole_targets(partition: Partition) -> Targets:
    """By piece."""
    arcs, count = partition.arcs, len(partition.xyz)
    areas = sums_by(arcs.site, arcs.areas(), count) + SPHERE_AREA * partition.holds_antipodes
    return Targets(areas, _perimeters(arcs, count), area_accuracy(len(partition.sites)))


def _perimeters(arcs: Arcs, count: int) -> Floats:
    return sums_by(arcs.site, np.abs(arcs.length), count)


def cell_map(partition: Partition, within: Within | None = None) -> CellMap:
    """Cells are cut along a region's own outline, so that they fit it in a GIS. Where that would
    cost any cell its area, they follow the arcs that the law measures instead."""
    if within is None:
        return _drawn(partition, whole_targets(partition))
    count, areas = len(partition.xyz), part_areas(within.arcs, within.areas)
    accuracy = area_accuracy(len(partition.sites), within.tolerance)
    targets = Targets(areas, _perimeters(within.arcs, count), accuracy)
    drawn = _drawn(partition, targets, within)
    is_accurate = (drawn.errors <= drawn.targets.allowed()).all()
    return drawn if is_accurate else _drawn(partition, targets, within, along_arcs=True)


def _drawn(
    partition: Partition, targets: Targets, within: Within | None = None, along_arcs: bool = False
) -> CellMap:
    """`targets` go by piece."""
    count, accuracy = len(partition.xyz), area_accuracy(len(partition.sites))
    whole = targets if within is None else whole_targets(partition)
    areas, perimeter, _ = targets
    sites = np.flatnonzero(areas > 0)
    width = np.where(areas > 0, areas / perimeter.clip(ROUNDING), np.inf)
    slack = 0.6 * accuracy * width + ROUNDING  # the rest is for a region's outline

    region = at_outline = None
    if within is not None:
        allowed = 0.3 * targets.accuracy * areas * along_arcs
        region, at_outline = _region(partition, within, allowed, slack)
    if count == 1:
        shapes, stray = np.array([FRAMED_WORLD]), 0.0
    else:
        borders = borders_of(partition)
        strays = _strays(borders, width, perimeter[sites].sum() / 2)
        lines = border_lines(borders, Demands(strays, slack, region, at_outline))
        shapes = ring_shapes(*_rings(borders, lines, sites), whole.areas[sites], areas[sites])
        stray = lines.stray
    drawn = np.full(count, shapely.Polygon())
    drawn[sites] = shapes if region is None else parts_within(shapes, region)
    drawn, targets = shapely.orient_polygons(_cells(partition, drawn)), targets.by_owner(partition)
    errors = np.abs(np.array(shape_areas(drawn)) - targets.areas).max(axis=0)
    return CellMap(drawn, targets, errors, stray)


def _cells(partition: Partition, pieces: np.ndarray) -> np.ndarray:
    """One owner's pieces meet only at corners, unless rounding has made them overlap there."""
    if not partition.is_relabelled:
        return pieces
    order, cells = np.argsort(partition.owner), np.full(len(partition.sites), shapely.Polygon())
    parts, piece = shapely.get_parts(pieces[order], return_index=True)
    real = ~shapely.is_empty(parts)
    if real.any():
        shapely.multipolygons(parts[real], indices=partition.owner[order[piece[real]]], out=cells)
    for site in np.flatnonzero(~shapely.is_valid(cells)):
        joined = shapely.union_all(shapely.get_parts(cells[site]))
        cells[site] = shapely.MultiPolygon(polygons_of(joined))
    return cells


def _region(
    partition: Partition, within: Within, allowed: Floats, slack: Floats
) -> tuple[IndexedRegion, Floats]:
    """Its shape, and by site how far a border may stray where its outline passes.

    `allowed` is the area by which the outline may miss the law's in each cell, or 0 for no limit.
    """
    outline = measured_outline(within.shape, within.tolerance)
    pieces = outline_by_cell(partition, from_lonlat(*outline.lonlat.T), outline.following)
    length = _perimeters(pieces, len(slack)).clip(ROUNDING)
    least = (length / _MOST_PARTS) ** 2 / 8 + ROUNDING
    stray = np.where(allowed > 0, allowed / length + ROUNDING, np.inf)
    shape = outline_shape(outline, pieces.points(slice(None), 0.5), stray[pieces.site])
    return IndexedRegion(shape), np.maximum(slack / 2, least)


def _strays(borders: Borders, width: Floats, length: float) -> Floats:
    """How far each border's line may lie from it, where `length` of them is to be drawn."""
    least, most = ((length / points) ** 2 / 8 for points in (_FEW_POINTS, _MANY_POINTS))
    narrower = width[borders.sites].min(axis=0)
    return np.maximum(_OF_WIDTH * narrower, least).clip(None, max(STRAY, most))


def _rings(borders: Borders, lines: Lines, sites: Ints) -> tuple[Floats, Ints]:
    """The points round each of those sites, and the place of the site among them."""
    owner = borders.sites.ravel()[borders.sides]
    wanted = np.isin(owner, sites, kind="table")
    backwards, border = np.divmod(borders.sides[wanted], len(borders))
    steps = lines.counts[border] - 1
    start = (lines.counts.cumsum() - lines.counts)[border] + backwards * steps
    side, place = ragged_ranges(steps)
    points = lines.lonlat.take(start[side] + (1 - 2 * backwards)[side] * place, axis=0)
    return points, sites.searchsorted(owner[wanted])[side]
