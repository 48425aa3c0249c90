"""Points with weights, such as towns with their people."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from sphcore._domains.division import PointDivision
from sphcore._domains.domain import Domain, Outline, Spend
from sphcore._errors import InputError, float_array, positive_number
from sphcore._geometry.vectors import Flags, Floats, Ints, from_lonlat
from sphcore._index.thinning import thinned
from sphcore._measures.losses import lost_over_points
from sphcore._measures.measure import CellFigures
from sphcore._measures.points import PointMeasure
from sphcore._partition.partition import Partition
from sphcore._sites import checked_lonlat

if TYPE_CHECKING:  # it needs shapely
    from sphcore._geometry.shape_index import ShapeIndex

_COUNTED = ("weight", "people", "people in cities", "points")


class WeightedPoints(Domain):
    """Points to measure over, each counting by its weight. They are a `Domain`.

    Args:
        lon, lat: Degrees, one value a point. They are attributes too, as `weights` is.
        weights: Zero or more, in any unit.
        name: What they are called.
        notes: Sentences for the user.
        counts, pixel: What the weights count, and a grid's fineness, as in `Domain`.
        spread: They share out polygons' weights, so a pixel may hold several of them.

    Accuracy:
        Each distance is good to about 1e-15 radians.

    Example:
        >>> import sphcore
        >>> towns = sphcore.WeightedPoints([0, 90], [0, 0], [3, 1])
        >>> float(sphcore.NearestSiteDistance(sphcore.layouts.ring(1), towns).cdf(1))
        0.75
    """

    quantity, dimension, area = "weight", 0, 0.0
    # A point's row and the nearest land, for those that the built-in coasts leave in the water.
    _ashore: Sequence[tuple[int, float, float]] = ()

    def __init__(
        self,
        lon: ArrayLike,
        lat: ArrayLike,
        weights: ArrayLike,
        name: str = "weighted points",
        notes: tuple[str, ...] = (),
        *,
        counts: str = "weight",
        pixel: float = 0.0,
        spread: bool = False,
    ) -> None:
        if counts not in _COUNTED:
            raise InputError(f"counts must be one of {_COUNTED}, not {counts!r}.")
        self.counts, self.pixel = counts, positive_number(pixel, "A pixel's side") if pixel else 0.0
        self.spread = bool(spread and pixel)
        self.lon, self.lat = checked_lonlat(lon, lat)
        self.weights = float_array(weights, "Weights").ravel()
        if len(self.weights) != len(self.lon):
            raise InputError(
                f"There are {len(self.lon):,} points but {len(self.weights):,} weights."
            )
        bad = np.flatnonzero(~(np.isfinite(self.weights) & (self.weights >= 0)))
        if len(bad):
            raise InputError(
                f"Row {bad[0] + 1}: the weight is {self.weights[bad[0]]:g}, not zero or more."
            )
        if self.weights.max() > 1e300:  # their sums would overflow
            raise InputError(f"The weight {self.weights.max():g} is too large; the limit is 1e300.")
        if not self.weights.any():
            raise InputError("Every weight is zero, so there is nothing to measure over.")
        for array in (self.lon, self.lat, self.weights):
            array.flags.writeable = False
        self.name, self.notes = name, notes
        self.total, self.size = float(self.weights.sum()), len(self.lon)
        counted = self.weights > 0
        self._xyz = from_lonlat(self.lon[counted], self.lat[counted])
        self._weights = self.weights[counted]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        rows = zip(self.lon.tolist(), self.lat.tolist(), self.weights.tolist(), strict=True)
        features = [
            {
                "type": "Feature",
                "properties": {"weight": weight},
                "geometry": {"type": "Point", "coordinates": [lon, lat]},
            }
            for lon, lat, weight in rows
        ]
        return {"type": "FeatureCollection", "features": features}

    def _within(self, area: Domain, holder: Domain) -> WeightedPoints:
        """Those of the points that lie in the area, going by the outline of `holder`."""
        kept = holder.contains(self.lon, self.lat)
        if self._ashore and holder._is_earth_map:
            rows, *ashore = zip(*self._ashore, strict=True)
            kept[list(rows)] = holder.contains(*ashore)
        if not self.weights[kept].any():
            fault = f"There is nothing to measure over: {area.name} holds no point of {self.name}."
            raise InputError(" ".join([fault, *self._border_cautions]))
        where = area._where
        count = f"{np.count_nonzero(kept):,} of the {self.size:,} points lie {where}."
        if "people" in self.counts:
            count = f"{self.amount(self.weights[kept].sum())} of the {self.whole} live {where}."
        name = f"{self.name} {where}"
        notes = (*self.notes, *([] if kept.all() else [count]), *self._border_cautions, *area.notes)
        points = self._taken(kept, name, notes)
        points._is_earth_map = self._is_earth_map or area._is_earth_map
        points._cut_to, new_row = area, kept.cumsum() - 1
        points._ashore = [(new_row[row], x, y) for row, x, y in self._ashore if kept[row]]
        return points

    def _divided(
        self, districts: ShapeIndex, tolerance: float, is_earth_map: bool
    ) -> PointDivision:
        lonlat = np.stack([self.lon, self.lat], axis=1)
        for row, *ashore in self._ashore if is_earth_map else ():
            lonlat[row] = ashore
        pairs = districts.holders(*lonlat[self.weights > 0].T)
        return PointDivision(*pairs, districts.shapes)

    def _subset(self, points: Ints, name: str) -> WeightedPoints:
        """`points` count only those with weight, as a measure's do."""
        return self._taken(np.flatnonzero(self.weights)[points], name)

    def _taken(self, rows: Ints | Flags, name: str, notes: tuple[str, ...] = ()) -> WeightedPoints:
        arrays = self.lon[rows], self.lat[rows], self.weights[rows]
        return WeightedPoints(
            *arrays, name, notes, counts=self.counts, pixel=self.pixel, spread=self.spread
        )

    def _contains(self, points: Floats) -> Flags:
        return np.zeros(len(points), dtype=bool)

    def _random_points(self, count: int, rng: np.random.Generator) -> Floats:
        return self._xyz[rng.choice(len(self._xyz), count, p=self._weights / self._weights.sum())]

    def _measure(self, partition: Partition) -> PointMeasure:
        distance, site = partition.nearest(self._xyz)
        return PointMeasure(distance, self._weights, site, np.arange(len(site)))

    def _measure_again(
        self, partition: Partition, moved: int, before: Partition, measure: PointMeasure
    ) -> PointMeasure:
        points = self._xyz.take(measure.point, axis=0)
        distance, site = partition.nearest_again(
            points, measure.distance, measure.site, moved, before.sites[moved]
        )
        return PointMeasure(distance, measure.weight, site, measure.point)

    def _farthest(self, partition: Partition, measure: PointMeasure) -> Floats:
        return self._xyz[measure.point[-1]]

    def _peaks(self, partition: Partition, measure: PointMeasure) -> tuple[Floats, Floats]:
        distance = np.empty(len(self._xyz))
        distance[measure.point] = measure.distance
        return self._xyz, distance

    def _far_points(
        self, partition: Partition, measure: PointMeasure, beyond: float
    ) -> tuple[Floats, Floats, int]:
        points = self._xyz[self._peaks(partition, measure)[1] >= beyond]
        return points, np.zeros_like(points), 1  # these do not slide

    def _losses(
        self, partition: Partition, measure: PointMeasure, figures: CellFigures
    ) -> tuple[Floats, Floats]:
        return lost_over_points(partition, self._xyz, self._weights)

    def _work(self, count: int) -> float:
        return 1.2 + 0.007 * count + 0.0007 * len(self._xyz)

    def _stand_ins(
        self, size: int, rng: np.random.Generator, spend: Spend, *, widest: float, extreme: bool
    ) -> tuple[Floats, Floats, float]:
        return thinned(self._xyz, self._weights, size, widest)

    def _outline(self) -> Outline:
        values = {"weight": self._weights}
        if self.spread:
            from sphcore._geometry.spreading import pixel_totals  # needs shapely

            totals = pixel_totals(self.lon, self.lat, self.weights, self.pixel)
            values["pixel_weight"] = totals[self.weights > 0]
        return Outline(self._xyz, np.empty((0, 2), dtype=np.intp), values)

    def _served(self, measure: PointMeasure, areas: Floats) -> Floats:
        return measure.amounts(len(areas))

    def __repr__(self) -> str:
        return (
            f"<WeightedPoints {self.name}: {len(self.lon):,}, weighing {self.weights.sum():,.6g}>"
        )
