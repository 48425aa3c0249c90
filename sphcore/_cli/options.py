"""The options that commands share, and the inputs that they name."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Argument, Option

from sphcore._cli import terminal
from sphcore._columns.filters import NoSuchValue
from sphcore._domains.domain import Domain
from sphcore._domains.sphere import WholeSphere
from sphcore._errors import InputError
from sphcore._files import writing
from sphcore._files.reading import (
    ColumnsUnclear,
    Offer,
    Reading,
    Refusal,
    WeightUnclear,
    read_table_of_sites,
)
from sphcore._sites import Sites
from sphcore._text import counted
from sphcore._units import BODIES_KM, UNIT_NAMES, Scale

_UNWRITTEN = re.compile(r"\.(xlsx?|ods|tsv|km[lz]|gpx|shp|gpkg|zip|gz|parquet|vtp)", re.I)
_COLUMNS, _MEASURE = "Columns, by name or by number from 1", "What to measure"
_READING = "Reading files"
_NO_WEIGHT = "none"
_EQUAL, _UNEQUAL = re.compile("([^=]*)=(.*)", re.S), re.compile("(.*[<>])(.*)", re.S)
_PLACEHOLDERS = {"weight": "COL", "crs": "with its code, such as EPSG:27700"}
_FLAGS = {"skip_bad_rows": "--skip-bad-rows", "outlines": "--outlines", "angles": "--angles"}

File = Annotated[Path, Argument(metavar="FILE", help="Sites: a table, a workbook or a GIS file.")]
Lat = Annotated[str | None, Option(metavar="COL", help="Latitude.", rich_help_panel=_COLUMNS)]
Lon = Annotated[str | None, Option(metavar="COL", help="Longitude.", rich_help_panel=_COLUMNS)]
Label = Annotated[str | None, Option(metavar="COL", help="Site names.", rich_help_panel=_COLUMNS)]
Sheet = Annotated[
    str | None,
    Option(metavar="NAME", help="The sheet, if FILE is a workbook.", rich_help_panel=_READING),
]
Layer = Annotated[
    str | None,
    Option(metavar="NAME", help="The layer, if FILE holds several.", rich_help_panel=_READING),
]
OverLayer = Annotated[
    str | None,
    Option(
        "--over-layer",
        "--over-sheet",
        metavar="NAME",
        help="The layer or sheet of the file given to --over.",
        rich_help_panel=_READING,
    ),
]
Outlines = Annotated[
    bool,
    Option(
        "--outlines", help="Count each polygon as a site, at its middle.", rich_help_panel=_READING
    ),
]
SkipBadRows = Annotated[
    bool,
    Option(
        "--skip-bad-rows",
        help="Leave out rows that cannot be read, in any file, and list them.",
        rich_help_panel=_READING,
    ),
]
Angles = Annotated[
    str | None,
    Option(
        metavar="FORM",
        help="The form of angles in FILE: DD.MM (52.05 is 52°05′), DD.MMSS, DDMM, DDMMSS, decimal.",
        rich_help_panel=_READING,
    ),
]
Crs = Annotated[
    str | None,
    Option(
        "--crs",
        metavar="CRS",
        help="The coordinate system, such as EPSG:27700, of sites, candidates or points that are "
        "not in degrees and name none. --lon and --lat then choose the easting and the northing.",
        rich_help_panel=_READING,
    ),
]
OverCrs = Annotated[
    str | None,
    Option(
        metavar="CRS",
        help="As --crs, for the files given to --over and --inside.",
        rich_help_panel=_READING,
    ),
]
Where = Annotated[
    list[str] | None,
    Option(
        metavar="COL=VALUE",
        help="Only the rows of FILE with this value. Repeat it for any of several values of a "
        "column, or for several columns at once. Also 'COL!=VALUE', and 'COL>=NUMBER' with >, < "
        "or <=.",
        rich_help_panel=_READING,
    ),
]
Weight = Annotated[
    str | None,
    Option(
        metavar="COL",
        help="Weights, in the points or polygons given to --over; none counts each point once.",
        rich_help_panel=_COLUMNS,
    ),
]
Region = Annotated[
    list[str] | None,  # a list, so that a second one is refused and not silently preferred
    Option(
        "--over",
        metavar="REGION",
        help="land, ocean, cities, places by name or code (France,DE or Texas or Africa), around "
        "or around:5km, box:W,S,E,N, band:S,N, cap:LON,LAT,R, polygon:LON,LAT,…, a population grid "
        "(GeoTIFF), or a file of polygons or of points. Default: the whole sphere.",
        rich_help_panel=_MEASURE,
    ),
]
OverWhere = Annotated[
    list[str] | None,
    Option(
        metavar="COL=VALUE",
        help="As --where, for the features of the file given to --over.",
        rich_help_panel=_MEASURE,
    ),
]
Inside = Annotated[
    list[str] | None,
    Option(
        metavar="REGION",
        help="Only the part of --over, or its people or points, within this area.",
        rich_help_panel=_MEASURE,
    ),
]
Mainland = Annotated[
    bool, Option("--mainland", help="Leave out distant territories.", rich_help_panel=_MEASURE)
]
NoLakes = Annotated[
    bool, Option("--no-lakes", help="Leave out large lakes.", rich_help_panel=_MEASURE)
]
Density = Annotated[
    bool,
    Option(
        "--density", help="The grid given to --over holds people per km².", rich_help_panel=_MEASURE
    ),
]
Unit = Annotated[str, Option(help=f"{', '.join(UNIT_NAMES)}.", rich_help_panel=_MEASURE)]
Body = Annotated[
    str, Option(help=f"{', '.join(BODIES_KM)}, or a radius in km.", rich_help_panel=_MEASURE)
]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same result.")]
Count = Annotated[int | None, Option(help="The number of sites, for a layout that takes one.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object; notes go to standard error.")]
SitesOutput = Annotated[
    Path, Option("--output", "-o", help="CSV, or GeoJSON if the name ends in .geojson or .json.")
]


class Choices(NamedTuple):
    """How to read a file of sites; as in `read_sites`."""

    lat: Lat = None
    lon: Lon = None
    label: Label = None
    sheet: Sheet = None
    layer: Layer = None
    outlines: Outlines = False
    skip_bad_rows: SkipBadRows = False
    angles: Angles = None
    where: Where = None
    crs: Crs = None


class Measured(NamedTuple):
    """What to measure over; as in `read_region`."""

    over: Region = None
    over_where: OverWhere = None
    inside: Inside = None
    mainland: Mainland = False
    no_lakes: NoLakes = False
    density: Density = False
    over_layer: OverLayer = None
    weight: Weight = None
    over_crs: OverCrs = None

    @property
    def sources(self) -> list[str]:
        """Any of these may be a file."""
        return [*(self.over or ()), *(self.inside or ())]


def read(file: Path, scale: Scale | None, choices: Choices, layer_flag: str = "--layer") -> Reading:
    flags = _FLAGS | {"layer": layer_flag, "sheet": layer_flag.replace("layer", "sheet")}
    flags["crs"] = layer_flag.replace("layer", "crs")
    if not (is_main := layer_flag == "--layer"):
        del flags["angles"]  # it describes FILE alone
    else:
        flags["lat"] = "--lat"
    given: dict[str, Any] = choices._asdict() | {"where": conditions(choices.where)}
    try:
        with terminal.working(f"Reading {file.name}"):
            reading = read_table_of_sites(file, **given)
    except InputError as error:
        sentences = [str(error) if file.name in str(error) else f"{file.name}: {error}"]
        if isinstance(error, ColumnsUnclear) and is_main:
            names = enumerate(error.preview.columns[:12], 1)
            columns = ", ".join(f"{n} {name}" for n, name in names)
            sentences.append(f"Choose with --lat and --lon, by name or number ({columns}).")
        if isinstance(error, NoSuchValue) and any("," in text for text in choices.where or []):
            sentences.append("For several values, repeat --where.")
        offers = error.offers if isinstance(error, Refusal) else ()
        raise InputError(" ".join([*sentences, *advice(offers, flags, scale)])) from None
    terminal.notes([*reading.notes, *advice(reading.offers, flags, scale)])
    return reading


def conditions(
    texts: list[str] | None, flag: str = "--where", names: Container[str] = ()
) -> dict[str, list[str]] | None:
    """As `where` in Python. `names` are the columns', once they are known."""
    where: dict[str, list[str]] = {}
    for text in texts or []:
        found = _EQUAL.fullmatch(text) or _UNEQUAL.fullmatch(text)
        if not (found and found[1].strip(" !<>")):
            raise InputError(
                f"Write {flag} as COL=VALUE, such as type=Hospital, or with != or a comparison, "
                f"such as 'beds>=10' in quotation marks; not {text!r}."
            )
        key = found[1].strip()
        if found.re is _EQUAL and found[1].endswith(("!", "<", ">")) and key not in names:
            key += "="
        # One column, however it is spelt: otherwise its values would have to hold all at once.
        key = next((known for known in where if known.casefold() == key.casefold()), key)
        where.setdefault(key, []).append(found[2])
    return where or None


