"""Districts as the map shows them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from dashboard.arrays import Floats
from sphcore import Domain


@dataclass(frozen=True, eq=False)
class Shading:
    """The outlines are sent to the page again only when `regions` is another object."""

    regions: Sequence[Domain]
    shades: Floats  # by region: from 0 (best served) to 1, or NaN where there is no figure
    lines: Sequence[Sequence[str]]  # by region: its name, and then its figures, for the tooltip
    title: str  # of the legend
    ends: tuple[str, str]  # what 0 and 1 stand for
