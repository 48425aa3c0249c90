"""A map of districts, each shaded by one of its figures."""

from __future__ import annotations

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from sphcore._districts.districts import DistrictTable, divider_of
from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError
from sphcore._figures import context
from sphcore._figures.colours import Colours, classes
from sphcore._figures.frames import Frame
from sphcore._figures.framing import frames_of
from sphcore._figures.lettering import legible, width_of
from sphcore._figures.panel import Panel
from sphcore._figures.paper import INK, SMALL
from sphcore._figures.sheet import Sheet
from sphcore._geometry.vectors import Floats
from sphcore._laws.nearest import law_like
from sphcore._wording.districts import district_columns
from sphcore._wording.subject import Subject

_MOST_CLASSES = 10
_MOST_NAMES = 40
_FRAMING_POINTS = 20_000
_WORST = 3  # that are named however small they are
_LEAST_FIT = 0.7  # of its name's width; beyond a smaller district, that would name a neighbour
_ABOVE_BORDERS = 5  # the basemap's, which would not match the districts'


def draw_districts(
    subject: Subject,
    table: DistrictTable,
    ax: Axes | None = None,
    *,
    pyplot: bool = False,
    title: bool = False,
    shade: str | None = None,
) -> Axes | None:
    """None if no district has anything to measure."""
    shade = shade or ("within" if table.limits else "mean")
    values, key = _figure(subject, table, shade)
    order = table.worst_first
    if shade != "within":
        order = np.argsort(values if shade == "sites" else -values, kind="stable")
    order = order[(table.rows[order] < len(table.districts)) & (table.columns["mean"][order] >= 0)]
    if not len(order):
        return None
    shapes = divider_of(table.districts).division(table.law.domain).shapes[table.rows[order]]
    colours = _colours(values[order], shade)
    shades = np.asarray(colours.norm(values[order]))
    # Districts of one shade make one path, unless the small ones must be laid over the large.
    groups = [np.flatnonzero(shades == shade) for shade in np.unique(shades)]
    if table.warnings:
        groups = list(np.argsort(-shapely.area(shapes))[:, None])

    sheet = Sheet(subject, (*_frames(subject, shapes), None), ax, pyplot)
    middles = shapely.get_coordinates(shapely.point_on_surface(shapes))
    for panel in (sheet.main, *sheet.insets):
        context.draw_ground(panel, subject.is_earth)
        for group in groups:
            shape = shapely.multipolygons(shapely.get_parts(shapes[group]))
            path = panel.path(panel.projected(shape))
            panel.fill(path, to_hex(colours.cmap(shades[group[0]])), _ABOVE_BORDERS)
            panel.stroke(path, INK, 0.3 if len(shapes) < 200 else 0.12, _ABOVE_BORDERS + 1)
        context.draw_scale_bar(panel, subject.scale, panel.frame.project(*middles.T))
        _write_names(panel, shapes, [table.names[row] for row in order], middles)

    sheet.footer.add_colour_bar(colours, key, False)
    return sheet.finish(title=title)


def _figure(subject: Subject, table: DistrictTable, shade: str) -> tuple[Floats, str]:
    """By row, in the unit shown; and its title."""
    figures = {column.key: column for column in district_columns(table, subject.scale)}
    if not isinstance(shade, str) or shade not in figures or shade[-1].isdigit():
        raise InputError(
            "shade must be mean, max, amount or sites, or with a distance also within or beyond, "
            f"not {shade!r}."
        )
    column = figures[shade]
    return column.values[:-1], column.full_title + (f" ({column.unit})" if column.unit else "")


def _frames(subject: Subject, shapes: np.ndarray) -> tuple[Frame, list[Frame]]:
    """Round the districts, or round what is measured if that is less."""
    law, corners = subject.law, shapely.get_coordinates(shapes)
    lon, lat = corners[:: len(corners) // _FRAMING_POINTS + 1].T
    outline = WeightedPoints(lon, lat, np.ones(len(lon)))
    laws = law, law_like(law, outline)
    frames = map(frames_of, laws)
    main, outlying, _ = min(frames, key=lambda found: found[0].width * found[0].height)
    return main, outlying


def _colours(values: Floats, shade: str) -> Colours:
    """The darkest are the worst, as on the dashboard's map."""
    low, high = values.min(), values.max()
    if high - low <= 1e-6 * high:
        low, high = 0, 100 if shade == "within" else high or 1
    locator = MaxNLocator(_MOST_CLASSES, steps=[1, 2, 5], integer=shade == "sites")
    limits = np.asarray(locator.tick_values(low, high))
    ends = (0.8, 0.04) if shade in ("within", "sites") else (0.04, 0.8)
    return classes(limits, True, "YlOrRd", ends)


def _write_names(panel: Panel, shapes: np.ndarray, names: list[str], middles: Floats) -> None:
    """The worst first, as far as there is room."""
    xy, written = panel.frame.project(*middles.T), 0
    sizes = shapely.area(shapes) * np.cos(np.radians(middles[:, 1]))
    sizes *= (panel.width / panel.frame.degrees) ** 2
    is_wanted = (sizes > SMALL**2) | (np.arange(len(xy)) < _WORST)
    for row in np.flatnonzero(panel.frame.holds(xy) & is_wanted):
        name = legible(names[row], 24)
        fits = np.sqrt(sizes[row]) > _LEAST_FIT * width_of(name, SMALL)
        if name and written < _MOST_NAMES and (fits or row < _WORST):
            written += panel.label(name, xy[row], SMALL, gap=0 if fits else 3)
