"""A region or weighted points from a name, a file or an upload."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from sphcore._domains.domain import Domain
from sphcore._domains.named import UnknownName, named_region
from sphcore._domains.shapes import polygon_region
from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError
from sphcore._files.reading import (
    Account,
    ChoiceNeeded,
    ColumnsUnclear,
    LimitExceeded,
    NoPolygons,
    Refusal,
    WeightUnclear,
    read_polygons,
    read_table_of_sites,
)
from sphcore._files.reading.results import SKIP_BAD_ROWS
from sphcore._files.reading.source import Source, bytes_of, is_frame
from sphcore._sites import Sites
from sphcore._units import EARTH_KM

Loaded = tuple[Domain, Account]
_NAME_THE_COLUMNS = " Weighted points need columns of degrees called latitude and longitude."


def load_region(
    source: Any, *, sites: Sites | None = None, radius_km: float = EARTH_KM, **options: Any
) -> Loaded:
    """`options` are those of `region_from_file`."""
    if is_frame(source):
        return region_from_file(source, "the given shape", **options)
    if callable(getattr(source, "read", None)):
        name = Path(str(getattr(source, "name", "the given file"))).name
        return region_from_file(bytes_of(source, None)[0], name, **options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A region is a name, a file or a shape, not a {type(source).__name__}.")
    path = Path(source)
    if isinstance(source, str) and not os.path.isfile(source):  # noqa: PTH113 (never raises)
        try:
            region = named_region(source, sites, radius_km)
        except UnknownName:
            if not path.suffix[1:].isalnum() and len(path.parts) < 2:
                raise
        else:
            if options.get("layer") is not None or options.get("sheet") is not None:
                raise InputError(f"A layer or sheet was chosen, but {region.name} is not a file.")
            return region, Account()
    return region_from_file(path, path.name, **options)


def region_from_file(
    source: Source,
    name: str,
    *,
    weight: str | int | None = None,
    angles: str | None = None,
    outlines: bool = False,
    **options: Any,
) -> Loaded:
    """Its polygons, or else its weighted points. `options` are those of `read_polygons`."""
    if weight is None:
        try:
            polygons, account = read_polygons(source, name=name, **options)
        except NoPolygons:
            pass
        else:
            region = polygon_region(polygons, name, account.notes)
            return region, replace(account, notes=region.notes, warnings=region.notes)
    try:
        reading = read_table_of_sites(
            source, name=name, weight=weight or True, angles=angles, outlines=outlines, **options
        )
    except WeightUnclear as error:
        raise WeightUnclear(f"{name} holds points. {error}", error.preview, error.offers) from None
    except InputError as error:
        offers = error.offers if isinstance(error, Refusal) else ()
        fault = "neither polygons nor" if weight is None else "no"
        has_layers = isinstance(error, ChoiceNeeded) and bool(error.preview.layers)
        may_hold_them = has_layers or SKIP_BAD_ROWS in offers or isinstance(error, LimitExceeded)
        lead = f"{name}:" if may_hold_them else f"{name} holds {fault} weighted points."
        if isinstance(error, ChoiceNeeded):
            advice = _NAME_THE_COLUMNS * (isinstance(error, ColumnsUnclear) and not offers)
            raise ChoiceNeeded(f"{lead} {error}{advice}", error.preview, offers) from None
        raise Refusal(f"{lead} {error}", offers) from None
    assert reading.weighted is not None
    return WeightedPoints(*reading.weighted, name, reading.notes), reading
