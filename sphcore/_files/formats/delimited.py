"""Text as a table: finds the separator and splits the lines."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from sphcore._errors import InputError
from sphcore._files.content.account import Notes
from sphcore._files.content.angles import holds_position, is_numeric, is_precise, split_pair
from sphcore._files.content.headings import names_a_pair
from sphcore._files.content.table import Table, check_width
from sphcore._files.formats.spaced import COMMENT, spaced_table, tokens
from sphcore._files.formats.table_start import (
    HEAD_ROWS,
    Row,
    find_start,
    is_blank,
    is_named_header,
    table_of_rows,
)
from sphcore._geometry.vectors import Ints
from sphcore._limits import MAX_COLUMNS
from sphcore._text import listed

# In order of trust: commas and spaces also occur inside numbers and names.
_DELIMITERS = "\t;|,"
SPACES = " "
_OWN_HEADER = re.compile(r"name,latitude,longitude[,\r\n]")
# Others' files may begin alike. Spaces and a leading # count as text only with our line ends too.
_EXPORT_HEADER = re.compile(r'name,latitude,longitude(?:[\r\n]|,(?:[^"\r\n]|"[^"]*+")*+\r\n)')
_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[;,]*[\r\n]', re.I)  # written for Excel
_QUOTED_LINE = re.compile(r'(?<![^\r\n])"((?:[^"\r\n]|"")*+)"(?![^\r\n])')
_NUMBERS = re.compile(r"-?\d++\.\d++(?: ++-?\d[\d.]*+)++")
_SNIFFED_CHARACTERS = 300_000
_SNIFFED_ROWS = 40


def unquoted_lines(text: str) -> str:
    """A spreadsheet saves lines that it never split as one quoted entry each: undo that."""
    head = [line for line in text[: _SNIFFED_CHARACTERS // 100].splitlines()[:10] if line.strip()]
    if head and all(map(_QUOTED_LINE.fullmatch, head)):
        return _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text)
    return text


def text_table(text: str, delimiter: str, notes: Notes) -> Table:
    if delimiter == SPACES:
        table = spaced_table(text, notes)
    else:
        exported = _EXPORT_HEADER.match(text) is not None
        rows = list(_split_rows(text, delimiter, exported, notes))
        start = find_start(rows)
        rows[start.first :] = _with_hash_names(rows[start.first :], notes)
        if delimiter == ",":
            rows[start.first :] = _with_names_joined(rows[start.first :], start.header, notes)
        table = table_of_rows(rows, start, notes)
        table.exact_names, table.own_form = exported, _OWN_HEADER.match(text) is not None
    table.delimiter, table.guarded_names = delimiter, True
    return table


def find_delimiter(text: str) -> str:
    if _OWN_HEADER.match(text):
        return ","
    hint = _SEPARATOR_HINT.match(text)
    if hint and hint[1] in _DELIMITERS:
        return hint[1]
    head = io.StringIO(text[:_SNIFFED_CHARACTERS], newline="")
    live = (line.rstrip("\r\n") for line in head if line.strip() and not COMMENT.match(line))
    lines = list(islice(live, HEAD_ROWS))
    splits = {
        delimiter: [_split_line(line, delimiter) for line in lines]
        for delimiter in _DELIMITERS
        if any(delimiter in line for line in lines)
    }
    scores = {delimiter: _aligned_positions(rows) for delimiter, rows in splits.items()}
    spaced = [tokens(line) for line in lines[-_SNIFFED_ROWS:]]
    if "\t" in splits and _tabs_only_pad(splits["\t"]):
        return SPACES
    for delimiter in sorted(splits, key=lambda each: scores[each] < 0.5 * max(scores.values())):
        if any(map(is_named_header, splits[delimiter])):
            return delimiter
    for delimiter, (names, *rows) in splits.items():
        if rows and len(names) == len(rows[0]) > 1 and _heads_a_pair(names, rows[0]):
            return delimiter
    if _commas_are_decimal(lines[-_SNIFFED_ROWS:], spaced):
        scores.pop(",", None)
    best = max([*scores.values(), sum(map(holds_position, spaced)), 1])
    return next((each for each, score in scores.items() if score >= 0.6 * best), SPACES)


def _heads_a_pair(names: list[str], entries: list[str]) -> bool:
    """Whether the header splits a row so that one cell holds a position, in any form."""
    is_header = not any(map(_NUMBERS.search, names))
    return any(
        (names_a_pair(name) and split_pair(entry)) or (is_header and _NUMBERS.fullmatch(entry))
        for name, entry in zip(names, entries, strict=True)
    )


def _split_line(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])


def _aligned_positions(rows: list[list[str]]) -> int:
    """In how many rows two columns hold numbers, or one holds pairs."""
    numbers: Counter[int] = Counter()
    pairs: Counter[int] = Counter()
    for entries in rows[-_SNIFFED_ROWS:]:
        for column, entry in enumerate(entries[:100] if len(entries) > 1 else []):
            numbers[column] += is_numeric(entry)
            pairs[column] += split_pair(entry) is not None
    return max([0, *sorted(numbers.values())[-2:-1], *pairs.values()])


def _tabs_only_pad(rows: list[list[str]]) -> bool:
    """Whether tabs are repeated to line columns up, so that an empty entry means nothing."""
    table = [entries for entries in rows if holds_position(entries) or is_named_header(entries)]
    filled = {sum(bool(entry.strip()) for entry in entries) for entries in table}
    return len(filled) == 1 and len({len(entries) for entries in table}) > 1


def _commas_are_decimal(lines: list[str], spaced: list[list[str]]) -> bool:
    """`48,85 2,35` is two numbers, not three entries."""
    votes = sum(
        sum(re.fullmatch(r"[-+−]?\d+,\d+°?\s?[NSEW]?", entry) is not None for entry in entries) >= 2
        for entries in spaced
    )
    return votes > len(lines) / 3


def record_shapes(lines: list[str], starts: Ints, delimiter: str, exact: bool) -> tuple[Ints, Ints]:
    """The last line and the number of entries of each record, from the line that it starts on."""
    ends, widths = [], []
    dialect = csv.reader([], delimiter=delimiter, skipinitialspace=not exact).dialect  # made once
    for start, following in pairwise([*starts.tolist(), len(lines)]):
        line, end = lines[start], start
        width = line.count(delimiter) + 1
        if '"' in line and not _has_stray_quote(line, delimiter):
            reader = csv.reader(lines[start:following], dialect)
            try:
                width, end = len(next(reader)), start + reader.line_num - 1
            except csv.Error:
                raise InputError(f"Row {start + 1} has a cell that is too long.") from None
        ends.append(end)
        widths.append(width)
    return np.array(ends), np.array(widths)


def _split_rows(text: str, delimiter: str, exported: bool, notes: Notes) -> Iterator[Row]:
    lines = deque(enumerate(io.StringIO(text, newline=""), start=1))
    while lines:
        number, line = lines.popleft()
        if line.count(delimiter) > MAX_COLUMNS and '"' not in line:
            check_width(line.rstrip("\r\n" + delimiter).count(delimiter) + 1)
        comment = COMMENT.match(line)
        if comment and not (exported and holds_position(_split_line(line, delimiter))):
            entries = _split_line(line[comment.end() :].strip("\r\n"), delimiter)
            # "#1" is more likely a site's name than a comment; `_with_hash_names` decides.
            if re.match(r"#\d", line):
                entries[0] = "#" + entries[0]
        elif '"' in line and not _has_stray_quote(line, delimiter):
            entries, comment = _quoted_record(line, lines, delimiter, exported), None
            if not entries:
                cause = "a quotation mark is never closed, or a cell is too long."
                notes.bad_row("row", number, cause)
        else:
            entries, comment = line.rstrip("\r\n").split(delimiter), None
        if not is_blank(entries) and not (number == 1 and _SEPARATOR_HINT.match(line)):
            yield Row(number, entries, comment is not None)


def _has_stray_quote(line: str, delimiter: str) -> bool:
    """Most programs that write tabs or pipes quote nothing, so a name may begin with a quote."""
    if delimiter not in "\t|" or line.count('"') != 1:
        return False
    return sum(map(is_precise, line.partition('"')[2].split(delimiter))) > 1


def _quoted_record(
    line: str, rest: deque[tuple[int, str]], delimiter: str, exported: bool
) -> list[str]:
    """The entries of a record, which takes further lines from `rest` while a quote is open.

    Nothing, if the quote is never closed; `rest` is then as it was.
    """
    taken = [line]

    def source() -> Iterator[str]:
        yield line
        for _, following in rest:
            taken.append(following)
            yield following
        taken.append("")

    try:
        entries = next(csv.reader(source(), delimiter=delimiter, skipinitialspace=not exported))
        if len(taken) > 1:  # a stray quote must not swallow the rows after it
            next(csv.reader(taken, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return []
    for _ in filter(None, taken[1:]):
        rest.popleft()
    return entries


def _with_names_joined(rows: list[Row], header: list[str], notes: Notes) -> list[Row]:
    """Mend `Paris, France,48.85,2.35`, if every row is words and then two numbers."""
    widths = {len(row.entries) for row in rows} | ({len(header)} - {0})
    if len(header) not in (0, 3) or len(widths) < 2:
        return rows
    for _, entries, _ in rows:
        name, position = entries[:-2], entries[-2:]
        if not name or any(map(is_numeric, name)) or not all(map(is_precise, position)):
            return rows
    notes.tell("Commas before the two numbers were read as part of the name.")
    return [Row(line, [",".join(entries[:-2]), *entries[-2:]]) for line, entries, _ in rows]


def _with_hash_names(rows: list[Row], notes: Notes) -> list[Row]:
    """Keep rows whose name is like `#12`, and report those that were commented out."""
    first = next((row.entries for row in rows if not row.comment), None)
    kept, hidden = [], []
    for row in rows:
        if not row.comment:
            kept.append(row)
        elif first and len(row.entries) == len(first) and holds_position(row.entries):
            if row.entries[0].startswith("#") and not is_numeric(first[0]):
                kept.append(Row(row.line, row.entries))
            else:
                hidden.append(row.line)
    if hidden:
        note = f"Skipped as comments, though they hold numbers: rows {listed(hidden)}."
        notes.warn_of_skipped(note, "row", hidden)
    return kept
