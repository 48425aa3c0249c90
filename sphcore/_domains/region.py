"""A part of the sphere."""

from __future__ import annotations

import threading
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from sphcore._domains.area import AreaDomain
from sphcore._domains.domain import CellTriangles, Description, Outline, Spend
from sphcore._errors import InputError
from sphcore._geometry.arcs import Arcs, arcs_between
from sphcore._geometry.vectors import SPHERE_AREA, Flags, Floats, from_lonlat, to_lonlat
from sphcore._index.thinning import thinned
from sphcore._measures.area import AreaMeasure, antipode_angles, measure_from_one_point
from sphcore._measures.measure import CellFigures
from sphcore._partition.clipping import cut_cells
from sphcore._partition.partition import Partition
from sphcore._partition.voronoi import nearest_partition
from sphcore._sites import Sites

if TYPE_CHECKING:
    import shapely

    from sphcore._atlas.gazetteer import Place
    from sphcore._domains.division import Division
    from sphcore._drawing.cell_maps import CellMap
    from sphcore._geometry.shape_index import ShapeIndex

TOLERANCE = 1e-7  # radians: 64 cm on the Earth
_RELATIVE_TOLERANCE = 1e-6  # of a small region's size
_MOST_ADDED_POINTS = 500_000
_MOST_BOXES = 20_000
_MOST_WEIGHED = 40_000  # stand-ins; the cells of more would take seconds
_prepared_shapes = threading.Lock()  # GEOS builds their indexes on first use, and unguarded


def tolerance_for(square_degrees: float, usual: float) -> float:
    """A small shape is followed more closely."""
    return usual * min(1, np.radians(np.sqrt(square_degrees)) * _RELATIVE_TOLERANCE / TOLERANCE)


class AsTyped(NamedTuple):
    """How a region with a length in it was given."""

    spec: str
    name_elsewhere: str  # on another sphere, where it is the same angle but another length


