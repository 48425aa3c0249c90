"""`optimize`: its flags as a request, and the files that it writes."""

import difflib
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from typer import Option

from sphcore._cli import decided, inputs, options, saving, terminal
from sphcore._cli.options import flag
from sphcore._cli.question import distance_from, study_from
from sphcore._columns.suggestions import folded
from sphcore._domains.domain import Domain
from sphcore._errors import InputError
from sphcore._planning.reach import Reach, with_unit
from sphcore._report.report import report as report_on
from sphcore._rows import Where
from sphcore._sites import Sites
from sphcore._siting.curve import best_by_count
from sphcore._siting.deciding import News
from sphcore._siting.outcome import Outcome, decide
from sphcore._siting.request import FEWEST
from sphcore._study.deciding import own_reaches, request_of, with_own_column
from sphcore._study.study import Study, building_on, distances_of, record_of, scale_of
from sphcore._text import counted
from sphcore._units import Scale
from sphcore._wording.decision import standing

_HOW, _WHERE = "How many", "Where"
_NEEDS_REACH = (
    "The goal coverage needs --within R, the distance that counts as covered, or --reach."
)


class How(NamedTuple):
    add: Annotated[
        int | None, flag(_HOW, "N", "Add or upgrade N sites, and leave the others where they are.")
    ] = None
    choose: Annotated[
        str | None,
        flag(_HOW, "N|fewest", "Keep the best N of the sites, or the fewest that meet --target."),
    ] = None
    target: Annotated[
        str | None,
        flag(_HOW, None, "Add as few sites as will reach this distance, or a share such as 95%."),
    ] = None
    cost: Annotated[
        str | None,
        flag(_HOW, "COL", "The cost of each candidate, or else of each site to choose from."),
    ] = None
    budget: Annotated[float | None, flag(_HOW, "B", "The most that the choice may cost.")] = None


class Places(NamedTuple):
    lock: Annotated[
        list[str] | None, flag(_WHERE, "NAME", "A site that stays as it is. May be repeated.")
    ] = None
    confine: Annotated[
        str | None,
        flag(
            _WHERE,
            "REGION",
            "Keep new and moved sites in this region. Over a grid, they keep to its populated "
            "pixels unless this is given.",
        ),
    ] = None
    candidates: Annotated[
        Path | None,
        flag(
            _WHERE,
            "FILE",
            "Choose new and moved sites from these. One that stands on a site, and reaches "
            "farther, upgrades it.",
        ),
    ] = None
    candidates_where: Annotated[
        list[str] | None, flag(_WHERE, "COL=VALUE", "As --where, for the candidates.")
    ] = None
    place_layer: Annotated[
        str | None,
        flag(
            _WHERE,
            "NAME",
            "The layer or sheet of the file given to --candidates or --confine. "
            "Also called --candidates-sheet and --confine-layer.",
            "--candidates-layer",
            "--candidates-sheet",
            "--confine-layer",
        ),
    ] = None
    place_crs: Annotated[
        str | None,
        flag(
            _WHERE,
            "CRS",
            "The coordinate system of that file, if it is not that of --crs.",
            "--candidates-crs",
            "--confine-crs",
        ),
    ] = None
    new_reach: Annotated[
        str | None,
        flag(_WHERE, "D", "The new sites' reach: a distance, or a column of the candidates."),
    ] = None
    separation: Annotated[
        str | None, flag(_WHERE, "D", "The least distance from a placed site to any other.")
    ] = None


