"""`nearest`."""

import codecs
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sphcore._cli import inputs, options, saving, terminal
from sphcore._cli.question import study_from
from sphcore._errors import InputError
from sphcore._files.lookup import LookUp
from sphcore._files.reading.point_table import read_point_table
from sphcore._files.writing import write_whole
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._study.study import own_coverage, scale_of

_FLAGS = {
    name: f"--points-{name}" for name in ("sheet", "layer", "outlines", "angles", "crs", "lat")
}


def _option(text: str, *flags: str, metavar: str | None = None) -> Any:
    return options.flag("Reading POINTS", metavar, text, *flags)


def nearest(
    *,
    file: options.File,
    points: Annotated[
        Path, Argument(metavar="POINTS", help="The points: a table, a workbook or a GIS file.")
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", help="The CSV file. Default: standard output.")
    ] = None,
    points_lat: Annotated[str | None, _option("Latitude.", metavar="COL")] = None,
    points_lon: Annotated[str | None, _option("Longitude.", metavar="COL")] = None,
    points_sheet: Annotated[str | None, _option("The sheet of a workbook.", metavar="NAME")] = None,
    points_layer: Annotated[str | None, _option("The layer, of several.", metavar="NAME")] = None,
    points_angles: Annotated[str | None, _option("As --angles.", metavar="FORM")] = None,
    points_crs: Annotated[
        str | None,
        _option("If it is not that of --crs.", "--points-crs", "--over-crs", metavar="CRS"),
    ] = None,
    points_outlines: Annotated[
        bool, _option("Look up each polygon at its middle.", "--points-outlines")
    ] = False,
    question: Annotated[options.Question, options.Without(["region", "earlier", "districts"])],
) -> None:
    """Add each point's nearest site and its distance to a table, which is otherwise unchanged.

    With --reach or --within, it also adds how many sites reach each point.

    Example: sphcore nearest depots.csv customers.csv --output out.csv
    """
    if output:
        _check_output(output, file, points)
    if len(question.within or ()) > 1:
        raise InputError("The count of sites needs one distance: give --within R once.")
    study = study_from(file, question)
    scale = scale_of(study)
    try:
        with terminal.working(f"Reading {points.name}"):
            table = read_point_table(
                points,
                lat=points_lat,
                lon=points_lon,
                sheet=points_sheet,
                layer=points_layer,
                outlines=points_outlines,
                angles=points_angles,
                crs=points_crs or question.choices.crs,
            )
    except InputError as error:
        raise inputs.explained(error, points, _FLAGS, None) from None
    advice = inputs.advice(table.offers, _FLAGS, scale)
    terminal.notes([*(f"{points.name}: {note}" for note in table.notes), *advice])
    if output and output.suffix.lower() == ".tsv" and table.records.delimiter != "\t":
        raise InputError(f"{points.name} is not separated by tabs, so name the output .csv.")
    with terminal.working("Looking up the points"):
        coverage = study.coverage if question.within else own_coverage(study)
        found = LookUp(
            table, NearestSiteDistance(study.sites, k=study.k, ellipsoid=scale.ellipsoid), coverage
        )
        content, notes = found.written(scale)
    if output:
        write_whole(output, content)
    else:
        sys.stdout.buffer.write(content.removeprefix(codecs.BOM_UTF8))
        sys.stdout.flush()
    terminal.notes([*notes, found.summary(scale), *([f"Wrote {output}."] if output else [])])


def _check_output(output: Path, *files: Path) -> None:
    suffix = output.suffix.lower()
    if any(output.exists() and each.exists() and output.samefile(each) for each in files):
        raise InputError(f"{output} is an input, and would be lost. Choose another --output.")
    if suffix not in (".csv", ".tsv", ".tab", ".txt", ".dat", ""):
        raise InputError(f"Cannot write {output.suffix} files, only CSV (.csv).")
    saving.check_output(output.with_suffix(".csv") if suffix == ".tsv" else output)
