"""Layouts side by side: their figures overall, and one figure by district."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sphcore._errors import InputError
from sphcore._study.fairness import district_extremes
from sphcore._study.options import Layout
from sphcore._study.study import distances_of
from sphcore._study.summary import distances_in
from sphcore._study.workload import PER, workload_of
from sphcore._tables import heading, table_csv
from sphcore._text import amount_of_money, percent, shortened, to_kth
from sphcore._wording.decision import Verdict
from sphcore._wording.districts import Entry
from sphcore._wording.fairness import DISTRICT_GAP, GINI, TENTH, gini_text
from sphcore._wording.headline import TITLES, change_text
from sphcore._wording.phrases import (
    LONGEST_NAME,
    beyond_title,
    in_points,
    limit_text,
    signed,
    verdict,
    within_title,
)
from sphcore._wording.reach import amount_text
from sphcore._wording.subject import Subject
from sphcore._wording.workload import ONLY_FULL, SERVED, Worded, figure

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
    note: str = ""  # on the workload's rows, or why they are missing

    def to_csv(self) -> bytes:
        return table_csv([self.corner, *self.names], ([row.key, *row.values] for row in self.rows))


def overall(subject: Subject, layouts: Sequence[Layout], *, is_brief: bool = False) -> Comparison:
    """`is_brief` leaves out fairness and workload, which take longer than a drag can spare."""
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
    more = Comparison("", [], []) if is_brief else who_is_left_out(subject, layouts)
    rows += more.rows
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
    return Comparison("Figure", [layout.name for layout in layouts], rows, more.note)


def who_is_left_out(subject: Subject, layouts: Sequence[Layout]) -> Comparison:
    """Their fairness, and their workload if the sites have a capacity."""
    names, rows = [layout.name for layout in layouts], _fairness_rows(subject, layouts)
    try:
        more = _workload_rows(subject, layouts)
        note = f"{Worded(workload_of(subject.study)).rule_sentence}" if more else ""
        return Comparison("Figure", names, rows + more, note)
    except InputError as error:
        return Comparison("Figure", names, rows, f"The workloads are not compared. {error}")


def _fairness_rows(subject: Subject, layouts: Sequence[Layout]) -> list[Row]:
    study, laws = subject.study, [layout.law for layout in layouts]
    tenths = [float(law.icdf(0.9)) for law in laws]
    rows = [
        _lengths(TENTH, heading("q90", study.unit), tenths, subject),
        _row(GINI, "gini", [law.gini() for law in laws], gini_text, partial(_step, _fine, False)),
    ]
    if study.districts is not None:
        ends = filter(None, (district_extremes(study.districts.table(law)) for law in laws))
        if gaps := [most.value - least.value for least, most in ends]:
            rows.append(_lengths(DISTRICT_GAP, heading("district_gap", study.unit), gaps, subject))
    return rows


def _workload_rows(subject: Subject, layouts: Sequence[Layout]) -> list[Row]:
    """None without a capacity. All are set against the level of the study's own sites."""
    study, amount = subject.study, subject.study.over.amount
    if study.capacity is None:
        return []
    worded, own = Worded(workload_of(study)), study.sites
    works = [workload_of(study, None if x.law.sites is own else x.law.sites) for x in layouts]

    def row(title: str, key: str, values: Any, text: Any, more: bool | None) -> Row:
        return _row(title, key, values, text, partial(_step, text, more))

    totals = [float(work.capacity.sum()) for work in works]
    rows = [row(f"Capacity ({study.capacity.unit})", "capacity", totals, figure, None)]
    if study.capacity.is_in_people:
        rows.append(row(SERVED, "served", [work.served for work in works], amount, True))
        rows.append(row(ONLY_FULL, "only_full", [work.only_full for work in works], amount, False))
    medians, level = [PER * work.access_median for work in works], worded.work.level
    rows.append(
        row(f"{worded.access_title}, median", "access_median_per_1000", medians, figure, True)
    )
    below = [work.share_below(level) for work in works]
    key = f"share_below_{level:.12g}_per_1000"
    return [*rows, _row(worded.below_title, key, below, percent, partial(_step, in_points, False))]


def _fine(step: float) -> str:
    return gini_text(step) if step >= 0.0005 else "<0.001"


def district_figures(subject: Subject) -> dict[str, str]:
    """The titles of those that `by_district` can compare, the usual one first."""
    limits = subject.limits[-1:] if subject.cover else distances_of(subject.study)[:1]
    titles = [within_title(limit_text(r, subject.scale), subject.study.k) for r in limits]
    shares = {"within": titles[0]} if titles else {}
    return shares | {key: f"{TITLES[key]} distance" for key in ("mean", "max")}


def by_district(subject: Subject, layouts: Sequence[Layout], chosen: str = "") -> Comparison:
    """The districts that the first layout serves worst come first."""
    from sphcore._districts.districts import DistrictTable  # it needs shapely

    study, titles = subject.study, district_figures(subject)
    chosen, within = chosen or next(iter(titles)), distances_of(study)[:1]
    tables = [
        DistrictTable(each.law, study.districts, within, None, (each.coverage, None))
        for each in layouts
    ]
    key = DistrictTable.key("within", tables[0].limits[0]) if chosen == "within" else chosen
    measured = np.isfinite(tables[0].columns["mean"])
    districts = tables[0].rows[measured]
    values = np.array(
        [table.columns[key][table.rows.searchsorted(districts)] for table in tables]
    ).T
    names = np.array(tables[0].names, dtype=object)[measured]
    order = np.lexsort(
        (values[:, 0] * (1 if chosen == "within" else -1), districts == len(study.districts))
    )
    row = _shares if chosen == "within" else _lengths
    rows = [
        row(shortened(names[i], LONGEST_NAME), names[i], values[i].tolist(), subject) for i in order
    ]
    corner = titles[chosen] if chosen == "within" else f"{titles[chosen]} ({study.unit})"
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
