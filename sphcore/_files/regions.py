"""A region or weighted points from a name, a file or an upload."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sphcore._atlas.gazetteer import UnknownName
from sphcore._columns.filters import checked_where
from sphcore._domains.cautions import border_cautions
from sphcore._domains.domain import Domain, origin_of
from sphcore._domains.selection import Selection, cautions_about
from sphcore._domains.shapes import polygon_region
from sphcore._errors import InputError
from sphcore._files.content.account import (
    NO_PREVIEW,
    Account,
    ChoiceNeeded,
    ColumnsUnclear,
    IsGrid,
    LimitExceeded,
    NoPolygons,
    Notes,
    Refusal,
    WeightUnclear,
    cause_of,
    quoted,
)
from sphcore._files.content.angles import is_numeric
from sphcore._files.grids.finding import grid_file
from sphcore._files.grids.population import Progress, read_grid
from sphcore._files.positions.systems import checked_crs
from sphcore._files.positions.weights import people_offers
from sphcore._files.reading.polygons import PolygonFeatures, read_polygon_features
from sphcore._files.reading.sites import read_table_of_sites
from sphcore._files.reading.weighted_points import points_of, spread_over
from sphcore._files.sources.layer_choice import LayerChoice
from sphcore._files.sources.source import Source, bytes_of, is_frame
from sphcore._limits import MAX_PIXELS
from sphcore._sites import Sites
from sphcore._text import listed
from sphcore._units import EARTH_KM

Loaded = tuple[Domain, Account]
_NO_FRAME = "The region to cut by holds points, which have no area."
_NAME_THE_COLUMNS = " Weighted points need columns of degrees called latitude and longitude."


def load_region(
    source: Any,
    *,
    sites: Sites | None = None,
    radius_km: float = EARTH_KM,
    inside: Any = None,
    mainland: bool = False,
    lakes: bool = True,
    progress: Progress | None = None,
    crs: object = None,
    only_area: bool = False,
    **options: Any,
) -> Loaded:
    """`options` are those of `region_from_file`, for `source`. `crs` serves `inside` too."""
    switches = {"mainland": mainland, "lakes": lakes, "density": options.get("density", False)}
    for name, value in switches.items():
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {value!r}.")
    frame, framing, system = None, Account(), checked_crs(crs)
    if inside is not None:
        skips = options.get("skip_bad_rows", False)
        frame, framing = _load_frame(inside, sites, radius_km, skips, system)
    context = {"inside": frame, "progress": progress, "crs": system, "only_area": only_area}
    over, account = _load(source, sites, radius_km, context, **options)
    selection, warnings = Selection.of(over), [*account.warnings, *framing.warnings]
    if system and all(each is None or each.spec for each in (over, frame)):
        warnings.append(f"A coordinate system was given, but {over.name} is not a file.")
    if frame is not None:
        selection = selection.inside(Selection.of(frame))
    if mainland:
        selection = selection.with_mainland(True)
        if not any(origin_of(area).places or area.spec is None for area in selection.areas):
            warnings.append(f"Only places and polygons have a mainland, so {over.name} is whole.")
    if not lakes:
        selection = replace(selection, lakes=False)
        if selection.points and not selection.areas:
            warnings.append(f"Lakes are left out of areas, so {over.name} is whole.")
    warnings += selection.coarseness(sites, advise=True)
    warnings += border_cautions(over) if selection.areas else ()
    return selection.domain(), replace(account, warnings=tuple(warnings))


def _load_frame(
    source: Any, sites: Sites | None, radius_km: float, skip_bad_rows: bool, crs: str | None
) -> Loaded:
    try:
        context = {"crs": crs, "only_area": True}
        frame, account = _load(source, sites, radius_km, context, skip_bad_rows=skip_bad_rows)
    except WeightUnclear:
        raise InputError(_NO_FRAME) from None
    except ChoiceNeeded as error:  # the options that it would offer are those of the other file
        cause = f"The region to cut by cannot be read. {error}"
        raise InputError(cause, **cause_of(error)) from None
    if not frame.area and frame.spec is None:
        raise InputError(_NO_FRAME)
    return frame, account


def _load(
    source: Any, sites: Sites | None, radius_km: float, context: dict[str, Any], **options: Any
) -> Loaded:
    """`options` are the user's choices, and `context` the other arguments of `region_from_file`."""
    if isinstance(source, Domain) and not any(options.values()):
        return source, Account()
    options |= context
    if is_frame(source):
        return region_from_file(source, "the given shape", **options)
    if isinstance(source, bytes | bytearray | memoryview):
        return region_from_file(bytes(source), "the given file", **options)
    if hasattr(source, "read_masks"):
        raise InputError("Give the grid's path, not the dataset that rasterio has opened.")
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
            if options.get("density"):
                raise _no_grid(region.name)
            return region, Account(warnings=tuple(cautions_about(source)))
    if os.path.exists(path) and not (path.is_file() or path.is_dir()):  # noqa: PTH110
        # A pipe can be read only once, and each reader has a look.
        return region_from_file(bytes_of(path, None)[0], path.name, **options)
    return region_from_file(path, path.name, **options)


