"""The report as one HTML file, with its figures inside it."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2
from matplotlib.axes import Axes

from sphcore._domains.selection import Selection
from sphcore._experiments.simulation import Simulation
from sphcore._figures import paper
from sphcore._figures.distribution import draw_side_by_side
from sphcore._figures.map import draw_map
from sphcore._planning.gaps import Gap
from sphcore._report.findings import Network, listed

if TYPE_CHECKING:
    from sphcore._report.report import Report

_MOST_VALUES = 50  # of one column, in the statement of a filter


def page(
    report: Report,
    subject: Network,
    gaps: Sequence[Gap],
    simulation: Simulation | None,
    changed: int,
    notes: Sequence[str],
) -> str:
    law, baseline = subject.law, subject.baseline
    drawn = draw_map(subject, None, gaps, pyplot=False, title=False)
    return _template().render(
        report=report,
        sites=len(law.sites),
        baseline_sites=len(baseline.sites) if baseline else 0,
        heading=subject.heading(law.sites, subject.describe(law.domain).name),
        subject=subject,
        conditions=[
            (column, len(values), listed([value or "(blank)" for value in values], _MOST_VALUES))
            for column, values in report.where.items()
        ],
        map=_address(drawn),
        map_width=drawn.figure.bbox.width / drawn.figure.dpi,
        plots=_address(draw_side_by_side(subject, simulation)),
        changed=changed,
        notes=list(dict.fromkeys([*law.sites.notes, *notes, *_cautions(subject)])),
        made=f"sphcore {version('sphcore')}, {date.today().isoformat()}",
    )


def _cautions(subject: Network) -> list[str]:
    """On the domain, and on an outline that is too coarse for these sites."""
    domain, sites = subject.law.domain, subject.law.sites
    return [*subject.describe(domain).notes, *Selection.of(domain).coarseness(sites)]


def _address(ax: Axes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(paper.saved(ax, "svg")).decode()


@cache
def _template() -> jinja2.Template:
    """Every value is escaped, so that users' text stays text."""
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    ).get_template("report.html")
