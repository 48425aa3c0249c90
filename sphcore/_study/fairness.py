"""How evenly the distance is shared: among people, and among districts."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from sphcore._geometry.vectors import Floats
from sphcore._laws.nearest import NearestSiteDistance, workings_of
from sphcore._measures.points import PointMeasure
from sphcore._text import shortened

if TYPE_CHECKING:  # it needs shapely
    from sphcore._districts.districts import DistrictTable

_LORENZ_POINTS = 400


class Extreme(NamedTuple):
    name: str
    value: float


def lorenz_curve(law: NearestSiteDistance) -> tuple[Floats, Floats]:
    """Shares of the people, the nearest first, and their shares of all the distance.

    It is for drawing. Over an area, its points are good to about 1e-4.
    """
    if law.discrete:
        measure = cast(PointMeasure, workings_of(law).measure)
        shares, parts = measure.shares, measure.distance * measure.weight
    else:
        seeds = law.icdf(np.linspace(0, 1, 9))  # a crowded layout has most of its area in a tail
        r = np.interp(np.linspace(0, 8, _LORENZ_POINTS), np.arange(9), seeds)
        shares = law.cdf(r)
        parts = np.diff(shares) * (r[1:] + r[:-1]) / 2
    running = np.append(0, parts.cumsum())
    shown = np.linspace(0, 1, _LORENZ_POINTS + 1)
    return shown, np.interp(shown, shares, running / running[-1]) if running[-1] else shown


def district_extremes(table: DistrictTable, key: str = "mean") -> tuple[Extreme, Extreme] | None:
    """The districts with the least and the most of a figure, if two have anything to measure."""
    values = table.columns[key]
    rows = np.flatnonzero(np.isfinite(values) & (table.rows < len(table.districts)))
    if len(rows) < 2:
        return None
    least, most = rows[values[rows].argmin()], rows[values[rows].argmax()]
    return (
        Extreme(shortened(table.names[least], 40), float(values[least])),
        Extreme(shortened(table.names[most], 40), float(values[most])),
    )
