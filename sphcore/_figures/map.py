"""The map of a law, put together: title, main panel, insets and footer."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from sphcore._figures import context, paper
from sphcore._figures.footer import Footer
from sphcore._figures.frames import Frame
from sphcore._figures.framing import frames_of
from sphcore._figures.graticule import draw_graticule
from sphcore._figures.lettering import legible, style, wrapped
from sphcore._figures.markers import Markers
from sphcore._figures.panel import Panel
from sphcore._figures.paper import MM, SMALL, TITLE
from sphcore._figures.shading import Shading
from sphcore._figures.subject import Subject
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._planning.gaps import Gap
from sphcore._units import position

_WIDE, _NARROW, _TALLEST = 180 * MM, 120 * MM, 225 * MM  # two columns, one and a half, and a page
_LEFT, _RIGHT, _RIM = 36, 14, 6  # points round the map on a sheet of its own
_TICKS, _CAPTION, _BETWEEN = 20, 20, 6
_LEAST_FOOTER = 75


def draw_map(
    subject: Subject[NearestSiteDistance], ax: Axes | None, gaps: Sequence[Gap], pyplot: bool
) -> Axes:
    law, is_own = subject.law, ax is None
    frame, outlying, close = frames_of(law, subject.scale.per_radian)
    insets = [(inset, _whereabouts(inset)) for inset in outlying]
    insets += [(close, "The sites, enlarged")] if close else []
    if ax is None:
        sheet = _WIDE if frame.width > 0.8 * frame.height or len(insets) > 3 else _NARROW
        ax = paper.new_figure(sheet, _TALLEST, pyplot).add_axes(
            (_LEFT / sheet, 0, 1 - (_LEFT + _RIGHT) / sheet, 1)
        )
    width, room = paper.size_of(paper.checked_axes(ax))
    side = min(
        (width - _BETWEEN * (len(insets) - 1)) / max(len(insets), 1),
        150 if len(insets) == 1 else 110,
        room / 4,
    )
    spare = room - _LEAST_FOOTER - _TICKS - 30 * is_own - (side + _CAPTION + 8) * bool(insets)
    height = min(width * max(frame.height / frame.width, 0.45), max(spare, room / 3))
    frame = frame.filling(width / height)
    if frame.is_world:
        width = min(width, height * frame.width / frame.height)

    shading, markers = Shading(subject), Markers(subject, gaps)
    main = Panel(ax, frame, width)
    _draw_panel(main, subject, shading, markers, is_main=True)
    footer = Footer(ax, width, _TICKS + 4 * frame.is_world + 0.7 * context.lowered_scale_bar(main))
    side = min(side, (width - _BETWEEN * (len(insets) - 1)) / max(len(insets), 1))
    for place, (inset, caption) in enumerate(insets):
        left = (width + _BETWEEN) / 2 + (place - len(insets) / 2) * (side + _BETWEEN)
        panel = Panel(footer.add_axes(left, side, side, _CAPTION), inset.filling(1), side)
        _draw_panel(panel, subject, shading, markers, is_main=False)
        lines = "\n".join(wrapped(caption, SMALL, side)[:2])
        panel.ax.set_title(lines, pad=3, **style(lines, SMALL))
    footer.depth += (side + _CAPTION + 10) * bool(insets)
    footer.add_colour_bar(shading.colours, subject.axis_title, bool(shading.is_veiled))
    footer.add_legend([*markers.keys.values(), *shading.keys.values()])
    footer.add_credit(_credit(subject, frame, bool(insets)))

    place_name = legible(subject.place_of(law.domain), 90) or "the region"
    title = "\n".join(wrapped(subject.heading(law.sites, place_name), TITLE, width))
    ax.set_title(title, pad=8, **style(title, TITLE))
    if is_own:
        _fit_sheet(ax, main, footer.depth + _RIM, 8 + 1.25 * TITLE * (title.count("\n") + 1) + _RIM)
    else:
        _leave_room(ax, min(footer.depth / room, 2 / 3))
    return ax


def _draw_panel(
    panel: Panel,
    subject: Subject[NearestSiteDistance],
    shading: Shading,
    markers: Markers,
    *,
    is_main: bool,
) -> None:
    earth = context.draw_earth(panel) if subject.is_earth else None
    if earth is None:
        panel.fill(panel.edge.get_path(), context.BARE, 0)
    busy = shading.draw(panel, earth)
    markers.draw(panel)
    context.draw_scale_bar(
        panel, subject.scale, np.vstack([busy, markers.places(panel).repeat(1000, 0)])
    )
    if is_main:
        draw_graticule(panel)
    markers.write(panel)
    if earth:
        context.name_places(panel, earth.labels, subject.law.domain)


def _whereabouts(frame: Frame) -> str:
    return position(frame.lon, frame.lat, max(0, math.ceil(-math.log10(frame.degrees))) + 1)


def _credit(subject: Subject[NearestSiteDistance], frame: Frame, has_insets: bool) -> str:
    credit = f"{frame.name}, on {subject.sphere}."
    credit += " Each inset is azimuthal about its own centre." * has_insets
    return f"{credit} {subject.credit}"


def _fit_sheet(ax: Axes, main: Panel, below: float, above: float) -> None:
    figure, height = ax.figure, below + main.height + above
    assert isinstance(figure, Figure)
    figure.set_figheight(height / paper.POINTS_PER_INCH)
    box = ax.get_position(original=True)
    ax.set_position((box.x0, below / height, box.width, main.height / height))


def _leave_room(ax: Axes, share: float) -> None:
    """The footer takes its room from the map's own, as a colour bar does, and not a neighbour's."""
    left, bottom, right, top = ax.get_position(original=True).extents
    ax.set_position(Bbox.from_extents(left, bottom + share * (top - bottom), right, top))
    ax.set_in_layout(True)  # a layout engine may still do better
