"""The law of earlier sites, which is compared with another only at the same k."""

from sphcore._errors import InputError
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._text import nth_nearest


def check_same_k(baseline: NearestSiteDistance, law: NearestSiteDistance) -> None:
    if baseline.k != law.k:
        raise InputError(
            f"The baseline measures to the {nth_nearest(baseline.k)} site, and the law to the "
            f"{nth_nearest(law.k)}. Make the baseline with k={law.k}."
        )
