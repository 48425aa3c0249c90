"""The one place where flags, and perhaps a saved layout, become a study."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sphcore._cli import inputs, terminal
from sphcore._cli.options import CapacityChoices, Choices, Question
from sphcore._cli.reaching import capacity_from, fitting, rule_from
from sphcore._columns.columns import Columns, filter_remarks, unique_names
from sphcore._columns.filters import described, described_briefly
from sphcore._domains.domain import Domain
from sphcore._errors import InputError, whole_number
from sphcore._files.reading import Reading
from sphcore._limits import MAX_K, MAX_OPTIONS
from sphcore._saved.record import Option, Record
from sphcore._sites import Sites
from sphcore._study.reading import read_study, sites_of
from sphcore._study.study import Study, building_on, distances_of, known_laws, record_of, scale_of
from sphcore._text import counted, nth_nearest
from sphcore._units import Scale, unit_symbol
from sphcore._wording.reach import reach_source
from sphcore._wording.subject import Subject

_STAMP = re.compile(rb'"sphcore"\s*:\s*\{')
_OF_SITES = ("no layout", "damaged layout")  # kinds of error that leave the points readable
_ON_THE_SPHERE = "Distances are on a sphere. For geodesics, as a GIS has them, add --body WGS84."
_OVER_AN_AREA = "Look-ups are geodesics on WGS 84. Any law over an area stays on the sphere."
_HINT = "Only this saved layout's sites are used. To use the rest of it too, add --as-saved."


def study_from(
    file: Path,
    question: Question,
    sites: Sites | None = None,
    capacities: CapacityChoices | None = None,
) -> Study:
    """`sites` stand in for a file. Whatever is quick to refuse is refused before any is read.

    A command that has no `capacities` has no use for those of a saved layout either.
    """
    k, choices = _rank(question.k), question.choices
    saved = _saved(file, question) if question.as_saved else None
    scale = _scale(question, scale_of(saved) if saved else Scale())
    within = [distance_from(text, scale) for text in question.within or ()]
    reading = None
    if saved:
        saved = saved.replace(unit=scale.unit, body=scale.named)
        record, k = _filtered(record_of(saved), choices), k or saved.k
        sites = sites_of(record) if choices.where else saved.sites
    elif sites:
        record, k = Record(sites=sites, title=file.name), k or 1
    else:
        reading = inputs.sites_from(file, scale, choices)
        record, sites, k = _record_of(file, reading, choices), reading.sites, k or 1
    within = within or list(distances_of(saved) if saved else ())
    reach = rule_from(question.reaches, saved.reach if saved else None, sites, scale)
    capacity = capacities and capacity_from(capacities, saved.capacity if saved else None, sites)
    for rule in (each for each in (reach, capacity) if each):
        kept = fitting(rule, sites, scale, next(iter(within), None), reading, choices.skip_bad_rows)
        if kept is not sites:
            left, sites, reading = record.with_other_sites(kept), kept, None
            record = replace(left, edited=record.edited, opened=record.opened)
    _check_rank(k, sites, with_filter(file.name, choices.where))
    record = _with_baseline(record, question, scale, k)
    districts = inputs.districts_from(question.districts, choices.skip_bad_rows)
    over = _saved_region(saved, sites, question) if saved else None
    over = inputs.over_from(question.region, over, sites, scale, choices.skip_bad_rows)
    study = Study(
        sites,
        over,
        k=k,
        within=within or None,
        reach=reach,
        unit=scale.unit,
        body=scale.named,
        districts=saved.districts if saved and districts is None else districts,
        baseline=record.baseline,
        options=record.options,
        capacity=capacity,
    )
    study = building_on(study, *(known_laws(saved) if saved else ()), record=record)
    with terminal.working("Measuring the reach"):
        terminal.notes(filter(None, [reach_source(study), *Subject(study).coarse_notes]))
    if scale.ellipsoid:
        terminal.notes([_OVER_AN_AREA if over.area else "Distances are geodesics on WGS 84."])
    elif question.body is None and not saved and not over.area:
        terminal.notes([_ON_THE_SPHERE])
    return study


def distance_from(text: str, scale: Scale) -> float:
    """In the scale's unit."""
    distance = scale.parse(text) * scale.per_radian
    if not 0 <= distance < float("inf"):
        raise InputError(f"A distance must be zero or more, not {text}.")
    return float(f"{distance:.14g}")


def with_filter(name: str, where: list[str] | None) -> str:
    return f"{name} ({', '.join(where)})" if where else name


