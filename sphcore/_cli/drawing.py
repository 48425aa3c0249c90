"""`plot` and `report`."""

from pathlib import Path
from typing import Annotated, NamedTuple

from typer import Option

from sphcore import plot as figures
from sphcore._cli import options, saving, terminal
from sphcore._cli.question import study_from
from sphcore._cli.randomness import Simulations, TestSeed, tested
from sphcore._errors import InputError
from sphcore._files.writing import write_whole
from sphcore._limits import MAX_REACHES
from sphcore._report.report import report as report_on
from sphcore._study.workload import check_workload

_PAGES = (".html", ".htm")
_NAMES = "Names in the report"

ColourBy = Annotated[
    str | None, Option(metavar="COL", help="Colour the sites on the map by this column of FILE.")
]


class Names(NamedTuple):
    """What a report calls the data. It names files only in its appendix."""

    sites_name: Annotated[str, options.flag(_NAMES, "TEXT", "Of the sites.")] = ""
    over_name: Annotated[str, options.flag(_NAMES, "TEXT", "Of the region or the people.")] = ""
    by_name: Annotated[str, options.flag(_NAMES, "TEXT", "Of the districts.")] = ""

    @property
    def given(self) -> dict[str, str]:
        return {
            key: name
            for key, name in zip(("sites", "over", "districts"), self, strict=True)
            if name
        }


def plot(
    *,
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", help="The figure: .svg, .pdf or .png.")],
    question: options.Question,
    distribution: Annotated[
        bool, Option("--distribution", help="Plot the CDF and the density, in place of the map.")
    ] = False,
    lower: Annotated[
        bool, Option("--lower", help="With --distribution, plot the CDF of each rank up to --k.")
    ] = False,
    gaps: Annotated[
        int,
        Option(
            metavar="N",
            min=0,
            max=50,
            help="Number the N largest gaps on the map; with --reach, holes.",
        ),
    ] = 0,
    shade: Annotated[
        str | None,
        Option(
            metavar="distance|count",
            help="Colour the map by distance, or by how many sites reach each place, which is "
            "the default with --reach over an area.",
        ),
    ] = None,
    colour_by: ColourBy = None,
) -> None:
    """Draw a map of the distance, or its distribution, for a paper.

    Example: sphcore plot clinics.csv --over Malawi --within 8 --output map.pdf
    """
    _check(output, saving.PICTURES, file, question)
    by, lower_needs = question.districts.by, "--lower needs --distribution, and a --k of 2 or more."
    if lower and not distribution:
        raise InputError(lower_needs)
    if gaps and distribution:
        raise InputError("--gaps marks places on the map, so leave it or --distribution out.")
    if by and (distribution or gaps or question.earlier.baseline):
        raise InputError(
            "--by shades districts, so leave --distribution, --gaps and --baseline out."
        )
    if colour_by and (distribution or by):
        raise InputError("--colour-by colours the sites, so leave --distribution and --by out.")
    if shade is not None and (shade not in ("distance", "count") or distribution or by):
        raise InputError("--shade is distance or count, for a map without --distribution or --by.")
    study = study_from(file, question)
    if lower and study.k == 1:
        raise InputError(lower_needs)
    with terminal.working(f"Drawing {output.name}"):
        from sphcore._figures.paper import saved  # the other commands do not wait for matplotlib

        if distribution:
            ax = figures.distribution(study, lower=lower, pyplot=False)
        else:
            shaded = study.districts if by else None
            ax = figures.map(
                study, gaps=gaps, districts=shaded, shade=shade, colour_by=colour_by, pyplot=False
            )
        write_whole(output, saved(ax, output.suffix[1:].lower()))
    terminal.notes([f"Wrote the {'distribution' if distribution else 'map'} to {output}."])


def report(
    *,
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", help="The HTML file to write.")],
    question: options.Question,
    title: Annotated[str, Option(metavar="TEXT", help="The heading. Default: the question.")] = "",
    names: Names,
    capacities: options.CapacityChoices,
    colour_by: ColourBy = None,
    has_test: Annotated[bool, Option("--randomness", help="Add the test of randomness.")] = False,
    simulations: Simulations = None,
    seed: TestSeed = None,
) -> None:
    """Write a report with figures, a map, gaps, plots and the method, as one HTML file.

    Example: sphcore report clinics.csv --over Malawi --within 8 --output report.html
    """
    _check(output, _PAGES, file, question)
    study = study_from(file, question, capacities=capacities)
    if capacities.capacity:
        check_workload(study)
    is_tested = has_test or simulations is not None or seed is not None
    test = tested(study, simulations, seed) if is_tested else None
    with terminal.working(f"Writing {output.name}"):
        page = report_on(
            study, title=title, names=names.given, colour_by=colour_by, randomness=test
        )
        page.save(output)
    terminal.notes([f"Wrote the report to {output}."])


def _check(output: Path, endings: tuple[str, ...], file: Path, question: options.Question) -> None:
    if (count := len(set(question.within or ()))) > MAX_REACHES:
        raise InputError(f"--within is given {count} times; the limit is {MAX_REACHES}.")
    saving.check_ending(output, endings, file, *question.inputs)
