"""Where a network is weak, what each site is worth, and where sites should go."""

from sphcore._atlas.towns import describe_place
from sphcore._planning.coverage import best_coverage, footprint, random_coverage
from sphcore._planning.districts import by_district
from sphcore._planning.gaps import Gap, gaps
from sphcore._planning.site_figures import SiteFigures, site_figures
from sphcore._siting.decision import Improvement
from sphcore._siting.optimize import optimize
from sphcore._study.failures import worst_loss
from sphcore._study.workload import workload

__all__ = [
    "Gap",
    "Improvement",
    "SiteFigures",
    "best_coverage",
    "by_district",
    "describe_place",
    "footprint",
    "gaps",
    "optimize",
    "random_coverage",
    "site_figures",
    "workload",
    "worst_loss",
]
