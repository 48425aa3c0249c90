"""A table from a source that holds typed columns: a frame, Parquet, or a GIS file's attributes.

Its entries become text only where they are looked at, so a million rows cost little.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sphcore._columns.values import Array, array_of, objects, widened
from sphcore._files.content.table import Table, check_width, typed
from sphcore._geometry.vectors import Floats, Ints


class TypedColumn:
    """A pandas Series, an array or a list, which nobody changes afterwards."""

    def __init__(self, values: Any) -> None:
        self._values = objects(values) if isinstance(values, list) else values
        self._by_position = getattr(self._values, "iloc", self._values)

    def __len__(self) -> int:
        return len(self._values)

    def texts(self, rows: slice | Ints = slice(None)) -> list[str]:
        chosen = self._by_position[rows]
        if chosen.dtype.kind == "f":
            chosen = array_of(chosen)
        texts = [value if type(value) is str else _text(value) for value in chosen.tolist()]
        for row in np.flatnonzero(chosen.isna()).tolist() if hasattr(chosen, "isna") else ():
            texts[row] = ""
        return texts

    def values(self, rows: slice | Ints = slice(None)) -> Array:
        return array_of(self._by_position[rows])

    def entries(self) -> list[str]:
        return list(map(typed, self.texts(), self.values().tolist()))

    def floats(self) -> Floats | None:
        dtype = self._values.dtype
        is_numeric = isinstance(dtype, np.dtype) and dtype.kind in "fiu"
        return widened(np.asarray(self._values)) if is_numeric else None


def _text(value: object) -> str:
    if type(value) is float:
        return repr(value).removesuffix(".0") if value == value else ""
    return "" if value is None or isinstance(value, bytes) else str(value)


class _Rows(Sequence[list[str]]):
    def __init__(self, columns: list[TypedColumn]) -> None:
        self._columns = columns
        self._sliced: dict[range, list[list[str]]] = {}  # one sample is asked for many times

    def __len__(self) -> int:
        return len(self._columns[0]) if self._columns else 0

    def __getitem__(self, rows: Any) -> Any:
        chosen = range(len(self))[rows]
        if isinstance(chosen, int):
            return [column.texts(slice(chosen, chosen + 1))[0] for column in self._columns]
        if chosen not in self._sliced:
            texts = (column.texts(rows) for column in self._columns)
            self._sliced[chosen] = list(map(list, zip(*texts, strict=True)))
        return self._sliced[chosen]


class ColumnTable(Table):
    def __init__(self, columns: Sequence[tuple[str, TypedColumn]], noun: str = "row") -> None:
        check_width(len(columns))
        super().__init__([name for name, _ in columns], [], (), noun, exact_names=True)
        self._typed = [column for _, column in columns]
        self.rows = _Rows(self._typed)  # type: ignore[assignment]
        self.places = range(1, len(self.rows) + 1)

    def floats(self, column: int) -> Floats | None:
        return None if column in self.halves else self._typed[column].floats()

    def typed_entries(self, column: int) -> list[str]:
        return self._typed[column].entries()

    def text_reader(self, column: int) -> Callable[[Ints], list[str]]:
        return self._typed[column].texts

    def value_reader(self, column: int) -> Callable[[Ints], Array]:
        return self._typed[column].values

    def columns_beyond_header(self) -> list[int]:
        return []
