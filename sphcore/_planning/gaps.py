"""The largest holes in a network."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np
from scipy.spatial import KDTree

from sphcore._atlas.towns import describe_place
from sphcore._cover.cover import PointCover
from sphcore._errors import InputError, positive_number, whole_number
from sphcore._geometry.vectors import Floats, Ints, to_lonlat, towards
from sphcore._index.index import Index
from sphcore._index.metric import SPHERE, Metric
from sphcore._laws.coverage import Coverage, cover_of
from sphcore._laws.law import warn_of_radians
from sphcore._laws.nearest import NearestSiteDistance, checked_law, workings_of
from sphcore._notebook import figures_html, frame_html
from sphcore._partition.maxima import ROUNDING, SAME
from sphcore._planning.gains import best_places, greedy_places
from sphcore._tables import heading, table_csv
from sphcore._units import radius_in_words, unit_on_earth, unit_symbol

if TYPE_CHECKING:
    import pandas as pd


class _Hole(NamedTuple):
    lon: float
    lat: float
    distance: float
    sites: tuple[int, ...]


class Gap(_Hole):
    """A hole in a network. It is a named tuple of its first four attributes.

    Attributes:
        lon, lat: Its farthest point, or the best place for a new site, in degrees.
        distance: From there to the nearest site, or the law's k-th nearest, in the law's unit.
        sites: The indices of the sites that lie at that distance, and not of any nearer ones.
        gain: The people, or the weight, that a site there would bring within the distance that
            was asked for. None if none was.

    Accuracy:
        The distance is measured at the point, to about 1e-15 radians.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.cube())
        >>> len(sphcore.planning.gaps(law)[0].sites)
        4
    """

    gain: float | None = None

    def _repr_html_(self) -> str:
        gain = {} if self.gain is None else {"gain": self.gain}
        return figures_html("A gap", self._asdict() | gain)

    def __repr__(self) -> str:
        text = super().__repr__()
        return text if self.gain is None else f"{text[:-1]}, gain={self.gain!r})"


class Gaps(list[Gap]):
    """A list that can also be written as a table.

    `within` is the distance that ranked it, and `share` is what was covered without its gaps.
    """

    within: float | None = None
    share = 0.0
    _law: NearestSiteDistance | None = None

    def to_pandas(self) -> pd.DataFrame:
        """A row for each gap, with the names of the sites around it."""
        import pandas as pd

        names = self._law.sites.names if self._law else None
        columns: dict[str, Sequence[object]] = {
            "rank": range(1, len(self) + 1),
            "latitude": [gap.lat for gap in self],
            "longitude": [gap.lon for gap in self],
            "distance": [gap.distance for gap in self],
            **({} if self.within is None else {"gain": [gap.gain for gap in self]}),
            "sites_around": [
                "; ".join(names[site] if names else str(site) for site in gap.sites) for gap in self
            ],
        }
        return pd.DataFrame(columns)

    def _repr_html_(self) -> str:
        unit = f", {radius_in_words(self._law.radius)}" if self._law else ""
        return frame_html(f"The largest gaps{unit}", self.to_pandas())

    def to_csv(
        self, law: NearestSiteDistance, unit: str | None = None, *, places: bool | None = None
    ) -> bytes:
        """The content of a CSV file: each gap's rank, position, distance, place and sites,
        and k if that is above 1.

        `law` is the one that the gaps are of, and `unit` names that of its radius. `places` says
        whether to name them by towns. By default they are if that radius is the Earth's.
        """
        names, unit = checked_law(law).sites.names, unit and unit_symbol(unit)
        if places is None:
            places = unit == unit_on_earth(law.radius)
        lon, lat = [gap.lon for gap in self], [gap.lat for gap in self]
        words = describe_place(lon, lat, unit or "km", over=law.domain) if places else None
        columns: dict[str, Sequence[object]] = {
            "rank": range(1, len(self) + 1),
            "latitude": lat,
            "longitude": lon,
            **({"k": [law.k] * len(self)} if law.k > 1 else {}),
            **self._gains(law, unit),
            heading("distance", unit): [gap.distance for gap in self],
            **({"place": words} if words is not None else {}),
            "sites_around": ["; ".join(names[site] for site in gap.sites) for gap in self],
        }
        return table_csv(list(columns), zip(*columns.values(), strict=True))

    def _gains(self, law: NearestSiteDistance, unit: str | None) -> dict[str, Sequence[object]]:
        if self.within is None:
            return {}
        gains = np.array([gap.gain for gap in self])
        shares = self.share + gains.cumsum() / law.total
        return {
            heading("within", unit): [self.within] * len(self),
            f"{law.domain.counts.split()[0]}_gained": gains.tolist(),
            "share_within_after": shares.clip(max=1).tolist(),
        }


def gaps(law: NearestSiteDistance, count: int = 10, *, within: float | None = None) -> Gaps:
    """Find the largest holes in a network, the largest first.

    Each is a local maximum of the distance (or one of the weighted points), and lies outside the
    circle of every larger one, which holds fewer than the law's k sites.

    With `within`, they rank by people. Each is then the pixel or point at which one new site would
    bring the most weight within that distance, of what the sites and the earlier gaps leave.
    With k above 1, it gains those who have k - 1 sites within that distance. While nobody has, a
    gap is the best place for those who have the most, and its gain is 0.

    Args:
        law: The network, and where to look.
        count: The most to give.
        within: A distance in the law's unit. The law must be over people or weighted points.

    Returns:
        A list of `Gap`s. Its method `to_csv(law, unit)` gives the content of a CSV file.

    Accuracy:
        Holes closer together than 1e-8 of their distance count as one. Each `gain` is exact. Where
        very many places are nearly as good as the best, one of them may be given instead.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.octahedron())
        >>> [round(gap.distance, 4) for gap in sphcore.planning.gaps(law, 2)]
        [0.9553, 0.9553]
        >>> towns = sphcore.WeightedPoints([20, 40, 41], [0, 0, 0], [900, 30, 20])
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.octahedron(), towns, radius=6371)
        >>> [(round(gap.lon), gap.gain) for gap in sphcore.planning.gaps(law, within=200)]
        [(20, 900.0), (40, 50.0)]
    """
    count = whole_number(count, "The number of gaps", least=1)
    if within is not None:
        within = positive_number(within, "The distance to be within")
        warn_of_radians(law, within)
        return gaps_by_gain(law, count, within)
    workings = workings_of(law)
    points, distance = workings.peaks()
    order = np.argsort(-distance, kind="stable")
    points = np.concatenate([workings.farthest[None], points[order]])
    distance = np.concatenate([workings.measure.support[1:], distance[order]])
    metric = workings.index.metric
    tree, unclaimed = Index(points, metric).tree, distance > ROUNDING
    found: list[int] = []
    row = 0
    while len(found) < count:
        if row:  # a corner of sites almost on one circle can overshoot, so measure it for real
            distance[row] = min(_distance(law, points[row]), distance[0])
        if not (row and _is_notch(law, points[row])):
            found.append(row)
            inside = _nearer_than(tree, metric, points[row], distance[row] * (1 - SAME))
            unclaimed[inside] = False
        unclaimed[row] = False
        row += int(unclaimed[row:].argmax())
        if not unclaimed[row]:
            break
    found.sort(key=lambda row: -distance[row])
    return _gaps_at(law, points[found], distance[found])


def gaps_by_gain(
    law: NearestSiteDistance,
    count: int,
    within: float,
    coverage: Coverage | None = None,
    progress: Callable[[float], object] | None = None,
) -> Gaps:
    """With a `coverage`, the sites have their own reaches, and a new one has `within`.

    `progress` hears of the share that is done, and answers whether to end the list there.
    """
    _check_points(law)
    if coverage is None:
        places = best_places(law, within / law.radius)
    else:
        cover = cast(PointCover, cover_of(coverage))
        rows, index = np.flatnonzero(cover.is_beyond), workings_of(law).index
        need = cover.xyz[rows], cover.weights[rows], law.k - cover.counts[rows].astype(np.intp)
        places = greedy_places(
            cover.xyz,
            *need,
            within / law.radius,
            standing=index.on(SPHERE).tree,
            metric=index.metric,
        )
    picks = []
    for pick in islice(places, count):
        picks.append(pick)
        if progress and progress(len(picks) / count):
            break
    xyz = np.reshape([place for place, _ in picks], (-1, 3))
    found = _gaps_at(law, xyz, workings_of(law).ranking.nearest(xyz)[0]) if picks else Gaps()
    found.within, found.share = within, coverage.share if coverage else float(law.cdf(within))
    for gap, (_, gain) in zip(found, picks, strict=True):
        gap.gain = gain
    return found


def _nearer_than(tree: KDTree, metric: Metric, place: Floats, distance: float) -> Ints:
    centre = metric.positions(place)
    near = np.array(tree.query_ball_point(centre, metric.most_chord(distance)), dtype=np.intp)
    if not metric.is_ellipsoid:
        return near
    return near[metric.distance(tree.data[near], centre) <= distance]


def _check_points(law: NearestSiteDistance) -> None:
    if not law.discrete:
        raise InputError(
            f"Gaps can be ranked by what they bring within a distance only over people or "
            f"weighted points, but {law.domain.name} is an area."
        )


def _is_notch(law: NearestSiteDistance, point: Floats) -> bool:
    """At the head of a bay, both shores may lead nearer to the site while the land leads away."""
    ground = workings_of(law).ground
    if ground.shape is None:
        return False
    step = 2 * ground.tolerance + 100 * ROUNDING  # clear of what lies between outline and arcs
    distance, site = workings_of(law).ranking.nearest(point[None])
    past = towards(law.sites.xyz[site], point, 1 + step / distance.clip(ROUNDING))
    return bool(ground.contains(past)[0] and _distance(law, past[0]) > distance + 0.99 * step)


def _distance(law: NearestSiteDistance, point: Floats) -> float:
    return float(workings_of(law).ranking.nearest(point[None])[0][0])


def _gaps_at(law: NearestSiteDistance, points: Floats, distances: Floats) -> Gaps:
    index = workings_of(law).index
    table = index.reach_table(points, distances * (1 + SAME) + ROUNDING)
    found, (lon, lat) = Gaps(), to_lonlat(points)
    found._law = law
    for row, near in enumerate(np.split(table.indices, table.indptr[1:-1])[: len(points)]):
        apart = index.metric.between(law.sites.xyz[near], points[row])
        around = near[apart >= np.sort(apart)[: law.k].max(initial=0) * (1 - SAME) - ROUNDING]
        distance = float(distances[row]) * law.radius
        found.append(Gap(float(lon[row]), float(lat[row]), distance, tuple(around.tolist())))
    return found
