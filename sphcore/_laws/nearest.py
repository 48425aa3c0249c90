"""L2: the distance from a random point to its nearest site."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sphcore._domains.arguments import Over, as_domain
from sphcore._errors import InputError, positive_number, whole_number
from sphcore._geometry.partition import Partition, only_moved
from sphcore._geometry.vectors import Floats, to_lonlat
from sphcore._geometry.voronoi import nearest_partition
from sphcore._laws.cells import Cells
from sphcore._laws.law import Law, SampledLaw
from sphcore._laws.zones import Zone, zones
from sphcore._measures.measure import CellFigures, Measure
from sphcore._positions import to_xyz
from sphcore._sites import Sites
from sphcore._units import counted


class NearestSiteDistance(SampledLaw):
    """The exact law of the distance from a random point to its nearest site.

    Args:
        sites: The network. Sites outside a region still serve it.
        over: Where the point lies: a `Domain`, a region's name, or None for the whole sphere.
        radius: The sphere's, in the unit wanted for every distance. 1 gives radians.
        reuse: An earlier law, whose work is used again where it holds: all of it for the same
            sites and domain, and most if one site has moved. The result is the same, to rounding.

    Attributes:
        sites, radius: As given.
        domain: Where the point lies. It is never None.
        over: The same, but None if that was given.

    Accuracy:
        Over the whole sphere, 3e-15 for the CDF, the PDF and areas, and 4e-13 of a moment. The
        CDF of a ring or a row loses digits: 1e-13 at 80 sites, and 4e-9 at 100,000. A region's
        own edges are followed to its `tolerance`.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.octahedron(), radius=6371.0)
        >>> round(law.support()[1])
        6086
    """

    def __init__(
        self,
        sites: Sites,
        over: Over = None,
        radius: float = 1.0,
        *,
        reuse: NearestSiteDistance | None = None,
    ) -> None:
        radius = positive_number(radius, "The radius")  # before the work
        if not isinstance(sites, Sites):
            raise InputError(
                f"sites must be Sites, not {type(sites).__name__}: "
                "use Sites.from_lonlat, Sites.from_xyz or read_sites."
            )
        if not isinstance(reuse, NearestSiteDistance | None):
            raise InputError(f"reuse must be a NearestSiteDistance, not {type(reuse).__name__}.")
        self.sites, self.domain = sites, as_domain(over, sites)
        self.over = None if over is None else self.domain
        self._partition: Partition = (
            reuse._partition
            if reuse and np.array_equal(reuse.sites.xyz, sites.xyz)
            else nearest_partition(sites.xyz)
        )
        subject = f"{counted(len(sites), 'site')} over {self.domain.name}"
        super().__init__(self._measured(reuse), radius, subject, self.domain.dimension)

    def _measured(self, before: NearestSiteDistance | None) -> Measure:
        domain, partition = self.domain, self._partition
        if before and before.domain == domain:
            if before._partition is partition:
                return before._measure
            if (moved := only_moved(before.sites.xyz, self.sites.xyz)) is not None:
                return domain._measure_again(partition, moved, before._partition, before._measure)
        return domain._measure(partition)

    def nearest(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Any, Any]:
        """Find the nearest site of any places, within the domain or not.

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
        distance[known], index[known] = self._partition.nearest(points[known])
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
        return self.domain._peaks(self._partition, self._measure)[1] * self.radius

    def farthest_point(self) -> tuple[float, float]:
        """Give the longitude and latitude, in degrees, of a point at the largest distance.

        Example:
            >>> import sphcore
            >>> pole = sphcore.Sites.from_lonlat([0], [90])
            >>> sphcore.NearestSiteDistance(pole).farthest_point()[1]
            -90.0
        """
        lon, lat = to_lonlat(self._farthest)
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
        return Law(part, self.radius, f"the cell of site {site}", self._dimension)

    @cached_property
    def cells(self) -> Cells:
        """The cells as GeoJSON features, for `GeoDataFrame.from_features(law.cells)`.

        They come in the order of the sites, cut to the region, with each site's name, columns and
        figures. A site that serves nothing has no geometry.
        """
        drawn = self.domain._cell_map(self._partition, self._measure, self._figures)
        served = self.domain._served(self._measure, drawn.targets.areas)
        return Cells(
            self.sites, drawn, self._figures._replace(amount=served), self.domain, self.radius
        )

    def within(self, r: float) -> Zone:
        """Give the area within `r` of the sites, for `GeoDataFrame.from_features(law.within(r))`.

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
        return self._zones(r)[0]

    def beyond(self, r: float) -> Zone:
        """Give the area farther than `r` from the sites: what `within(r)` leaves of the region.

        Args:
            r: A distance in the unit of `radius`.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> len(law.beyond(1)), len(law.beyond(2))
            (1, 0)
        """
        return self._zones(r)[1]

    def _zones(self, r: float) -> tuple[Zone, Zone]:
        return zones(self, self._partition, self.domain, r)

    @cached_property
    def _farthest(self) -> Floats:
        return self.domain._farthest(self._partition, self._measure)

    @cached_property
    def _figures(self) -> CellFigures:
        return self._measure.by_site(len(self.sites))

    def _random_points(self, count: int, rng: np.random.Generator) -> Floats:
        return self.domain._random_points(count, rng)

    def _distance_to(self, points: Floats) -> Floats:
        return self._partition.nearest(points)[0]


def checked_law(law: object) -> NearestSiteDistance:
    if not isinstance(law, NearestSiteDistance):
        raise InputError(f"A NearestSiteDistance is needed, not {type(law).__name__}.")
    return law
