"""The sites' own reaches in words: where they come from, the holes they leave, and each loss."""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import numpy as np

from sphcore._columns.suggestions import quoted
from sphcore._laws.coverage import Coverage
from sphcore._planning.gaps import Gap
from sphcore._planning.reach import Reach
from sphcore._sites import repeats_of
from sphcore._study.study import Study, scale_of, whole_sites
from sphcore._tables import heading, table_csv
from sphcore._text import counted, listed, percent, position, readable, shortened
from sphcore._units import Scale

_MOST_TYPES = 8


class HoleRow(NamedTuple):
    place: str  # in words; empty off the Earth
    position: str
    amount: str
    share: str


def reach_extent(study: Study) -> str:
    """As "The sites reach from 5 km to 25 km"."""
    reaches, scale = cast(Coverage, study.coverage).reach, scale_of(study)
    least, most = (scale.length(end, trim=True) for end in (reaches.min(), reaches.max()))
    return (
        f"Every site reaches {most}" if least == most else f"The sites reach from {least} to {most}"
    )


def reach_source(study: Study) -> str:
    """A sentence that says what each site reaches; empty if they have no reach of their own."""
    if study.reach is None:
        return ""
    rule, scale = study.reach, scale_of(study)
    extent = reach_extent(study)
    if not isinstance(rule, Reach):
        return f"{extent}."
    parts, column = [], quoted(rule.column)
    if rule.by_type:
        types = [
            f"{shortened(name, 30)} {_typed(text, scale)}" for name, text in rule.by_type.items()
        ]
        parts.append(f"by {column} ({listed(types, _MOST_TYPES)})")
    elif rule.altitude is not None:
        parts.append(f"for a satellite at {rule.altitude:,g} km above the elevations in {column}")
    elif rule.has_distances:
        parts.append(f"from the column {column} (in {Scale.UNITS[rule.unit]})")
    if own := rule.own_count(study.sites):
        parts.append(f"set one by one for {counted(own, 'site')}")
    if parts and rule.default:
        parts.append(f"{_typed(rule.default, scale)} for any other")
    if rule.column and len(repeats_of(whole_sites(study))[1]):
        parts.append("the longest of any rows at one position")
    if rule.factor != 1:
        parts.append(f"all scaled by {rule.factor:g}")
    return f"{extent}: {'; '.join(parts)}." if parts else f"{extent}."


def holes_in(study: Study, most: int | None = None) -> list[dict[str, Any]]:
    """The figures of the largest. Over weighted points, one that holds none is left out."""
    holes = cast(Coverage, study.coverage).beyond().properties()
    return [hole for hole in holes if hole[study.over.quantity] > 0][:most]


def hole_marks(holes: list[dict[str, Any]]) -> list[Gap]:
    """For a map to number. A mark's distance is about its hole's width."""
    return [Gap(hole["longitude"], hole["latitude"], hole["area"] ** 0.5, ()) for hole in holes]


def hole_rows(study: Study, holes: list[dict[str, Any]]) -> list[HoleRow]:
    return [
        HoleRow(
            hole.get("place", ""),
            position(hole["longitude"], hole["latitude"], 2 if _is_wide(study) else 4),
            amount_text(study, hole[study.over.quantity]),
            percent(hole["share"]),
        )
        for hole in holes
    ]


def holes_csv(study: Study) -> bytes:
    holes = holes_in(study)
    names = [name for name in holes[0] if name != "zone"] if holes else ["rank"]
    headings = [heading(name, study.unit, 2) if name == "area" else name for name in names]
    return table_csv(headings, ([hole[name] for name in names] for hole in holes))


def amount_text(study: Study, amount: float) -> str:
    """An area in the study's unit; or people or weight, without their noun."""
    if study.over.area:
        return f"{readable(amount, 3)} {scale_of(study).area_unit}"
    return study.over.amount(amount)


def loss_phrase(study: Study, amount: float) -> str:
    """What would follow a site's loss, as in "41,200 people would lose cover"."""
    text, counts = amount_text(study, amount), study.over.counts
    if counts != "area":
        text = f"a weight of {text}" if counts == "weight" else f"{text} {counts}"
    loss = "lose cover" if study.k == 1 else f"no longer have {study.k} sites in reach"
    return f"{text.removesuffix('s') if text == '1 points' else text} would {loss}"


def _is_wide(study: Study) -> bool:
    return bool(np.median(cast(Coverage, study.coverage).reach) > 0.01 * scale_of(study).per_radian)


def _typed(text: str, scale: Scale) -> str:
    return scale.distance(Reach(default=text).default_angle(scale.radius_km), trim=True)
