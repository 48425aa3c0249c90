"""Text whose columns are set apart by spaces, which may also stand inside names and angles."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sphcore._files.content.account import LimitExceeded, Notes
from sphcore._files.content.angles import (
    holds_position,
    is_not_finite,
    is_numeric,
    is_precise,
    is_value,
)
from sphcore._files.content.headings import names_a_pair
from sphcore._files.content.table import Table
from sphcore._files.formats.table_start import (
    HEAD_ROWS,
    is_blank,
    is_header_of_one_axis,
    is_named_header,
    report_titles,
)
from sphcore._text import listed

COMMENT = re.compile(r"[ \t]*(?:#+|//|%+|!|>(?=\s))[ \t]*")

_LAST = r"\d+(?:[.,]\d+)?"
_DEGREE, _MINUTE, _SECOND = "[°º˚]", "['′’]", "(?:[\"″”]|''|′′)"
_DEGREES, _MINUTES = rf"\d+(?:{_DEGREE} *| +)", rf"\d+(?:{_MINUTE} *| +)"
_BODIES = (
    rf"{_DEGREES}{_MINUTES}{_LAST}{_SECOND}?",
    rf"{_DEGREES}{_LAST}{_MINUTE}?",
    rf"{_LAST} ?{_DEGREE}?",
)
# Both angles must have the same parts, or the 5 of "Pier 5 48.2 N 2.3 E" would be its degrees.
_PAIRS = [
    *(rf"({body} *[NSEW])[\s,;/]+({body} *[NSEWO])" for body in _BODIES),
    *(rf"([NSEW] *{body})[\s,;/]+([NSEWO] *{body})" for body in _BODIES),
    r"(\d\d \d\d \d\d(?:\.\d+)?)\s+([-+−]\d\d \d\d \d\d(?:\.\d+)?)",
]
_SINGLES = [
    r'"[^"]*"',
    r"(?i:POINT) ?[ZM]{0,2} ?\([^()]*\)",
    rf"[-+−]?\d+{_DEGREE} ?{_LAST}{_MINUTE}(?: ?{_LAST}{_SECOND})?(?: ?[NSEWO])?",
    rf"\d+h ?\d+m(?: ?{_LAST}s)?",
]
_TOKEN = re.compile(
    rf"(?:{'|'.join([*_PAIRS, *(f'({one})' for one in _SINGLES)])})(?![^\s,;])|(\S+)"
)
_WORD = re.compile(r"(\S+)")
_NEEDS_CARE = re.compile(r"[°º˚\"(]|\d ?[NSEWh]\b|\b[NSEW] ?\d|\d\d \d\d \d\d")
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_SEARCHED_CHARACTERS, _LONGEST_LINE = 10_000, 1_000_000


class _Token(NamedTuple):
    text: str
    start: int
    end: int


class _Line(NamedTuple):
    number: int
    text: str
    tokens: list[_Token]
    comment: bool

    @property
    def entries(self) -> list[str]:
        return [token.text for token in self.tokens]


_Splitter = Callable[[_Line], list[str]]


def tokens(line: str) -> list[str]:
    return [token.text for token in _tokens(line)]


def _tokens(line: str) -> list[_Token]:
    found, line = [], line[:_SEARCHED_CHARACTERS]
    for match in (_TOKEN if _NEEDS_CARE.search(line) else _WORD).finditer(line):
        last = match.lastindex or 1
        for group in (last - 1, last) if match[last - 1] and last > 1 else (last,):
            text = match[group]
            if len(text) > 1 and text[0] == text[-1] == '"':
                text = text[1:-1]
            elif (bare := text.strip("()[],;")) != text and (not bare or is_numeric(bare)):
                text = bare
            if text or match[group] == '""':
                found.append(_Token(text, *match.span(group)))
    return found


def _lines(text: str) -> Iterator[_Line]:
    for number, raw in enumerate(io.StringIO(text, newline=None), start=1):
        line, comment = raw.rstrip(), COMMENT.match(raw)
        if len(line) > _LONGEST_LINE:
            raise LimitExceeded(
                f"Row {number} is longer than the limit of {_LONGEST_LINE:,} characters. "
                "Give each site a line of its own.",
                limit=_LONGEST_LINE,
            )
        if comment:
            line = " " * comment.end() + line[comment.end() :]
        if not is_blank([line]):
            yield _Line(number, line, _tokens(line), comment is not None)


def spaced_table(text: str, notes: Notes) -> Table:
    lines = list(_lines(text))
    header, first = _find_start(lines)
    body = [line for line in lines[first:] if not line.comment]
    if header:
        body = [line for line in body if line.entries != header.entries]
    data = [line for line in body if _is_data(line.entries)]
    names, split = _layout(header, data, notes) if data else (_names(header), _by_tokens)
    above = lines[:first]
    titles = [line.number for line in above if not line.comment and line is not header]
    report_titles(titles, header is not None, notes)
    width = len(split(data[0])) if data else len(names)
    positioned = {line.number for line in data}
    # A line of another shape is a remark; one of the same shape is a row with a bad value.
    rows = [
        split(line)
        if line.number in positioned
        else (line.entries if len(line.tokens) == width or not data else [])
        for line in body
    ]
    preamble = [line.text for line in above[-20:]]
    named = [header.number] if header and names else []
    places = [line.number for line in body]
    return Table(names, rows, places, preamble=preamble, header_places=named)


def _is_data(entries: list[str]) -> bool:
    """A row with NaN is data too, so that it is refused and not passed over as a remark."""
    return holds_position(entries) or holds_position(
        ["0" if is_not_finite(entry) else entry for entry in entries]
    )


def _find_start(lines: list[_Line]) -> tuple[_Line | None, int]:
    """The header, if any, and the index of the first row."""
    live = [index for index, line in enumerate(lines) if not line.comment][:HEAD_ROWS]
    data = [index for index in live if holds_position(lines[index].entries)]
    named = [index for index in live if is_named_header(lines[index].entries)]
    named = [index for index in named if "and" not in lines[index].entries]  # else it is a title
    named = [index for index in named if sum(row < index for row in data) <= len(data) / 2]
    if named:
        first_data = next((index for index in data if index > named[0]), len(lines))
        index = max(index for index in named if index < first_data)
        return lines[index], index + 1
    if not data:
        return None, 0
    # A title may hold two numbers, but seldom fractions, as the rows below it do.
    precise = [index for index in data if any(map(is_precise, lines[index].entries))]
    shapes = {_shape(lines[index]) for index in precise}
    first = next(
        index for index in data if len(precise) <= len(data) / 2 or _shape(lines[index]) in shapes
    )
    for line in reversed(lines[max(0, first - 20) : first]):
        if line.comment and is_named_header(line.entries):
            return line, first
    last = lines[first - 1] if first else None
    if last and last.comment and is_header_of_one_axis(_names(last), len(lines[first].tokens)):
        return last, first
    if last and not last.comment and len(last.tokens) == len(lines[first].tokens):
        if any(is_numeric(entry) or is_not_finite(entry) for entry in last.entries):
            return None, first - 1
        if len(last.tokens) > 1 or names_a_pair(last.text):
            return last, first
    return None, first


def _shape(line: _Line) -> tuple[int, bool, bool]:
    numeric = [is_numeric(entry) for entry in line.entries]
    return sum(numeric), numeric[0], numeric[-1]


def _names(header: _Line | None) -> list[str]:
    names: list[str] = []
    for entry in header.entries if header else []:
        if names and (entry.startswith(("(", "[")) or names[-1].count("(") > names[-1].count(")")):
            names[-1] += f" {entry}"
        elif not entry.lower().endswith(":") or names:
            names.append(entry)
    return names


def _layout(header: _Line | None, data: list[_Line], notes: Notes) -> tuple[list[str], _Splitter]:
    """The column names and the simplest way of splitting that gives every row the same shape."""
    spans = _fixed_spans(data, {token.start for token in header.tokens} if header else set())

    def by_position(line: _Line) -> list[str]:
        entries = []
        for start, end in spans:
            inside = [token for token in line.tokens if start <= token.start < end]
            whole = line.text[start:end].strip()
            entries.append(inside[0].text if len(inside) == 1 else whole)
        return entries

    sample = data[:: len(data) // HEAD_ROWS + 1]
    fitting: list[_Splitter] = [
        split
        for split in (_by_wide_gaps, _by_tokens, by_position)
        if (split is by_position or len({len(split(line)) for line in data}) == 1)
        and _keeps_numbers_apart(split, sample)
    ]
    spellings = [_names(header), _by_wide_gaps(header)] if header else []
    for split in fitting:
        for names in spellings:
            if len(names) == len(split(data[0])):
                return names, split
    if header and by_position in fitting:
        names = _names_by_position(header, spans)
        if is_named_header(names) and not (header.comment and len(_names(header)) > len(spans) + 2):
            return names, by_position
    if fitting and not header:
        return [], fitting[0]
    split = _around_numbers(data, notes)
    names = _names(header)
    if len(names) == len(split(data[0])):
        return names, split
    return [], fitting[0] if fitting else split


def _by_tokens(line: _Line) -> list[str]:
    return line.entries


def _by_wide_gaps(line: _Line) -> list[str]:
    entries = _WIDE_GAP.split(line.text.strip())
    return [entry.strip('"') if entry[:1] == '"' else entry for entry in entries]


def _keeps_numbers_apart(split: _Splitter, lines: list[_Line]) -> bool:
    """Whether rows keep a position, and each column is of numbers throughout, or of none."""
    rows = [split(line) for line in lines]
    if not all(map(_is_data, rows)):
        return False
    for entries in zip(*rows, strict=True):
        precise = sum(map(is_precise, entries))
        others = sum(not is_value(entry) for entry in entries)
        crowded = sum(
            sum(map(is_precise, entry.split())) > 1 for entry in entries if "°" not in entry
        )
        if min(precise, others) > len(rows) / 5 or crowded > len(rows) / 2:
            return False
    return True


def _fixed_spans(data: list[_Line], headed: set[int]) -> list[tuple[int, int]]:
    """The stretches of characters between gaps that run through every row."""
    used = np.zeros(max(line.tokens[-1].end for line in data) + 2, dtype=np.int8)
    for start, end in {(token.start, token.end) for line in data for token in line.tokens}:
        used[start + 1 : end + 1] = 1
    edges = np.flatnonzero(np.diff(used)).tolist()
    sample = data[:: len(data) // HEAD_ROWS + 1]
    spans: list[tuple[int, int]] = []
    after_text = False
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        entries = [line.text[start:end].strip() for line in sample]
        is_text = not any(map(is_numeric, entries))
        # The last word of the few longest names is no column of its own.
        is_tail = after_text and is_text and start == spans[-1][1] + 1 and not all(entries)
        if is_tail and not (start in headed and sum(map(bool, entries)) > len(entries) / 2):
            start = spans.pop()[0]
        spans.append((start, end))
        after_text = not all(is_numeric(entry) for entry in entries if entry)
    return spans


def _names_by_position(header: _Line, spans: list[tuple[int, int]]) -> list[str]:
    names = [""] * len(spans)
    for token in header.tokens:
        overlaps = [min(end, token.end) - max(start, token.start) for start, end in spans]
        column = overlaps.index(max(overlaps))
        names[column] = f"{names[column]} {token.text}".strip()
    return names


def _number_run(entries: list[str]) -> tuple[int, int]:
    """The stretch of numbers with the most fractions in it, or failing that the longest."""
    marks = "".join("1" if is_value(entry) else "0" for entry in entries)
    runs = [match.span() for match in re.finditer("1+", marks)] or [(0, 0)]
    return max(runs, key=lambda run: (sum(map(is_precise, entries[slice(*run)])), run[1] - run[0]))


def _around_numbers(data: list[_Line], notes: Notes) -> _Splitter:
    """Split rows that do not line up into the words before the numbers, these, and the rest."""
    runs = {line.number: _number_run(line.entries) for line in data}
    lengths = Counter(end - start for start, end in runs.values())
    count = max(sorted(lengths), key=lambda length: lengths[length])
    leading = any(start for start, _ in runs.values())
    odd = [number for number, (start, end) in runs.items() if end - start != count]
    if odd:
        notes.warn(f"Check rows {listed(odd)}: they hold more or fewer numbers than the others.")

    def bounds(line: _Line) -> tuple[int, int]:
        (start, end), entries = runs[line.number], line.entries
        while leading and end - start > count and not is_precise(entries[start]):
            start += 1  # the 5 of "Pier 5"
        return start, min(end, start + count)

    trailing = any(bounds(line)[1] < len(line.tokens) for line in data)

    def split(line: _Line) -> list[str]:
        (start, end), entries = bounds(line), line.entries
        numbers = entries[start:end] + [""] * (count - (end - start))
        before, after = " ".join(entries[:start]).rstrip(",:"), " ".join(entries[end:])
        return ([before] if leading else []) + numbers + ([after] if trailing else [])

    return split
