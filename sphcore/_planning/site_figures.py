"""What each site serves, and what losing it would cost."""

from typing import NamedTuple

import numpy as np

from sphcore._geometry.vectors import Floats
from sphcore._laws.nearest import NearestSiteDistance


class SiteFigures(NamedTuple):
    """Figures for each site, as arrays in the order of the sites.

    Attributes:
        served: The area of the site's cell, in the law's unit squared; over weighted points,
            their weight.
        mean, largest: The distance within that cell; NaN if the site serves nothing.
        mean_if_lost, largest_if_lost: The whole network's, without the site; NaN for a lone site.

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
    own, radius = law._figures, law.radius
    if len(law.sites) == 1:
        growth = reach = np.full(1, np.nan)
    else:
        growth, reach = law.domain._losses(law._partition, law._measure, own)
    return SiteFigures(
        served=law.cell_areas(),
        mean=own.mean * radius,
        largest=own.largest * radius,
        mean_if_lost=law.mean() + np.maximum(growth, 0) * radius,
        largest_if_lost=np.maximum(reach * radius, law.support()[1]),
    )
