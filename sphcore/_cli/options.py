"""The flags that commands share, in groups. `question` makes a study of them."""

from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Argument, Option

from sphcore._limits import MAX_K, MAX_OPTIONS
from sphcore._units import BODIES_KM, UNIT_NAMES

_COLUMNS, _MEASURE = "Columns, by name or by number from 1", "What to measure"
_READING, _DISTRICTS, _REACH = "Reading files", "Districts", "Unequal sites"
_CAPACITY = "Capacity"


def flag(panel: str | None, metavar: str | None, text: str, *names: str, **more: Any) -> Any:
    return Option(*names, metavar=metavar, help=text, rich_help_panel=panel, **more)


File = Annotated[Path, Argument(metavar="FILE", help="Sites: a table, a workbook or a GIS file.")]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same result.")]
Count = Annotated[int | None, Option(help="The number of sites, for a layout that takes one.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object; notes go to standard error.")]
Fairness = Annotated[bool, Option("--fairness", help="Also say how evenly the distance is shared.")]
SitesOutput = Annotated[
    Path, Option("--output", "-o", help="CSV, or GeoJSON if the name ends in .geojson or .json.")
]


class Choices(NamedTuple):
    """How to read a file of sites; as in `read_sites`."""

    lat: Annotated[str | None, flag(_COLUMNS, "COL", "Latitude.")] = None
    lon: Annotated[str | None, flag(_COLUMNS, "COL", "Longitude.")] = None
    label: Annotated[str | None, flag(_COLUMNS, "COL", "Site names.")] = None
    sheet: Annotated[str | None, flag(_READING, "NAME", "The sheet, if FILE is a workbook.")] = None
    layer: Annotated[str | None, flag(_READING, "NAME", "The layer, if FILE holds several.")] = None
    outlines: Annotated[
        bool, flag(_READING, None, "Count each polygon as a site, at its middle.", "--outlines")
    ] = False
    skip_bad_rows: Annotated[
        bool,
        flag(
            _READING,
            None,
            "Leave out rows that cannot be read, in any file, and list them.",
            "--skip-bad-rows",
        ),
    ] = False
    angles: Annotated[
        str | None,
        flag(
            _READING,
            "FORM",
            "The form of angles in FILE: DD.MM (52.05 is 52°05′), DD.MMSS, DDMM, DDMMSS, decimal.",
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        flag(
            _READING,
            "COL=VALUE",
            "Only the rows of FILE with this value. Repeat it for any of several values of a "
            "column, or for several columns at once. Also 'COL!=VALUE', and 'COL>=NUMBER' with >, "
            "< or <=.",
        ),
    ] = None
    crs: Annotated[
        str | None,
        flag(
            _READING,
            "CRS",
            "The coordinate system, such as EPSG:27700, of sites, candidates or points that are "
            "not in degrees and name none. --lon and --lat then choose the easting and the "
            "northing.",
            "--crs",
        ),
    ] = None


class OverChoices(NamedTuple):
    """What to measure over; as in `read_region`. A second --over or --inside is refused."""

    over: Annotated[
        list[str] | None,
        flag(
            _MEASURE,
            "REGION",
            "land, ocean, cities, places by name or code (France,DE or Texas or Africa), around "
            "or around:5km, box:W,S,E,N, band:S,N, cap:LON,LAT,R, polygon:LON,LAT,…, a population "
            "grid (GeoTIFF), or a file of polygons or of points. Default: the whole sphere.",
            "--over",
        ),
    ] = None
    inside: Annotated[
        list[str] | None,
        flag(
            _MEASURE,
            "REGION",
            "Only the part of --over, or its people or points, within this area.",
        ),
    ] = None
    mainland: Annotated[
        bool, flag(_MEASURE, None, "Leave out distant territories.", "--mainland")
    ] = False
    no_lakes: Annotated[bool, flag(_MEASURE, None, "Leave out large lakes.", "--no-lakes")] = False
    over_where: Annotated[
        list[str] | None,
        flag(_MEASURE, "COL=VALUE", "As --where, for the features of the file given to --over."),
    ] = None
    density: Annotated[
        bool, flag(_MEASURE, None, "The grid given to --over holds people per km².", "--density")
    ] = False
    over_layer: Annotated[
        str | None,
        flag(
            _READING,
            "NAME",
            "The layer or sheet of the file given to --over.",
            "--over-layer",
            "--over-sheet",
        ),
    ] = None
    weight: Annotated[
        str | None,
        flag(
            _COLUMNS,
            "COL",
            "Weights, in the points or polygons given to --over; none counts each point once.",
        ),
    ] = None
    over_crs: Annotated[
        str | None, flag(_READING, "CRS", "As --crs, for the files given to --over and --inside.")
    ] = None


class DistrictChoices(NamedTuple):
    """How to read the districts; as in `read_districts`."""

    by: Annotated[
        str | None,
        flag(_DISTRICTS, "SOURCE", "A file of polygons, or the built-in countries or states."),
    ] = None
    by_label: Annotated[
        str | None, flag(_DISTRICTS, "COL", "The column that names the districts.")
    ] = None
    by_where: Annotated[
        list[str] | None,
        flag(
            _DISTRICTS,
            "COL=VALUE",
            "As --where, for districts. Built-in ones have continent and country.",
        ),
    ] = None
    by_layer: Annotated[
        str | None,
        flag(_DISTRICTS, "NAME", "The layer or sheet of that file.", "--by-layer", "--by-sheet"),
    ] = None
    by_crs: Annotated[str | None, flag(_DISTRICTS, "CRS", "As --crs, for that file.")] = None


class ReachChoices(NamedTuple):
    """Where each site's own reach comes from."""

    reach: Annotated[
        list[str] | None,
        flag(
            _REACH,
            "COL",
            "Each site's own reach: a column of distances, or 'COL=VALUE:DISTANCE', repeated for "
            "each type. A site that has none takes --within.",
        ),
    ] = None
    reach_unit: Annotated[
        str | None,
        flag(_REACH, "UNIT", "Of reaches that name none. Default: the column's name, or --unit."),
    ] = None
    altitude: Annotated[
        float | None,
        flag(_REACH, "KM", "A satellite's. The column of --reach then holds least elevations."),
    ] = None


class CapacityChoices(NamedTuple):
    capacity: Annotated[
        list[str] | None,
        flag(
            _CAPACITY,
            "COL",
            "Each site's: a column of numbers, or 'COL=VALUE:NUMBER', repeated for each type. A "
            "plain number is for any site that has none. Rows at one position add up.",
        ),
    ] = None
    capacity_unit: Annotated[
        str | None, flag(_CAPACITY, "WORD", "What it counts, such as beds.", show_default="people")
    ] = None
    level: Annotated[
        float | None,
        flag(_CAPACITY, "NUMBER", "Give the share with less capacity than this per 1,000 people."),
    ] = None
    rank_by: Annotated[
        str | None, flag(_CAPACITY, "COL", "Rank sites within the types of this column.")
    ] = None


class BaselineChoices(NamedTuple):
    """It has a filter of its own, so that some of a file's rows can be compared with all."""

    baseline: Annotated[
        list[Path] | None,
        flag(
            None,
            "FILE",
            f"Earlier sites to compare with. Repeat it for up to {MAX_OPTIONS} options side by "
            "side. --where does not filter them.",
        ),
    ] = None
    baseline_where: Annotated[
        list[str] | None, flag(None, "COL=VALUE", "As --where, for the first baseline.")
    ] = None
    baseline_name: Annotated[
        list[str] | None, flag(None, "NAME", "What each baseline is called, in their order.")
    ] = None


class Question(NamedTuple):
    """The flags of a `Study`. None leaves a field to the saved layout, or to its default."""

    as_saved: Annotated[
        bool,
        flag(
            _MEASURE,
            None,
            "FILE is a saved layout: take its region, k, distances, reach, capacity, unit, body, "
            "districts, baseline and options too. Any other flag outranks it.",
            "--as-saved",
        ),
    ] = False
    region: OverChoices = OverChoices()
    within: Annotated[
        list[str] | None,
        flag(_MEASURE, "R", "Also give the share within this distance. May be repeated."),
    ] = None
    reaches: ReachChoices = ReachChoices()
    k: Annotated[
        str | None,
        flag(
            _MEASURE,
            "K",  # text, since Typer's refusal would not say what is allowed
            f"Measure to the K-th nearest site, up to {MAX_K}. "
            "A place is then covered if at least K sites reach it.",
            "--k",
            show_default="1",
        ),
    ] = None
    unit: Annotated[
        str | None, flag(_MEASURE, None, f"{', '.join(UNIT_NAMES)}.", show_default="km")
    ] = None
    body: Annotated[
        str | None,
        flag(
            _MEASURE,
            None,
            f"{', '.join(BODIES_KM)}, a radius in km, or WGS84 for geodesics to people and points.",
            show_default="Earth",
        ),
    ] = None
    earlier: BaselineChoices = BaselineChoices()
    districts: DistrictChoices = DistrictChoices()
    choices: Choices = Choices()

    @property
    def inputs(self) -> list[Path | str | None]:
        """Any of these may be a file, which no output may replace."""
        region = self.region
        return [
            *(region.over or ()),
            *(region.inside or ()),
            *(self.earlier.baseline or ()),
            self.districts.by,
        ]


class Without(tuple[str, ...]):
    """Marks the fields of a `Question` that a command has no use for."""


OfLaw = Annotated[Question, Without(["within", "reaches", "earlier", "districts"])]
