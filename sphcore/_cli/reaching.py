"""From `--reach` and its flags to a study's rule, with the ways out of a refusal as flags."""

from __future__ import annotations

import numpy as np

from sphcore._cli import terminal
from sphcore._cli.options import ReachChoices
from sphcore._columns.columns import name_like
from sphcore._columns.suggestions import folded
from sphcore._errors import InputError
from sphcore._files.reading import Reading
from sphcore._planning.reach import Reach, unit_in_name, with_unit
from sphcore._planning.reaches import reach_angles
from sphcore._rows import Rows
from sphcore._sites import Sites
from sphcore._text import counted, listed, shortened
from sphcore._units import Scale, unit_symbol

_BY_TYPE = "'COL=VALUE:DISTANCE', such as 'type=Hospital:25'"
_WAYS_OUT = {
    "no reach": "To give them one, add --within R. To leave them out, add --skip-bad-rows.",
    "bad reach": "For another unit, add --reach-unit. To leave them out, add --skip-bad-rows.",
}


def rule_from(
    choices: ReachChoices, saved: Reach | None, sites: Sites, scale: Scale
) -> Reach | None:
    texts, columns = choices.reach or [], sites.columns
    unit = choices.reach_unit and unit_symbol(choices.reach_unit)
    if not texts:
        if unit or choices.altitude is not None:
            raise InputError("--reach-unit and --altitude describe a column: add --reach COL.")
        return saved
    is_column = folded(texts[0]) in map(folded, columns)
    if len(texts) > 1 or ("=" in texts[0] and not is_column):
        if choices.altitude is not None:
            raise InputError("--altitude needs a column of elevations: write --reach COL.")
        return _by_type(texts, sites, unit or scale.unit)
    if not is_column and texts[0][:1].isdigit() and choices.altitude is None:
        return Reach(default=with_unit(texts[0], unit or scale.unit))
    column = name_like(columns, texts[0])
    if choices.altitude is None:
        return Reach(column, unit or unit_in_name(column) or scale.unit)
    if unit:
        raise InputError("With --altitude, the column holds degrees: leave --reach-unit out.")
    return Reach(column, altitude=choices.altitude)


def _by_type(texts: list[str], sites: Sites, unit: str) -> Reach:
    columns, distances = set(), dict[str, str]()
    for text in texts:
        name, _, rest = text.partition("=")
        value, colon, distance = rest.rpartition(":")
        if not colon:
            raise InputError(f"Give --reach one column, or repeat it as {_BY_TYPE}; not {text!r}.")
        columns.add(name_like(sites.columns, name))
        if distances.setdefault(value, with_unit(distance, unit)) != with_unit(distance, unit):
            raise InputError(f"--reach gives {value!r} two distances. Keep one.")
    if len(columns) > 1:
        raise InputError(f"--reach can go by one column, but names {listed(sorted(columns))}.")
    return Reach(columns.pop(), unit, distances)


def with_reach(
    rule: Reach, sites: Sites, scale: Scale, r: float | None, reading: Reading | None, skips: bool
) -> Sites:
    """The sites, if each has a reach. With `skips`, those that have none are left out."""
    while True:
        try:
            reach_angles(rule, sites, scale, r, is_limited=True)
        except InputError as error:
            if error.kind not in _WAYS_OUT:
                raise
            cause = _cause(error, reading)
            if not skips:
                advice = *rule.spelling_notes(sites), _WAYS_OUT[error.kind]
                raise InputError(f"{cause} {' '.join(advice)}") from None
            sites, reading = _without(error, sites, cause), None
        else:
            return sites


def _cause(error: InputError, reading: Reading | None) -> str:
    """A bad entry is named by its line in the file, and not by its place among the sites."""
    if error.kind == "no reach":
        return error.fields["cause"]
    if reading is None:
        return str(error)
    return f"{reading.row_name(error.fields['row'] - 1)} {error.fields['cause']}"


def _without(error: InputError, sites: Sites, cause: str) -> Sites:
    if error.kind == "no reach":
        kept = np.delete(np.arange(len(sites)), error.fields["rows"])
        left = sites[kept] if len(kept) else None
        terminal.notes([f"{cause} They are left out."] if left else [])
    else:
        rows, bad = Rows.of(sites).joined(Rows.merged(sites)), error.fields["rows"]
        kept = np.delete(np.arange(len(rows.lon)), bad)
        left = rows.take(kept).sites() if len(kept) else None
        names = listed([shortened(name, 40) for name in rows.names[bad]])
        terminal.notes([f"{cause} Left out {counted(len(bad), 'row')}: {names}."] if left else [])
    if left is None:
        raise InputError(f"{cause} No site would be left.")
    return left
