"""What each site serves, and what losing it would cost.

Without a site, the places that had it among their k nearest go to their (k + 1)-th, and nothing
else changes. So the partition of the next order answers for every site.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from sphcore._domains.domain import AreaGround
from sphcore._domains.weighted import points_of
from sphcore._errors import InputError
from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Flags, Floats, Ints
from sphcore._laws.coverage import Coverage, check_of_law
from sphcore._laws.features import entries
from sphcore._laws.nearest import NearestSiteDistance, checked_law, workings_of
from sphcore._laws.workings import Workings
from sphcore._notebook import frame_html
from sphcore._partition.partition import Partition
from sphcore._partition.ranking import Ranking, kth_partition
from sphcore._sites import OWN_HEADINGS
from sphcore._tables import csv_with_columns, heading
from sphcore._units import as_typed, radius_in_words, unit_symbol

if TYPE_CHECKING:
    import pandas as pd


class _Arrays(NamedTuple):
    served: Floats
    mean: Floats
    largest: Floats
    mean_if_lost: Floats
    largest_if_lost: Floats


class SiteFigures(_Arrays):
    """Figures for each site, as arrays in the order of the sites.

    Attributes:
        served: The area of the site's cell, in the law's unit squared; over weighted points,
            their weight.
        mean, largest: The distance within that cell; NaN if the site serves nothing.
        mean_if_lost, largest_if_lost: The whole network's, without the site; NaN if that would
            leave fewer than k.

    Accuracy:
        As the law's.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
        >>> sphcore.planning.site_figures(law).mean.round(9).tolist()
        [1.0, 1.0]
    """

    _law: NearestSiteDistance | None = None

    def to_pandas(self) -> pd.DataFrame:
        """Give the figures as a table, with the sites' names.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2))
            >>> list(sphcore.planning.site_figures(law).to_pandas())[:3]
            ['name', 'served', 'mean']
        """
        import pandas as pd

        names = {"name": self._law.sites.names} if self._law else {}
        return pd.DataFrame(names | self._asdict())

    def _repr_html_(self) -> str:
        unit = f", {radius_in_words(self._law.radius)}" if self._law else ""
        return frame_html(f"What each site serves{unit}", self.to_pandas())

    def to_csv(
        self, law: NearestSiteDistance, unit: str | None = None, coverage: Coverage | None = None
    ) -> bytes:
        """Give the content of a CSV file with each site's position, figures and columns.

        In place of the network's figures without the site, it has how much they rise.

        Args:
            law: The one that these figures are of.
            unit: The name of the unit of its radius, such as "km", for the headings.
            coverage: Of the law's sites, region, radius and k. It adds each site's reach, and the
                area or weight that would lose cover without the site.

        Example:
            >>> import sphcore
            >>> law = sphcore.NearestSiteDistance(sphcore.layouts.ring(2), radius=6371.0088)
            >>> sphcore.planning.site_figures(law).to_csv(law, "km").split(b",")[3:6]
            [b'area_km2', b'share', b'mean_km']
        """
        sites, domain, unit = checked_law(law).sites, law.domain, unit and unit_symbol(unit)
        if len(sites) != len(self.served):
            raise InputError(
                f"These are the figures of {len(self.served):,} sites, "
                f"but the law has {len(sites):,}."
            )
        distances = {
            "mean": self.mean,
            "largest": self.largest,
            "mean_rise_if_lost": np.maximum(self.mean_if_lost - law.mean(), 0),
            "largest_rise_if_lost": self.largest_if_lost - law.support()[1],
        }
        figures = {
            heading(domain.quantity, unit, domain.dimension): self.served,
            "share": self.served / (self.served.sum() or 1),
            **{heading(name, unit): values for name, values in distances.items()},
        }
        if coverage is not None:
            check_of_law(coverage, law)
            lost = heading(f"{domain.quantity}_uncovered_if_lost", unit, domain.dimension)
            reach = np.array([as_typed(r) for r in coverage.reach])
            figures |= {heading("reach", unit): reach, lost: coverage.losses()}
        own = zip(OWN_HEADINGS, (sites.names, sites.lat.tolist(), sites.lon.tolist()), strict=True)
        return csv_with_columns({**dict(own), **entries(figures)}, sites.columns)


def site_figures(law: NearestSiteDistance) -> SiteFigures:
    """Find what each site serves, and the figures of the network without it.

    Args:
        law: The network. Results are in the unit of its radius.

    Accuracy:
        As the law's: each loss is measured, not estimated.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.octahedron())
        >>> round(float(sphcore.planning.site_figures(law).largest_if_lost[0]), 6)
        1.570796
    """
    workings = workings_of(law)
    own, radius = workings.figures, law.radius
    if len(law.sites) == law.k:
        growth = largest = np.full(law.k, np.nan)
    elif law.discrete:
        points = points_of(law.domain)
        growth, largest = _lost_over_points(workings.ranking, points.xyz, points.weights)
    else:
        growth, largest = _lost_over_area(workings)
        growth /= workings.measure.total
    figures = SiteFigures(
        served=law.cell_areas(),
        mean=own.mean * radius,
        largest=own.largest * radius,
        mean_if_lost=law.mean() + np.maximum(growth, 0) * radius,
        largest_if_lost=np.maximum(largest * radius, law.support()[1]),
    )
    figures._law = law
    return figures


def _lost_over_points(ranking: Ranking, points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """By site: how much the mean grows without it, and how far its points then are at most."""
    count = len(ranking.sites)
    distances, ranked = ranking.index.ranked(points, 1, ranking.k + 1)
    now, then = distances[:, -2:].T
    growth = _sums(ranked[:, :-1], weights * (then - now), count)
    return growth / weights.sum(), _largest(ranked[:, :-1], then, count)


def _lost_over_area(workings: Workings) -> tuple[Floats, Floats]:
    """By site: how much the integral of the distance grows without it, and how far its places then
    are at most."""
    partition, now = workings.partition, workings.by_piece()[1]
    count, sites = len(partition.sites), _in_question(partition, now.amount > 0)
    # The two sums are over the same ground, so a distance that is taken off both cannot cancel.
    least = np.nanmin(now.mean, initial=np.pi)
    growth = -_sums(partition.ranked, np.nan_to_num(now.amount * (now.mean - least)), count)
    if not len(sites):
        return growth, np.zeros(count)
    following = kth_partition(partition.sites[sites], partition.k + 1)
    measure = cast(AreaGround, workings.ground).measure_pieces(following)
    then, nearer = measure.by_site(len(following.xyz)), following.ranked[:, :-1]
    growth += _sums(sites[nearer], np.nan_to_num(then.amount * (then.mean - least)), count)
    return growth, _largest(sites[nearer], np.nan_to_num(then.largest), count)


def _in_question(partition: Partition, pieces: Flags) -> Ints:
    """The sites that are among the k nearest in those pieces, or may come next."""
    is_near = np.bincount(partition.ranked[pieces].ravel(), minlength=len(partition.sites)) > 0
    ends = partition.owner[[partition.edges.site, partition.neighbour]]
    is_near[ends[:, is_near[ends].any(axis=0)]] = True
    return np.flatnonzero(is_near)


def _sums(sites: Ints, values: Floats, count: int) -> Floats:
    """Each row's value goes to all of its sites."""
    return np.sum([sums_by(column, values, count) for column in sites.T], axis=0)


def _largest(sites: Ints, values: Floats, count: int) -> Floats:
    largest = np.zeros(count)
    for column in sites.T:
        np.maximum.at(largest, column, values)
    return largest
