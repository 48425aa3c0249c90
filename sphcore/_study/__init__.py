"""The question that is asked of some sites. Whatever shows a result takes one.

These names are what the dashboard needs of it, besides the public `Study`.
"""

from sphcore._experiments.chance import SIMULATIONS, Setup, Thrown, layout_stream, throw
from sphcore._experiments.randomness import compare
from sphcore._laws.coverage import cover_of, scaled_shares
from sphcore._laws.nearest import QuietLaw, law_like
from sphcore._planning.capacity import OWN_CAPACITY, Capacity
from sphcore._planning.reach import OWN_REACH, Reach, unit_in_name, with_unit
from sphcore._saved.record import Option, kept_options
from sphcore._sites import copy_of
from sphcore._siting.curve import best_by_count
from sphcore._siting.outcome import Outcome, decide
from sphcore._study.deciding import own_reaches, request_of
from sphcore._study.of_law import scale_of_law
from sphcore._study.options import Layout, decision_of, layouts_of
from sphcore._study.randomness import to_test
from sphcore._study.results import district_table, new_reach, ranked_gaps
from sphcore._study.settings import distinct_reaches, saved_scale, usual_reach
from sphcore._study.study import as_saved, baseline_coverage, building_on, cautions_of, check_reach
from sphcore._units import as_typed

__all__ = [
    "OWN_CAPACITY",
    "OWN_REACH",
    "SIMULATIONS",
    "Capacity",
    "Layout",
    "Option",
    "Outcome",
    "QuietLaw",
    "Reach",
    "Setup",
    "Thrown",
    "as_saved",
    "as_typed",
    "baseline_coverage",
    "best_by_count",
    "building_on",
    "cautions_of",
    "check_reach",
    "compare",
    "copy_of",
    "cover_of",
    "decide",
    "decision_of",
    "distinct_reaches",
    "district_table",
    "kept_options",
    "law_like",
    "layout_stream",
    "layouts_of",
    "new_reach",
    "own_reaches",
    "ranked_gaps",
    "request_of",
    "saved_scale",
    "scale_of_law",
    "scaled_shares",
    "throw",
    "to_test",
    "unit_in_name",
    "usual_reach",
    "with_unit",
]
