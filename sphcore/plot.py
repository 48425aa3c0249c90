"""A law as matplotlib figures, and as PyVista meshes. Each library loads on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sphcore._domains.domain import Domain
from sphcore._drawing.cell_fans import cell_fans
from sphcore._errors import InputError, whole_number
from sphcore._experiments.simulation import Simulation
from sphcore._geometry.vectors import angle_between
from sphcore._laws.cells import accuracy_notes
from sphcore._laws.law import Law
from sphcore._laws.nearest import NearestSiteDistance, checked_law, workings_of
from sphcore._planning.districts import checked_districts
from sphcore._planning.gaps import Gap
from sphcore._planning.gaps import gaps as largest_gaps
from sphcore._study.of_law import (
    Baseline,
    Body,
    as_study,
    checked_simulation,
    distances_shown,
    scale_of_law,
)
from sphcore._study.results import district_table
from sphcore._study.study import Study, Within
from sphcore._wording.decision import chosen_sites
from sphcore._wording.reach import hole_marks, holes_in
from sphcore._wording.subject import ColourBy, Filter, shown_reaches, subject_of

if TYPE_CHECKING:
    import pyvista
    from matplotlib.axes import Axes

    from sphcore._districts.districts import Districts

__all__ = ["distribution", "fans", "map", "mesh", "outline"]

_MOST_GAPS = 50


def map(
    law: Study | NearestSiteDistance,
    within: Within = None,
    ax: Axes | None = None,
    *,
    unit: str | None = None,
    body: Body = None,
    baseline: Baseline = None,
    gaps: int = 0,
    districts: Districts | None = None,
    shade: str | None = None,
    colour_by: ColourBy = None,
    where: Filter = None,
    remark: str = "",
    pyplot: bool = True,
) -> Axes:
    """Draw a map of the distance to the nearest site, or the k-th, framed on what is measured.

    It has a colour bar, a legend, a scale bar and a credit. The projection is Equal Earth for the
    world, and azimuthal equal-area for a region, whose distant parts get insets.

    Args:
        law: What to draw: a `Study`, or a law. Any other argument outranks what a study holds.
        within: A distance in the law's unit, or up to four, to draw a line at.
        ax: Where to draw. Without it, a new figure of a journal's width is made.
        unit: The unit to show: km, m, mi, nmi, deg or rad. The default is the law's own.
        body: "Earth", "Moon", "Mars" or a radius in km. For a bare law, the default is told from
            its radius. Only the Earth has land, borders and names.
        baseline: Earlier sites, or their law, against which new and moved sites stand out.
        gaps: How many of the largest gaps to number, up to 50; or holes, if the study has a reach.
        districts: Shade these instead. That map shows no sites, baseline or gaps.
        shade: The districts' figure: the share "within" the least distance, the area or weight
            "beyond" it, "mean", "max", the whole "amount", or the number of "sites". The default
            is "within", or "mean" if there is no distance. With this, a study's own districts are
            drawn. For a map of the sites, it may be "distance", or the "count" of sites that
            reach each place, which is the default for an area and a study that has a reach.
        colour_by: The name of a column to colour the sites by, or a `Columns.colouring`.
        where: The filter that chose the sites, as for `read_sites`. It is stated, not applied.
        remark: A sentence to stand under the title, such as what `within` stands for.
        pyplot: Whether pyplot holds a new figure, so that a notebook shows it. Off the main
            thread it never does.

    Returns:
        The map's Axes, whose x and y are those of the projection, in the unit shown.

    Accuracy:
        Colours and the line at `within` come from distances measured every 0.18 mm of paper.
        The figures in the legend are the law's own.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.airports(), "Spain", radius=6371)
        >>> sphcore.plot.map(law, within=100, pyplot=False).get_title()[:23]
        'Distance to the nearest'
    """
    from sphcore._figures.map import draw_map

    study = as_study(law, within, unit, body, baseline)
    count = whole_number(gaps, "The number of gaps", least=0, most=_MOST_GAPS)
    subject = subject_of(study, where, remark, colour_by)
    if districts is None and (shade is None or str(shade) in ("distance", "count")):
        if shade == "count" and not subject.limits:
            raise InputError("The count of sites needs a reach, or a distance to be within.")
        found: list[Gap] = []
        if count and subject.cover:
            found = hole_marks(holes_in(study, count))
        elif count:
            found = largest_gaps(subject.law, count)
        counts = None if shade is None else shade == "count"
        numbered = [] if count else chosen_sites(subject.study)
        return draw_map(subject, ax, found, pyplot, counts=counts, numbered=numbered)
    from sphcore._figures.district_map import draw_districts

    if districts is None and study.districts is None:
        raise InputError("shade chooses a figure of the districts, so give districts too.")
    if count or baseline is not None:
        raise InputError("A map of districts shows no gaps and no baseline, so leave those out.")
    if colour_by is not None:
        raise InputError("A map of districts shows no sites, so leave colour_by out.")
    districts = study.districts if districts is None else checked_districts(districts)
    table = district_table(
        study.replace(districts=districts, within=subject.reaches, baseline=None)
    )
    drawn = draw_districts(subject, table, ax, pyplot=pyplot, title=True, shade=shade)
    if drawn is None:
        raise InputError(f"There is nothing to shade: no district holds any of {study.over.name}.")
    return drawn


def distribution(
    law: Study | Law,
    ax: Axes | None = None,
    *,
    within: Within = None,
    curve: str = "both",
    unit: str | None = None,
    body: Body = None,
    baseline: Baseline = None,
    simulation: Simulation | None = None,
    lower: bool = False,
    where: Filter = None,
    remark: str = "",
    pyplot: bool = True,
) -> Axes:
    """Plot the share within each distance, over the density.

    Args:
        law: A `Study`, or any law of a distance. A discrete one has steps, over a histogram.
        ax: Where to draw. Without it, a new figure is made.
        within: A distance in the law's unit, or up to four, to mark with its share.
        curve: "cdf", "pdf" or "both". With both, the density has a second axis on the right.
        unit, body, pyplot: As in `map`.
        where, remark: As in `map`, for the law of a network of sites.
        baseline: Earlier sites, or their law of the same k, to draw dashed.
        simulation: From `experiments.simulate(law)`, to lay over the exact curves.
        lower: For a law of the k-th nearest site, also draw the CDF of each lower rank.

    Returns:
        The Axes of the CDF, or of the density if that is alone.

    Accuracy:
        The curves join 400 exact values. A staircase is cut down to 2,000 steps of equal share.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.cube(), radius=6371)
        >>> sphcore.plot.distribution(law, pyplot=False).get_xlabel()
        'Distance to the nearest site (km)'
    """
    from sphcore._figures.distribution import Curves, draw_distribution

    if not isinstance(law, Study | NearestSiteDistance):
        if not isinstance(law, Law):
            raise InputError(f"A law of a distance is needed, not {type(law).__name__}.")
        if baseline is not None:
            raise InputError("Only a NearestSiteDistance can be compared with a baseline.")
        scale = scale_of_law(law, unit, body)
        shown = Curves(law, scale, shown_reaches(distances_shown(law, within, scale)))
    else:
        shown = Curves.of(subject_of(as_study(law, within, unit, body, baseline), where, remark))
    sample = checked_simulation(simulation, shown.law)
    return draw_distribution(shown, ax, curve, sample, pyplot, lower=lower)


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

    from sphcore._drawing.cell_triangles import FLAT_ACCURACY, area_errors, without_upright
    from sphcore._laws.drawing import cell_triangles, served

    domain, workings = checked_law(law).domain, workings_of(law)
    points, faces, site, targets, stray = cell_triangles(workings)
    points, faces, site = without_upright(points, faces, site)
    true, flat = area_errors(points, faces, site, targets.areas)
    off = ~((true <= targets.allowed()) & (flat <= targets.allowed(FLAT_ACCURACY)))

    surface = pyvista.PolyData.from_regular_faces(points, faces)  # type: ignore[arg-type]
    surface.point_data["site"] = site
    surface.point_data["distance"] = angle_between(points, law.sites.xyz[site]) * law.radius
    amounts = served(workings, targets) * law.radius**domain.dimension
    surface.cell_data["served"] = amounts[site[faces[:, 0]]]
    surface.set_active_scalars("distance")
    if notes := accuracy_notes(law.sites, off, np.maximum(true, flat), targets.areas, stray):
        surface.user_dict["notes"] = list(notes)
    return surface


def fans(law: NearestSiteDistance) -> tuple[pyvista.PolyData, pyvista.PolyData, pyvista.PolyData]:
    """Make each whole cell a fan of triangles round its site, quickly enough to follow a drag.

    With k above 1, a cell falls into convex pieces, and each is a fan round its own middle.

    Args:
        law: Only its sites and k matter.

    Returns:
        The surface, the cells' edges, and the lines from the sites to their cells' corners. They
        share their points, of which the first are the sites. The surface has `site` and `piece`
        by point. Its field `nearest` lists each piece's k nearest sites, with the k-th last.
        Among thousands of sites, the small cells come last, each as a ring of its corners. The
        field `ring_points` then counts those points, each of which has one triangle and one of
        each kind of line.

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

    made = cell_fans(workings_of(checked_law(law)).partition)
    surface, edges, spokes = (pyvista.PolyData() for _ in range(3))
    points = pyvista.vtk_points(made.points, deep=False)
    for each in (surface, edges, spokes):
        each.SetPoints(points)
    cells = pyvista.CellArray.from_regular_cells
    surface.SetPolys(cells(made.triangles))  # type: ignore[arg-type]
    edges.SetLines(cells(made.edges))  # type: ignore[arg-type]
    spokes.SetLines(cells(made.spokes))  # type: ignore[arg-type]
    by_point, fields = surface.point_data, surface.field_data
    by_point["site"], by_point["piece"] = made.site, made.piece
    fields["nearest"] = workings_of(law).partition.ranked.copy()
    if made.ring_points:
        fields["ring_points"] = [made.ring_points]
    return surface, edges, spokes


