"""The question that is asked of some sites. Whatever shows a result takes one.

These names are what the dashboard needs of it, besides the public `Study`.
"""

from sphcore._laws.coverage import cover_of, scaled_share
from sphcore._laws.nearest import QuietLaw
from sphcore._planning.reach import Reach, unit_in_name, with_unit
from sphcore._study.of_law import scale_of_law
from sphcore._study.results import district_table, new_reach, ranked_gaps
from sphcore._study.settings import distinct_reaches, usual_reach
from sphcore._study.study import as_saved, baseline_coverage, building_on, cautions_of, check_reach
from sphcore._units import as_typed

__all__ = [
    "QuietLaw",
    "Reach",
    "as_saved",
    "as_typed",
    "baseline_coverage",
    "building_on",
    "cautions_of",
    "check_reach",
    "cover_of",
    "distinct_reaches",
    "district_table",
    "new_reach",
    "ranked_gaps",
    "scale_of_law",
    "scaled_share",
    "unit_in_name",
    "usual_reach",
    "with_unit",
]
