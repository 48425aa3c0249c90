"""The map of a law, put together: the Earth, the shading, the sites and their keys."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from sphcore._domains.domain import origin_of
from sphcore._figures import context
from sphcore._figures.framing import frames_of
from sphcore._figures.graticule import draw_graticule
from sphcore._figures.lettering import writable
from sphcore._figures.markers import Markers
from sphcore._figures.panel import Panel
from sphcore._figures.shading import Shading
from sphcore._figures.sheet import Sheet
from sphcore._planning.gaps import Gap
from sphcore._wording.phrases import distance_title
from sphcore._wording.subject import Subject


def draw_map(
    subject: Subject,
    ax: Axes | None,
    gaps: Sequence[Gap],
    pyplot: bool,
    *,
    title: bool = True,
) -> Axes:
    frames, colouring = frames_of(subject.law), subject.colouring
    sheet = Sheet(subject, frames, ax, pyplot, len(colouring.legend) + 1 if colouring else 0)
    shading, markers, footer = Shading(subject), Markers(subject, gaps), sheet.footer
    for panel in (sheet.main, *sheet.insets):
        _draw_panel(panel, subject, shading, markers, is_main=panel is sheet.main)
    if shading.people:
        shading.people.add_bar(footer)
    else:
        key = distance_title(subject.study.k, subject.scale.unit).capitalize()
        footer.add_colour_bar(shading.colours, key, bool(shading.is_veiled))
    if colouring and markers.class_keys:
        footer.add_legend(markers.class_keys, writable(colouring.title))
    footer.add_legend([*markers.keys.values(), *shading.keys.values()])
    return sheet.finish(title=title)


def _draw_panel(
    panel: Panel,
    subject: Subject,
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
        context.name_places(
            panel, earth.labels, origin_of(subject.law.domain).cut_to or subject.law.domain
        )
