"""Sites and polygons from the files people have. Heavy libraries load only when a file needs them.

A table format becomes a `Table` of text entries, and a map format a `Layer` of features, whose
points become a table too. So columns are chosen, checked and reported in one place:
bytes -> format -> table -> columns -> degrees -> `Reading`.
"""

from sphcore._files.content.account import Account, ColumnsUnclear, Offer, Refusal, WeightUnclear
from sphcore._files.reading.sites import Reading, read_table_of_sites

__all__ = [
    "Account",
    "ColumnsUnclear",
    "Offer",
    "Reading",
    "Refusal",
    "WeightUnclear",
    "read_table_of_sites",
]
