"""L2: the distance from a random point to its nearest site, or to its k-th nearest."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from sphcore._domains.arguments import Over, as_domain
from sphcore._domains.domain import ground_of, metric_over, origin_of
from sphcore._errors import InputError, InputWarning, positive_number, whole_number
from sphcore._geometry.vectors import Floats, to_lonlat
from sphcore._index.index import Index
from sphcore._index.metric import SPHERE, metric_for
from sphcore._laws.cells import Cells
from sphcore._laws.law import Law, SampledLaw, warn_of_radians
from sphcore._laws.workings import Workings
from sphcore._laws.zones import Zone, zones_at
from sphcore._limits import MAX_K, MAX_RANKED_SITES
from sphcore._positions import to_xyz
from sphcore._sites import Sites, check_sites
from sphcore._text import counted, nth_nearest
from sphcore._units import EARTH_KM

_TWIN_METRES = 10
_OF_SPACING = 0.02  # a layout that is itself only metres wide has no twins


class NearestSiteDistance(SampledLaw):
    """The exact law of the distance from a random point to its nearest site, or k-th nearest.

    Args:
        sites: The network. Sites outside a region still serve it.
        over: Where the point lies: a `Domain`, a region's name, or None for the whole sphere.
        radius: The sphere's, in the unit wanted for every distance. 1 gives radians. Over a
            place, a distance beyond π then brings an `InputWarning`.
        k: 2 for the second nearest site, and so on, up to 12 and the number of sites. `cdf(r)` is
            then the share that has at least k sites within r.
        reuse: An earlier law, whose work is used again where it holds: all of it for the same
            sites, domain and k, and much if one site has moved or k is lower. The result is the
            same, to rounding.
        ellipsoid: Measure along WGS 84, over weighted points and in `nearest`. `radius` is then
            the Earth's mean radius, 6371.0088 for km. Over an area, the law stays on the sphere.

    Attributes:
        sites, radius, k, ellipsoid: As given.
        domain: Where the point lies. It is never None.
        over: The same, but None if that was given.

    Accuracy:
        Over the whole sphere with k = 1, 4e-15 for the CDF, the PDF and areas, and 4e-13 of a
        moment. With k above 1, 1e-12 for the CDF and 2.5e-12 for the PDF, for up to 100 sites. The
        CDF of a ring or a row loses digits: 1e-13 at 80 sites, and 1.5e-9 at 100,000. A
        region's own edges are followed to its `tolerance`. A geodesic is good to 4e-8 of
        its length.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.octahedron(), radius=6371.0)
        >>> round(law.support()[1])
        6086
        >>> second = sphcore.NearestSiteDistance(law.sites, radius=6371.0, k=2)
        >>> [round(end) for end in second.support()]
        [5004, 10008]
    """

    _checks_input = True

    def __init__(
        self,
        sites: Sites,
        over: Over = None,
        radius: float = 1.0,
        *,
        k: int = 1,
        reuse: NearestSiteDistance | None = None,
        ellipsoid: bool = False,
    ) -> None:
        radius = positive_number(radius, "The radius")  # before the work
        check_sites(sites, "sites")
        if not isinstance(reuse, NearestSiteDistance | None):
            raise InputError(f"reuse must be a NearestSiteDistance, not {type(reuse).__name__}.")
        self.k = k = checked_k(k, len(sites))
        self.sites, self.ellipsoid = sites, bool(ellipsoid)
        self.domain = as_domain(over, sites, is_new=self._checks_input and not reuse)
        self.over = None if over is None else self.domain
        before = workings_of(reuse) if reuse else None
        ground, metric = ground_of(self.domain), metric_over(self.domain, ellipsoid)
        if (
            before
            and before.ranking.sites is sites.xyz
            and (before.ranking.k, before.ground, before.index.metric) == (k, ground, metric)
        ):
            self._workings = workings = before  # only the unit differs
        else:
            self._workings = workings = Workings(sites.xyz, k, ground, metric, before)
        is_told = before and before.index.xyz is workings.index.xyz and before.ranking.k > 1
        if self._checks_input and not is_told and self.notes:
            warnings.warn(" ".join(self.notes), InputWarning, stacklevel=2)
        subject = f"{counted(len(sites), 'site')} over {self.domain.name}"
        if k > 1:
            subject += f", to the {nth_nearest(k)}"
        if metric.is_ellipsoid:
            subject += ", along WGS 84"
        is_place = origin_of(self.domain).is_place
        super().__init__(workings.measure, radius, subject, self.domain.dimension, is_place, reuse)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """With k above 1, a sentence if positions were merged, and one if sites are metres apart.

        They are given as an `InputWarning` too.
        """
        if self.k == 1:
            return ()
        return tuple(_redundancy_notes(self.sites, self._workings.index.on(SPHERE).tree, self.k))

    @cached_property
    def _index(self) -> Index:
        return self._workings.index.on(metric_for(self.ellipsoid))

    def nearest(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Any, Any]:
        """Find the nearest site (the k-th nearest) of any places, within the domain or not.

        Args:
            lon, lat: Degrees, as numbers or arrays that broadcast together.

        Returns:
            The distance, in the unit of `radius`, and the index of the site. A place with a NaN
            in it gets NaN and -1.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.octahedron())
            >>> distance, index = law.nearest([80, 0], [0, -70])
            >>> distance.round(4).tolist(), index.tolist()
            ([0.1745, 0.3491], [1, 5])
        """
        points = to_xyz(lon, lat)
        known = ~np.isnan(points[..., 0])
        distance, index = np.full(known.shape, np.nan), np.full(known.shape, -1)
        distance[known], index[known] = self._index.nearest(points[known], self.k)
        return (distance * self.radius)[()], index[()]

    def point_distances(self) -> Floats:
        """Give the distance of each weighted point, in their order. An area has no points.

        Those that weigh nothing are left out, as they are by `plot.outline`.

        Example:
            >>> import sphcore
            >>> towns = sphcore.WeightedPoints([90, 0], [0, 0], [3, 1])
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(1), towns)
            >>> law.point_distances().round(4).tolist()
            [1.5708, 0.0]
        """
        if not self.discrete:
            return np.empty(0)
        return self._workings.peaks()[1] * self.radius

    def farthest_point(self) -> tuple[float, float]:
        """Give the longitude and latitude, in degrees, of a point at the largest distance.

        Example:
            >>> import sphcore
            >>> pole = sphcore.Sites.from_lonlat([0], [90])
            >>> sphcore.NearestSiteDistance(pole).farthest_point()[1]
            -90.0
        """
        lon, lat = to_lonlat(self._workings.farthest)
        return float(lon), float(lat)

    def cell_areas(self) -> Floats:
        """Give the area that each site serves, in the unit of `radius` squared; or its weight.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> law.cell_areas().round(4).tolist()
            [6.2832, 6.2832]
        """
        return self._measure.amounts(len(self.sites)) * self.radius**self._dimension

    def cell_law(self, site: int) -> Law | None:
        """Give the law of the distance within one site's cell, or None if it serves nothing.

        It has `total` and the methods of a distribution, but for `sample`.

        Args:
            site: Its index.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> round(law.cell_law(0).total / law.total, 6)
            0.5
        """
        site = whole_number(site, "The index of a site", least=0, most=len(self.sites) - 1)
        part = self._measure.of_site(site)
        if part is None:
            return None
        subject = f"the cell of site {site}"
        return Law(part, self.radius, subject, self._dimension, self._may_lack_radius)

    @cached_property
    def cells(self) -> Cells:
        """The cells as GeoJSON features, for `GeoDataFrame.from_features(law.cells)`.

        They come in the order of the sites, cut to the region, with each site's name, columns and
        figures. A site that serves nothing has no geometry. With k above 1, a cell is where its
        site is the k-th nearest, and has several parts.
        """
        return Cells(self.sites, self._workings, self.domain, self.radius)

    def within(self, r: float) -> Zone:
        """Give the area within `r` of k sites, for `GeoDataFrame.from_features(law.within(r))`.

        It is one GeoJSON feature with its area and share, cut to the region, or none if there is
        no such area. Weighted points give it their weight and share, and it is cut to the region
        that they were cut to, if any.

        Args:
            r: A distance in the unit of `radius`.

        Accuracy:
            The shape's area is within 0.01% of the law's; 0.1% above 1,000 sites, or along a
            built-in outline. If it is not, its `notes` say so.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> (feature,) = law.within(1)
            >>> feature["geometry"]["type"], round(feature["properties"]["share"], 6)
            ('MultiPolygon', 0.459698)
        """
        zone = zones_of(self, r)[0]
        warn_of_radians(self, r)
        return zone

    def beyond(self, r: float) -> Zone:
        """Give the area with fewer than k sites within `r`: what `within(r)` leaves of the region.

        Args:
            r: A distance in the unit of `radius`.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> len(law.beyond(1)), len(law.beyond(2))
            (1, 0)
        """
        zone = zones_of(self, r)[1]
        warn_of_radians(self, r)
        return zone

    def _random_angles(self, count: int, rng: np.random.Generator) -> Floats:
        return self._workings.ranking.nearest(self._workings.ground.random_points(count, rng))[0]


class QuietLaw(NearestSiteDistance):
    """It gives no warnings: a search has placed its sites, or a page shows its `notes`."""

    _checks_input = False


def law_like(
    law: NearestSiteDistance, over: Over = None, k: int | None = None
) -> NearestSiteDistance:
    """Of the same sites, over another domain or for another k."""
    over, k = over or law.domain, k or law.k
    return NearestSiteDistance(law.sites, over, law.radius, k=k, reuse=law, ellipsoid=law.ellipsoid)


def workings_of(law: NearestSiteDistance) -> Workings:
    return law._workings


def zones_of(law: NearestSiteDistance, r: float) -> tuple[Zone, Zone]:
    """Both `law.within(r)` and `law.beyond(r)`, for the work of one."""
    return zones_at(law, law.sites.xyz, law.k, law.domain, r, law.ellipsoid)


def checked_k(k: object, count: int) -> int:
    """Check that `count` distinct sites have a k-th nearest, within the limits."""
    k = whole_number(k, "k", least=1, most=MAX_K)
    if k > count:
        raise InputError(
            f"The distance to the {nth_nearest(k)} site needs {k} sites at different places, but "
            f"there {'is' if count == 1 else 'are'} only {count}. Lower k, or add sites."
        )
    if count * (k - 1) > MAX_RANKED_SITES:
        raise InputError(
            f"There are {count:,} sites; with k = {k} the limit is "
            f"{MAX_RANKED_SITES // (k - 1):,}. Lower k, or keep only the sites near the region."
        )
    return k


def check_same_k(baseline: NearestSiteDistance, k: int) -> None:
    if baseline.k != k:
        raise InputError(
            f"The baseline measures to the {nth_nearest(baseline.k)} site, and the law to the "
            f"{nth_nearest(k)}. Make the baseline with k={k}."
        )


def checked_law(law: object) -> NearestSiteDistance:
    if not isinstance(law, NearestSiteDistance):
        raise InputError(f"A NearestSiteDistance is needed, not {type(law).__name__}.")
    return law


def _redundancy_notes(sites: Sites, tree: KDTree, k: int) -> Iterator[str]:
    """Sites at one place count once towards the k-th nearest. Those metres apart each count, but
    are often one site that is listed twice."""
    if merged := sites.merged:
        yield (
            f"{counted(merged, 'repeated position')} {'was' if merged == 1 else 'were'} merged. "
            f"Sites at one position count once towards the {nth_nearest(k)}; to count each, set "
            "them a metre apart."
        )
    spacing = np.linalg.norm(np.ptp(sites.xyz, axis=0)) / np.sqrt(len(sites))
    bound = min(_TWIN_METRES / 1000 / EARTH_KM, _OF_SPACING * spacing)
    gaps, nearest = tree.query(sites.xyz, k=2, distance_upper_bound=bound)
    if len(twins := np.flatnonzero(np.isfinite(gaps[:, 1]))):
        first, second = (sites.names[row] for row in nearest[twins[0]])
        yield (
            f"{counted(len(twins), 'site')} lie within {_TWIN_METRES} metres of another, such as "
            f"{first} and {second}. Each counts as a site of its own, so if one place is listed "
            "twice, remove one of its rows."
        )
