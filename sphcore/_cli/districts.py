"""`districts`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from sphcore._cli import options, places, saving, terminal
from sphcore._cli.question import study_from, title_of
from sphcore._errors import InputError
from sphcore._files.writing import write_whole
from sphcore._study.options import layouts_of
from sphcore._study.results import district_table
from sphcore._study.study import compared, distances_of, record_of
from sphcore._study.summary import surface_of
from sphcore._text import counted
from sphcore._wording.districts import district_rows
from sphcore._wording.fairness import district_sentences, gini_sentence, tenth_sentence
from sphcore._wording.options import by_district
from sphcore._wording.subject import Subject

if TYPE_CHECKING:  # it needs shapely
    from sphcore._districts.districts import DistrictTable

_NEEDED = "Districts are needed: add --by with a file of polygons, or with countries or states."


def districts(
    *,
    file: options.File,
    question: options.Question,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", help="Also write CSV, or GeoJSON if it ends in .geojson or .json."
        ),
    ] = None,
    fairness: options.Fairness = False,
    as_json: options.Json = False,
) -> None:
    """Give each district's area or people, distances, coverage and sites.

    Example: sphcore districts clinics.csv --by districts.geojson --over people.tif --within 5
    """
    if question.districts.by is None and not question.as_saved:
        raise InputError(_NEEDED)
    if output:
        saving.check_output(output, file, *question.inputs)
    study = compared(study_from(file, question))
    if study.districts is None:
        raise InputError(f"{file.name} holds no districts. {_NEEDED}")
    reaches, over = distances_of(study), study.over
    with terminal.working(f"Measuring {counted(len(study.districts), 'district')}") as report:
        table = district_table(study, report)
        sides = by_district(Subject(study), layouts_of(study)) if study.options else None
    terminal.notes(table.notes)
    if study.baseline:
        earlier = record_of(study).baseline_label or "the baseline"
        terminal.notes(
            [f"Changes are from the {counted(len(study.baseline), 'site')} of {earlier}."]
        )
    if output:
        is_json = output.suffix.lower() in (".geojson", ".json")
        write_whole(output, (table.to_geojson if is_json else table.to_csv)(study.unit))
        terminal.notes([f"Wrote {counted(len(table.rows), 'row')} to {output}."])
    if as_json:
        about: dict[str, Any] = {
            "sites": len(study.sites),
            "k": study.k,
            "over": over.name,
            "counts": over.counts,
        }
        about |= {"unit": study.unit, "by": study.districts.name}
        about["surface"] = surface_of(study.over, study.law.ellipsoid)
        with terminal.working("Measuring each district's Gini coefficient"):
            ginis = enumerate(table.ginis())
        records = [_record(table, row, reaches) | {"gini": gini} for row, gini in ginis]
        if sides:
            about["options"] = {
                "figure": sides.corner,
                "names": sides.names,
                "districts": [{"name": row.key, "values": row.values} for row in sides.rows],
            }
        terminal.show_json(about | {"districts": records})
        return
    _show(table, Subject(study), title_of(study, file, question))
    if fairness:
        subject = Subject(study)
        sentences = (
            tenth_sentence(subject),
            gini_sentence(subject),
            *district_sentences(subject, table),
        )
        terminal.show_list("Fairness", [[sentence] for sentence in sentences])
    if sides:
        places.show_comparison("Side by side", sides)


def _record(table: DistrictTable, row: int, reaches: Sequence[float]) -> dict[str, Any]:
    """With the keys of `summary`, and None where there is nothing to measure."""
    quantity = table.law.domain.quantity
    values = {key: column[row].item() for key, column in table.columns.items()}

    def figures(**keys: str) -> dict[str, Any]:
        found = {
            n + end: values.get(key + end) for end in ("", "_change") for n, key in keys.items()
        }
        return {name: None if math.isnan(x) else x for name, x in found.items() if x is not None}

    within = [
        {"distance": r, f"{quantity}_within": values[quantity] - values[table.key("beyond", r)]}
        | figures(share=table.key("within", r), **{f"{quantity}_beyond": table.key("beyond", r)})
        for r in reaches
    ]
    own = {"name": table.names[row], quantity: values[quantity]}
    own |= figures(mean="mean", max="max", sites="sites") | {"within": within}
    if table.coverage:
        share = figures(share=table.key("within", None))
        own["coverage"] = share | {"amount": (share["share"] or 0) * values[quantity]}
    return own


def _show(table: DistrictTable, subject: Subject, title: str) -> None:
    headings, rows, order, _ = district_rows(table, subject.scale)
    texts = [[f"{text} ({change})" if change else text for text, change, _ in row] for row in rows]
    surface = [("Measured on", subject.surface)] if subject.scale.ellipsoid else []
    terminal.show_figures(title, [("Districts", table.districts.name), *surface])
    changes = "; changes from the baseline are in brackets" if table.baseline else ""
    heading = f"Worst first, by {order}{changes}"
    terminal.show_list(heading, [headings, *texts], range(1, len(headings)))
