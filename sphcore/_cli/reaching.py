"""From `--reach` and `--capacity` to a study's rules, with the ways out of a refusal as flags."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sphcore._cli import terminal
from sphcore._cli.options import CapacityChoices, ReachChoices
from sphcore._columns.columns import name_like
from sphcore._columns.suggestions import folded
from sphcore._errors import InputError
from sphcore._files.reading import Reading
from sphcore._planning.capacity import Capacity
from sphcore._planning.reach import Reach, unit_in_name, with_unit
from sphcore._planning.reaches import reach_angles
from sphcore._rows import Rows
from sphcore._sites import Sites
from sphcore._text import counted, listed, shortened
from sphcore._units import Scale, unit_symbol

_BY_TYPE = {
    "--reach": "'COL=VALUE:DISTANCE', such as 'type=Hospital:25'",
    "--capacity": "'COL=VALUE:NUMBER', such as 'type=Hospital:5000'",
}
_LACKING = ("no reach", "no capacity")
_WAYS_OUT = {
    "no reach": "To give them one, add --within R. To leave them out, add --skip-bad-rows.",
    "bad reach": "For another unit, add --reach-unit. To leave them out, add --skip-bad-rows.",
    "no capacity": "To give them one, add --capacity N. To leave them out, add --skip-bad-rows.",
    "bad capacity": "To leave them out, add --skip-bad-rows.",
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
        column, by_type = _by_type(
            "--reach", texts, sites, partial(with_unit, unit=unit or scale.unit)
        )
        return Reach(column, unit or scale.unit, by_type)
    if not is_column and texts[0][:1].isdigit() and choices.altitude is None:
        return Reach(default=with_unit(texts[0], unit or scale.unit))
    column = name_like(columns, texts[0])
    if choices.altitude is None:
        return Reach(column, unit or unit_in_name(column) or scale.unit)
    if unit:
        raise InputError("With --altitude, the column holds degrees: leave --reach-unit out.")
    return Reach(column, altitude=choices.altitude)


def capacity_from(
    choices: CapacityChoices, saved: Capacity | None, sites: Sites
) -> Capacity | None:
    names, rule = set(map(folded, sites.columns)), saved
    if texts := choices.capacity:
        plain = [
            x for x in texts if folded(x) not in names and re.fullmatch(r"[-+.\d][\d\s,.eE+-]*", x)
        ]
        rest = [text for text in texts if text not in plain]
        if len(set(plain)) > 1:
            raise InputError(f"--capacity gives any other site {listed(plain)}. Keep one number.")
        column, by_type = rest and rest[0], None
        if len(rest) > 1 or (rest and "=" in rest[0] and folded(rest[0]) not in names):
            column, by_type = _by_type("--capacity", rest, sites, str.strip)
        source: dict[str, Any] = {"by_type": by_type, "default": plain[0] if plain else None}
        source["column"] = name_like(sites.columns, column) if column else ""
        rule = replace(saved or Capacity(), **source)
    rank_by = choices.rank_by and name_like(sites.columns, choices.rank_by)
    given: dict[str, Any] = {
        "unit": choices.capacity_unit,
        "level": choices.level,
        "rank_by": rank_by,
    }
    given = {name: value for name, value in given.items() if value is not None}
    if given and rule is None:
        raise InputError("--capacity-unit, --level and --rank-by need --capacity too.")
    return rule and replace(rule, **given)


def _by_type(
    flag: str, texts: list[str], sites: Sites, read: Callable[[str], str]
) -> tuple[str, dict[str, str]]:
    """The column, and what each of its types is given."""
    columns, given = set(), dict[str, str]()
    for text in texts:
        name, _, rest = text.partition("=")
        value, colon, figure = rest.rpartition(":")
        if not colon:
            raise InputError(
                f"Give {flag} one column, or repeat it as {_BY_TYPE[flag]}; not {text!r}."
            )
        columns.add(name_like(sites.columns, name))
        if given.setdefault(value, read(figure)) != read(figure):
            figures = "distances" if flag == "--reach" else "numbers"
            raise InputError(f"{flag} gives {value!r} two {figures}. Keep one.")
    if len(columns) > 1:
        raise InputError(f"{flag} can go by one column, but names {listed(sorted(columns))}.")
    return columns.pop(), given


def fitting(
    rule: Reach | Capacity,
    sites: Sites,
    scale: Scale,
    r: float | None,
    reading: Reading | None,
    skips: bool,
) -> Sites:
    """The sites, if the rule has a figure for each. With `skips`, the others are left out."""
    while True:
        try:
            if isinstance(rule, Reach):
                reach_angles(rule, sites, scale, r, is_limited=True)
            else:
                rule.of(sites, [])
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
    if error.kind in _LACKING:
        return error.fields["cause"]
    if reading is None:
        return str(error)
    return f"{reading.row_name(error.fields['row'] - 1)} {error.fields['cause']}"


def _without(error: InputError, sites: Sites, cause: str) -> Sites:
    if error.kind in _LACKING:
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
