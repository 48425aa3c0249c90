"""A workload as the map shows it. The middle of the colour scale is the level of access."""

from __future__ import annotations

from typing import Any

import numpy as np

from dashboard.arrays import Floats
from dashboard.model.buffers import shown_points
from dashboard.model.district_figures import Shading
from sphcore._wording.workload import PER, Worded, figure

_MARKERS = {"has room, or just enough": "#182233", "full: more would help": "#f0e442"}


def access_buffers(worded: Worded) -> dict[str, Any]:
    """By dot, its colour from 0 to 255. Those up to 127 are below the level."""
    work = worded.work
    over: Any = work.study.over
    levels = np.rint(255 * _shades(PER * work.access, work.level))
    levels = np.where(work.is_below(), levels.clip(max=127), levels.clip(min=128))
    levels = levels[over.weights > 0][shown_points(over)].astype(np.uint8)
    note = f"red is below {figure(work.level)}" + ("; faint where few live" if over.pixel else "")
    return {"levels": levels, "title": worded.access_title, "note": note, "legend": _ends(worded)}


def full_markers(worded: Worded) -> dict[str, Any]:
    """As a `Colouring` has them; empty if no site is full."""
    if not worded.work.shortages:
        return {}
    classes, legend = worded.work.by_site["more_would_help"].astype(np.uint8), [*_MARKERS.items()]
    return {"title": "Sites", "classes": classes, "colours": [*_MARKERS.values()], "legend": legend}


def district_shading(worded: Worded) -> Shading:
    work, rows = worded.work, {row.district: row for row in worded.districts()}
    districts, columns = work.study.districts, work.by_district
    shades = np.full(len(districts) + 1, np.nan)
    shades[columns["row"]] = _shades(columns["access_per_1000"], work.level)

    def lines(district: int) -> list[str]:
        if (row := rows.get(district)) is None:
            return [districts.names[district][:80], "Nothing to measure here"]
        return [
            row.name,
            f"{worded.access_title}: {row.access}",
            f"{worded.below_title}: {row.below}",
        ]

    return Shading(districts, shades[:-1], lines, worded.access_title, _ends(worded), "access")


def _shades(access: Floats, level: float) -> Floats:
    return (access / (2 * level or 1)).clip(0, 1)


def _ends(worded: Worded) -> tuple[str, str]:
    return "0", f"≥ {figure(2 * worded.work.level or 1)}"
