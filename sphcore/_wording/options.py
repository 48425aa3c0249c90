"""Layouts side by side: their figures overall, and one figure by district."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sphcore._study.options import Layout
from sphcore._study.study import distances_of
from sphcore._study.summary import distances_in
from sphcore._tables import heading, table_csv
from sphcore._text import amount_of_money, percent, shortened, to_kth
from sphcore._wording.decision import Verdict
from sphcore._wording.districts import Entry
from sphcore._wording.headline import TITLES, change_text
from sphcore._wording.phrases import (
    LONGEST_NAME,
    beyond_title,
    limit_text,
    signed,
    verdict,
    within_title,
)
from sphcore._wording.reach import amount_text
from sphcore._wording.subject import Subject

_PROOFS = {"proven": "proven best", "bound": "bounded"}


class Row(NamedTuple):
    title: str
    entries: list[Entry]  # by layout; a change is from the first
    key: str  # for a file, with the unit of the values
    values: Sequence[float | str | None]


class Comparison(NamedTuple):
    corner: str  # the heading of the titles
    names: list[str]
    rows: list[Row]

    def to_csv(self) -> bytes:
        return table_csv([self.corner, *self.names], ([row.key, *row.values] for row in self.rows))


def overall(subject: Subject, layouts: Sequence[Layout]) -> Comparison:
    study, scale = subject.study, subject.scale
    counts = [len(layout.law.sites) for layout in layouts]
    rows = [_row("Sites", "sites", counts, "{:,}".format, partial(_step, "{:,}".format, None))]
    for limit in subject.limits:
        shares, reach = [layout.share_within(limit) for layout in layouts], limit_text(limit, scale)
        name = "reach" if limit is None else heading(f"{limit:.12g}", study.unit)
        rows.append(_shares(within_title(reach, study.k), f"share_within_{name}", shares, subject))
        if not study.over.area:
            title, text = beyond_title(reach, study.k), partial(amount_text, study)
            left = [(1 - share) * study.over.total for share in shares]
            title = f"{study.over.heading} {title[0].lower()}{title[1:]}" if study.k == 1 else title
            rows.append(
                _row(title, f"weight_beyond_{name}", left, text, partial(_step, text, False))
            )
    distances = [distances_in(layout.law) for layout in layouts]
    for key in distances[0]:
        title = f"{TITLES[key]} distance{to_kth(study.k)}" if key == "mean" else TITLES[key]
        rows.append(
            _lengths(title, heading(key, study.unit), [each[key] for each in distances], subject)
        )
    decisions = [layout.decision for layout in layouts]
    costs = [decision and decision.spent for decision in decisions]
    if any(cost is not None for cost in costs):
        texts = [Entry("–" if cost is None else amount_of_money(cost)) for cost in costs]
        rows.append(Row("Cost", texts, "cost", costs))
    if any(decisions):
        proofs = [decision and _PROOFS.get(decision.proof, "not proven") for decision in decisions]
        aims = [decision and Verdict(study, decision).aim for decision in decisions]
        for title, key, words in (
            ("Chosen for", "goal", aims),
            ("For that, it is", "proof", proofs),
        ):
            rows.append(Row(title, [Entry(word or "–") for word in words], key, words))
    return Comparison("Figure", [layout.name for layout in layouts], rows)


def district_figures(subject: Subject) -> dict[str, str]:
    """The titles of those that `by_district` can compare, the usual one first."""
    limits = subject.limits[-1:] if subject.cover else distances_of(subject.study)[:1]
    titles = [within_title(limit_text(r, subject.scale), subject.study.k) for r in limits]
    shares = {"within": titles[0]} if titles else {}
    return shares | {key: f"{TITLES[key]} distance" for key in ("mean", "max")}


def by_district(subject: Subject, layouts: Sequence[Layout], figure: str = "") -> Comparison:
    """The districts that the first layout serves worst come first."""
    from sphcore._districts.districts import DistrictTable  # it needs shapely

    study, titles = subject.study, district_figures(subject)
    figure, within = figure or next(iter(titles)), distances_of(study)[:1]
    tables = [
        DistrictTable(each.law, study.districts, within, None, (each.coverage, None))
        for each in layouts
    ]
    key = DistrictTable.key("within", tables[0].limits[0]) if figure == "within" else figure
    measured = np.isfinite(tables[0].columns["mean"])
    districts = tables[0].rows[measured]
    values = np.array(
        [table.columns[key][table.rows.searchsorted(districts)] for table in tables]
    ).T
    names = np.array(tables[0].names, dtype=object)[measured]
    order = np.lexsort(
        (values[:, 0] * (1 if figure == "within" else -1), districts == len(study.districts))
    )
    row = _shares if figure == "within" else _lengths
    rows = [
        row(shortened(names[i], LONGEST_NAME), names[i], values[i].tolist(), subject) for i in order
    ]
    corner = titles[figure] if figure == "within" else f"{titles[figure]} ({study.unit})"
    return Comparison(corner, [layout.name for layout in layouts], rows)


def _shares(title: str, key: str, shares: list[float], subject: Subject) -> Row:
    return _row(title, key, shares, percent, partial(change_text, subject, is_share=True))


def _lengths(title: str, key: str, lengths: list[float], subject: Subject) -> Row:
    return _row(
        title, key, lengths, subject.scale.length, partial(change_text, subject, is_share=False)
    )


def _row(
    title: str,
    key: str,
    values: Sequence[float],
    text: Callable[[float], str],
    change: Callable[[float, float], tuple[str, str]],
) -> Row:
    return Row(
        title, [Entry(text(value), *change(values[0], value)) for value in values], key, values
    )


def _step(
    text: Callable[[float], str], more_is_better: bool | None, before: float, now: float
) -> tuple[str, str]:
    if abs(step := now - before) <= 1e-9 * before:
        return "", ""
    return signed(step, text(abs(step))), "" if more_is_better is None else verdict(
        step, more_is_better
    )
