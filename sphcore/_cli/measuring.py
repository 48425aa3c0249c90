"""`summary`, `cells` and `generate`."""

from functools import cache, partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sphcore import planning
from sphcore._cli import options, places, saving, terminal
from sphcore._cli.question import study_from, title_of
from sphcore._errors import InputError
from sphcore._files.writing import write_whole
from sphcore._planning.gaps import Gaps
from sphcore._saved.recipes import Recipe
from sphcore._study.options import layout_records, layouts_of
from sphcore._study.results import ranked_gaps
from sphcore._study.study import Study, distances_of
from sphcore._text import counted, nth_nearest
from sphcore._wording.failures import failure_sentence
from sphcore._wording.fairness import gini_sentence, tenth_sentence
from sphcore._wording.headline import summary_rows
from sphcore._wording.options import overall
from sphcore._wording.places import GAPS_SHOWN
from sphcore._wording.reach import holes_in
from sphcore._wording.subject import Subject


def summary(
    *,
    file: options.File,
    question: Annotated[options.Question, options.Without(["districts"])],
    gaps: Annotated[
        int | None,
        Option(
            metavar="N",
            min=1,
            help="Also list the N largest gaps; over people, also by those brought --within R. "
            "With --reach, also the N largest holes.",
        ),
    ] = None,
    worst_loss: Annotated[
        int | None,
        Option(metavar="N", help="Also find the 1 or 2 sites whose failure costs the most cover."),
    ] = None,
    fairness: options.Fairness = False,
    files: saving.Files,
    as_json: options.Json = False,
) -> None:
    """How far the nearest site is: mean, quantiles, farthest point, coverage and gaps.

    Example: sphcore summary stations.csv --over land --within 500
    """
    distances = 1 if question.reaches.reach else len(question.within or ())
    files.check(None if question.as_saved and not distances else distances, file, *question.inputs)
    study = study_from(file, question)
    subject, count = Subject(study), gaps or GAPS_SHOWN
    if study.within is None and not subject.cover:
        files.check(0)
    if worst_loss is not None and study.within is None and not subject.cover:
        raise InputError("--worst-loss needs to know what is covered: add --within R, or --reach.")
    ranked = cache(partial(_ranked, study, count))
    limits = (*distances_of(study), *([None] if subject.cover else []))
    with terminal.working(f"Measuring {len(study.sites):,} sites"):
        figures = study.summary()
        largest = planning.gaps(study.law, count) if gaps or files.save_gaps else Gaps()
        holes = holes_in(study, gaps) if gaps and subject.cover else []
        loss = None if worst_loss is None else planning.worst_loss(study, worst_loss)
        layouts = layouts_of(study) if study.options or question.earlier.baseline else []
    gains = [(r, ranked(r)) for r in limits if gaps and r != 0 and study.law.discrete]
    files.write(study, largest, ranked)
    if as_json:
        if loss:
            figures["worst_loss"] = {"sites": loss.names, "share": loss.share, "lost": loss.lost}
        if question.earlier.baseline:
            figures["options"] = layout_records(layouts, distances_of(study))
        if gaps:
            figures["gaps"] = places.gap_records(subject, largest)
        if gains:
            figures["gains"] = [
                {"within": r, "gaps": places.gap_records(subject, found)} for r, found in gains
            ]
        terminal.show_json(figures | ({"holes": holes} if gaps and subject.cover else {}))
        return
    rows = summary_rows(figures, subject)
    terminal.show_figures(title_of(study, file, question), rows)
    if fairness:
        terminal.show_list("Fairness", [[tenth_sentence(subject)], [gini_sentence(subject)]])
    if loss:
        terminal.show_list("The worst loss", [[failure_sentence(study, loss)]])
    if layouts:
        places.show_comparison("Side by side", overall(subject, layouts))
    places.show_holes(study, holes)
    for r, found in gains:
        places.show_gains(subject, found, r)
    places.show_gaps(subject, largest if gaps else [])


def _ranked(study: Study, count: int, limit: float | None) -> Gaps:
    what = f"Ranking {counted(count, 'gap')} by {study.over.counts}"
    with terminal.working(what, stoppable=True) as report:
        found = ranked_gaps(study, count, limit, report)
        if report(1):
            terminal.notes([f"Stopped early, after {counted(len(found), 'gap')}."])
    return found


def cells(
    *,
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", help="The GeoJSON file to write.")],
    question: options.OfLaw,
) -> None:
    """Write each site's cell, with its area and distances, as GeoJSON.

    Example: sphcore cells stations.csv --over France --output cells.geojson
    """
    saving.check_output(output, file, *question.inputs, csv=False)
    study = study_from(file, question)
    with terminal.working(f"Drawing {len(study.sites):,} cells"):
        drawn = study.law.cells
        write_whole(output, drawn.to_json(study.unit).encode())
    meaning = f" Each is where its site is the {nth_nearest(study.k)}." if study.k > 1 else ""
    terminal.notes([*drawn.notes, f"Wrote the cells to {output}.{meaning}"])


def generate(
    layout: Annotated[str, Argument(metavar="LAYOUT", help=f"{', '.join(Recipe.titles())}.")],
    output: options.SitesOutput,
    count: options.Count = None,
    seed: options.Seed = 0,
) -> None:
    """Write a built-in layout of sites.

    Example: sphcore generate fibonacci --count 500 --output sites.csv
    """
    saving.check_output(output)
    recipe = Recipe(layout.lower(), count, seed)
    sites = recipe.sites()
    if count not in (None, len(sites)) and not recipe.takes("count"):
        raise InputError(f"{layout} always has {len(sites):,} sites; leave out --count.")
    saving.write_sites(sites, output)
