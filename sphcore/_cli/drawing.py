"""`plot` and `report`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from sphcore import plot as figures
from sphcore._cli import districts, options, ranks, terminal
from sphcore._errors import InputError
from sphcore._figures.subject import MOST_REACHES
from sphcore._files.writing import write_whole
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._report.report import report as report_on
from sphcore._units import Scale

_PICTURES, _PAGES = (".svg", ".pdf", ".png"), (".html", ".htm")

Within = Annotated[
    list[str] | None,
    Option(metavar="R", help=f"Show the share within this distance. Up to {MOST_REACHES} times."),
]
ColourBy = Annotated[
    str | None, Option(metavar="COL", help="Colour the sites on the map by this column of FILE.")
]


def plot(
    *,
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", help="The figure: .svg, .pdf or .png.")],
    measured: options.Measured,
    within: Within = None,
    distribution: Annotated[
        bool, Option("--distribution", help="Plot the CDF and the density, in place of the map.")
    ] = False,
    lower: Annotated[
        bool, Option("--lower", help="With --distribution, plot the CDF of each rank up to --k.")
    ] = False,
    gaps: Annotated[
        int, Option(metavar="N", min=0, max=50, help="Number the N largest gaps on the map.")
    ] = 0,
    colour_by: ColourBy = None,
    earlier: districts.Baseline,
    by: districts.By = None,
    by_choices: districts.ByChoices,
    k: ranks.K = 1,
    unit: options.Unit = "km",
    body: options.Body = "Earth",
    choices: options.Choices,
) -> None:
    """Draw a map of the distance, or its distribution, for a paper.

    Example: sphcore plot clinics.csv --over Malawi --within 8 --output map.pdf
    """
    scale = options.scale_from(unit, body)
    reaches = _reaches(within, scale)
    _check_output(output, _PICTURES, file, earlier.baseline, by, *measured.sources)
    if lower and not (distribution and k > 1):
        raise InputError("--lower needs --distribution, and a --k of 2 or more.")
    if gaps and distribution:
        raise InputError("--gaps marks places on the map, so leave it or --distribution out.")
    if by and (distribution or gaps or earlier.baseline):
        raise InputError(
            "--by shades districts, so leave --distribution, --gaps and --baseline out."
        )
    if colour_by and (distribution or by):
        raise InputError("--colour-by colours the sites, so leave --distribution and --by out.")
    reading = options.read(file, scale, choices)
    ranks.check(k, reading.sites, file.name, choices.where)
    sites, before = reading.sites, earlier.read(scale, choices, k)
    region = options.over_from(measured, sites, scale, choices.skip_bad_rows)
    options.warn_if_coarse(region, [r * scale.per_radian for r in reaches], scale)
    found = districts.districts_from(by, by_choices, choices.skip_bad_rows)
    with terminal.working(f"Drawing {output.name}"):
        from sphcore._figures.paper import saved  # the other commands do not wait for matplotlib

        law = NearestSiteDistance(sites, region, k=k)
        shown: dict[str, Any] = {"within": reaches, "unit": scale.unit, "body": scale.radius_km}
        shown["where"] = options.conditions(choices.where, names=sites.columns)
        if distribution:
            ax = figures.distribution(law, baseline=before, lower=lower, pyplot=False, **shown)
        else:
            ax = figures.map(
                law,
                baseline=before,
                gaps=gaps,
                districts=found,
                colour_by=colour_by,
                pyplot=False,
                **shown,
            )
        write_whole(output, saved(ax, output.suffix[1:].lower()))
    terminal.notes([f"Wrote the {'distribution' if distribution else 'map'} to {output}."])


def report(
    *,
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", help="The HTML file to write.")],
    measured: options.Measured,
    within: Within = None,
    earlier: districts.Baseline,
    title: Annotated[str, Option(metavar="TEXT", help="The heading. Default: FILE's name.")] = "",
    colour_by: ColourBy = None,
    by: districts.By = None,
    by_choices: districts.ByChoices,
    k: ranks.K = 1,
    unit: options.Unit = "km",
    body: options.Body = "Earth",
    choices: options.Choices,
) -> None:
    """Write a report with figures, a map, gaps, plots and the method, as one HTML file.

    Example: sphcore report clinics.csv --over Malawi --within 8 --output report.html
    """
    scale = options.scale_from(unit, body)
    reaches = _reaches(within, scale)
    _check_output(output, _PAGES, file, earlier.baseline, by, *measured.sources)
    reading = options.read(file, scale, choices)
    ranks.check(k, reading.sites, file.name, choices.where)
    sites, before = reading.sites, earlier.read(scale, choices, k)
    region = options.over_from(measured, sites, scale, choices.skip_bad_rows)
    options.warn_if_coarse(region, [r * scale.per_radian for r in reaches], scale)
    found = districts.districts_from(by, by_choices, choices.skip_bad_rows)
    with terminal.working(f"Writing {output.name}"):
        report_on(
            NearestSiteDistance(sites, region, k=k),
            reaches,
            unit=scale.unit,
            body=scale.radius_km,
            baseline=before,
            title=title or file.name,
            baseline_title=earlier.title,
            where=options.conditions(choices.where, names=sites.columns),
            notes=reading.notes,
            districts=found,
            colour_by=colour_by,
        ).save(output)
    terminal.notes([f"Wrote the report to {output}."])


def _reaches(within: list[str] | None, scale: Scale) -> list[float]:
    """In radians, as the law is."""
    reaches = [options.distance_from(text, scale) / scale.per_radian for text in within or []]
    if len(set(reaches)) > MOST_REACHES:
        raise InputError(f"--within is given {len(reaches)} times; the limit is {MOST_REACHES}.")
    return reaches


def _check_output(output: Path, endings: tuple[str, ...], *inputs: Path | str | None) -> None:
    if output.suffix.lower() not in endings and not output.is_dir():
        choices = f"{', '.join(endings[:-1])} or {endings[-1]}"
        raise InputError(f"Cannot write {output}: the name of --output must end in {choices}.")
    options.check_output(output, *inputs)
