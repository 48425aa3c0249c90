"""The exact distribution of the distance from a random point on a sphere to the nearest site."""

from sphcore import experiments, layouts, planning, plot
from sphcore._columns.columns import Columns
from sphcore._domains.domain import Domain
from sphcore._domains.region import Region
from sphcore._domains.sphere import WholeSphere
from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError, InputWarning
from sphcore._files.api import read_region, read_sites
from sphcore._files.district_api import read_districts
from sphcore._files.writing import write_sites
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._laws.shapes import PolygonDistance, TriangleDistance
from sphcore._positions import to_lonlat, to_xyz
from sphcore._report.report import report
from sphcore._sites import Sites

__all__ = [
    "Columns",
    "Domain",
    "InputError",
    "InputWarning",
    "NearestSiteDistance",
    "PolygonDistance",
    "Region",
    "Sites",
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
    "report",
    "to_lonlat",
    "to_xyz",
    "write_sites",
]
