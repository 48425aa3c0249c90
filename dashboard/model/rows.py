"""What the filter's form needs to know of the rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping

from sphcore import Columns
from sphcore._rows import matching
from sphcore._wording import SIGNS as _SIGNS
from sphcore._wording import described_briefly as described  # noqa: F401  ALIAS
from sphcore._wording import is_comparison as is_comparison  # ALIAS
from sphcore._wording import name_and_sign

Where = Mapping[str, tuple[str, ...]]  # as the library's: a column's name may have a sign after it
SIGNS = _SIGNS | {"": (":", "is one of")}  # ALIAS


def on_columns(where: Where, columns: Collection[str]) -> Where:
    """The conditions whose column is among these."""
    return {key: where[key] for key in where if name_and_sign(key, columns)[0] in columns}


def value_counts(parts: tuple[Columns, ...], name: str, where: Where) -> Counter[str]:
    """Of the rows that pass the filter's other columns."""
    others = {key: where[key] for key in where if name_and_sign(key, parts[0])[0] != name}
    counts = Counter[str]()
    for part in parts:
        if part.count:
            counts.update(part.texts(name)[matching(part, others)].tolist())
    return counts
