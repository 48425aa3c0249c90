"""The area or the people within the reach of at least k sites, where each has its own."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from sphcore._cover.caps import Caps
from sphcore._cover.cover import Cover, PointCover
from sphcore._domains.arguments import Over, as_domain
from sphcore._domains.domain import Domain, ground_of, metric_over
from sphcore._errors import InputError, float_array, positive_number, whole_number
from sphcore._geometry.vectors import Floats
from sphcore._immutable import Immutable
from sphcore._index.index import Index, with_margin
from sphcore._index.metric import metric_for
from sphcore._laws.nearest import NearestSiteDistance, checked_law
from sphcore._laws.zones import Zone, zones
from sphcore._limits import MAX_K
from sphcore._notebook import figures_html
from sphcore._positions import to_xyz
from sphcore._sites import Sites, check_sites, repeats_of
from sphcore._text import counted, listed, percent, readable, shortened
from sphcore._units import radius_in_words, unit_on_earth

if TYPE_CHECKING:
    import pandas as pd

_NAMED = 5  # of the sites that have no reach


class Coverage(Immutable):
    """The exact share that lies within the reach of at least k sites, each with its own reach.

    Args:
        sites: The network. Sites outside a region still serve it.
        reach: One distance for all, or one for each site, in the unit of `radius`. It must be
            under a quarter turn, and 0 covers nothing. If there is one for each position that
            was given, a site that was merged from several takes their longest.
        over: What is counted: a `Domain`, a region's name, or None for the whole sphere.
        radius: The sphere's. 1 gives radians.
        k: How many sites must reach a place, up to 12.
        ellipsoid: As for `NearestSiteDistance`: over weighted points, and in `count`.

    Attributes:
        share: From 0 to 1.
        amount: The area, in the unit of `radius` squared; or the weight, such as people.
        reach: By site.
        sites, radius, k, ellipsoid: As given.
        domain: What is counted. It is never None.

    Accuracy:
        1e-13 of the share for reaches of kilometres, and 1e-11 for reaches of 100 m. A region's
        own edges are followed to its `tolerance`.

    Example:
        >>> import sphcore
        >>> sites = sphcore.Sites.from_lonlat([0, 30], [0, 0])
        >>> round(sphcore.Coverage(sites, [3000, 1000], radius=6371).share, 6)
        0.058933
    """

    def __init__(
        self,
        sites: Sites,
        reach: ArrayLike,
        over: Over = None,
        radius: float = 1.0,
        *,
        k: int = 1,
        ellipsoid: bool = False,
    ) -> None:
        radius = positive_number(radius, "The radius")
        check_sites(sites, "sites")
        k, angles = whole_number(k, "k", least=1, most=MAX_K), each_reach(reach, sites, radius)
        check_all_have(sites, angles, "reach", "Give them one, or leave them out.")
        domain = as_domain(over, sites, is_new=True)
        self._measure(
            sites, angles, domain, radius, k, bool(ellipsoid), unit_on_earth(radius), None
        )

    def _measure(
        self,
        sites: Sites,
        angles: Floats,
        domain: Domain,
        radius: float,
        k: int,
        ellipsoid: bool,
        earth_unit: str,
        known: Coverage | None,
    ) -> None:
        self.sites, self.reach, self.domain = sites, angles * radius, domain
        self.radius, self.k, self.ellipsoid, self._earth_unit = radius, k, ellipsoid, earth_unit
        ground, before = ground_of(domain), None
        if (
            known
            and ground_of(known.domain) is ground
            and (known.k, known.ellipsoid) == (k, ellipsoid)
        ):
            before = known._cover
        if before and before.caps.xyz is sites.xyz and np.array_equal(before.caps.reach, angles):
            self._cover: Cover = before
        else:
            self._cover = ground.cover(
                Caps(sites.xyz, angles, metric_over(domain, ellipsoid)), k, before
            )
        self.share = self._cover.share
        self.amount = self._cover.amount * radius**domain.dimension
        self._freeze()

    def count(self, lon: ArrayLike, lat: ArrayLike) -> Any:
        """Count the sites that reach any places, within the domain or not.

        Args:
            lon, lat: Degrees, as numbers or arrays that broadcast together. A place with a NaN
                in it gets -1.

        Example:
            >>> import sphcore
            >>> sites = sphcore.Sites.from_lonlat([0, 30], [0, 0])
            >>> sphcore.Coverage(sites, [3000, 1000], radius=6371).count([0, 25, 90], 0).tolist()
            [1, 2, 0]
        """
        points = to_xyz(lon, lat)
        known, counts = ~np.isnan(points[..., 0]), np.full(points.shape[:-1], -1)
        caps = Caps(self.sites.xyz, self._cover.caps.reach, metric_for(self.ellipsoid))
        counts[known] = caps.count(points[known])
        return counts[()]

    def losses(self) -> Floats:
        """Give, for each site, how much `amount` would fall without it.

        With k = 1, that is what the site alone covers.

        Example:
            >>> import sphcore
            >>> sites = sphcore.Sites.from_lonlat([0, 5], [0, 0])
            >>> sphcore.Coverage(sites, [3000, 1000], radius=6371).losses().round(-5).tolist()
            [24600000.0, 0.0]
        """
        return self._cover.losses * self.radius**self.domain.dimension

    def within(self) -> Zone:
        """Give the covered area, for `GeoDataFrame.from_features(cover.within())`.

        It is one GeoJSON feature, or none, as from `NearestSiteDistance.within`.

        Example:
            >>> import sphcore
            >>> (feature,) = sphcore.Coverage(sphcore.layouts.ring(2), [1.0, 0.5]).within()
            >>> round(feature["properties"]["share"], 6)
            0.291058
        """
        return self._zones[0]

    def beyond(self) -> Zone:
        """Give the area that is not covered: a GeoJSON feature for each hole, the largest first.

        Each has its `rank`, `area` and `share`, a `longitude` and `latitude` within it, and on
        the Earth a `place` in words. Over weighted points, their `weight` ranks the holes.

        Accuracy:
            The areas are those of the shapes, scaled to add up to the exact whole. The shapes
            are as accurate as those of `NearestSiteDistance.within`.

        Example:
            >>> import sphcore
            >>> holes = sphcore.Coverage(sphcore.layouts.ring(6), [0.9, 0.6] * 3).beyond()
            >>> [round(hole["properties"]["share"], 4) for hole in holes]
            [0.1654, 0.1654]
        """
        return self._holes

    @cached_property
    def _zones(self) -> tuple[Zone, Zone]:
        shares = np.array([self.share, 1 - self.share])
        return zones(self._cover.caps, self.k, self.domain, self.radius, shares)

    @cached_property
    def _holes(self) -> Zone:
        from sphcore._laws.holes import holes_of  # it needs shapely

        return holes_of(self._zones[1], self._cover, self.domain, self._earth_unit)

    def to_pandas(self) -> pd.DataFrame:
        """Give a table of each site's `name`, `reach` and `loss`, which is as in `losses`.

        Example:
            >>> import sphcore
            >>> sphcore.Coverage(sphcore.layouts.ring(2), [1.0, 0.5]).to_pandas().round(3)
                 name  reach   loss
            0  Site 1    1.0  2.888
            1  Site 2    0.5  0.769
        """
        import pandas as pd

        return pd.DataFrame({"name": self.sites.names, "reach": self.reach, "loss": self.losses()})

    def _repr_html_(self) -> str:
        figures = {
            "share": percent(self.share),
            self.domain.counts: self.amount,
            "shortest reach": self.reach.min(),
            "longest reach": self.reach.max(),
        }
        sites = f"{counted(len(self.sites), 'site')} over {self.domain.name}"
        times = f", {self.k} times" if self.k > 1 else ""
        return figures_html(f"Covered by {sites}{times}, {radius_in_words(self.radius)}", figures)

    def __repr__(self) -> str:
        times = f", {self.k} times" if self.k > 1 else ""
        sites = counted(len(self.sites), "site")
        return f"<Coverage: {sites} reach {percent(self.share)} of {self.domain.name}{times}>"


class CheckedCoverage(Coverage):
    """Of arguments that a study has checked. Its reaches are radians, and may be as long as π.

    It takes over the work of a `known` one where that holds. `earth_unit` is empty off the Earth.
    """

    def __init__(self, *arguments: Any) -> None:
        self._measure(*arguments)


def check_of_law(coverage: object, law: NearestSiteDistance) -> None:
    """One table must not mix the figures of two questions."""
    if not isinstance(coverage, Coverage) or any(
        getattr(coverage, name) != getattr(checked_law(law), name)
        for name in ("sites", "domain", "radius", "k", "ellipsoid")
    ):
        raise InputError("coverage must be a Coverage of the law's sites, region, radius and k.")


def cover_of(coverage: Coverage) -> Cover:
    return coverage._cover


def scaled_shares(coverage: Coverage, factors: Floats) -> Iterator[float]:
    """The share if every reach were each factor times as long."""
    cover, k = cover_of(coverage), coverage.k
    caps, reaches = cover.caps, np.unique(cover.caps.reach[cover.caps.reaching])
    if not isinstance(cover, PointCover) or len(reaches) > len(factors):
        for factor in factors:
            scaled = Caps(caps.xyz, np.minimum(caps.reach * factor, np.pi), caps.metric)
            yield ground_of(coverage.domain).cover(scaled, k).share
        return
    needed = np.full((k, len(cover.xyz)), np.inf)  # by point, the factors at which k sites reach it
    for reach in reaches:
        alike = Index(caps.xyz[caps.reach == reach], caps.metric)
        more = [alike.nearest(cover.xyz, n + 1)[0] / reach for n in range(min(k, len(alike.xyz)))]
        needed = np.sort([*needed, *more], axis=0)[:k]
    for factor in factors:
        is_covered = (needed[-1] <= with_margin(factor)) & (factor > 0)
        yield float(cover.weights @ is_covered / cover.weights.sum())


def each_reach(reach: ArrayLike, sites: Sites, radius: float) -> Floats:
    """In radians by site, with NaN for a site that has none."""
    given = np.asarray(reach)
    if given.dtype == bool:
        raise InputError("A reach must be a distance, not True or False.")
    if given.dtype.kind not in "iuf":
        given = np.array([_number(x, row) for row, x in enumerate(given.ravel().tolist(), start=1)])
    given, repeats = float_array(given, "Reaches"), repeats_of(sites)[1]
    fits = given.size in (len(sites), len(sites) + len(repeats))
    if np.ndim(reach) > 1 or (np.ndim(reach) and not fits):
        raise InputError(
            f"There are {counted(len(sites), 'site')} but {given.size:,} reaches. "
            "Give one for all, or a list with one for each."
        )
    angles, limit = given.ravel() / radius, readable(radius * math.pi / 2)
    if len(bad := np.flatnonzero((angles < 0) | (angles >= math.pi / 2))):
        row, fault = bad[0], fault_of(angles[bad[0]], limit)
        subject = f"Row {row + 1}: the reach" if np.ndim(reach) else "The reach"
        hint = " For kilometres, give radius=6371.0088." if radius == 1 and angles[row] > 0 else ""
        raise InputError(f"{subject} is {given.ravel()[row]:g}, {fault}.{hint}", kind="reach")
    if len(angles) <= len(sites):
        return np.broadcast_to(angles, len(sites)).copy()
    longest = angles[sites.rows]
    np.fmax.at(longest, repeats, np.delete(angles, sites.rows))
    return longest


def fault_of(angle: float, limit: str) -> str:
    """What follows "the reach is 5, " where that cannot be used."""
    if angle < 0:
        return "but a reach cannot be negative"
    return f"but a reach must be under a quarter turn, which is {limit}"


def check_all_have(sites: Sites, values: Floats, noun: str, advice: str, holder: str = "") -> None:
    if len(lacking := np.flatnonzero(np.isnan(values))):
        names = listed([shortened(sites.names[site], 40) for site in lacking], _NAMED)
        verb = "has" if len(lacking) == 1 else "have"
        cause = f"{counted(len(lacking), 'site')}{holder} {verb} no {noun}: {names}."
        fields = {"rows": lacking, "cause": cause, "is_baseline": bool(holder)}
        raise InputError(f"{cause} {advice}", kind=f"no {noun}", **fields)


def _number(value: Any, row: int) -> float:
    try:
        return math.nan if value is None or str(value).strip() in ("", "<NA>") else float(value)
    except (TypeError, ValueError):
        raise InputError(
            f"Row {row}: the reach is {shortened(str(value), 40)!r}, which is not a number. For a "
            "column, or for distances with a unit, use Study(sites, reach='column').",
            kind="reach",
        ) from None
