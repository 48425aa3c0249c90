"""A region or weighted points from a name, a file or an upload."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sphcore._atlas.gazetteer import UnknownName
from sphcore._columns.filters import checked_where
from sphcore._domains.domain import Domain
from sphcore._domains.selection import Selection, cautions_about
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
from sphcore._files.reading.filtering import KEPT
from sphcore._files.reading.results import SKIP_BAD_ROWS
from sphcore._files.reading.source import Source, bytes_of, is_frame
from sphcore._sites import Sites
from sphcore._units import EARTH_KM

Loaded = tuple[Domain, Account]
_NAME_THE_COLUMNS = " Weighted points need columns of degrees called latitude and longitude."


def load_region(
    source: Any,
    *,
    sites: Sites | None = None,
    radius_km: float = EARTH_KM,
    inside: Any = None,
    mainland: bool = False,
    lakes: bool = True,
    **options: Any,
) -> Loaded:
    """`options` are those of `region_from_file`, for `source`."""
    for name, value in (("mainland", mainland), ("lakes", lakes)):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {value!r}.")
    over, account = _load(source, sites, radius_km, **options)
    selection, warnings = Selection.of(over), list(account.warnings)
    if inside is not None:
        frame, framing = _load_frame(inside, sites, radius_km, options.get("skip_bad_rows", False))
        selection = selection.inside(Selection.of(frame))
        warnings += framing.warnings
    if mainland:
        selection = selection.with_mainland(True)
        if not any(area._places or area.spec is None for area in selection.areas):
            warnings.append(f"Only places and polygons have a mainland, so {over.name} is whole.")
    if not lakes:
        selection = replace(selection, lakes=False)
        if selection.points and not selection.areas:
            warnings.append(f"Lakes are left out of areas, so {over.name} is whole.")
    warnings += selection.coarseness(sites, advise=True)
    return selection.domain(), replace(account, warnings=tuple(warnings))


def _load_frame(source: Any, sites: Sites | None, radius_km: float, skip_bad_rows: bool) -> Loaded:
    try:
        return _load(source, sites, radius_km, skip_bad_rows=skip_bad_rows)
    except WeightUnclear:
        raise InputError("The region to cut by holds points, which have no area.") from None
    except ChoiceNeeded as error:  # the options that it would offer are those of the other file
        raise InputError(f"The region to cut by cannot be read. {error}") from None


def _load(source: Any, sites: Sites | None, radius_km: float, **options: Any) -> Loaded:
    if isinstance(source, Domain) and not any(options.values()):
        return source, Account()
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
            region = Selection.named(source, sites, radius_km).domain()
        except UnknownName:
            if not path.suffix[1:].isalnum() and len(path.parts) < 2:
                raise
        else:
            if options.get("layer") is not None or options.get("sheet") is not None:
                raise InputError(f"A layer or sheet was chosen, but {region.name} is not a file.")
            if checked_where(options.get("where")):
                raise InputError(f"A filter was given, but {region.name} is not a file.")
            return region, Account(warnings=tuple(cautions_about(source)))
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
            told = {note for note in account.notes if note.startswith(KEPT)}  # as was asked
            warnings = tuple(note for note in region.notes if note not in told)
            return region, replace(account, notes=region.notes, warnings=warnings)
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
