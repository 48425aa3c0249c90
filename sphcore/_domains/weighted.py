"""Points with weights, such as towns with their people."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from sphcore._cover.caps import Caps
from sphcore._cover.cover import PointCover
from sphcore._domains.cautions import border_cautions, with_preposition
from sphcore._domains.domain import Domain, Ground, ground_of, origin_of, with_origin
from sphcore._errors import InputError, float_array, positive_number
from sphcore._geometry.vectors import Flags, Floats, Ints, from_lonlat
from sphcore._measures.points import PointMeasure
from sphcore._partition.ranking import Ranking
from sphcore._sites import checked_lonlat

if TYPE_CHECKING:
    import pandas as pd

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
        self.name, self.notes = name, notes
        self.total, self.size = float(self.weights.sum()), len(self.lon)
        counted = self.weights > 0
        xyz = from_lonlat(self.lon[counted], self.lat[counted])
        self._ground = PointGround(xyz, self.weights[counted])
        self._freeze()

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

    def to_pandas(self) -> pd.DataFrame:
        """Give the points as a table.

        Example:
            >>> import sphcore
            >>> sphcore.WeightedPoints([9.99], [48.4], [130]).to_pandas()
               latitude  longitude  weight
            0      48.4       9.99   130.0
        """
        import pandas as pd

        return pd.DataFrame({"latitude": self.lat, "longitude": self.lon, "weight": self.weights})

    def __repr__(self) -> str:
        return (
            f"<WeightedPoints {self.name}: {len(self.lon):,}, weighing {self.weights.sum():,.6g}>"
        )


class PointGround(Ground):
    """Only the points that have weight. Measuring them needs no partition."""

    area = 0.0

    def __init__(self, xyz: Floats, weights: Floats) -> None:
        self.xyz, self.weights = xyz, weights

    def contains(self, points: Floats) -> Flags:
        return np.zeros(len(points), dtype=bool)

    def random_points(self, count: int, rng: np.random.Generator) -> Floats:
        return self.xyz[rng.choice(len(self.xyz), count, p=self.weights / self.weights.sum())]

    def measure(self, ranking: Ranking) -> PointMeasure:
        distance, site = ranking.nearest(self.xyz)
        return PointMeasure(distance, self.weights, site, np.arange(len(site)))

    def measure_again(
        self, ranking: Ranking, moved: int, before: Ranking, measure: PointMeasure
    ) -> PointMeasure:
        points, earlier = self.xyz.take(measure.point, axis=0), (measure.distance, measure.site)
        distance, site = ranking.index.nearest_again(
            points, ranking.k, earlier, moved, before.sites[moved]
        )
        return PointMeasure(distance, measure.weight, site, measure.point)

    def cover(self, caps: Caps, k: int, before: PointCover | None = None) -> PointCover:
        return PointCover(caps, k, self.xyz, self.weights, before)

    def farthest(self, ranking: Ranking, measure: PointMeasure) -> Floats:
        return self.xyz[measure.point[-1]]

    def peaks(self, ranking: Ranking, measure: PointMeasure) -> tuple[Floats, Floats]:
        distance = np.empty(len(self.xyz))
        distance[measure.point] = measure.distance
        return self.xyz, distance


def points_of(domain: Domain) -> PointGround:
    """The ground of a domain that has no area."""
    return cast(PointGround, ground_of(domain))


def some_points(
    points: WeightedPoints, rows: Ints | Flags, name: str, notes: tuple[str, ...] = ()
) -> WeightedPoints:
    arrays = points.lon[rows], points.lat[rows], points.weights[rows]
    return WeightedPoints(
        *arrays, name, notes, counts=points.counts, pixel=points.pixel, spread=points.spread
    )


def points_within(points: WeightedPoints, area: Domain, holder: Domain) -> WeightedPoints:
    """Keep the points that lie in the area, going by the outline of `holder`."""
    kept, origin = holder.contains(points.lon, points.lat), origin_of(points)
    if origin.nearest_land and origin_of(holder).is_earth_map:
        rows, *land = zip(*origin.nearest_land, strict=True)
        kept[list(rows)] = holder.contains(*land)
    if not points.weights[kept].any():
        fault = f"There is nothing to measure over: {area.name} holds no point of {points.name}."
        raise InputError(" ".join([fault, *border_cautions(points)]))
    where = with_preposition(area)
    count = f"{np.count_nonzero(kept):,} of the {points.size:,} points lie {where}."
    if "people" in points.counts:
        count = f"{points.amount(points.weights[kept].sum())} of the {points.whole} live {where}."
    notes = (*points.notes, *([] if kept.all() else [count]), *border_cautions(points), *area.notes)
    new_row = kept.cumsum() - 1
    return with_origin(
        some_points(points, kept, f"{points.name} {where}", notes),
        is_earth_map=origin.is_earth_map or origin_of(area).is_earth_map,
        cut_to=area,
        nearest_land=[(new_row[row], x, y) for row, x, y in origin.nearest_land if kept[row]],
    )
