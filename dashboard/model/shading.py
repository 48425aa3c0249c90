"""Districts as the map shows them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dashboard.arrays import Floats


@dataclass(frozen=True, eq=False)
class Shading:
    districts: Any  # as `read_districts` gives them
    shades: Floats  # by district: from 0 (best served) to 1, or NaN where there is no figure
    lines: Sequence[Sequence[str]]  # by district: its name, and then its figures, for the tooltip
    title: str  # of the legend
    ends: tuple[str, str]  # what 0 and 1 stand for
