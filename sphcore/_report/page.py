"""The report as one HTML file, with its figures inside it."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from dataclasses import replace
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
from sphcore._errors import InputError
from sphcore._experiments.simulation import Simulation
from sphcore._figures import paper
from sphcore._figures.distribution import Curves, draw_side_by_side
from sphcore._figures.district_map import draw_districts
from sphcore._figures.fairness import draw_access_curve, draw_access_map, draw_lorenz
from sphcore._figures.map import draw_map
from sphcore._figures.randomness import draw_randomness
from sphcore._planning.gaps import Gap
from sphcore._randomness import Randomness, worded_test
from sphcore._randomness import randomness as test_randomness
from sphcore._study.failures import worst_loss
from sphcore._study.options import decision_of, layouts_of
from sphcore._study.randomness import is_test_reported, saved_test
from sphcore._study.results import district_table, ranked_gaps
from sphcore._study.study import cautions_of
from sphcore._study.workload import workload_of
from sphcore._wording.decision import MOST_NUMBERED, Verdict, chosen_sites
from sphcore._wording.districts import district_rows, least_served
from sphcore._wording.failures import MOST_PAIRED, failure_sentence
from sphcore._wording.fairness import district_sentences, gini_sentence, tenth_sentence
from sphcore._wording.opening import opening, sources
from sphcore._wording.options import by_district, overall, who_is_left_out
from sphcore._wording.phrases import conditions
from sphcore._wording.places import (
    CHANGES_SHOWN,
    GAPS_SHOWN,
    gains_title,
    is_cover_asked,
    loss_rows,
)
from sphcore._wording.reach import (
    hole_marks,
    hole_rows,
    holes_in,
    reach_source,
)
from sphcore._wording.subject import Subject
from sphcore._wording.workload import Worded

_MOST_DISTRICTS = 300
_MOST_LOSSES = 5


def page(
    subject: Subject,
    gaps: Sequence[Gap],
    simulation: Simulation | None,
    notes: Sequence[str],
    randomness: Randomness | None,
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
    report, names, decision = parts["report"], parts["names"], decision_of(study)
    verdict, layouts = decision and Verdict(study, decision), layouts_of(study)
    if baseline and "baseline" in names:
        layouts[0] = layouts[0]._replace(name=names["baseline"])
    numbered, sites, marks = _numbered(subject, gaps, holes)
    has_pairs = is_cover_asked(study) and 1 < len(study.sites) <= MOST_PAIRED
    return _template().render(
        subject=subject,
        study=study,
        words=_wording,
        gains_title=gains_title,
        conditions=conditions(subject.where, study.sites.columns),
        opening=opening(subject, report.headline, verdict),
        sources=sources(subject, names),
        verdict=verdict,
        steps=verdict.steps(MOST_NUMBERED) if verdict else [],
        numbered=numbered,
        map=_picture(draw_map(subject, None, marks, pyplot=False, title=False, numbered=sites)),
        options=baseline and overall(subject, layouts, is_brief=True),
        left_out=baseline and who_is_left_out(subject, layouts),
        shown=[layout.is_shown for layout in layouts],
        sides=table and len(layouts) > 2 and by_district(subject, layouts),
        most_districts=_MOST_DISTRICTS,
        worst_pair=has_pairs and failure_sentence(study, worst_loss(study, 2)),
        districts=table and _districts(subject, table),
        plots=_address(draw_side_by_side(Curves.of(subject), simulation)),
        reach=reach_source(study),
        tenth=tenth_sentence(subject),
        fairness=[gini_sentence(subject), *district_sentences(subject, table)],
        lorenz=_address(draw_lorenz(subject, layouts)),
        **_workload(subject),
        **_chance(subject, randomness),
        least_served=table and least_served(table, subject.scale),
        holes=hole_rows(study, holes[:GAPS_SHOWN]),
        hole_count=len(holes),
        losses=loss_rows(subject, _MOST_LOSSES),
        notes=list(dict.fromkeys(notes)),
        made=f"sphcore {version('sphcore')}, {date.today().isoformat()}",
        **parts,
    )


def _numbered(
    subject: Subject, gaps: Sequence[Gap], holes: list[dict[str, Any]]
) -> tuple[str, list[int], Sequence[Gap]]:
    """Which list the map numbers; and its sites, or else its places."""
    study = subject.study
    if sites := chosen_sites(study):
        return "steps", sites, []
    if study.baseline and len(changed := study.sites.changes(study.baseline).sites):
        return "changes", changed[:CHANGES_SHOWN].tolist(), []
    if study.over.area:
        return (
            ("holes", [], hole_marks(holes[:GAPS_SHOWN])) if subject.cover else ("gaps", [], gaps)
        )
    # The remotest pixel is seldom where anyone would build.
    reaches = [r for r in subject.limits if r != 0]
    return ("gains", [], ranked_gaps(study, GAPS_SHOWN, reaches[0])) if reaches else ("", [], [])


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


def _workload(subject: Subject) -> dict[str, Any]:
    """A capacity that cannot be used costs the report only that section, and it says why."""
    if subject.study.capacity is None:
        return {"work": None, "no_workload": ""}
    try:
        worded = Worded(workload_of(subject.study))
        lead = worded.lead
    except InputError as error:
        return {"work": None, "no_workload": f"The workload is left out. {error}"}
    return {
        "work": worded,
        "no_workload": "",
        "served": lead,
        "access_map": _picture(draw_access_map(subject, worded)),
        "access_curve": _address(draw_access_curve(worded)),
    }


def _chance(subject: Subject, result: Randomness | None) -> dict[str, Any]:
    """A saved layout's test that cannot be run costs the report only that section."""
    if result is None and is_test_reported(subject.study):
        try:
            result = test_randomness(subject.study, *saved_test(subject.study))
        except InputError as error:
            return {"test": None, "no_test": f"The test of randomness is left out. {error}"}
    if result is None:
        return {"test": None, "no_test": ""}
    over = subject.study.over
    place = "" if over.spec else "the region" if over.area else over.whole  # no file is named here
    worded = replace(worded_test(result), subject=subject, place=place)
    figure = _address(draw_randomness(worded, title=False))
    return {"test": worded, "no_test": "", "test_figure": figure}


def _picture(ax: Axes) -> dict[str, Any]:
    box = ax.figure.bbox
    return {
        "address": _address(ax),
        "inches": box.width / ax.figure.dpi,
        "is_tall": box.height > 1.25 * box.width,
    }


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
