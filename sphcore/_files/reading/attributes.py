"""What a table says besides positions: the names, the other columns, and the rows to keep."""

from collections import Counter
from collections.abc import Callable, Collection
from functools import partial

import numpy as np

from sphcore._columns.columns import Columns, filter_remarks, unique_names
from sphcore._columns.filters import Where, described
from sphcore._columns.values import Array, LazyColumn, objects
from sphcore._errors import InputError
from sphcore._files.content.account import Notes
from sphcore._files.content.headings import label_columns
from sphcore._files.content.table import Table
from sphcore._geometry.vectors import Flags, Ints
from sphcore._tables import unguarded
from sphcore._text import counted

_ROWS_JUDGED = 20_000  # for whether names repeat


class FileColumns:
    """Every column of a table under a unique name. Values are made when they are first used."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._is_guarded = table.guarded_names and table.own_form
        width = table.own_width
        numbers = [n for n in (*range(width), *table.columns_beyond_header()) if self._exists(n)]
        names = unique_names([*map(self._heading, numbers), *table.extras])
        self._numbers = dict(zip(names, numbers, strict=False))
        self._extras = dict(zip(names[len(numbers) :], table.extras.values(), strict=True))

    def select(self, rows: Ints, without: Collection[int] = ()) -> Columns:
        """Takes those rows of all the columns but the numbered ones."""
        readers = {name: self._reader(n) for name, n in self._numbers.items() if n not in without}
        readers |= {name: objects(texts).__getitem__ for name, texts in self._extras.items()}
        lazy = {name: LazyColumn(len(rows), partial(read, rows)) for name, read in readers.items()}
        return Columns(lazy, len(rows))

    def names(self, column: int, rows: Ints) -> LazyColumn:
        read, table = self._table.entry_reader(column), self._table
        make = partial(_cleaned, read, table.exact_names, table.guarded_names, rows)
        return LazyColumn(len(rows), make)

    def _heading(self, column: int) -> str:
        header = self._table.header
        heading = header[column] if column < len(header) else ""
        if self._is_guarded:
            heading = unguarded(heading)
        if self._table.exact_names and self._table.own_form and heading.strip():
            return heading
        return heading.strip() or f"Column {column + 1}"

    def _exists(self, column: int) -> bool:
        table = self._table
        if self._heading(column) != f"Column {column + 1}":
            return True
        return any(map(str.strip, table.text_reader(column)(np.arange(len(table.places)))))

    def _reader(self, column: int) -> Callable[[Ints], Array]:
        table = self._table
        return table.value_reader(column) or partial(
            _cleaned, table.text_reader(column), table.exact_names, self._is_guarded
        )


def _cleaned(
    read: Callable[[Ints], list[str]], is_exact: bool, is_guarded: bool, rows: Ints
) -> Array:
    texts = list(map(str if is_exact else str.strip, read(rows)))
    if is_guarded and "'" in "".join(texts):
        texts = list(map(unguarded, texts))
    return objects(texts)


def is_more_than_names(table: Table, column: int, was_chosen: bool) -> bool:
    """Whether the column of names may be a category or a code, and so is kept as a column too."""
    if table.own_form and table.own_name_column() == column:
        return False  # or each saving and reading would add a column
    if not was_chosen and column not in label_columns(table.header):
        return True
    first = table.entry_reader(column)(np.arange(min(len(table.places), _ROWS_JUDGED)))
    counts = Counter(filter(None, map(str.strip, first)))
    return sum(count for count in counts.values() if count > 1) > counts.total() / 2


def matching_rows(
    columns: Columns, where: Where, usable: Flags, notes: Notes, noun: str, need: str
) -> Flags:
    """`usable` marks the rows that have what is needed: `need` is "position" or "polygon"."""
    wanted = columns.matches(where)
    condition, count = described(where, columns), int(np.count_nonzero(wanted & usable))
    if count == 0:
        none = f"no {noun} where {condition}"
        cause = f"{none} has a {need}" if wanted.any() else f"there is {none}"
        raise InputError(f"The filter leaves nothing: {cause}.", kind="empty")
    note = f"Kept {count:,} of {counted(len(usable), noun)}, where {condition}."
    notes.tell(note, "kept", count=count, total=len(usable), noun=noun)
    for remark in filter_remarks(columns, where):
        notes.warn(remark)
    return wanted
