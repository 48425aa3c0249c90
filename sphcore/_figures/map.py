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
    counts: bool | None = None,
    numbered: Sequence[int] = (),
) -> Axes:
    """`counts` colours by how many sites reach a place, as is usual for unequal sites and area."""
    if counts is None:
        counts = bool(subject.cover and subject.study.over.area)
    frames, colouring = frames_of(subject.law), subject.colouring
    sheet = Sheet(subject, frames, ax, pyplot, len(colouring.legend) + 1 if colouring else 0)
    shading, markers, footer = (
        Shading(subject, counts),
        Markers(subject, gaps, numbered),
        sheet.footer,
    )
    sites, domain = subject.law.sites, subject.law.domain
    for panel in (sheet.main, *sheet.insets):
        earth = context.draw_ground(panel, subject.is_earth)
        busy = shading.draw(panel, earth)
        markers.draw(panel)
        xy = panel.frame.project(sites.lon[:2000], sites.lat[:2000])
        busy = np.vstack([busy, xy.repeat(20, 0), markers.places(panel).repeat(1000, 0)])
        context.draw_scale_bar(panel, subject.scale, busy)
        if panel is sheet.main:
            draw_graticule(panel)
        markers.write(panel)
        if earth:
            context.name_places(panel, earth.labels, origin_of(domain).cut_to or domain)
    if counts:
        footer.add_legend(*shading.count_key())
    elif shading.people:
        shading.people.add_bar(footer)
    else:
        key = distance_title(subject.study.k, subject.scale.unit).capitalize()
        footer.add_colour_bar(shading.colours, key, bool(shading.is_veiled))
    if colouring and markers.class_keys:
        footer.add_legend(markers.class_keys, writable(colouring.title))
    footer.add_legend([*markers.keys.values(), *shading.keys.values()])
    return sheet.finish(title=title, counts=counts or bool(subject.cover and shading.people))
