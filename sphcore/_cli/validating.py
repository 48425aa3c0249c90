"""`validate`."""

import os
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sphcore._cli import options, ranks, terminal
from sphcore._cli.catalogue import LAYOUT_NAMES, PAPER_LAYOUTS, make_layout
from sphcore._errors import InputError
from sphcore._experiments import efficiency, error_study, validation
from sphcore._files.writing import write_whole
from sphcore._units import Scale


def validate(
    *,
    source: Annotated[
        str, Argument(metavar="LAYOUT_OR_FILE", help="sim1, sim2, sim3, another layout, or a file.")
    ],
    measured: options.Measured,
    k: ranks.K = 1,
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
    choices: options.Choices,
    as_json: options.Json = False,
) -> None:
    """Check the exact law against repeated simulation, as the paper does. Distances are radians.

    This checks the arithmetic, not the layout.

    Example: sphcore validate sim3 --seed 1
    """
    name = source.lower()
    if tables and not tables.is_dir():
        raise InputError(f"There is no folder {tables}.")
    if name in LAYOUT_NAMES:
        if choices.where:
            raise InputError("--where is for a file. A built-in layout has no columns.")
        sites = make_layout(name, count, seed)
    elif os.path.lexists(source):
        if count is not None:
            raise InputError(
                "--count is for a built-in layout. A file has its own number of sites."
            )
        sites = options.read(Path(source), None, choices).sites
    else:
        raise InputError(f"{source} is neither a file nor a layout ({', '.join(LAYOUT_NAMES)}).")
    ranks.check(k, sites, Path(source).name, choices.where)
    region = options.over_from(measured, sites, Scale(), choices.skip_bad_rows)
    with terminal.working("Simulating", stoppable=True) as report:
        result = validation.validate(
            sites, region, k=k, repetitions=repetitions, samples=samples, seed=seed, progress=report
        )
    shown = result.tables(name if name in PAPER_LAYOUTS else None)
    keys = ("sites", "k", "repetitions", "samples", "seed", "distribution", "moments")
    document: dict[str, Any] = {"unit": "rad", **{key: getattr(result, key) for key in keys}}
    verdicts = [result.verdict()]
    if timed:
        with terminal.working("Timing", stoppable=True) as report:
            study = efficiency.efficiency({source: sites}, region, k=k, seed=seed, progress=report)
        shown += study.tables()
        document["efficiency"] = vars(study)
        if study.complete:  # or else Ctrl+C has asked for the end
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
