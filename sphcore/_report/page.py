"""The report as one HTML file, with its figures inside it."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
from matplotlib.axes import Axes

from sphcore._columns.filters import name_and_sign, verb
from sphcore._districts.table import DistrictTable
from sphcore._domains.cautions import exchange_cautions
from sphcore._domains.selection import Selection
from sphcore._experiments.simulation import Simulation
from sphcore._figures import paper
from sphcore._figures.distribution import draw_side_by_side
from sphcore._figures.district_map import draw_districts
from sphcore._figures.map import draw_map
from sphcore._planning.gaps import Gap
from sphcore._report.district_rows import district_rows
from sphcore._report.findings import Network, listed, loss_rows

if TYPE_CHECKING:
    from sphcore._report.report import Report

_MOST_VALUES = 50  # of one column, in the statement of a filter
_MOST_DISTRICTS = 300
_MOST_LOSSES = 5


def page(
    report: Report,
    subject: Network,
    gaps: Sequence[Gap],
    simulation: Simulation | None,
    changed: int,
    notes: Sequence[str],
    table: DistrictTable | None,
) -> str:
    law, baseline = subject.law, subject.baseline
    of_districts = table.districts.notes if table else ()
    of_baseline = [f"In the baseline, {note}" for note in baseline.notes] if baseline else []
    notes = [*law.sites.notes, *notes, *of_baseline, *_cautions(subject), *of_districts]
    drawn = draw_map(subject, None, gaps, pyplot=False, title=False)
    return _template().render(
        report=report,
        sites=len(law.sites),
        baseline_sites=len(baseline.sites) if baseline else 0,
        heading=subject.heading(law.sites, subject.describe(law.domain).name),
        subject=subject,
        conditions=[_condition(*each, law.sites.columns) for each in report.where.items()],
        counted=None if law.domain.area else law.domain.whole,
        coarse=list(
            filter(None, (law.domain.coarse_for(r, subject.scale) for r in subject.reaches))
        ),
        map=_picture(drawn),
        districts=table and _districts(subject, table),
        plots=_address(draw_side_by_side(subject, simulation)),
        changed=changed,
        losses=loss_rows(subject, _MOST_LOSSES),
        notes=list(dict.fromkeys(notes)),
        made=f"sphcore {version('sphcore')}, {date.today().isoformat()}",
    )


def _districts(subject: Network, table: DistrictTable) -> dict[str, Any]:
    worded, drawn = district_rows(table, subject.scale), draw_districts(subject, table)
    count = int((table.rows < len(table.districts)).sum())
    return worded._asdict() | {
        "name": table.districts.name,
        "rows": worded.rows[: min(count, _MOST_DISTRICTS)],
        "rest": worded.rows[count:],
        "count": count,
        "map": drawn and _picture(drawn),
    }


def _condition(key: str, values: Sequence[str], names: Iterable[str]) -> str:
    column, sign = name_and_sign(key, names)
    several = " one of" if len(values) > 1 and sign in ("=", "!=") else ""
    shown = listed([value or "(blank)" for value in values], _MOST_VALUES)
    return f"{column} {verb(sign)}{several} {shown}"


def _picture(ax: Axes) -> dict[str, Any]:
    return {"address": _address(ax), "inches": ax.figure.bbox.width / ax.figure.dpi}


def _cautions(subject: Network) -> list[str]:
    """On the domain, and on an outline that is too coarse for these sites."""
    domain, sites = subject.law.domain, subject.law.sites
    coarseness = Selection.of(domain).coarseness(sites)
    return [*subject.describe(domain).notes, *coarseness, *exchange_cautions(domain, sites)]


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