class Region(AreaDomain):
    """An area to measure over, which is a `Domain`. `read_region` makes one.

    Args:
        shape: A valid shapely polygon or multipolygon, in degrees within the map.
        name: What it is called.
        notes: Sentences for the user.
        spec: The text that `read_region` makes it from, if any does.
        tolerance: The stray to aim for, in radians.

    Attributes:
        tolerance: How far, in radians, the arcs that we measure may stray from the given edges.

    Accuracy:
        Edges are straight in longitude and latitude, and are followed to `tolerance`: 64 cm on
        the Earth, less in a small region, and 130 m along built-in outlines.

    Example:
        >>> import sphcore
        >>> round(sphcore.read_region("band:0,90").area, 6)
        6.283185
    """

    _as_typed: AsTyped | None = None
    _places: tuple[Place, ...] = ()  # the named ones that it joins
    _whole: Region | None = None  # of which it is the mainland

    def __init__(
        self,
        shape: shapely.Geometry,
        name: str,
        notes: tuple[str, ...] = (),
        *,
        spec: str | None = None,
        tolerance: float = TOLERANCE,
    ) -> None:
        # Imported here and below, so that `import sphcore` loads only NumPy and SciPy.
        from sphcore._geometry.planar import enclosed_area, outline_of

        if not shape.area > 0:
            raise InputError(f"The region {name} has no area.")
        self.name, self.notes, self.spec = name, notes, spec
        self._shape = shape  # valid, within the map, with straight edges in longitude and latitude
        tolerance = tolerance_for(shape.area, tolerance)
        lonlat, self._following, self.tolerance = outline_of(shape, tolerance, _MOST_ADDED_POINTS)
        self._corners, self.size = from_lonlat(*lonlat.T), len(lonlat)
        self.area = self.total = enclosed_area(lonlat, self._following)

    def complement(self) -> Region:
        """Give the rest of the sphere.

        Example:
            >>> import sphcore
            >>> sphcore.read_region("France").complement().name
            'outside France'
        """
        from sphcore._geometry.planar import WORLD

        return Region(WORLD.difference(self._shape), f"outside {self.name}", self.notes)

    def describe(self, radius_km: float) -> Description:
        described = super().describe(radius_km)
        if self._as_typed is None:
            return described
        if radius_km == self.radius_km:
            return described._replace(spec=self._as_typed.spec)
        return described._replace(name=self._as_typed.name_elsewhere)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        import shapely

        return shapely.geometry.mapping(shapely.orient_polygons(self._shape))

    def _cut(self, partition: Partition, only: Flags | None = None) -> Arcs:
        """`only` limits it to some sites."""
        pieces = None if only is None else only[partition.owner]
        return partition.owned(self._cut_pieces(partition, pieces))

    def _cut_pieces(self, partition: Partition, only: Flags | None = None) -> Arcs:
        return cut_cells(partition, self._corners, self._following, self._contains, only)

    def _boundaries(self, partition: Partition, measure: AreaMeasure) -> Arcs:
        return cast(Arcs, measure.bases)

    def _measure(self, partition: Partition) -> AreaMeasure:
        return self._measure_of(partition, self._cut(partition), partition.sites)

    def _measure_pieces(self, partition: Partition) -> AreaMeasure:
        return self._measure_of(partition, self._cut_pieces(partition), partition.xyz)

    def _measure_of(self, partition: Partition, arcs: Arcs, xyz: Floats) -> AreaMeasure:
        site, corners = arcs.site, self._corners
        if len(xyz) > 1 and (self.area > 1 or (len(site) and site.min() != site.max())):
            if partition.holds_antipodes:
                return AreaMeasure(arcs, antipode_angles(arcs, len(xyz)))
            return AreaMeasure(arcs)
        # One site serves it all.
        owner = np.full(len(corners), site[0] if len(site) else 0)
        outline = arcs_between(xyz, owner, corners, corners[self._following])
        return measure_from_one_point(outline, self.area)

    def _measure_again(
        self, partition: Partition, moved: int, before: Partition, measure: AreaMeasure
    ) -> AreaMeasure:
        """Only the cells round the moved site are cut again."""
        count = len(partition.sites)
        if count < 3 or partition.holds_antipodes:
            return self._measure(partition)
        changed = np.zeros(count, dtype=bool)
        changed[moved] = changed[before.around(moved)] = changed[partition.around(moved)] = True
        return measure.with_sites(changed, self._cut(partition, changed))

    def _farthest(self, partition: Partition, measure: AreaMeasure) -> Floats:
        if len(measure.sites_at_antipodes):
            return -partition.sites[measure.antipodes.argmax()]
        block = max(measure.blocks, key=lambda block: block.far_distance.max())
        arc = cast(Arcs, block.bases).take(block.row[block.far_distance.argmax(0, keepdims=True)])
        return arc.points_at(slice(1), 2 * np.arctan(arc.farthest_along()))[0]

    def _work(self, count: int) -> float:
        return 1.4 + 0.013 * count + (2 + 0.0016 * self.size)

    def _stand_ins(
        self, size: int, rng: np.random.Generator, spend: Spend, *, widest: float, extreme: bool
    ) -> tuple[Floats, Floats, float]:
        parts = [self._corners] if extreme else []  # an islet counts as a continent does
        for _ in range(6):
            parts.append(self._random_points(size, rng))
            spend(0.003 * size)
        drawn = np.concatenate(parts)
        xyz, weight, spacing = thinned(drawn, np.ones(len(drawn)), size, np.inf)
        if not extreme and size <= _MOST_WEIGHED:  # exact areas have no noise
            xyz = Sites.from_xyz(xyz).xyz
            weight = self._measure(nearest_partition(xyz)).amounts(len(xyz))
            spend(self._work(size))
        return xyz, weight, spacing

    def _divided(self, districts: ShapeIndex, tolerance: float, is_earth_map: bool) -> Division:
        from sphcore._domains.area_division import AreaDivision

        return AreaDivision(
            districts, self._shape, min(tolerance, self.tolerance), is_earth_map, Region
        )

    def _outline(self) -> Outline:
        from sphcore._drawing.drawn_outlines import drawn_outline

        points, lines, ring = drawn_outline(self._shape, self._contains_lonlat)
        return Outline(points, lines, {"ring": ring})

    def _ground(self) -> tuple[shapely.Geometry, float]:
        return self._shape, self.tolerance

    def _cell_map(
        self, partition: Partition, measure: AreaMeasure, figures: CellFigures
    ) -> CellMap:
        from sphcore._drawing.cell_maps import Within, cell_map

        measure, figures = self._by_piece(partition, measure, figures)
        arcs = self._boundaries(partition, measure)
        return cell_map(partition, Within(self._shape, self.tolerance, arcs, figures.amount))

    def _cell_triangles(
        self, partition: Partition, measure: AreaMeasure, figures: CellFigures
    ) -> CellTriangles:
        from sphcore._drawing.cell_triangles import shape_triangles

        shapes, targets, _, stray = self._cell_map(partition, measure, figures)
        corners, owner = shape_triangles(shapes)
        triangles = np.arange(3 * len(corners)).reshape(-1, 3)
        return CellTriangles(corners.reshape(-1, 3), triangles, owner.repeat(3), targets, stray)

    def _contains(self, points: Floats) -> Flags:
        return self._contains_lonlat(*to_lonlat(points))

    def _contains_lonlat(self, lon: Floats | float, lat: Floats) -> Flags:
        import shapely

        with _prepared_shapes:
            shapely.prepare(self._shape)
            return shapely.intersects_xy(self._shape, lon, lat)

    def _random_points(self, count: int, rng: np.random.Generator) -> Floats:
        """By rejection against the shape as given, so it also checks the arcs made from it."""
        west, south, east, north = self._boxes.T
        low, high = np.sin(np.radians(south)), np.sin(np.radians(north))
        areas = np.radians(east - west) * (high - low)
        found = np.empty((0, 3))
        while len(found) < count:
            draws = min(int(1.1 * (count - len(found)) * areas.sum() / self.area) + 16, 1_000_000)
            box = rng.choice(len(areas), draws, p=areas / areas.sum())
            lat = np.degrees(np.arcsin(rng.uniform(low[box], high[box])))
            points = from_lonlat(rng.uniform(west[box], east[box]), lat)
            found = np.concatenate([found, points[self._contains(points)]])
        return found[:count]

    @cached_property
    def _boxes(self) -> Floats:
        """Boxes that cover the shape, quartered until a fair share of their area lies in it."""
        import shapely

        boxes = np.array([self._shape.bounds])
        while len(boxes) < _MOST_BOXES:
            west, south, east, north = boxes.T
            heights = np.sin(np.radians(north)) - np.sin(np.radians(south))
            if np.radians(east - west) @ heights < 4 * self.area:
                break
            lon, lat = (west + east) / 2, (south + north) / 2
            boxes = np.concatenate(
                [
                    np.stack([left, bottom, right, top], axis=1)
                    for left, right in ((west, lon), (lon, east))
                    for bottom, top in ((south, lat), (lat, north))
                ]
            )
            with _prepared_shapes:
                shapely.prepare(self._shape)
                boxes = boxes[shapely.intersects(self._shape, shapely.box(*boxes.T))]
        return boxes

    def __repr__(self) -> str:
        return f"<Region {self.name}: {100 * self.area / SPHERE_AREA:.4g}% of the sphere>"
