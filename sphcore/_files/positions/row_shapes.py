"""Rows whose entries do not line up with the header: a stray separator or quotation mark."""

from collections.abc import Sequence

import numpy as np

from sphcore._files.content.account import Notes
from sphcore._files.content.angles import holds_position, is_null, is_numeric, is_precise
from sphcore._files.content.table import Table
from sphcore._files.positions.axes_by_value import Axes
from sphcore._text import counted


def check_unnamed_entries(table: Table, axes: Axes, notes: Notes) -> None:
    """Every row may be longer than the header, as with unquoted names like "City, Country"."""
    extra = table.own_width - len(table.header)
    if not (table.header and extra) or axes.how == "chosen":
        return
    cause = f"Every row has {counted(extra, 'cell')} more than the header"
    own = [table.source_of(column) for column in axes.columns]
    is_text = [not any(map(is_numeric, table.sample(n))) for n in range(min(own) + extra)]
    could_be_split = any(all(is_text[n : n + extra + 1]) for n in range(min(own)))
    shifted = list(zip(*(table.entries(n + extra)[:20] for n in own), strict=True))
    if could_be_split and all(holds_position(list(entries)) for entries in shifted):
        raise table.unclear(f"{cause}, so a name may be split and the columns after it shifted.")
    if not any(map(is_precise, table.sample(0))) and any(all(map(is_precise, c)) for c in shifted):
        raise table.unclear(f"{cause}, so the first column may be the one without a name.")
    notes.warn(f"{cause}; the header was taken to name the first {len(table.header)}.")


def check_overlong_rows(table: Table, axes: Axes, notes: Notes) -> None:
    """A separator inside a name or number shifts the entries after it: refuse if it may have."""
    if table.delimiter in (None, " "):
        return
    lengths = np.array([len(row) for row in table.rows])
    width = len(table.header) or int(np.bincount(lengths).argmax())
    own = [table.source_of(column) for column in axes.columns]
    usual_width = max(width, int(lengths.min()))
    usual = next((row for row in table.rows if len(row) == usual_width), None)
    commonest, doubtful = int(np.bincount(lengths).argmax()), []
    for index in np.flatnonzero(lengths > width).tolist():
        row = table.rows[index]
        spills = _filled_width(row) > width
        if not spills and len(row) <= commonest:  # a separator ends most rows
            continue
        first = 0 if spills else 1  # a name may be a number; that alone shows no shift
        is_shifted = usual is not None and any(
            is_numeric(entry) != is_numeric(model) and not (is_null(entry) or is_null(model))
            for entry, model in zip(row[first : max(own) + 1], usual[first:], strict=False)
        )
        is_cut = spills and table.delimiter == "," and any(_is_cut(row, n) for n in own)
        if is_shifted or is_cut:
            count = _filled_width(row) if spills else len(row)
            cause = (
                f"has {count} cells where {width} are expected. "
                f"Put quotation marks around any value that holds {table.delimiter!r}."
            )
            table.bad_row(index, cause, notes)
            row.clear()
            continue
        if spills and len(row) > usual_width and is_numeric(row[min(max(own) + 1, len(row) - 1)]):
            doubtful.append(index)
    if doubtful:
        notes.warn(
            f"More than {usual_width} cells are in {table.which(doubtful)}. If a name there holds "
            f"{table.delimiter!r}, its position is misread: put quotation marks around it."
        )


def check_swallowed_rows(table: Table, notes: Notes) -> None:
    """A stray quotation mark makes one entry of all the rows up to the next."""
    if table.delimiter is None:
        return
    spanning = np.flatnonzero(np.diff(table.places[: len(table.rows)], append=np.inf) > 1)
    for row in spanning.tolist():
        lines = [line for entry in table.rows[row] for line in entry.splitlines()]
        wide = (entries for line in lines if len(entries := line.split(table.delimiter)) > 2)
        if len(lines) > len(table.rows[row]) and any(map(holds_position, wide)):
            notes.warn(
                f"{table.where(row)} has a quoted cell that runs over several lines and holds what "
                "look like other rows. If they are, remove the stray quotation mark."
            )
            return


def _is_cut(row: list[str], column: int) -> bool:
    """Whether this entry and the next may be one number with a decimal comma."""
    has_next = column + 1 < len(row)
    return has_next and row[column].strip().lstrip("+-").isdigit() and row[column + 1].isdigit()


def _filled_width(entries: Sequence[str]) -> int:
    return max((place for place, entry in enumerate(entries, start=1) if entry.strip()), default=0)
