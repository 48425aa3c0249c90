"""Gaps, and new and moved sites: as records for JSON, and as lists for people."""

from collections.abc import Sequence
from typing import Any

from sphcore._cli import terminal
from sphcore._planning.gaps import Gap
from sphcore._sites import Sites
from sphcore._study.study import Study
from sphcore._wording.options import Comparison
from sphcore._wording.phrases import limit_in_full
from sphcore._wording.places import GapRow, changes, gains_title, gap_rows
from sphcore._wording.reach import hole_rows
from sphcore._wording.subject import Subject

_MOST_CHANGES = 20  # in a list for people


def gap_records(subject: Subject, gaps: Sequence[Gap]) -> list[dict[str, Any]]:
    return [
        {
            "longitude": gap.lon,
            "latitude": gap.lat,
            "distance": gap.distance,
            "place": row.place or None,
            "sites": [subject.study.sites.names[site] for site in gap.sites],
            **({} if gap.gain is None else {"gain": gap.gain}),
        }
        for gap, row in zip(gaps, _rows(subject, gaps), strict=True)
    ]


def change_records(subject: Subject, before: Sites) -> list[dict[str, Any]]:
    sites = subject.study.sites
    return [
        {
            "name": sites.names[change.site],
            "longitude": float(sites.lon[change.site]),
            "latitude": float(sites.lat[change.site]),
            "moved": change.moved,
            "place": change.row.place or None,
        }
        for change in changes(subject, before)[0]
    ]


def show_gaps(subject: Subject, gaps: Sequence[Gap]) -> None:
    rows = [(row.distance, row.position, row.place, row.sites) for row in _rows(subject, gaps)]
    which = "the sites around them" if subject.study.k == 1 else f"their {subject.nearest} sites"
    _show_ranked(f"The largest gaps, and {which}", rows)


def show_gains(subject: Subject, gaps: Sequence[Gap], r: float | None) -> None:
    rows = [(f"+{row.gain}", row.position, row.place) for row in _rows(subject, gaps)]
    limit = limit_in_full(r, subject.scale)
    _show_ranked(f"{gains_title(subject, limit)}, after those above", rows)


def show_holes(study: Study, holes: list[dict[str, Any]]) -> None:
    rows = [(row.amount, row.share, row.position, row.place) for row in hole_rows(study, holes)]
    _show_ranked(f"The largest holes in the cover, by {study.over.counts}", rows)


def show_changes(subject: Subject, before: Sites) -> None:
    found, count = changes(subject, before, _MOST_CHANGES)
    rows = [(row.name, row.move, row.position, row.place) for *_, row in found]
    part = f" (the first {len(rows)} of {count:,}; --json has all)" if len(rows) < count else ""
    if rows:
        terminal.show_list(f"New and moved sites{part}", rows)


def show_comparison(title: str, table: Comparison) -> None:
    rows = [
        [row.title, *(f"{text} ({change})" if change else text for text, change, _ in row.entries)]
        for row in table.rows
    ]
    terminal.show_list(title, [[table.corner, *table.names], *rows], range(1, len(table.names) + 1))
    terminal.notes(filter(None, [table.note]))


def _rows(subject: Subject, gaps: Sequence[Gap]) -> list[GapRow]:
    return gap_rows(subject, gaps, subject.scale.per_radian, decimals=4, separator="; ")


def _show_ranked(title: str, rows: Sequence[Sequence[str]]) -> None:
    if rows:
        ranked = [(str(rank), *row) for rank, row in enumerate(rows, 1)]
        terminal.show_list(title, ranked, flush_right=(0, 1))
