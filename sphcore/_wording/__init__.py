"""Results as labelled rows and sentences. Terminal, report, figure and page only lay them out.

The small words that they are built from are gathered here, for the dashboard.
"""

from sphcore._columns.filters import SIGNS, described_briefly, is_comparison, name_and_sign
from sphcore._errors import kind_of
from sphcore._sites import merged_note
from sphcore._text import (
    BLANK,
    at_least,
    counted,
    decimals_for,
    listed,
    nth_nearest,
    of_sites,
    percent,
    position,
    readable,
    round_up,
    shortened,
    to_kth,
)
from sphcore._units import Scale
from sphcore._wording.phrases import (
    count_change,
    distance_title,
    k_in_name,
    satellite_remark,
    zone_phrase,
)

__all__ = [
    "BLANK",
    "SIGNS",
    "Scale",
    "at_least",
    "count_change",
    "counted",
    "decimals_for",
    "described_briefly",
    "distance_title",
    "is_comparison",
    "k_in_name",
    "kind_of",
    "listed",
    "merged_note",
    "name_and_sign",
    "nth_nearest",
    "of_sites",
    "percent",
    "position",
    "readable",
    "round_up",
    "satellite_remark",
    "shortened",
    "to_kth",
    "zone_phrase",
]
