"""A study from a saved layout."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

from sphcore._errors import InputError, InputWarning, whole_number
from sphcore._immutable import replaced
from sphcore._limits import MAX_K
from sphcore._rows import Rows
from sphcore._saved.record import Record
from sphcore._sites import Sites
from sphcore._study.settings import is_reach_automatic, saved_reaches, saved_scale, usual_reach_of
from sphcore._study.study import Study, building_on, first_law
from sphcore._text import nth_nearest


def read_study(path: Any) -> Study:
    """Open a layout that the dashboard or `Study.save` wrote, in any version of the format.

    Args:
        path: The file's path, or an open file.

    Returns:
        The study that the page showed: the sites that pass its filter, and its region, k, unit,
        body, reach, capacity, districts, baseline and options. `within` is the page's r, and then
        any further distances. Beside a reach, r is left out unless it was chosen.
        The study keeps the rest of the file, and `save` writes that back.

    Accuracy:
        Positions come back to the last bit, so the figures are the page's.

    Example:
        >>> import sphcore, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sphcore.Study(sphcore.layouts.cube(), "land").save(f"{folder}/a.geojson")
        ...     sphcore.read_study(f"{folder}/a.geojson")
        <Study: the nearest of 8 sites, over land, in km>
    """
    record, question = _read(path)
    try:
        scale, reaches = saved_scale(record.settings), saved_reaches(record.settings)
    except InputError as error:
        raise InputError(f"The saved layout is damaged. {error}", kind="damaged layout") from None
    question |= {"k": _nearest_k(question["k"], record), "baseline": record.baseline}
    question["options"] = record.options
    study = Study(sites_of(record), **question, unit=scale.unit, body=scale.named)
    laws = []
    if study.reach is not None and is_reach_automatic(record.settings):
        reaches = saved_reaches({**record.settings, "auto_r": None})
    elif is_reach_automatic(record.settings) and record.settings.get("auto_r") is None:
        laws.append(first_law(study))
        record = replace(record, settings={**record.settings, "auto_r": usual_reach_of(laws[0])})
        reaches = saved_reaches(record.settings)
    within = [float(f"{r * scale.per_radian:.14g}") for r in reaches]
    study = study.replace(within=within[0] if len(within) == 1 else within or None)
    return building_on(study, *laws, record=record)


def sites_of(record: Record) -> Sites:
    """With their repeats and notes, as a reader would give them."""
    repeats = record.repeats
    sites = Rows.of(record.sites).joined(repeats).sites() if len(repeats.lon) else record.sites
    return replaced(sites, notes=record.notes)


def _read(path: Any) -> tuple[Record, dict[str, Any]]:
    from sphcore._files.sources.source import bytes_of
    from sphcore._saved.layout_file import read_layout
    from sphcore._saved.limits import IN_SCRIPT
    from sphcore._saved.parsing import parse_layout  # these are slow to load

    content, name = bytes_of(path, None)
    document = parse_layout(content, None, lambda _: None)
    if document is None:
        raise InputError(
            f"{name or 'The file'} is not a saved layout, or is cut short. Only what the "
            "dashboard's “Save layout and settings” or a study's save() wrote is one.",
            kind="no layout",
        )
    return read_layout(document, IN_SCRIPT)


def _nearest_k(saved: object, record: Record) -> int:
    """As in the dashboard, a k that cannot hold does not cost the layout."""
    most = min(
        MAX_K,
        *(
            len(sites)
            for sites in (record.sites, record.baseline, *(each.sites for each in record.options))
            if sites
        ),
    )
    try:
        return whole_number(saved, "The layout's k", least=1, most=most)
    except InputError as error:
        k = most if saved in range(1, MAX_K + 1) and saved is not True else 1
        text = f"{error} Distances are now to the {nth_nearest(k)} site."
        warnings.warn(InputWarning(text, kind="k", k=k), stacklevel=3)
        return k
