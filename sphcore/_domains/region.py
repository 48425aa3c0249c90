"""A part of the sphere."""

from __future__ import annotations

import threading
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from sphcore._cover.edges import Edges
from sphcore._domains.domain import AreaGround, Domain, ground_of
from sphcore._errors import InputError
from sphcore._geometry.arcs import Arcs, arcs_between
from sphcore._geometry.vectors import SPHERE_AREA, Flags, Floats, from_lonlat, to_lonlat
from sphcore._measures.area import AreaMeasure, antipode_angles, measure_from_one_point
from sphcore._partition.clipping import cut_cells
from sphcore._partition.partition import Partition
from sphcore._partition.ranking import Ranking

if TYPE_CHECKING:
    import shapely

TOLERANCE = 1e-7  # radians: 64 cm on the Earth
_RELATIVE_TOLERANCE = 1e-6  # of a small region's size
_MOST_ADDED_POINTS = 500_000
_MOST_BOXES = 20_000
_prepared_shapes = threading.Lock()  # GEOS builds their indexes on first use, and unguarded


def tolerance_for(square_degrees: float, usual: float) -> float:
    """A small shape is followed more closely."""
    return usual * min(1, np.radians(np.sqrt(square_degrees)) * _RELATIVE_TOLERANCE / TOLERANCE)


class Region(Domain):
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

    quantity, dimension = "area", 2

    def __init__(
        self,
        shape: shapely.Geometry,
        name: str,
        notes: tuple[str, ...] = (),
        *,
        spec: str | None = None,
        tolerance: float = TOLERANCE,
    ) -> None:
        if not shape.area > 0:
            raise InputError(f"The region {name} has no area.")
        self.name, self.notes, self.spec = name, notes, spec
        self._cover(RegionGround(shape, tolerance))

    def _cover(self, ground: RegionGround) -> None:
        self._ground, self.tolerance, self.size = ground, ground.tolerance, len(ground.corners)
        self.area = self.total = ground.area
        self._freeze()

    def complement(self) -> Region:
        """Give the rest of the sphere.

        Example:
            >>> import sphcore
            >>> sphcore.read_region("France").complement().name
            'outside France'
        """
        from sphcore._geometry.planar import WORLD

        return Region(WORLD.difference(self._ground.shape), f"outside {self.name}", self.notes)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        import shapely

        return shapely.geometry.mapping(shapely.orient_polygons(self._ground.shape))

    def __repr__(self) -> str:
        return f"<Region {self.name}: {100 * self.area / SPHERE_AREA:.4g}% of the sphere>"


class RegionGround(AreaGround):
    """Its outline is the arcs from `corners[i]` to `corners[following[i]]`."""

    shape: shapely.Geometry

    def __init__(self, shape: shapely.Geometry, tolerance: float) -> None:
        # Imported here and elsewhere, so that `import sphcore` loads only NumPy and SciPy.
        from sphcore._geometry.planar import areas_to_equator, outlines_of

        tolerance = tolerance_for(shape.area, tolerance)
        lonlat, self.following, _, tolerance = outlines_of(shape, tolerance, _MOST_ADDED_POINTS)
        self.shape, self.corners, self.tolerance = shape, from_lonlat(*lonlat.T), tolerance
        self._lonlat, self.area = lonlat, float(areas_to_equator(lonlat, self.following).sum())

    @cached_property
    def edges(self) -> Edges:
        shape = np.zeros_like(self.following)
        return Edges(self._lonlat, self.following, shape, np.array([self.area]))

    def cut(self, partition: Partition, only: Flags | None = None) -> Arcs:
        """`only` limits it to some sites."""
        pieces = None if only is None else only[partition.owner]
        return partition.owned(self._cut_pieces(partition, pieces))

    def _cut_pieces(self, partition: Partition, only: Flags | None = None) -> Arcs:
        return cut_cells(partition, self.corners, self.following, self.contains, only)

    def boundaries(self, partition: Partition, measure: AreaMeasure) -> Arcs:
        return cast(Arcs, measure.bases)

    def measure(self, ranking: Ranking) -> AreaMeasure:
        partition = ranking.partition
        return self._measure_of(partition, self.cut(partition), partition.sites)

    def measure_pieces(self, partition: Partition) -> AreaMeasure:
        return self._measure_of(partition, self._cut_pieces(partition), partition.xyz)

    def _measure_of(self, partition: Partition, arcs: Arcs, xyz: Floats) -> AreaMeasure:
        site, corners = arcs.site, self.corners
        if len(xyz) > 1 and (self.area > 1 or (len(site) and site.min() != site.max())):
            if partition.holds_antipodes:
                return AreaMeasure(arcs, antipode_angles(arcs, len(xyz)))
            return AreaMeasure(arcs)
        # One site serves it all.
        owner = np.full(len(corners), site[0] if len(site) else 0)
        outline = arcs_between(xyz, owner, corners, corners[self.following])
        return measure_from_one_point(outline, self.area)

    def measure_again(
        self, ranking: Ranking, moved: int, before: Ranking, measure: AreaMeasure
    ) -> AreaMeasure:
        """Only the cells round the moved site are cut again."""
        partition, count = ranking.partition, len(ranking.sites)
        if count < 3 or partition.holds_antipodes:
            return self.measure(ranking)
        changed = np.zeros(count, dtype=bool)
        changed[np.r_[moved, before.partition.around(moved), partition.around(moved)]] = True
        return measure.with_sites(changed, self.cut(partition, changed))

    def farthest(self, ranking: Ranking, measure: AreaMeasure) -> Floats:
        if len(measure.sites_at_antipodes):
            return -ranking.sites[measure.antipodes.argmax()]
        block = max(measure.blocks, key=lambda block: block.far_distance.max())
        arc = cast(Arcs, block.bases).take(block.row[block.far_distance.argmax(0, keepdims=True)])
        return arc.points_at(slice(1), 2 * np.arctan(arc.farthest_along()))[0]

    def contains(self, points: Floats) -> Flags:
        return self.contains_lonlat(*to_lonlat(points))

    def contains_lonlat(self, lon: Floats | float, lat: Floats) -> Flags:
        import shapely

        with _prepared_shapes:
            shapely.prepare(self.shape)
            return shapely.intersects_xy(self.shape, lon, lat)

    def random_points(self, count: int, rng: np.random.Generator) -> Floats:
        """By rejection against the shape as given, so it also checks the arcs made from it."""
        west, south, east, north = self.boxes.T
        low, high = np.sin(np.radians(south)), np.sin(np.radians(north))
        areas = np.radians(east - west) * (high - low)
        found = np.empty((0, 3))
        while len(found) < count:
            draws = min(int(1.1 * (count - len(found)) * areas.sum() / self.area) + 16, 1_000_000)
            box = rng.choice(len(areas), draws, p=areas / areas.sum())
            lat = np.degrees(np.arcsin(rng.uniform(low[box], high[box])))
            points = from_lonlat(rng.uniform(west[box], east[box]), lat)
            found = np.concatenate([found, points[self.contains(points)]])
        return found[:count]

    @cached_property
    def boxes(self) -> Floats:
        """Boxes that cover the shape, quartered until a fair share of their area lies in it."""
        import shapely

        boxes = np.array([self.shape.bounds])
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
                shapely.prepare(self.shape)
                boxes = boxes[shapely.intersects(self.shape, shapely.box(*boxes.T))]
        return boxes


def region_ground(region: Domain) -> RegionGround:
    """The ground of a domain that has a shape."""
    return cast(RegionGround, ground_of(region))
