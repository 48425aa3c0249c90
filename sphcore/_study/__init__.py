"""The question that is asked of some sites. Whatever shows a result takes one.

These names are what the dashboard needs of it, besides the public `Study`.
"""

from sphcore._laws.nearest import QuietLaw
from sphcore._study.of_law import scale_of_law
from sphcore._study.settings import distinct_reaches, usual_reach
from sphcore._study.study import as_record, building_on, district_table

__all__ = [
    "QuietLaw",
    "as_record",
    "building_on",
    "distinct_reaches",
    "district_table",
    "scale_of_law",
    "usual_reach",
]