def region_from_file(
    source: Source,
    name: str,
    *,
    density: bool = False,
    max_pixels: int = MAX_PIXELS,
    inside: Domain | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Loaded:
    """Reads a file's population grid, or its polygons, or else its points.

    Args:
        density: A grid holds people per km².
        max_pixels: A grid with more populated pixels is summed into blocks.
        inside: The area to which the caller will cut the result. A grid of over `max_pixels` is
            read only there, so that it keeps as much of its resolution as it can.
        progress: Is given the share of a grid that has been read, and stops it by returning true.
        options: `weight`, `angles`, `outlines`, `only_area`, and those of
            `read_polygon_features`.
    """
    notes = Notes()
    choice = LayerChoice(notes, "point", options.get("layer"), options.get("sheet"))
    with grid_file(source, name, options.get("max_bytes"), choice, notes) as file:
        if file:
            choice.check_used()
            if options.get("weight") is not None or checked_where(options.get("where")):
                cause = f"{name} is a grid, which has no columns to weigh or filter by."
                raise InputError(cause, file=name)
            with choice.naming_the_layer():
                crs = checked_crs(options.get("crs"))
                grid = read_grid(file, name, notes, density, crs, max_pixels, inside, progress)
            return grid, notes.account(choice.shown_in(NO_PREVIEW))
    try:
        over, account = _features_from_file(source, name, max_pixels, **options)
    except IsGrid:
        cause = f"The grid in {name} is packed twice. Unpack it first."
        raise InputError(cause, file=name) from None
    if density:
        raise _no_grid(name)
    return over, account.plus(notes.account())


def _no_grid(name: str) -> InputError:
    cause = f"Only a population grid can be read as a density, and {name} is not one."
    return InputError(cause, file=name)


def _features_from_file(
    source: Source,
    name: str,
    max_pixels: int,
    *,
    only_area: bool = False,
    weight: str | int | bool | None = None,
    angles: str | None = None,
    outlines: bool = False,
    **options: Any,
) -> Loaded:
    """Reads its polygons, or else its points. `options` are those of `read_polygon_features`.

    `only_area` says that polygons only mark out a place, so their people are of no interest.
    """
    with suppress(NoPolygons):
        if weight is None:
            return _area(read_polygon_features(source, name=name, **options), name, only_area)
        if weight is not False and not outlines:
            tracts = read_polygon_features(source, name=name, use="tracts", **options)
            return spread_over(tracts, name, weight, max_pixels)
    options |= {"weight": weight is not False and (weight or True), "outlines": outlines}
    try:
        reading = read_table_of_sites(source, name=name, angles=angles, **options)
    except InputError as error:
        raise _refusal_of_points(error, name, weight is None) from None
    offers = tuple(offer for offer in reading.offers if offer.option != "lat")  # not an option here
    return points_of(replace(reading, offers=offers), name, is_asked=weight is False)


def _refusal_of_points(error: InputError, name: str, may_be_area: bool) -> Refusal:
    account, cause = Account.of(error), cause_of(error) | {"file": name}
    offers, preview = account.offers, account.preview
    if isinstance(error, WeightUnclear):
        return WeightUnclear(f"{name} holds points. {error}", error.preview, offers, **cause)
    fault = "neither polygons nor" if may_be_area else "no"
    is_curable = any(offer.option in ("skip_bad_rows", "crs") for offer in offers)
    may_hold_them = (preview and preview.layers) or is_curable or isinstance(error, LimitExceeded)
    lead = f"{name}:" if may_hold_them else f"{name} holds {fault} weighted points."
    if preview is None:
        return Refusal(f"{lead} {error}", offers, **cause)
    advice = _NAME_THE_COLUMNS if isinstance(error, ColumnsUnclear) and not offers else ""
    return ChoiceNeeded(f"{lead} {error}{advice}", preview, offers, **cause)


def _area(features: PolygonFeatures, name: str, only_area: bool) -> Loaded:
    table = None
    with suppress(LimitExceeded):  # too many columns to choose from
        table = features.table() if len(features.polygons) > 1 and not only_area else None
    preview = replace(table.preview(), weight=0) if table else NO_PREVIEW
    has_numbers = any(is_numeric(entry) for row in preview.rows for entry in row)
    account = features.account(preview if has_numbers else NO_PREVIEW)
    region = polygon_region(features.all_polygons, name, account.notes)
    warnings = remarks = region.notes[len(account.notes) :]
    if offers := people_offers(table) if table else []:
        columns = listed([quoted(offer.value) for offer in offers], most=5)
        warnings += (f"The polygons count by their area, and not by the people in {columns}.",)
    return region, account.plus(Account(notes=remarks, warnings=warnings, offers=tuple(offers[:1])))
