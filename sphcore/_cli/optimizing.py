"""`optimize`."""

import difflib
import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Option

from sphcore import planning
from sphcore._cli import inputs, options, places, saving, terminal
from sphcore._cli.question import distance_from, study_from
from sphcore._columns.suggestions import folded
from sphcore._domains.domain import Domain
from sphcore._errors import InputError
from sphcore._rows import Where
from sphcore._sites import Sites
from sphcore._study.study import Study, distances_of, record_of, scale_of
from sphcore._text import counted, of_sites, readable, to_kth
from sphcore._units import Scale
from sphcore._wording.reach import ONE_R
from sphcore._wording.subject import Subject


def optimize(
    *,
    file: options.File,
    goal: Annotated[
        str, Option(metavar="mean|max|coverage", help="Least mean, least largest, or most covered.")
    ],
    output: options.SitesOutput,
    add: Annotated[
        int | None, Option(metavar="N", help="Add N sites, and leave the others where they are.")
    ] = None,
    target: Annotated[
        str | None,
        Option(help="Add as few sites as will reach this distance, or this share, such as 95%."),
    ] = None,
    within: Annotated[
        str | None, Option(metavar="R", help="The distance that counts as covered.")
    ] = None,
    lock: Annotated[
        list[str] | None, Option(metavar="NAME", help="A site that stays. May be repeated.")
    ] = None,
    confine: Annotated[
        str | None,
        Option(
            metavar="REGION",
            help="Keep new and moved sites in this region. Over a grid, they keep to its populated "
            "pixels unless this is given.",
        ),
    ] = None,
    candidates: Annotated[
        Path | None, Option(metavar="FILE", help="Choose new and moved sites from these.")
    ] = None,
    place_layer: Annotated[
        str | None,
        Option(
            "--candidates-layer",
            "--candidates-sheet",
            "--confine-layer",
            metavar="NAME",
            help="The layer or sheet of the file given to --candidates or --confine. "
            "Also called --candidates-sheet and --confine-layer.",
        ),
    ] = None,
    place_crs: Annotated[
        str | None,
        Option(
            "--candidates-crs",
            "--confine-crs",
            metavar="CRS",
            help="The coordinate system of that file, if it is not that of --crs.",
        ),
    ] = None,
    question: options.OfLaw,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Move or add sites to improve a layout. It is never made worse, but may not be the best.

    Example: sphcore optimize stations.csv --goal mean --add 10 --over land -o better.csv
    """
    needs_reach = "The goal coverage needs --within R, the distance that counts as covered."
    if goal == "coverage" and within is None and not question.as_saved:
        raise InputError(needs_reach)
    saving.check_output(output, file, *question.inputs, confine, candidates)
    if goal in ("mean", "max") and within is not None:
        terminal.notes([f"--within is not used by the goal {goal}, only by coverage."])
    is_used = goal == "coverage" and within is not None
    study = study_from(file, question._replace(within=[str(within)] if is_used else None))
    sites, region, k, choices = study.sites, study.over, study.k, question.choices
    record, scale = record_of(study), scale_of(study)
    if study.reach is not None:
        terminal.notes([ONE_R])
    reach = next(iter(distances_of(study)), None) if goal == "coverage" else None
    if goal == "coverage" and reach is None:
        raise InputError(needs_reach)
    locked = {*record.locked, *_named(lock or [], sites)}
    if record.locked:
        terminal.notes([f"The file locks {counted(len(record.locked), 'site')}."])
    is_file = candidates is not None or os.path.isfile(confine or "")  # noqa: PTH113 (never raises)
    shared = options.Choices(
        layer=place_layer,
        outlines=choices.outlines,
        skip_bad_rows=choices.skip_bad_rows,
        crs=place_crs or (choices.crs if is_file else None),
    )
    allowed = _allowed(confine, candidates, sites, scale, shared)
    with terminal.working("Improving the layout", stoppable=True) as report:
        result = planning.optimize(
            sites,
            goal,
            over=region,
            radius=scale.per_radian,
            unit=scale.unit,
            k=k,
            within=reach,
            add=add,
            target=None if target is None else _target(target, goal, scale),
            locked=sorted(locked),
            confine=allowed,
            rng=seed,
            progress=lambda _sites, _figure, share: report(share),
        )
    terminal.notes(result.notes)
    saving.write_sites(_filled(result.sites, len(sites), record.where), output)
    figures = {"before": result.before, "after": result.after}
    after = Subject(Study(result.sites, region, unit=study.unit, body=study.body))
    is_counted = goal == "coverage" and not region.area
    gained = (result.after - result.before) * region.total
    if as_json:
        counts = {"sites": len(result.sites), "added": result.added}
        figures |= {"weight_gained": gained} if is_counted else {}
        changes = places.change_records(after, sites)
        terminal.show_json(
            {"goal": goal, "k": k, "unit": scale.unit, **counts, **figures, "changes": changes}
        )
        return
    shown = [
        (name.title(), f"{x:.3%}" if goal == "coverage" else f"{readable(x, 6)} {scale.unit}")
        for name, x in figures.items()
    ]
    if is_counted:
        shown.append((f"{region.heading} gained", region.amount(gained)))
    title = f"Goal: {goal}"
    if k > 1 and goal == "coverage":
        title += f" within {reach:,g} {scale.unit}{of_sites(k)}"
    elif k > 1:
        title += f" distance{to_kth(k)}"
    terminal.show_figures(title, [*shown, ("Sites added", f"{result.added:,}")])
    places.show_changes(after, sites)


def _filled(sites: Sites, first_new: int, where: Where) -> Sites:
    """A site that is added among one operator's is taken to be that operator's."""
    asked = set(map(folded, where))
    columns = dict(sites.columns) if asked else {}
    for name, values in columns.items():
        if folded(name) not in asked:
            continue
        texts = sites.columns.texts(name)
        if len(set(texts[:first_new])) == 1:
            columns[name] = np.where(texts == "", values[:1], values)
    return Sites(sites.xyz, sites.lon, sites.lat, sites.names, columns) if columns else sites


def _allowed(
    confine: str | None,
    candidates: Path | None,
    sites: Sites,
    scale: Scale,
    choices: options.Choices,
) -> Domain | Sites | None:
    if confine and candidates:
        raise InputError("Give --confine or --candidates, not both.")
    if candidates:
        return inputs.sites_from(candidates, scale, choices, "--candidates-").sites
    if confine is None and choices.layer is None:
        return None
    region = inputs.region_from(
        confine or "sphere",
        sites,
        scale,
        "--confine-layer",
        layer=choices.layer,
        skip_bad_rows=choices.skip_bad_rows,
        crs=choices.crs,
        only_area=True,
    )
    if not region.area:
        raise InputError("--confine needs an area. For a file of points, use --candidates.")
    return region


def _target(text: str, goal: str, scale: Scale) -> float:
    if goal != "coverage":
        if text.endswith("%"):
            raise InputError(
                f"--target is a distance for the goal {goal}, and a share for coverage."
            )
        return distance_from(text, scale)
    with suppress(ValueError):
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        if 0 < share <= 1:
            return share
    raise InputError(f"--target must be a share such as 95% or 0.95, not {text!r}.")


def _named(names: list[str], sites: Sites) -> list[int]:
    wanted = set(names)
    if unknown := sorted(wanted.difference(sites.names)):
        close = difflib.get_close_matches(unknown[0], sites.names[:10_000], 1)
        advice = f" Did you mean {close[0]!r}?" if close else ""
        raise InputError(f"--lock: no site is called {unknown[0]!r}.{advice}")
    return [row for row, name in enumerate(sites.names) if name in wanted]