def outline(domain: Domain | Districts) -> pyvista.PolyData:
    """Make what shows a domain: a region's edges, or the points that have weight.

    Args:
        domain: From `read_region`, or a law's `domain`. The whole sphere gives an empty mesh.
            It may also be what `read_districts` gives.

    Returns:
        For a region, lines without the seams of the map; its points form closed rings, numbered
        by `ring`, and for districts by `district` too, each with its rough `area` on the unit
        sphere. For weighted points, those with their `weight`.

    Accuracy:
        An outline of more than 40,000 vertices is simplified to about that many; districts,
        to about 100,000 together.

    Example:
        >>> import sphcore
        >>> equator = sphcore.plot.outline(sphcore.read_region("band:0,90"))
        >>> round(float(equator.compute_cell_sizes()["Length"].sum()), 2)
        6.28
    """
    import pyvista

    from sphcore._districts.districts import Districts
    from sphcore._drawing.drawn_outlines import drawn_outlines
    from sphcore._laws.drawing import domain_outline

    if isinstance(domain, Domain):
        points, lines, values = domain_outline(domain)
    elif isinstance(domain, Districts):
        points, lines, values = drawn_outlines(domain.shapes)
    else:
        raise InputError(f"A domain from read_region is needed, not {type(domain).__name__}.")
    if len(lines):
        drawn = pyvista.PolyData(points, lines=pyvista.CellArray.from_regular_cells(lines))  # type: ignore[arg-type]
    else:
        drawn = pyvista.PolyData(points.copy())
    for name, array in values.items():
        drawn.point_data[name] = array.copy()
    return drawn
