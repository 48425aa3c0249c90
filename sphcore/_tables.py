"""Results in a form that a screen, a terminal and a CSV file can all show."""

from __future__ import annotations

import csv
import io
import re
from abc import ABC, abstractmethod
from collections import UserString
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sphcore._columns.columns import Columns
from sphcore._errors import InputError
from sphcore._notebook import rows_html
from sphcore._text import readable

if TYPE_CHECKING:
    import pandas as pd

Row = tuple[str | float | None, ...]
# A spreadsheet may split at any of these, whichever we meant, and then our quotes do not hold.
_BREAK = r"[,;\t\r\n]"
# A sign, also in its full width, after whatever a spreadsheet may strip.
_SIGN = r"""(?:['"\0\ufeff]|[^\S\t\r\n])*+[-=+@－＝＋＠]"""
_NUMBER = r"[\d.]++(?:[eE][-+]?\d++)?"
_NUMBERS = rf" *+[-+]{_NUMBER}(?:[ ,]-?{_NUMBER}){{0,3}}+\)*+(?:{_BREAK}|$)"  # as in "5, -3" or WKT
_FORMULA = re.compile(rf"^(?={_SIGN}|'*+[\t\r\n])|{_BREAK}(?={_SIGN})(?!{_NUMBERS})")
_GUARD = re.compile(rf"^'(?={_SIGN}|'*+[\t\r\n])|(?<={_BREAK})'(?={_SIGN})")
_CALL = re.compile(r"[=@＝＠].|[A-Za-z]\(|[|!]", re.S)
_NEGATIVE_NUMBER = re.compile(r"-\d+(?:\.\d+)?(?:[eE][-+]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class Table:
    """`name` suits a file name. None is an empty entry."""

    name: str
    title: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    note: str = ""

    def numeric(self) -> list[bool]:
        """By column: whether it holds figures, which are set flush right."""
        places = range(len(self.columns))
        return [not any(isinstance(row[place], str) for row in self.rows) for place in places]

    def texts(self) -> list[list[str]]:
        return [[_text(entry) for entry in row] for row in self.rows]

    def to_csv(self) -> bytes:
        return table_csv(self.columns, self.rows)

    def to_pandas(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.rows, columns=self.columns)

    def _repr_html_(self) -> str:
        return rows_html(self.title, self.columns, self.rows, notes=[self.note])


class HasTables(ABC):
    """An experiment's result, which a notebook shows as its `tables`."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """Give the results as tables, each with `title`, `columns`, `rows` and `to_csv()`.

        Example:
            >>> import sphcore
            >>> [table.name for table in sphcore.experiments.Efficiency([], [], []).tables()]
            ['calibration', 'runtimes', 'scaling']
        """

    def to_pandas(self, name: str | None = None) -> pd.DataFrame:
        """Give one of the `tables` as a DataFrame.

        Args:
            name: That table's. The default is the first.

        Example:
            >>> import sphcore
            >>> result = sphcore.experiments.validate(sphcore.layouts.cube(), repetitions=3)
            >>> result.to_pandas("moments").shape
            (7, 6)
        """
        tables = self.tables()
        if table := next((each for each in tables if name in (None, each.name)), None):
            return table.to_pandas()
        names = ", ".join(each.name for each in tables) or "none"
        raise InputError(f"There is no table {name!r}. The result has: {names}.")

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self.tables())


def table_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe; our reader strips it."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guarded, columns))
    writer.writerows(map(guarded, row) for row in rows)
    content = text.getvalue()
    # Without the mark, Excel reads accented names in the local code page.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", "replace")


def csv_with_columns(own: Mapping[str, Sequence[object]], columns: Columns) -> bytes:
    """Our `own` columns by their headings, and then those of the user's file, as written there."""
    columns = columns.avoiding(own)
    texts = (map(_entry, columns.texts(name).tolist()) for name in columns)
    return table_csv((*own, *columns), zip(*own.values(), *texts, strict=True))


def heading(name: str, unit: str | None, power: int = 1) -> str:
    """As `area_km2`, in plain letters, which any program takes for a column's name."""
    if not (unit and power):
        return name
    if power == 2:
        unit = "sr" if unit == "rad" else f"{unit}2"
    return f"{name}_{unit}"


def _entry(text: str) -> object:
    """A negative number is no formula, and would become text with an apostrophe."""
    return UserString(text) if text[:1] == "-" and _NEGATIVE_NUMBER.fullmatch(text) else text


def guarded(entry: object) -> object:
    """With an apostrophe wherever a spreadsheet could find the start of a formula."""
    if isinstance(entry, str) and _FORMULA.search(entry):
        return _FORMULA.sub(r"\g<0>'", entry)
    return entry


def lightly_guarded(text: str) -> str:
    """For a user's own table, where a telephone number or a negative angle must not change."""
    start = _FORMULA.search(text)
    return str(guarded(text)) if start and _CALL.search(text, start.end()) else text


def unguarded(text: str) -> str:
    return _GUARD.sub("", text)


def _text(entry: str | float | None) -> str:
    if isinstance(entry, float):
        return readable(entry)
    return "–" if entry is None else f"{entry:,}" if isinstance(entry, int) else entry
