"""What a picture shows of a domain, and of a law's cells. Only a region cuts them."""

from typing import NamedTuple, cast

import numpy as np

from sphcore._domains.domain import AreaGround, Domain, ground_of
from sphcore._domains.region import region_ground
from sphcore._domains.weighted import WeightedPoints, points_of
from sphcore._drawing.cell_fans import cell_fans
from sphcore._drawing.cell_maps import CellMap, Targets, Within, cell_map, whole_targets
from sphcore._drawing.cell_triangles import shape_triangles
from sphcore._drawing.drawn_outlines import drawn_outline
from sphcore._geometry.spreading import pixel_totals
from sphcore._geometry.vectors import Floats, Ints
from sphcore._laws.workings import Workings


class CellTriangles(NamedTuple):
    points: Floats
    triangles: Ints
    site: Ints  # by point
    targets: Targets
    stray: float  # radians: how far a side may lie from its cell's edge


def domain_outline(domain: Domain) -> tuple[Floats, Ints, dict[str, np.ndarray]]:
    """Points, the pairs of them that lines join, and values by point."""
    no_lines = np.empty((0, 2), dtype=np.intp)
    if not domain.area:
        grid, ground = cast(WeightedPoints, domain), points_of(domain)
        values = {"weight": ground.weights}
        if grid.spread:
            totals = pixel_totals(grid.lon, grid.lat, grid.weights, grid.pixel)
            values["pixel_weight"] = totals[grid.weights > 0]
        return ground.xyz, no_lines, values
    if (shape := ground_of(domain).shape) is None:
        return np.empty((0, 3)), no_lines, {}
    points, lines, ring = drawn_outline(shape, region_ground(domain).contains_lonlat)
    return points, lines, {"ring": ring}


def cell_shapes(workings: Workings) -> CellMap:
    partition, ground = workings.partition, cast(AreaGround, workings.ground)
    if ground.shape is None:
        return cell_map(partition)
    measure, figures = workings.by_piece()
    arcs = ground.boundaries(partition, measure)
    return cell_map(partition, Within(ground.shape, ground.tolerance, arcs, figures.amount))


def cell_triangles(workings: Workings) -> CellTriangles:
    if workings.ground.shape is None:
        partition = workings.partition
        fans, targets = cell_fans(partition), whole_targets(partition).by_owner(partition)
        return CellTriangles(fans.points, fans.triangles, fans.site, targets, 0.0)
    shapes, targets, _, stray = cell_shapes(workings)
    corners, owner = shape_triangles(shapes)
    triangles = np.arange(3 * len(corners)).reshape(-1, 3)
    return CellTriangles(corners.reshape(-1, 3), triangles, owner.repeat(3), targets, stray)


def served(workings: Workings, targets: Targets) -> Floats:
    """By site: the area that its drawing is held to, or else its weight."""
    return targets.areas if workings.ground.area else workings.figures.amount
