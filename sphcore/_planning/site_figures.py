"""What each site serves, and what losing it would cost."""

from typing import NamedTuple, cast

import numpy as np

from sphcore._domains.area import AreaGround
from sphcore._domains.weighted import points_of
from sphcore._errors import InputError
from sphcore._geometry.vectors import Floats
from sphcore._laws.nearest import NearestSiteDistance, checked_law, workings_of
from sphcore._measures.losses import lost_over_area, lost_over_points
from sphcore._sites import OWN_HEADINGS
from sphcore._tables import csv_with_columns, heading
from sphcore._units import unit_symbol


class SiteFigures(NamedTuple):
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

    served: Floats
    mean: Floats
    largest: Floats
    mean_if_lost: Floats
    largest_if_lost: Floats

    def to_csv(self, law: NearestSiteDistance, unit: str | None = None) -> bytes:
        """Give the content of a CSV file with each site's position, figures and columns.

        In place of the network's figures without the site, it has how much they rise.

        Args:
            law: The one that these figures are of.
            unit: The name of the unit of its radius, such as "km", for the headings.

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
        own = zip(OWN_HEADINGS, (sites.names, sites.lat.tolist(), sites.lon.tolist()), strict=True)
        entries = {
            name: [None if x != x else x for x in values.tolist()]
            for name, values in figures.items()
        }
        return csv_with_columns({**dict(own), **entries}, sites.columns)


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
        growth, largest = lost_over_points(workings.ranking, points.xyz, points.weights)
    else:
        measure_pieces = cast(AreaGround, workings.ground).measure_pieces
        growth, largest = lost_over_area(workings.partition, workings.by_piece()[1], measure_pieces)
        growth /= workings.measure.total
    return SiteFigures(
        served=law.cell_areas(),
        mean=own.mean * radius,
        largest=own.largest * radius,
        mean_if_lost=law.mean() + np.maximum(growth, 0) * radius,
        largest_if_lost=np.maximum(largest * radius, law.support()[1]),
    )
