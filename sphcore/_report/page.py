"""The report as one HTML file, with its figures inside it."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.axes import Axes

from sphcore import _wording
from sphcore._districts.districts import DistrictTable
from sphcore._domains.cautions import exchange_cautions
from sphcore._domains.selection import Selection
from sphcore._experiments.simulation import Simulation
from sphcore._figures import paper
from sphcore._figures.distribution import Curves, draw_side_by_side
from sphcore._figures.district_map import draw_districts
from sphcore._figures.map import draw_map
from sphcore._planning.gaps import Gap
from sphcore._study.results import district_table
from sphcore._study.study import cautions_of
from sphcore._wording.districts import district_rows
from sphcore._wording.phrases import conditions
from sphcore._wording.places import GAPS_SHOWN, gains_title, loss_rows
from sphcore._wording.reach import hole_marks, hole_rows, holes_in, reach_source
from sphcore._wording.subject import Subject

_MOST_DISTRICTS = 300
_MOST_LOSSES = 5


def page(
    subject: Subject,
    gaps: Sequence[Gap],
    simulation: Simulation | None,
    notes: Sequence[str],
    **parts: Any,
) -> str:
    """`parts` go to the template as they are."""
    study, baseline = subject.study, subject.baseline
    table = district_table(study.replace(within=subject.reaches))
    of_districts = table.districts.notes if table else ()
    of_baseline = [f"In the baseline, {note}" for note in baseline.notes] if baseline else []
    notes = [*study.sites.notes, *notes, *of_baseline, *_cautions(subject), *of_districts]
    holes = holes_in(study) if subject.cover else []
    notes += cautions_of(study, subject.cover) if subject.cover else []
    marks = hole_marks(holes[:GAPS_SHOWN]) if subject.cover else gaps
    return _template().render(
        subject=subject,
        study=study,
        words=_wording,
        gains_title=gains_title,
        conditions=conditions(subject.where, study.sites.columns),
        map=_picture(draw_map(subject, None, marks, pyplot=False, title=False)),
        districts=table and _districts(subject, table),
        plots=_address(draw_side_by_side(Curves.of(subject), simulation)),
        reach=reach_source(study),
        holes=hole_rows(study, holes[:GAPS_SHOWN]),
        hole_count=len(holes),
        losses=loss_rows(subject, _MOST_LOSSES),
        notes=list(dict.fromkeys(notes)),
        made=f"sphcore {version('sphcore')}, {date.today().isoformat()}",
        **parts,
    )


def _districts(subject: Subject, table: DistrictTable) -> dict[str, Any]:
    worded, drawn = district_rows(table, subject.scale), draw_districts(subject, table)
    count = int((table.rows < len(table.districts)).sum())
    return worded._asdict() | {
        "name": table.districts.name,
        "rows": worded.rows[: min(count, _MOST_DISTRICTS)],
        "rest": worded.rows[count:],
        "count": count,
        "map": drawn and _picture(drawn),
    }


def _picture(ax: Axes) -> dict[str, Any]:
    return {"address": _address(ax), "inches": ax.figure.bbox.width / ax.figure.dpi}


def _cautions(subject: Subject) -> list[str]:
    """On the domain, and on an outline that is too coarse for these sites."""
    domain, sites = subject.law.domain, subject.law.sites
    coarseness = Selection.of(domain).coarseness(sites)
    return [*subject.region.notes, *coarseness, *exchange_cautions(domain, sites)]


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
