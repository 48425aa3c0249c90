"""`validate`."""

import os
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sphcore._cli import options, terminal
from sphcore._cli.question import study_from
from sphcore._errors import InputError
from sphcore._experiments import efficiency, error_study, validation
from sphcore._files.writing import write_whole
from sphcore._saved.recipes import Recipe


def validate(
    *,
    source: Annotated[
        str, Argument(metavar="LAYOUT_OR_FILE", help="sim1, sim2, sim3, another layout, or a file.")
    ],
    question: Annotated[
        options.Question, options.Without(["within", "unit", "body", "earlier", "districts"])
    ],
    repetitions: Annotated[int, Option(help="How many simulations.")] = 100,
    samples: Annotated[int, Option(help="Random points in each.")] = 10_000,
    count: options.Count = None,
    seed: options.Seed = 0,
    timed: Annotated[
        bool, Option("--efficiency", help="Also time it, a grid and Monte Carlo, by error.")
    ] = False,
    tables: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write each table there as CSV.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Check the exact law against repeated simulation, as the paper does. Distances are radians.

    This checks the arithmetic, not the layout.

    Example: sphcore validate sim3 --seed 1
    """
    recipe, names = Recipe(source.lower(), count, seed), Recipe.titles()
    if tables and not tables.is_dir():
        raise InputError(f"There is no folder {tables}.")
    is_built_in = recipe.layout in names and not question.as_saved
    if is_built_in and question.choices.where:
        raise InputError("--where is for a file. A built-in layout has no columns.")
    if not (is_built_in or question.as_saved or os.path.lexists(source)):
        raise InputError(f"{source} is neither a file nor a layout ({', '.join(names)}).")
    if not is_built_in and count is not None:
        raise InputError("--count is for a built-in layout. A file has its own number of sites.")
    study = study_from(Path(source), question, recipe.sites() if is_built_in else None)
    sites, region, k = study.sites, study.over, study.k
    with terminal.working("Simulating", stoppable=True) as report:
        result = validation.validate(
            sites, region, k=k, repetitions=repetitions, samples=samples, seed=seed, progress=report
        )
    shown = result.tables(recipe.layout if recipe.is_of_paper else None)
    keys = ("sites", "k", "repetitions", "samples", "seed", "distribution", "moments")
    document: dict[str, Any] = {"unit": "rad", **{key: getattr(result, key) for key in keys}}
    verdicts = [result.verdict()]
    if timed:
        with terminal.working("Timing", stoppable=True) as report:
            timing = efficiency.efficiency({source: sites}, region, k=k, seed=seed, progress=report)
        shown += timing.tables()
        document["efficiency"] = vars(timing)
        if timing.complete:  # or else Ctrl+C has asked for the end
            with terminal.working("Timing by error", stoppable=True) as report:
                race = error_study.time_against_error(
                    sites, region, k=k, seed=seed, progress=report
                )
            shown += race.tables()
            document["time_against_error"] = race.records()
            verdicts += race.verdict()
    for table in shown:
        if tables:
            write_whole(tables / f"{table.name}.csv", table.to_csv())
        if not as_json:
            terminal.show_table(table)
    if as_json:
        terminal.show_json(document)
    terminal.notes(verdicts)
