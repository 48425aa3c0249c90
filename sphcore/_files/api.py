"""The public readers. The work, and the libraries it needs, load on first use."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sphcore._domains.cautions import exchange_cautions
from sphcore._domains.domain import Domain
from sphcore._errors import InputError, InputWarning, Note
from sphcore._immutable import replaced
from sphcore._sites import Sites

if TYPE_CHECKING:
    from sphcore._districts.districts import Districts
    from sphcore._files.content.account import Account, Offer

Column = str | int | None
_HOW = {"radius": " (in km) to NearestSiteDistance", "crs": ' with a code such as "EPSG:27700"'}


def read_sites(
    path: Any,
    *,
    lat: Column = None,
    lon: Column = None,
    label: Column = None,
    where: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    layer: str | None = None,
    outlines: bool = False,
    skip_bad_rows: bool = False,
    angles: str | None = None,
    crs: Any = None,
) -> Sites:
    """Read sites, with their names and other columns, from a table, a workbook or a GIS file.

    The format is found from the content. Whatever was skipped, merged or guessed is told in an
    `InputWarning`, and the sites' `notes` say all that the reader did.

    Args:
        path: A path, an open file, a DataFrame, or a GeoDataFrame, whose `crs` is honoured.
        lat, lon, label: Columns by name or by number from 1. They are found unaided otherwise.
        where: Keep only the rows that hold one of the given values in each of the given columns,
            as in `{"type": ["A", "B"], "owner": "X"}`. This comes before repeats are merged.
            A sign after a name makes another test: `{"type!=": "A", "beds>=": 10}`.
        sheet: The sheet to read in a workbook.
        layer: The layer to read in a package, or the file in an archive.
        outlines: Count each polygon feature as one site, at its middle.
        skip_bad_rows: Leave out rows that cannot be read, and list them, instead of refusing.
        angles: How plain numbers are written: "DD.MM" (52.05 is 52°05′), "DD.MMSS", "DDMM",
            "DDMMSS" or "decimal".
        crs: The coordinate system of a file that names none, such as "EPSG:27700" for a table in
            Britain's national grid. `lon` and `lat` then choose the easting and the northing.

    Returns:
        The sites, in the file's order.

    Accuracy:
        Decimal degrees are read to the nearest float; from 120,000 lines on, one with over 15
        digits may be off by 1e-13 degrees. Positions within 1e-9 radians of each other are merged.

    Example:
        >>> import io, sphcore
        >>> file = io.StringIO("name,lat,lon,type\\nUlm,48.4,9.99,A\\nBern,46.95,7.45,B\\n")
        >>> sites = sphcore.read_sites(file, where={"type": "B"})
        >>> sites.names, sites.columns["type"].tolist()
        (('Bern',), ['B'])
    """
    from sphcore._files.reading.sites import read_table_of_sites

    with _advising():
        reading = read_table_of_sites(
            path,
            lat=lat,
            lon=lon,
            label=label,
            where=where,
            sheet=sheet,
            layer=layer,
            outlines=outlines,
            skip_bad_rows=skip_bad_rows,
            angles=angles,
            crs=crs,
        )
    _warn(reading)
    return replaced(reading.sites, notes=reading.notes)


def read_region(
    source: Any,
    *,
    sites: Sites | None = None,
    weight: Column | bool = None,
    sheet: str | None = None,
    layer: str | None = None,
    outlines: bool = False,
    skip_bad_rows: bool = False,
    angles: str | None = None,
    mainland: bool = False,
    lakes: bool = True,
    inside: Any = None,
    where: Mapping[str, Any] | None = None,
    density: bool = False,
    crs: Any = None,
) -> Domain:
    """Make something to measure over, for `over=`.

    A repair, or a built-in outline that is too coarse for the job, is told in an `InputWarning`.

    Args:
        source: One of these:
            "sphere", the whole sphere;
            "land" or "ocean";
            places by name or ISO code: "France, DE", "Texas", "US-TX", "Africa", "EU";
            "box:WEST,SOUTH,EAST,NORTH", "band:SOUTH,NORTH", "cap:LON,LAT,RADIUS" or
            "polygon:LON,LAT,LON,LAT,…", in degrees;
            "around", the area around `sites`, or with a margin, "around:5km";
            "cities", the world's cities weighted by population;
            a population grid, as a GeoTIFF, whose pixels count at their centres;
            a file or a GeoDataFrame of polygons, or of points, with or without weights;
            a shapely polygon, or anything else with a `__geo_interface__`.
        sites: For "around", and to check a place's outline against.
        mainland: Leave out distant territories, here and in `inside`.
        lakes: Whether lakes of 250 km² or more count as part of the area.
        inside: An area that the result is cut to, given as `source` is. Points are cut too.
        where: Keep only some features or rows of a file, as in `read_sites`.
        weight: The column of weights, by name or by number from 1; or False, to count each point
            once. By default it is the column named like a weight, if there is one.
            Polygons count by their area unless it is given. Then each one's weight is spread
            evenly over it, as a grid; or with `outlines`, put at its middle.
        density: The grid holds people per km², not people per pixel.
        sheet, layer, skip_bad_rows, crs: As in `read_sites`.
        outlines, angles: As in `read_sites`, for weighted points.

    Returns:
        A `Region`, `WeightedPoints`, or for "sphere" a `WholeSphere`.

    Accuracy:
        Exact for points, and for a grid of up to 5,000,000 populated pixels; a finer one is
        summed into blocks. A region's `tolerance` bounds how far its outline may stray.

    Example:
        >>> import io, sphcore
        >>> file = io.StringIO("lat,lon,population\\n48.4,9.99,126000\\n46.95,7.45,134000\\n")
        >>> sphcore.read_region(file).weights.tolist()
        [126000.0, 134000.0]
        >>> sphcore.read_region("cities", inside="France", mainland=True).spec
        'cities inside mainland France'
    """
    from sphcore._files.regions import load_region

    with _advising():
        over, account = load_region(
            source,
            sites=sites,
            weight=weight,
            sheet=sheet,
            layer=layer,
            outlines=outlines,
            skip_bad_rows=skip_bad_rows,
            angles=angles,
            mainland=mainland,
            lakes=lakes,
            inside=inside,
            where=where,
            density=density,
            crs=crs,
        )
    if isinstance(sites, Sites):
        account = replace(account, warnings=(*account.warnings, *exchange_cautions(over, sites)))
    _warn(account)
    return over


def read_districts(
    source: Any,
    label: Column = None,
    where: Mapping[str, Any] | None = None,
    *,
    layer: str | None = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
    crs: Any = None,
) -> Districts:
    """Read districts for `planning.by_district`: one for each feature, up to 10,000.

    Overlaps, repeated names, repairs and features that were left out are told in an
    `InputWarning`, and the districts' `notes` say all that the reader did.

    Args:
        source: A file of polygons in any format that `read_region` reads, an open file, a
            GeoDataFrame, or the built-in "countries" or "states".
        label: The column of names, by name or by number from 1. It is found unaided otherwise.
        where: Keep only some features, as in `read_sites`: `{"area_level": 3}`. The built-in
            districts have the columns `continent`, `country` and `name`.
        layer, sheet, skip_bad_rows, crs: As in `read_sites`.

    Returns:
        The districts in the file's order, with `names`, `shapes`, `regions` and `notes`.

    Accuracy:
        Edges are straight in longitude and latitude, as a `Region`'s are.

    Example:
        >>> import sphcore
        >>> sphcore.read_districts("states", where={"country": "Belgium"}).names[0]
        'Brussels'
    """
    from sphcore._files.districts import load_districts

    with _advising():
        districts, account = load_districts(
            source,
            where,
            label=label,
            layer=layer,
            sheet=sheet,
            skip_bad_rows=skip_bad_rows,
            crs=crs,
        )
    _warn(account)
    return districts


@contextmanager
def _advising() -> Iterator[None]:
    """A refusal's ways out, as this interface spells them."""
    from sphcore._files.content.account import ColumnsUnclear, Refusal, WeightUnclear

    try:
        yield
    except Refusal as error:
        sentences = [str(error), *_advice(error.offers)]
        if isinstance(error, WeightUnclear):
            sentences.insert(1, "Choose one with weight=.")
        elif isinstance(error, ColumnsUnclear):
            sentences.insert(1, "Choose the columns with lat= and lon=.")
        raise InputError(" ".join(sentences), kind=error.kind, **error.fields) from None


def _warn(account: Account) -> None:
    """Raises one warning for all, of the kind of the first note that has one."""
    if account.warnings:
        text = " ".join([*account.warnings, *_advice(account.offers)])
        first = next((note for note in account.warnings if isinstance(note, Note)), Note(""))
        fields = first.fields | {"notes": account.warnings, "offers": account.offers}
        warnings.warn(InputWarning(text, kind=first.kind, **fields), stacklevel=3)


def _advice(offers: Iterable[Offer]) -> Iterator[str]:
    for option, value, purpose, _ in offers:
        given = "" if value is None else repr(value)
        yield f"To {purpose}, pass {option}={given}{_HOW.get(option, '')}."
