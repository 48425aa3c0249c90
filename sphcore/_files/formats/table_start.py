"""Where a table starts: past titles and comments, to its header, if any, and its first data row."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from sphcore._files.content.account import Notes, numbered
from sphcore._files.content.angles import (
    holds_position,
    is_not_finite,
    is_numeric,
    is_precise,
    split_pair,
)
from sphcore._files.content.headings import (
    columns_named,
    names_a_pair,
    names_an_axis,
    names_two_axes,
    words,
)
from sphcore._files.content.table import Table

HEAD_ROWS = 300  # the header and the first data row are looked for among these
_RULE = re.compile(r"[-=_+:|*~\u2500-\u257f\s]*")
_UNIT_WORDS = {"deg", "degree", "degrees", "dd", "dms", "hms", "h", "hours", "rad", "radians"}
_UNIT_WORDS |= {"d", "min", "minutes", "sec", "seconds"}


class Row(NamedTuple):
    line: int
    entries: list[str]
    comment: bool = False


class Start(NamedTuple):
    header: list[str]
    first: int  # the index of the row after the header, or of the first data row
    has_units: bool = False  # then the header is made of the two rows before `first`


def is_blank(entries: Sequence[str]) -> bool:
    """Whether a row is empty, or only a rule drawn across the table."""
    text = "".join(entries)
    return _RULE.fullmatch(text) is not None and (len(text.strip()) > 2 or not text.strip())


def is_named_header(entries: list[str]) -> bool:
    # "Lat Krabang, Long Beach, 13.7, 100.8" is data; "lat, lon, 2019, 2020" is a header.
    return sum(map(is_precise, entries)) < 2 and names_two_axes(entries)


def is_header_of_one_axis(entries: list[str], width: int) -> bool:
    """`# lon colat` heads its columns too, and shows that the second is no latitude."""
    return len(entries) == width and names_an_axis(entries) and not any(map(is_numeric, entries))


def find_start(rows: Sequence[Row]) -> Start:
    """`rows` are those that are not blank, comments included."""
    live = [index for index, row in enumerate(rows) if not row.comment][:HEAD_ROWS]
    data = [index for index in live if holds_position(rows[index].entries)]
    named = None
    for index in live:
        if is_named_header(rows[index].entries):
            named = index
        elif named is not None and index in data:
            break
    # A long run of data is not a title, whatever words follow it.
    if named is not None and sum(index < named for index in data) <= len(data) / 2 + 2:
        return _with_units(rows, named)
    if not data:
        has_names = live and any(map(names_a_pair, rows[live[0]].entries))
        return Start(rows[live[0]].entries, live[0] + 1) if has_names else Start([], 0)
    width = Counter(len(rows[index].entries) for index in data).most_common(1)[0][0]
    narrowest = min(width, *(len(rows[index].entries) for index in data[len(data) // 2 :]))
    first = next(index for index in data if len(rows[index].entries) >= narrowest)
    model = rows[first].entries
    while first and _is_like(rows[first - 1], model, width):
        first -= 1
    return Start(_header_above(rows[:first], width, len(rows[first].entries)), first)


def _is_like(row: Row, model: list[str], width: int) -> bool:
    """Whether a row above the first full one is data too, with a bad value or fewer entries."""
    entries = list(zip(row.entries, model, strict=False))
    if row.comment:
        return False
    if len(row.entries) != width:
        kept = [pair[0] for pair in entries if all(map(_is_coordinate, pair))]
        return holds_position(kept)
    return any(
        is_numeric(other) and (is_numeric(entry) or is_not_finite(entry))
        for entry, other in entries
    )


def _is_coordinate(entry: str) -> bool:
    return is_precise(entry) or split_pair(entry) is not None


def _header_above(above: Sequence[Row], width: int, first_width: int) -> list[str]:
    for row in reversed(above[-20:]):
        # Comment headers are often padded with extra tabs to line up.
        names = [entry for entry in row.entries if entry.strip()]
        names_one = row is above[-1] and is_header_of_one_axis(names, first_width)
        if row.comment and (is_named_header(names) or any(map(names_a_pair, names)) or names_one):
            for entries in (row.entries, names):
                fits = len(entries) in (width, first_width, width + 1)
                if fits and len(entries) - len(names) < 2:
                    return entries
    last = next((row for row in reversed(above) if not row.comment), None)
    if last and len(last.entries) >= width:
        filled = sum(bool(entry.strip()) for entry in last.entries)
        if filled > width / 2 or any(map(names_a_pair, last.entries)):
            return last.entries
    return []


def _with_units(rows: Sequence[Row], index: int) -> Start:
    """A row of units under the names becomes part of them."""
    names = rows[index].entries
    below = rows[index + 1].entries if index + 1 < len(rows) else []
    units = [entry.strip(" ()[]") if _is_unit(entry) else "" for entry in below]
    if sum(map(bool, units)) < 2 or any(map(is_numeric, below)):
        return Start(names, index + 1)
    merged = [
        f"{name} ({unit})" if unit else name
        for name, unit in zip_longest(names, units, fillvalue="")
    ]
    return Start(merged, index + 2, has_units=True)


def _is_unit(entry: str) -> bool:
    return entry.strip(" ()[]NE") == "°" or bool(_UNIT_WORDS.intersection(words(entry)))


def report_titles(lines: list[int], is_sure: bool, notes: Notes) -> None:
    if lines:
        report = notes.tell if is_sure else notes.warn
        report(f"Not read as data, above the table: {numbered('row', lines)}.")


def table_of_rows(rows: Sequence[Row], start: Start, notes: Notes) -> Table:
    above = rows[: start.first]
    unused = above[:-2] if start.has_units else above
    titles = [row.line for row in unused if not row.comment and row.entries != start.header]
    # Rows that may be sites are never passed over with a mere note.
    is_sure = not any(sum(map(is_precise, row.entries)) > 1 for row in above if not row.comment)
    report_titles(titles, bool(start.header) and is_sure, notes)
    body = [row for row in rows[start.first :] if not row.comment and row.entries != start.header]
    header = start.header
    # R writes no name above its column of row numbers or row names.
    starts_with_axis = any(columns_named(header[:1], axis) for axis in ("lat", "lon"))
    if header and all(
        len(entries) == len(header) + 1
        and entries[-1]
        and (entries[0] == str(number) or (starts_with_axis and not is_numeric(entries[0])))
        for number, (_, entries, _) in enumerate(body, start=1)
    ):
        header = ["", *header]
    in_body = {row.line for row in body}
    others = {row.line: row.entries for row in rows if row.line not in in_body}
    names = _filled(rows[start.first - 2].entries if start.has_units else start.header)
    return Table(
        header,
        [row.entries for row in body],
        [row.line for row in body],
        preamble=[" ".join(row.entries) for row in above[-20:]],
        other_rows=others,
        header_places=[line for line, entries in others.items() if _filled(entries) == names != []],
    )


def _filled(entries: list[str]) -> list[str]:
    return [entry for entry in entries if entry.strip()]