def optimize(
    *,
    file: options.File,
    goal: Annotated[
        str, Option(metavar="mean|max|coverage", help="Least mean, least largest, or most covered.")
    ],
    output: options.SitesOutput,
    within: Annotated[
        str | None, Option(metavar="R", help="The distance that counts as covered.")
    ] = None,
    how: How,
    places: Places,
    question: Annotated[options.Question, options.Without(["within", "earlier", "districts"])],
    curve: Annotated[
        int | None,
        Option(metavar="N", min=1, help="Also give the best figure for each number, up to N."),
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="HTML", help="Also write a report of the decision.")
    ] = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Add, upgrade, choose or move sites. Among candidates, the best is proven or bounded.

    Example: sphcore optimize stations.csv --goal mean --add 10 --over land -o better.csv
    """
    has_reach = bool(question.reaches.reach) or question.as_saved
    if goal == "coverage" and within is None and not has_reach:
        raise InputError(_NEEDS_REACH)
    files = file, *question.inputs, places.confine, places.candidates
    saving.check_output(output, *files)
    if report:
        if report.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"Cannot write {report}: the name of --report must end in .html.")
        saving.check_output(report, *files, output, flag="--report")
    if goal in ("mean", "max") and within is not None:
        terminal.notes([f"--within is not used by the goal {goal}, only by coverage."])
    is_used = within is not None and (goal == "coverage" or has_reach)
    study = study_from(file, question._replace(within=[str(within)] if is_used else None))
    if goal == "coverage" and study.reach is None and not distances_of(study):
        raise InputError(_NEEDS_REACH)
    asked = request_of(
        study, goal, rng=seed, **_arguments(study, goal, how, places, question.choices)
    )
    if curve and not any(how):
        raise InputError("--curve needs sites to add or to choose: give --add N or --choose N.")

    def watch(news: News) -> bool:
        return tell(news.fraction, standing(study, goal, news.figure, news.bound))

    with terminal.working("Improving the layout", stoppable=True) as tell:
        outcome = decide(asked, watch)
    terminal.notes(outcome.notes)
    among = ", ".join(places.candidates_where or ())
    outcome = outcome._replace(decision=outcome.decision._replace(among=among))
    after = _result(study, outcome, places.new_reach is not None)
    saving.write_sites(after.sites, output)
    points = []
    if curve:
        with terminal.working("Finding the best for each number", stoppable=True) as tell:
            points = best_by_count(asked, curve, lambda _, share: tell(share))
    if report:
        with terminal.working(f"Writing {report.name}"):
            report_on(after).save(report)
        terminal.notes([f"Wrote the report to {report}."])
    (decided.show_json if as_json else decided.show)(study.sites, after, outcome.decision, points)


def _arguments(
    study: Study, goal: str, how: How, places: Places, choices: options.Choices
) -> dict[str, Any]:
    scale, locked = scale_of(study), record_of(study).locked
    if locked:
        terminal.notes([f"The file locks {counted(len(locked), 'site')}."])
    if how.choose not in (None, FEWEST) and not str(how.choose).isdecimal():
        raise InputError(f"--choose must be a number of sites, or fewest; not {how.choose!r}.")
    return how._asdict() | {
        "choose": int(how.choose) if how.choose not in (None, FEWEST) else how.choose,
        "target": None if how.target is None else _target(how.target, goal, scale),
        "locked": sorted({*locked, *_named(places.lock or [], study.sites)}),
        "confine": _allowed(places, study.sites, scale, choices),
        "new_reach": places.new_reach,
        "separation": places.separation and distance_from(places.separation, scale),
    }


def _result(study: Study, outcome: Outcome, has_new_reach: bool) -> Study:
    """A reach that the flags would not give a site goes into a column, which outranks them."""
    record, scale, rule = record_of(study), scale_of(study), study.reach
    sites, within = _filled(outcome.sites, len(study.sites), record.where), distances_of(study)[:1]
    if rule or has_new_reach:
        usual = with_unit(within[0] / (rule.factor if rule else 1), scale.unit) if within else ""
        rule = replace(rule, default=rule.default or usual) if rule else Reach(default=usual)
        if own := own_reaches(sites, outcome.reach, rule, scale):
            sites = with_own_column(sites, own, rule.own_column)
            terminal.notes(
                [
                    f"The column {rule.own_column!r} holds the reach of {counted(len(own), 'site')}"
                    ". With any --reach, it outranks the rule."
                ]
            )
    is_reaching = rule and not np.isnan(outcome.reach).any()
    after = Study(
        sites,
        study.over,
        k=study.k,
        within=within if not study.reach else None,
        reach=rule if is_reaching else None,
        unit=study.unit,
        body=study.body,
        options=None if outcome.decision.way == "choose" else {"Today": study.sites},
    )
    kept = {"title": record.title, "names": record.names, "decision": outcome.decision}
    return building_on(after, record=replace(record_of(after), **kept))  # type: ignore[arg-type]


def _filled(sites: Sites, first_new: int, where: Where) -> Sites:
    """A site that is added among one operator's is taken to be that operator's."""
    asked = set(map(folded, where))
    columns = dict(sites.columns) if asked else {}
    for name, values in columns.items():
        if folded(name) not in asked:
            continue
        texts = sites.columns.texts(name)
        if len(set(texts[:first_new])) == 1:
            columns[name] = np.where(texts == "", values[:1], values)
    return Sites(sites.xyz, sites.lon, sites.lat, sites.names, columns) if columns else sites


def _allowed(
    places: Places, sites: Sites, scale: Scale, given: options.Choices
) -> Domain | Sites | None:
    confine, candidates = places.confine, places.candidates
    if confine and candidates:
        raise InputError("Give --confine or --candidates, not both.")
    if places.candidates_where and not candidates:
        raise InputError("--candidates-where filters a file: add --candidates.")
    inputs.conditions(places.candidates_where, "--candidates-where")  # to name the right flag
    is_file = candidates is not None or os.path.isfile(confine or "")  # noqa: PTH113 (never raises)
    choices = options.Choices(
        layer=places.place_layer,
        outlines=given.outlines,
        skip_bad_rows=given.skip_bad_rows,
        where=places.candidates_where,
        crs=places.place_crs or (given.crs if is_file else None),
    )
    if candidates:
        return inputs.sites_from(candidates, scale, choices, "--candidates-").sites
    if confine is None and choices.layer is None:
        return None
    region = inputs.region_from(
        confine or "sphere",
        sites,
        scale,
        "--confine-layer",
        layer=choices.layer,
        skip_bad_rows=choices.skip_bad_rows,
        crs=choices.crs,
        only_area=True,
    )
    if not region.area:
        raise InputError("--confine needs an area. For a file of points, use --candidates.")
    return region


def _target(text: str, goal: str, scale: Scale) -> float:
    if goal != "coverage":
        if text.endswith("%"):
            raise InputError(
                f"--target is a distance for the goal {goal}, and a share for coverage."
            )
        return distance_from(text, scale)
    with suppress(ValueError):
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        if 0 < share <= 1:
            return share
    raise InputError(f"--target must be a share such as 95% or 0.95, not {text!r}.")


def _named(names: list[str], sites: Sites) -> list[int]:
    wanted = set(names)
    if unknown := sorted(wanted.difference(sites.names)):
        close = difflib.get_close_matches(unknown[0], sites.names[:10_000], 1)
        advice = f" Did you mean {close[0]!r}?" if close else ""
        raise InputError(f"--lock: no site is called {unknown[0]!r}.{advice}")
    return [row for row, name in enumerate(sites.names) if name in wanted]
