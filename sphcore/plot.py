"""A law as PyVista meshes, on the unit sphere. PyVista loads on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sphcore._domains.domain import Domain
from sphcore._errors import InputError
from sphcore._geometry.cell_fans import cell_fans
from sphcore._geometry.vectors import Floats, Ints, angle_between
from sphcore._laws.cells import accuracy_notes
from sphcore._laws.nearest import NearestSiteDistance, checked_law

if TYPE_CHECKING:
    import pyvista

__all__ = ["fans", "mesh", "outline"]


def mesh(law: NearestSiteDistance) -> pyvista.PolyData:
    """Make a surface of the cells, cut to the law's region, to measure or to save.

    Args:
        law: Its radius gives the unit of the arrays.

    Returns:
        Triangles. Each point has its `site` and its `distance` from it, and each triangle the
        area or weight `served` by its site. `user_dict["notes"]` tells of any inaccurate cells.

    Accuracy:
        A cell's area is within 0.1% of the law's on the sphere, and 1% if taken as flat.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.octahedron())
        >>> round(float(sphcore.plot.mesh(law)["distance"].max()), 4)
        0.9553
    """
    import pyvista

    from sphcore._geometry.cell_triangles import FLAT_ACCURACY, area_errors, without_upright

    domain = checked_law(law).domain
    points, faces, site, targets, stray = domain._cell_triangles(
        law._partition, law._measure, law._figures
    )
    points, faces, site = without_upright(points, faces, site)
    true, flat = area_errors(points, faces, site, targets.areas)
    off = ~((true <= targets.allowed()) & (flat <= targets.allowed(FLAT_ACCURACY)))

    surface = pyvista.PolyData.from_regular_faces(points, faces)  # type: ignore[arg-type]
    surface.point_data["site"] = site
    surface.point_data["distance"] = angle_between(points, law.sites.xyz[site]) * law.radius
    served = domain._served(law._measure, targets.areas) * law.radius**domain.dimension
    surface.cell_data["served"] = served[site[faces[:, 0]]]
    surface.set_active_scalars("distance")
    if notes := accuracy_notes(law.sites, off, np.maximum(true, flat), targets.areas, stray):
        surface.user_dict["notes"] = list(notes)
    return surface


def fans(law: NearestSiteDistance) -> tuple[pyvista.PolyData, pyvista.PolyData, pyvista.PolyData]:
    """Make each whole cell a fan of triangles round its site, quickly enough to follow a drag.

    Args:
        law: Only its sites matter.

    Returns:
        The surface, the cells' edges, and the lines from the sites to their cells' corners. They
        share their points, of which the first are the sites. The surface has `site` by point.

    Accuracy:
        The points lie on the sphere, and a triangle sinks at most 0.7% of the radius into it.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.octahedron())
        >>> surface, edges, spokes = sphcore.plot.fans(law)
        >>> surface["site"][:6].tolist()
        [0, 1, 2, 3, 4, 5]
    """
    import pyvista

    points, site, triangles, edges, spokes = cell_fans(checked_law(law)._partition)
    surface = pyvista.PolyData.from_regular_faces(points, triangles)  # type: ignore[arg-type]
    surface.point_data["site"] = site
    return surface, _lines(points, edges), _lines(points, spokes)


def outline(domain: Domain) -> pyvista.PolyData:
    """Make what shows a domain: a region's edges, or the points that have weight.

    Args:
        domain: From `read_region`, or a law's `domain`. The whole sphere gives an empty mesh.

    Returns:
        For a region, lines without the seams of the map; its points form closed rings, numbered
        by `ring`. For weighted points, those with their `weight`.

    Accuracy:
        An outline of more than 40,000 vertices is simplified to about that many.

    Example:
        >>> import sphcore
        >>> equator = sphcore.plot.outline(sphcore.read_region("band:0,90"))
        >>> round(float(equator.compute_cell_sizes()["Length"].sum()), 2)
        6.28
    """
    import pyvista

    if not isinstance(domain, Domain):
        raise InputError(f"A domain from read_region is needed, not {type(domain).__name__}.")
    points, lines, values = domain._outline()
    drawn = _lines(points, lines) if len(lines) else pyvista.PolyData(points.copy())
    for name, array in values.items():
        drawn.point_data[name] = array.copy()
    return drawn


def _lines(points: Floats, pairs: Ints) -> pyvista.PolyData:
    import pyvista

    return pyvista.PolyData(points, lines=pyvista.CellArray.from_regular_cells(pairs))  # type: ignore[arg-type]
