"""Which column names the sites: the likeliest by its heading, unless its values repeat."""

import re
from typing import NamedTuple

from sphcore._files.content.angles import is_null, is_shape
from sphcore._files.content.headings import is_plain_label, label_columns
from sphcore._files.content.table import Column, Table, column_index

_SAMPLE_ROWS = 500
_NO_NAME = re.compile(r"\s*(?:\d{4}[-/]\d\d|\d\d?[-/.]\w{1,3}[-/.]\d{2,4}|\w+://)")  # dates, links
# A column gives way to a later one if it has under this share of that one's distinct values.
_TO_CODES, _PLAIN_TO_WORDS, _QUALIFIED_TO_WORDS, _UNNAMED = 0.34, 0.5, 0.75, 0.9
_HALF = 0.5
_WORD = re.compile(r"(?<!\S)[^\W\d_]{2,}(?!\S)")


class _Candidate(NamedTuple):
    column: int
    distinct: float  # share of its values
    is_words: bool  # as against codes
    is_named: bool
    filled: float  # share of the rows
    worded: float  # share of the rows that hold a word, as General Hospital 1 does and node/1 not


def choose_label(table: Table, wanted: Column | None, used: set[int]) -> int | None:
    """`used` are the columns of the position."""
    if wanted is not None:
        return column_index(table, wanted, "name")
    own = table.own_name_column()
    if table.own_form and own not in used and any(table.first_entries(own)[:20]):
        return own
    rows = _one_row_a_place(table, sorted(used))
    used = {*used, *map(table.source_of, used), *table.halves}
    named = [column for column in label_columns(table.header) if column not in used]
    others = [column for column in range(len(table.columns)) if column not in {*used, *named}]
    candidates = (_candidate(rows, column, column in named) for column in named + others)
    best = None
    for other in filter(None, candidates):
        if best is None or _gives_way(table, best, other):
            best = other
        if best.distinct >= _UNNAMED and best.filled >= _HALF:
            break
    if best is None or not (best.is_named or named):
        return best.column if best else next(iter(named), None)
    return best.column if best.is_named or best.distinct > _QUALIFIED_TO_WORDS else named[0]


def _one_row_a_place(table: Table, position: list[int]) -> list[list[str]]:
    """A station's name rightly repeats in the rows of its readings."""
    own = [table.source_of(column) for column in position]
    rows = table.rows[:: len(table.rows) // _SAMPLE_ROWS + 1]
    return list({tuple(row[n] for n in own if n < len(row)): row for row in rows}.values())


def _candidate(rows: list[list[str]], column: int, is_named: bool) -> _Candidate | None:
    entries = [row[column].strip() for row in rows if column < len(row)]
    entries = [entry for entry in entries if not is_null(entry)]
    distinct = len(set(entries))
    texts = [entry for entry in entries if re.search(r"[^\W\d_]", entry[:200])]
    texts = [entry for entry in texts if not (_NO_NAME.match(entry) or is_shape(entry))]
    if not entries or not (is_named or min(len(texts), distinct) > len(entries) / 2):
        return None
    is_words = sum(not re.search(r"\d", entry[:200]) for entry in texts) > len(entries) / 2
    worded = sum(_WORD.search(entry[:200]) is not None for entry in texts) / len(rows)
    # Many places have no name, but a column of rare remarks is not one of names.
    share = distinct / len(entries if is_named else rows)
    return _Candidate(column, share, is_words, is_named, len(entries) / len(rows), worded)


def _gives_way(table: Table, first: _Candidate, later: _Candidate) -> bool:
    """A column gives way to one that repeats less, or if mostly blank, to one full of names."""
    if first.filled < _HALF and later.worded > 2 * first.filled and later.distinct >= _UNNAMED:
        return True
    return first.distinct < _margin(table, first, later) * later.distinct


def _margin(table: Table, first: _Candidate, later: _Candidate) -> float:
    if not first.is_named:
        return _UNNAMED
    if not later.is_words:
        return _TO_CODES
    return _PLAIN_TO_WORDS if is_plain_label(table.header[first.column]) else _QUALIFIED_TO_WORDS
