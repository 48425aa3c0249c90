"""A law's figures, district by district."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from sphcore._errors import InputError, InputWarning
from sphcore._laws.coverage import Coverage, check_of_law
from sphcore._laws.law import warn_of_radians
from sphcore._laws.nearest import NearestSiteDistance

if TYPE_CHECKING:  # these load on first use
    import pandas as pd

    from sphcore._districts.districts import Districts


def by_district(
    law: NearestSiteDistance,
    districts: Districts,
    within: ArrayLike = (),
    *,
    baseline: NearestSiteDistance | None = None,
    coverage: Coverage | None = None,
) -> pd.DataFrame:
    """Break a law down by district. Sites serve across borders.

    Whatever lies in no district gets a last row, "In no district", so that the rows add up to the
    whole. Where districts overlap they add up to more, and an `InputWarning` says so. A district
    with nothing to measure has NaN for its distances and shares; a built-in one that has no site
    either is left out.

    Args:
        law: The network, its k, and what is counted. Districts are cut to its region.
        districts: From `read_districts`. They keep the work that does not depend on the sites.
        within: A distance, or several, in the unit of the law's radius.
        baseline: Another law to compare with, of the same k.
        coverage: Of the law's sites, region, radius and k. It adds `within_reach` and
            `beyond_reach`, and cannot go with a baseline.

    Returns:
        A DataFrame, indexed by each district's place in `districts`. Its columns are `name`,
        `area` or `weight`, `mean`, `max`, for each distance the share `within_5` and the amount
        `beyond_5`, and the number of `sites`. A baseline adds `mean_change` and so on.

    Accuracy:
        As the law's. Over area, borders are followed as a `Region`'s edges are, and the rows add
        up to the whole to that tolerance.

    Example:
        >>> import sphcore
        >>> pole = sphcore.Sites.from_lonlat([0], [90])
        >>> law = sphcore.NearestSiteDistance(pole, "Iceland", radius=6371.0088)
        >>> table = sphcore.planning.by_district(law, sphcore.read_districts("countries"), [2800])
        >>> list(table)
        ['name', 'area', 'mean', 'max', 'within_2800', 'beyond_2800', 'sites']
        >>> table.name.tolist(), table.sites.tolist()
        (['Iceland', 'In no district'], [0, 1])
    """
    from sphcore._districts.districts import DistrictTable

    if coverage is not None:
        check_of_law(coverage, law)
        if baseline is not None:
            raise InputError("Give coverage or baseline, not both. A Study's report takes both.")
    table = DistrictTable(law, checked_districts(districts), within, baseline, (coverage, None))
    warn_of_radians(law, table.within)
    if table.warnings:
        warnings.warn(" ".join(table.warnings), InputWarning, stacklevel=2)
    return table.frame


def checked_districts(districts: object) -> Districts:
    from sphcore._districts.districts import Districts

    if not isinstance(districts, Districts):
        raise InputError(
            f"districts cannot be a {type(districts).__name__}: pass it to read_districts."
        )
    return districts