def title_of(study: Study, file: Path, question: Question) -> str:
    name = with_filter(file.name, question.choices.where)
    if question.as_saved and (where := record_of(study).where):
        name = f"{file.name} ({described_briefly(where, study.sites.columns)})"
    return f"Distance to the {nth_nearest(study.k)} site of {name}, over {study.over.name}"


def _rank(text: str | None) -> int | None:
    if text is None:
        return None
    with suppress(ValueError):
        return whole_number(float(text), "k", least=1, most=MAX_K)
    raise InputError(f"--k must be a whole number from 1 to {MAX_K}, not {text!r}.")


def _scale(question: Question, usual: Scale) -> Scale:
    unit = usual.unit if question.unit is None else unit_symbol(question.unit)
    try:
        return Scale.typed(str(usual.named) if question.body is None else question.body, unit)
    except InputError as error:
        if error.kind != "body":
            raise
        raise InputError(f"--{error}") from None


def _record_of(file: Path, reading: Reading, choices: Choices) -> Record:
    if file.is_file() and file.suffix.lower() in (".geojson", ".json"):
        with file.open("rb") as start:
            if _STAMP.search(start.read(200)):
                terminal.notes([_HINT])
    return Record(
        sites=reading.sites,
        title=file.name,
        notes=reading.notes,
        locked=frozenset(reading.locked),
        where=_conditions(choices, reading.sites),
    )


def _saved(file: Path, question: Question) -> Study:
    for name in ("lat", "lon", "label", "sheet", "layer", "angles"):
        if getattr(question.choices, name) and not question.earlier.baseline:
            raise InputError(f"A saved layout is read as it is: leave --{name} or --as-saved out.")
    try:
        with terminal.working(f"Reading {file.name}"):
            return read_study(file)
    except InputError as error:
        advice = " To use its sites alone, leave --as-saved out." if error.kind in _OF_SITES else ""
        raise InputError(f"{error}{advice}") from None


def _saved_region(saved: Study, sites: Sites, question: Question) -> Domain:
    """As in the dashboard, an area around the sites follows a new filter."""
    if question.region.over or not question.choices.where:
        return saved.over
    from sphcore._domains.selection import Selection  # it needs shapely

    old = Selection.of(saved.over)
    new = old.around(sites, scale_of(saved).radius_km)
    return saved.over if new is old else new.domain()


def _filtered(record: Record, choices: Choices) -> Record:
    """--where takes the place of the saved filter, so it chooses among the hidden rows too."""
    if not (where := _conditions(choices, record.sites)):
        return record
    rows = record.all_rows()
    columns = rows.columns
    if "name" not in map(str.casefold, columns):
        columns = Columns({"name": rows.names, **columns}, columns.count)
    chosen = columns.matches(where)
    terminal.notes(filter_remarks(columns, where))
    if not chosen.any():
        raise InputError(f"No row is left where {described(where, columns)}.")
    return replace(record.with_rows(rows, chosen), where=where, searched=False)


def _conditions(choices: Choices, sites: Sites) -> dict[str, tuple[str, ...]]:
    where = inputs.conditions(choices.where, names=sites.columns) or {}
    return {key: tuple(texts) for key, texts in where.items()}


def _with_baseline(record: Record, question: Question, scale: Scale, k: int) -> Record:
    files, where, names = question.earlier
    if not files and (where or names):
        flag = "--baseline-where" if where else "--baseline-name"
        raise InputError(f"{flag} needs earlier sites: add --baseline.")
    if files:
        if len(files) > MAX_OPTIONS:
            raise InputError(f"--baseline is given {len(files)} times; the limit is {MAX_OPTIONS}.")
        if len(names or ()) > len(files):
            raise InputError("--baseline-name is given more often than --baseline.")
        inputs.conditions(where, "--baseline-where")  # to name the right flag
        filters = [where, *[None] * len(files)]
        sites = [
            inputs.sites_from(file, scale, question.choices._replace(where=chosen)).sites
            for file, chosen in zip(files, filters, strict=False)
        ]
        called = unique_names([*(names or ()), *(file.stem for file in files[len(names or ()) :])])
        options = tuple(map(Option, called, sites)) if names or len(files) > 1 else ()
        label = with_filter(files[0].name, where)
        record = replace(record, baseline=sites[0], baseline_label=label, options=options)
    if record.baseline:
        _check_rank(k, record.baseline, f"the baseline {record.baseline_label}".rstrip())
    return record


def _check_rank(k: int, sites: Sites, name: str) -> None:
    """It comes before the region is read, and names the file that falls short."""
    if k > len(sites):
        merged = ", once its repeats are merged" if sites.merged else ""
        raise InputError(
            f"--k {k} asks for the {nth_nearest(k)} site, but {name} has only "
            f"{counted(len(sites), 'site')}{merged}."
        )