def advice(offers: Iterable[Offer], flags: dict[str, str], scale: Scale | None) -> Iterator[str]:
    """The ways out of a warning or a refusal, as flags."""
    for option, value, purpose, _ in offers:
        if option == "radius":
            body = next((name for name, km in BODIES_KM.items() if km == value), value)
            if scale and scale.radius_km != value:
                yield f"To {purpose}, add --body {body}."
        elif option in flags:
            words = {None: _PLACEHOLDERS.get(option, "NAME"), False: _NO_WEIGHT}
            word = words.get(value) or shlex.quote(str(value))
            given = "" if value is True else f" {word}"
            yield f"To {purpose}, add {flags[option]}{given}."


def over_from(measured: Measured, sites: Sites, scale: Scale, skip_bad_rows: bool) -> Domain:
    text, *others = measured.over or ["sphere"]
    frames, weight = measured.inside or [], measured.weight
    if others or frames[1:]:
        raise InputError(
            f"Give {'--over' if others else '--inside'} once. "
            "Several countries are joined by commas: France,Spain."
        )
    over = region_from(
        text,
        sites,
        scale,
        weight=False if (weight or "").lower() == _NO_WEIGHT else weight,
        density=measured.density,
        layer=measured.over_layer,
        skip_bad_rows=skip_bad_rows,
        where=conditions(measured.over_where, "--over-where"),
        inside=frames[0] if frames else None,
        mainland=measured.mainland,
        lakes=not measured.no_lakes,
        crs=measured.over_crs,
    )
    if weight is not None and over.spec:
        raise InputError(
            "--weight names a column in a file of points or polygons, so --over must give one."
        )
    return over


