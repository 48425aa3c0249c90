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
from sphcore._figures.lettering import add_title, caution, style, wrapped
from sphcore._figures.markers import Markers
from sphcore._figures.panel import Panel
from sphcore._figures.paper import MM, SMALL
from sphcore._figures.shading import Shading
from sphcore._figures.subject import Subject
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._planning.gaps import Gap
from sphcore._units import position

_WIDE, _NARROW, _TALLEST = 180 * MM, 120 * MM, 225 * MM  # two columns, one and a half, and a page
_LEFT, _RIGHT, _RIM = 36, 14, 6  # points round the map on a sheet of its own
_TICKS, _CAPTION, _BETWEEN = 20.0, 16, 6
_TITLE_ROOM, _FOOTER_ROOM, _NARROW_FOOTER_ROOM = 30, 72, 90  # as a rule
_LONE_INSET, _INSET = 150, 110  # their largest sides
_FLATTEST = 0.45  # a frame's height over its width

Inset = tuple[Frame, str]  # with its caption


def draw_map(
    subject: Subject[NearestSiteDistance],
    ax: Axes | None,
    gaps: Sequence[Gap],
    pyplot: bool,
    *,
    title: bool = True,
) -> Axes:
    frame, outlying, close = frames_of(subject.law, subject.scale.per_radian)
    insets = [(inset, _whereabouts(inset)) for inset in outlying]
    insets += [(close, "The sites, enlarged")] if close else []
    is_own = ax is None
    ax = _new_axes(frame, insets, pyplot) if ax is None else paper.checked_axes(ax)
    width, room = paper.size_of(ax)
    main = _main_panel(ax, frame, width, room - _TITLE_ROOM * is_own, len(insets))

    shading, markers = Shading(subject), Markers(subject, gaps)
    _draw_panel(main, subject, shading, markers, is_main=True)
    footer = Footer(ax, width, _TICKS + context.scale_bar_depth(main))
    side = _inset_side(len(insets), width, room)
    for panel in _inset_panels(insets, footer, side):
        _draw_panel(panel, subject, shading, markers, is_main=False)
    if shading.people:
        shading.people.add_bar(footer)
    else:
        footer.add_colour_bar(shading.colours, subject.axis_title, bool(shading.is_veiled))
    footer.add_legend([*markers.keys.values(), *shading.keys.values()])
    footer.add_credit(_credit(subject, frame, bool(insets)))

    above = add_title(ax, subject, width) if title else 0
    if is_own:
        _fit_sheet(ax, main, footer.depth + _RIM, above + _RIM)
    else:
        _leave_room(ax, min(footer.depth, room - main.height) / room)
    return ax


def _new_axes(frame: Frame, insets: list[Inset], pyplot: bool) -> Axes:
    sheet = _WIDE if frame.width > 0.8 * frame.height or len(insets) > 3 else _NARROW
    figure = paper.new_figure(sheet, _TALLEST, pyplot)
    return figure.add_axes((_LEFT / sheet, 0, 1 - (_LEFT + _RIGHT) / sheet, 1))


def _main_panel(ax: Axes, frame: Frame, width: float, room: float, insets: int) -> Panel:
    """As large as leaves room for the footer."""
    footer = _TICKS + (_FOOTER_ROOM if width > _NARROW else _NARROW_FOOTER_ROOM)
    footer += 15 * frame.is_world  # for its scale bar
    footer += (_inset_side(insets, width, room) + _CAPTION + _BETWEEN) * bool(insets)
    height = min(width * max(frame.height / frame.width, _FLATTEST), max(room - footer, room / 3))
    frame = frame.filling(width / height)
    return Panel(ax, frame, min(width, height * frame.width / frame.height))


def _inset_side(count: int, width: float, room: float) -> float:
    fitting = (width + _BETWEEN) / max(count, 1) - _BETWEEN
    return min(fitting, _LONE_INSET if count == 1 else _INSET, room / 4)


def _inset_panels(insets: list[Inset], footer: Footer, side: float) -> list[Panel]:
    """In one row, in the middle."""
    panels = []
    for place, (frame, caption) in enumerate(insets):
        middle = (place - (len(insets) - 1) / 2) * (side + _BETWEEN)
        ax = footer.add_axes(middle, side, side, _CAPTION)
        lines = "\n".join(wrapped(caption, SMALL, side))
        ax.set_title(lines, pad=3, **style(lines, SMALL))
        panels.append(Panel(ax, frame.filling(1), side))
    footer.depth += (side + _CAPTION + 2 * _BETWEEN) * bool(insets)
    return panels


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
    sites = panel.frame.project(subject.law.sites.lon[:2000], subject.law.sites.lat[:2000])
    busy = np.vstack([busy, sites.repeat(20, 0), markers.places(panel).repeat(1000, 0)])
    context.draw_scale_bar(panel, subject.scale, busy)
    if is_main:
        draw_graticule(panel)
    markers.write(panel)
    if earth:
        context.name_places(panel, earth.labels, subject.law.domain._cut_to or subject.law.domain)


def _whereabouts(frame: Frame) -> str:
    return position(frame.lon, frame.lat, max(0, math.ceil(-math.log10(frame.degrees))) + 1)


def _credit(subject: Subject[NearestSiteDistance], frame: Frame, has_insets: bool) -> str:
    credit = f"{frame.name}, on {subject.sphere}."
    credit += " Each inset is azimuthal about its own centre." * has_insets
    return f"{caution(subject)} {credit} {subject.credit}"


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
