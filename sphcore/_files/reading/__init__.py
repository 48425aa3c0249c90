"""Sites and polygons from the files people have. Heavy libraries load only when a file needs them.

Every format becomes a `Table` of text cells, so that columns are chosen, checked and reported
in one place: bytes -> format -> table -> columns -> degrees -> `Reading`.
"""

from sphcore._files.reading.layout_version import LAYOUT_FORMAT_VERSION, check_layout_version
from sphcore._files.reading.polygons import read_polygons
from sphcore._files.reading.results import (
    ChoiceNeeded,
    ColumnsUnclear,
    NoPolygons,
    Preview,
    Reading,
    WeightUnclear,
)
from sphcore._files.reading.sites import read_table_of_sites

__all__ = [
    "LAYOUT_FORMAT_VERSION",
    "ChoiceNeeded",
    "ColumnsUnclear",
    "NoPolygons",
    "Preview",
    "Reading",
    "WeightUnclear",
    "check_layout_version",
    "read_polygons",
    "read_table_of_sites",
]
