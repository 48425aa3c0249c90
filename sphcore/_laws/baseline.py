"""The law of earlier sites, which is compared with another only at the same k."""

from sphcore._errors import InputError
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._sites import Sites
from sphcore._text import counted, nth_nearest


def baseline_law(sites: Sites, law: NearestSiteDistance) -> NearestSiteDistance:
    """Earlier sites, measured as those of `law` are."""
    if len(sites) < law.k:
        raise InputError(
            f"The baseline has only {counted(len(sites), 'site')}, "
            f"so it has no {nth_nearest(law.k)} site to compare with."
        )
    return NearestSiteDistance(sites, law.domain, law.radius, k=law.k)


def check_same_k(baseline: NearestSiteDistance, law: NearestSiteDistance) -> None:
    if baseline.k != law.k:
        raise InputError(
            f"The baseline measures to the {nth_nearest(baseline.k)} site, and the law to the "
            f"{nth_nearest(law.k)}. Make the baseline with k={law.k}."
        )
