"""`nearest`."""

import codecs
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sphcore._cli import options, ranks, terminal
from sphcore._errors import InputError
from sphcore._files.lookup import LookUp
from sphcore._files.reading import Account, ColumnsUnclear
from sphcore._files.reading.point_table import read_point_table
from sphcore._files.writing import write_whole
from sphcore._laws.nearest import NearestSiteDistance

_FLAGS = {
    name: f"--points-{name}" for name in ("sheet", "layer", "outlines", "angles", "crs", "lat")
}


def _option(text: str, *flags: str, metavar: str | None = None) -> Any:
    return Option(*flags, metavar=metavar, help=text, rich_help_panel="Reading POINTS")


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
    k: ranks.K = 1,
    unit: options.Unit = "km",
    body: options.Body = "Earth",
    choices: options.Choices,
) -> None:
    """Add each point's nearest site and its distance to a table, which is otherwise unchanged.

    Example: sphcore nearest depots.csv customers.csv --output out.csv
    """
    scale = options.scale_from(unit, body)
    if output:
        _check_output(output, file, points)
    sites = options.read(file, scale, choices).sites
    ranks.check(k, sites, file.name, choices.where)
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
                crs=points_crs or choices.crs,
            )
    except InputError as error:
        raise _explained(error, points) from None
    advice = options.advice(table.offers, _FLAGS, scale)
    terminal.notes([*(f"{points.name}: {note}" for note in table.notes), *advice])
    if output and output.suffix.lower() == ".tsv" and table.records.delimiter != "\t":
        raise InputError(f"{points.name} is not separated by tabs, so name the output .csv.")
    with terminal.working("Looking up the points"):
        found = LookUp(table, NearestSiteDistance(sites, k=k))
        content, notes = found.written(scale)
    if output:
        write_whole(output, content)
    else:
        sys.stdout.buffer.write(content.removeprefix(codecs.BOM_UTF8))
        sys.stdout.flush()
    terminal.notes([*notes, found.summary(scale), *[f"Wrote {output}."] * bool(output)])


def _check_output(output: Path, *inputs: Path) -> None:
    suffix = output.suffix.lower()
    if any(output.exists() and each.exists() and output.samefile(each) for each in inputs):
        raise InputError(f"{output} is an input, and would be lost. Choose another --output.")
    if suffix not in (".csv", ".tsv", ".tab", ".txt", ".dat", ""):
        raise InputError(f"Cannot write {output.suffix} files, only CSV (.csv).")
    options.check_output(output.with_suffix(".csv") if suffix == ".tsv" else output)


def _explained(error: InputError, points: Path) -> InputError:
    account = Account.of(error)
    sentences = [str(error) if points.name in str(error) else f"{points.name}: {error}"]
    if isinstance(error, ColumnsUnclear):
        columns = ", ".join(f"{n} {name}" for n, name in enumerate(error.preview.columns[:12], 1))
        sentences.append(
            f"Choose with --points-lat and --points-lon, by name or number ({columns})."
        )
    return InputError(" ".join([*sentences, *options.advice(account.offers, _FLAGS, None)]))
