"""`randomness`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from sphcore._cli import options, saving, terminal
from sphcore._cli.question import study_from, with_filter
from sphcore._files.writing import write_whole
from sphcore._limits import MAX_SIMULATIONS
from sphcore._randomness import Randomness, worded_test
from sphcore._randomness import randomness as test_randomness
from sphcore._study.randomness import saved_test
from sphcore._study.study import Study
from sphcore._text import counted, to_kth

Simulations = Annotated[
    int | None,
    Option(
        metavar="N",
        help=f"The test's random layouts, up to {MAX_SIMULATIONS:,}.",
        show_default="199",
    ),
]
TestSeed = Annotated[
    int | None,
    Option(metavar="S", help="The same seed gives the same random layouts.", show_default="0"),
]


def randomness(
    *,
    file: options.File,
    question: options.OfLaw,
    simulations: Simulations = None,
    seed: TestSeed = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Draw the figure: .svg, .pdf or .png.")
    ] = None,
    save_curves: Annotated[
        Path | None, Option(metavar="CSV", help="Write the curve and the band.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Test whether the sites are more clustered, or more regular, than chance.

    Example: sphcore randomness craters.csv --body Mars --output test.pdf
    """
    if output:
        saving.check_ending(output, saving.PICTURES, file, *question.inputs)
    if save_curves:
        saving.check_ending(save_curves, (".csv",), file, *question.inputs, flag="--save-curves")
    study = study_from(file, question)
    result = tested(study, simulations, seed)
    worded = worded_test(result)
    if output:
        from sphcore._figures.paper import saved  # the test does not wait for matplotlib

        write_whole(output, saved(result.plot(pyplot=False), output.suffix[1:].lower()))
        terminal.notes([f"Wrote the figure to {output}."])
    if save_curves:
        write_whole(save_curves, worded.to_csv())
        terminal.notes([f"Wrote the curves to {save_curves}."])
    if as_json:
        terminal.notes(result.notes)
        terminal.show_json(result.summary())
        return
    name, table = with_filter(file.name, question.choices.where), worded.spacing
    title = f"Randomness of {name}, by the distance{to_kth(study.k) or ' to the nearest site'}"
    rows = [("Verdict", worded.verdict), ("Evidence", worded.evidence), ("Assumed", worded.assumed)]
    rows += [("Note", note) for note in (*worded.cautions, *worded.notes)]
    terminal.show_figures(title, [row for row in rows if row[1]])
    terminal.show_list(table.title, [table.columns, *table.texts()], (1, 2))


def tested(study: Study, simulations: int | None, seed: int | None) -> Randomness:
    """A flag that is not given is left to the saved layout, or to its default."""
    usual_count, usual_seed = saved_test(study)
    count = usual_count if simulations is None else simulations
    with terminal.working(f"Throwing {counted(count, 'layout')}", stoppable=True) as report:
        return test_randomness(study, count, usual_seed if seed is None else seed, progress=report)