def region_from(
    text: str, sites: Sites, scale: Scale, layer_flag: str = "--over-layer", **choices: Any
) -> Domain:
    """`choices` are those of `read_region`."""
    is_narrowed = choices.get("inside") is not None or not choices.get("lakes", True)
    is_narrowed |= any(map(choices.get, ("where", "mainland", "density", "crs")))
    if text.strip().lower() in ("sphere", "world") and not is_narrowed:  # spares loading shapely
        if choices.get("layer") is not None:
            raise InputError(
                f"{layer_flag} names a layer or sheet, so a file must be given for it."
            )
        return WholeSphere()
    from sphcore._files.regions import load_region

    flags = {"skip_bad_rows": _FLAGS["skip_bad_rows"], "layer": layer_flag, "sheet": layer_flag}
    flags["crs"] = layer_flag.replace("layer", "crs")
    if layer_flag == "--over-layer":  # these describe no other file
        flags |= {"weight": "--weight", "density": "--density"}
    try:
        with terminal.working("Reading the region") as report:
            over, account = load_region(
                text, sites=sites, radius_km=scale.radius_km, progress=report, **choices
            )
    except Refusal as error:
        weight = ["Choose one with --weight."] * isinstance(error, WeightUnclear)
        raise InputError(
            " ".join([str(error), *weight, *advice(error.offers, flags, scale)])
        ) from None
    ways = advice(account.offers, flags, scale)
    notes = [*over.describe(scale.radius_km).notes, *account.warnings, *ways]
    terminal.notes(list(dict.fromkeys(notes)))
    return over


def warn_if_coarse(over: Domain, radii: Iterable[float], scale: Scale) -> None:
    """For each distance, in the scale's unit, that spans too few of a grid's pixels."""
    terminal.notes(filter(None, (over.coarse_for(r / scale.per_radian, scale) for r in radii)))


def scale_from(unit: str, body: str) -> Scale:
    try:
        radius_km = BODIES_KM.get(body.capitalize()) or float(body)
    except ValueError:
        raise InputError(
            f"--body must be {', '.join(BODIES_KM)} or a radius in km, not {body!r}."
        ) from None
    return Scale(unit, radius_km)


def distance_from(text: str, scale: Scale) -> float:
    """In the scale's unit."""
    distance = scale.parse(text) * scale.per_radian
    if not 0 <= distance < float("inf"):
        raise InputError(f"A distance must be zero or more, not {text}.")
    return float(f"{distance:.14g}")


def check_output(output: Path, *inputs: Path | str | None, csv: bool = True) -> None:
    """Before the work, so that none is wasted."""
    if output.is_dir():
        raise InputError(f"Cannot write {output}: it is a folder.")
    if not output.parent.is_dir():
        raise InputError(f"Cannot write {output}: there is no folder {output.parent}.")
    if writing.destination(output) in [Path(os.path.realpath(each)) for each in inputs if each]:
        raise InputError(f"{output} is an input, and would be lost. Choose another --output.")
    if _UNWRITTEN.fullmatch(output.suffix) or (output.suffix.lower() == ".csv" and not csv):
        formats = "CSV (.csv) or GeoJSON (.geojson)" if csv else "GeoJSON (.geojson)"
        raise InputError(f"Cannot write {output.suffix} files, only {formats}.")


def write_sites(sites: Sites, output: Path) -> None:
    with terminal.working(f"Writing {output.name}"):
        writing.write_sites(sites, output)
    terminal.notes([f"Wrote {counted(len(sites), 'site')} to {output}."])
