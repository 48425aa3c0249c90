"""The layout of any map: title, main panel, insets and footer."""

from __future__ import annotations

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from sphcore._figures import context, paper
from sphcore._figures.footer import Footer
from sphcore._figures.frames import Frame
from sphcore._figures.lettering import LINE, add_title, caution, remark_lines, style, wrapped
from sphcore._figures.panel import Panel
from sphcore._figures.paper import MM, SMALL, TEXT
from sphcore._text import position
from sphcore._wording.subject import Subject

_WIDE, _NARROW, _TALLEST = 180 * MM, 120 * MM, 225 * MM  # two columns, one and a half, and a page
_LEFT, _RIGHT, _RIM = 36, 14, 6  # points round the map on a sheet of its own
_TICKS, _CAPTION, _BETWEEN = 20.0, 16, 6
_TITLE_ROOM, _FOOTER_ROOM, _NARROW_FOOTER_ROOM = 30, 72, 90  # as a rule
_KEY_WIDTH, _KEY_ROOM = 110, 15.0  # of an entry in a legend, as a rule
_LONE_INSET, _INSET = 150, 110  # their largest sides
_FLATTEST = 0.45  # a frame's height over its width

Inset = tuple[Frame, str]  # with its caption


class Sheet:
    """Draw in `main` and `insets`, add the key to `footer`, and then `finish`.

    `frames` are as `frames_of` gives them. Without `ax`, it makes a figure of its own.
    `further_keys` is the number of entries in a second legend, to leave room for.
    """

    def __init__(
        self,
        subject: Subject,
        frames: tuple[Frame, list[Frame], Frame | None],
        ax: Axes | None = None,
        pyplot: bool = False,
        further_keys: int = 0,
    ) -> None:
        frame, outlying, close = frames
        insets = [(inset, _whereabouts(inset)) for inset in outlying]
        insets += [(close, "The sites, enlarged")] if close else []
        self._subject, self._is_own = subject, ax is None
        ax = _new_axes(frame, insets, pyplot) if ax is None else paper.checked_axes(ax)
        width, room = self._size = paper.size_of(ax)
        taken = _KEY_ROOM * math.ceil(further_keys * _KEY_WIDTH / width)
        if self._is_own:
            taken += _TITLE_ROOM + LINE * TEXT * len(remark_lines(subject, width))
        self.main = _main_panel(ax, frame, width, room - taken, len(insets))
        self.footer = Footer(ax, width, _TICKS + context.scale_bar_depth(self.main))
        self.insets = _inset_panels(insets, self.footer, _inset_side(len(insets), width, room))

    def finish(self, *, title: bool, counts: bool = False) -> Axes:
        main, footer, (width, room) = self.main, self.footer, self._size
        subject = self._subject
        credit = f"{main.frame.name}, on {subject.sphere}."
        if subject.scale.ellipsoid:
            credit = f"{main.frame.name}. Distances are on {subject.surface}."
        credit += " Each inset is azimuthal about its own centre." if self.insets else ""
        footer.add_credit(f"{caution(subject)} {credit} {subject.credit}")
        above = add_title(main.ax, subject, width, counts=counts) if title else 0
        box, figure = main.ax.get_position(original=True), main.ax.figure
        if self._is_own:  # the sheet is cut to what it holds
            assert isinstance(figure, Figure)
            below = footer.depth + _RIM
            height = below + main.height + (above + _RIM)
            figure.set_figheight(height / paper.POINTS_PER_INCH)
            main.ax.set_position((box.x0, below / height, box.width, main.height / height))
        else:  # as a colour bar does, the footer takes the map's own room, and not a neighbour's
            share = min(footer.depth, room - main.height) / room
            main.ax.set_position(Bbox([[box.x0, box.y0 + share * box.height], box.p1]))
            main.ax.set_in_layout(True)  # a layout engine may still do better
        return main.ax


def _new_axes(frame: Frame, insets: list[Inset], pyplot: bool) -> Axes:
    sheet = _WIDE if frame.width > 0.8 * frame.height or len(insets) > 3 else _NARROW
    figure = paper.new_figure(sheet, _TALLEST, pyplot)
    return figure.add_axes((_LEFT / sheet, 0, 1 - (_LEFT + _RIGHT) / sheet, 1))


def _main_panel(ax: Axes, frame: Frame, width: float, room: float, insets: int) -> Panel:
    """As large as leaves room for the footer."""
    footer = _TICKS + (_FOOTER_ROOM if width > _NARROW else _NARROW_FOOTER_ROOM)
    footer += 15 if frame.is_world else 0  # for its scale bar
    footer += _inset_side(insets, width, room) + _CAPTION + _BETWEEN if insets else 0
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
    footer.depth += side + _CAPTION + 2 * _BETWEEN if insets else 0
    return panels


def _whereabouts(frame: Frame) -> str:
    return position(frame.lon, frame.lat, max(0, math.ceil(-math.log10(frame.degrees))) + 1)
