"""`workload`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from sphcore._cli import options, places, saving, terminal
from sphcore._cli.question import study_from, with_filter
from sphcore._errors import InputError
from sphcore._files.writing import destination, write_whole
from sphcore._laws.features import entries
from sphcore._study.options import layouts_of
from sphcore._study.study import Study
from sphcore._study.summary import surface_of
from sphcore._study.workload import Workload, workload_of
from sphcore._text import counted, listed
from sphcore._wording.options import overall
from sphcore._wording.subject import Subject
from sphcore._wording.workload import Worded
from sphcore._wording.workload_files import workload_file

_PANEL = "Files: CSV, or GeoJSON if the name ends in .geojson or .json"
_FLAGS = {"sites": "--output", "places": "--save-access", "districts": "--save-districts"}
_NO_PEOPLE = (
    "A workload needs people, but {} is an area. Add --over with a population grid or a table of "
    "weighted points, or --over cities for the built-in ones. --inside cuts them to a region."
)
_NO_CAPACITY = (
    "A workload needs --capacity: a column, a number, or 'COL=VALUE:NUMBER' for each type."
)
_NO_REACH = "A workload needs to know who can reach a site: add --within R once, or --reach."


def workload(
    *,
    file: options.File,
    question: options.Question,
    capacities: options.CapacityChoices,
    top: Annotated[
        int, Option(metavar="N", min=1, help="List the N busiest of each type, and N shortages.")
    ] = 5,
    output: Annotated[
        Path | None, options.flag(_PANEL, "FILE", "Every site's load.", "--output", "-o")
    ] = None,
    save_access: Annotated[
        Path | None, options.flag(_PANEL, "FILE", "The access of every pixel or point.")
    ] = None,
    save_districts: Annotated[
        Path | None, options.flag(_PANEL, "FILE", "The access of every district of --by.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Set the sites' capacities against the people: load, access, and how many can be served.

    Example: sphcore workload clinics.csv --over people.tif --within 8 --capacity patients
    """
    given = zip(_FLAGS, (output, save_access, save_districts), strict=True)
    paths = {part: path for part, path in given if path}
    for part, path in paths.items():
        saving.check_output(path, file, *question.inputs, flag=_FLAGS[part])
    if len({destination(path) for path in paths.values()}) < len(paths):
        raise InputError("Two of the files to write have one name. Give each its own.")
    if not (capacities.capacity or question.as_saved):
        raise InputError(_NO_CAPACITY)
    if len(question.within or ()) > 1:
        raise InputError(_NO_REACH)
    study = study_from(file, question, capacities=capacities)
    _check(study, has_district_file="districts" in paths)
    with terminal.working(f"Weighing {counted(len(study.sites), 'site')}"):
        worded = Worded(work := workload_of(study))
        figures = _figures(work) if as_json else {}
        lead, layouts = worded.lead, layouts_of(study) if study.baseline else []
        sides = layouts and not as_json and overall(Subject(study), layouts)
        if as_json and layouts:
            others = (workload_of(study, each.law.sites) for each in layouts)
            named = zip(layouts, map(_totals, others), strict=True)
            figures["options"] = [{"name": layout.name} | totals for layout, totals in named]
    terminal.notes([worded.source, *worded.notes])
    for part, path in paths.items():
        is_geojson = path.suffix.lower() in (".geojson", ".json")
        write_whole(path, workload_file(work, part, is_geojson=is_geojson))
        terminal.notes([f"Wrote the {part} to {path}."])
    if as_json:
        terminal.show_json(figures)
        return
    name, surface = with_filter(file.name, question.choices.where), Subject(study).surface
    rows = [("Served" if work.rule.is_in_people else "Reach", lead), ("Access", worded.access)]
    title = f"Workload of {name}, over {study.over.name}"
    terminal.show_figures(title, [*rows, ("Measured on", surface)])
    _show_lists(worded, top)
    if sides:
        places.show_comparison("Side by side", sides)


def _check(study: Study, *, has_district_file: bool) -> None:
    if study.over.area:
        raise InputError(_NO_PEOPLE.format(study.over.name))
    if study.capacity is None:
        raise InputError(_NO_CAPACITY)
    if study.reach is None and not study.within:
        raise InputError(_NO_REACH)
    if has_district_file and study.districts is None:
        raise InputError("--save-districts needs districts: add --by.")


def _totals(work: Workload) -> dict[str, Any]:
    return {
        "capacity": float(work.capacity.sum()),
        "served": work.served,
        "out_of_reach": work.out_of_reach,
        "only_full": work.only_full,
        "access_mean": work.access_mean,
        "access_median": work.access_median,
        "share_below_level": work.share_below(work.level),
    }


def _figures(work: Workload) -> dict[str, Any]:
    study, names = work.study, work.sites.names
    about = {"over": study.over.name, "counts": study.over.counts, "weight": study.over.total}
    about |= {
        "surface": surface_of(study.over, study.law.ellipsoid),
        "capacity_unit": work.rule.unit,
    }
    shortages = [
        each._asdict() | {"sites": [names[site] for site in each.sites], "short": each.short}
        for each in work.shortages
    ]
    figures = about | _totals(work) | {"level_per_1000": work.level, "shortages": shortages}
    if study.districts is not None:
        figures["districts"] = _records({k: v for k, v in work.by_district.items() if k != "row"})
    return figures | {"sites": _records(work.by_site)}


def _records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    rows = zip(*entries(columns).values(), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _show_lists(worded: Worded, top: int) -> None:
    work = worded.work
    if shortages := worded.shortages(top):
        rows = [
            [
                row.short,
                row.people,
                listed([name for _, name in row.sites] + [""] * row.more, len(row.sites), "; "),
            ]
            for row in shortages
        ]
        terminal.show_list(
            worded.help, [["Short by", "Depend on them", "Full sites"], *rows], (0, 1)
        )
    for title, count, busiest in worded.busiest(top):
        rows = [
            [str(row.rank), row.name, *row.figures, "full" if row.is_full else ""]
            for row in busiest
        ]
        heading = f"{title or 'Sites'}: the busiest {len(rows):,} of {count:,}"
        terminal.show_list(heading, [["#", "Site", *worded.headings, ""], *rows], (0, *range(2, 7)))
    if work.study.districts is not None:
        headings = ["District", work.study.over.heading, worded.access_title, worded.below_title]
        rows = [list(row[1:]) for row in worded.districts()]
        terminal.show_list("By district, the least access first", [headings, *rows], (1, 2, 3))
