"""The exact distribution of the distance from a random point on a sphere to the nearest site."""

from sphcore import experiments, layouts, planning, plot
from sphcore._columns.columns import Columns
from sphcore._domains.domain import Domain
from sphcore._domains.region import Region
from sphcore._domains.sphere import WholeSphere
from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError, InputWarning
from sphcore._files.api import read_districts, read_region, read_sites
from sphcore._files.writing import write_sites
from sphcore._laws.coverage import Coverage
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._laws.shapes import PolygonDistance, TriangleDistance
from sphcore._positions import to_lonlat, to_xyz
from sphcore._report.report import report
from sphcore._sites import Sites
from sphcore._study.reading import read_study
from sphcore._study.study import Study

__all__ = [
    "Columns",
    "Coverage",
    "Domain",
    "InputError",
    "InputWarning",
    "NearestSiteDistance",
    "PolygonDistance",
    "Region",
    "Sites",
    "Study",
    "TriangleDistance",
    "WeightedPoints",
    "WholeSphere",
    "experiments",
    "layouts",
    "planning",
    "plot",
    "read_districts",
    "read_region",
    "read_sites",
    "read_study",
    "report",
    "to_lonlat",
    "to_xyz",
    "write_sites",
]
