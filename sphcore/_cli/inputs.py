"""Reads what the flags name, and words the ways out of a warning or a refusal as flags."""

from __future__ import annotations

import re
import shlex
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sphcore._cli import terminal
from sphcore._cli.options import Choices, DistrictChoices, OverChoices
from sphcore._columns.filters import NoSuchValue
from sphcore._domains.domain import Domain
from sphcore._domains.sphere import WholeSphere
from sphcore._errors import InputError
from sphcore._files.reading import (
    Account,
    ColumnsUnclear,
    Offer,
    Reading,
    Refusal,
    WeightUnclear,
    read_table_of_sites,
)
from sphcore._sites import Sites
from sphcore._units import BODIES_KM, Scale

if TYPE_CHECKING:  # it needs shapely
    from sphcore._districts.districts import Districts

_NO_WEIGHT = "none"
_EQUAL, _UNEQUAL = re.compile("([^=]*)=(.*)", re.S), re.compile("(.*[<>])(.*)", re.S)
_PLACEHOLDERS = {"weight": "COL", "label": "COL", "crs": "with its code, such as EPSG:27700"}
_SKIP = {"skip_bad_rows": "--skip-bad-rows"}


def sites_from(file: Path, scale: Scale | None, choices: Choices, prefix: str = "--") -> Reading:
    """`prefix` begins the flags that describe this file."""
    flags = _SKIP | {"outlines": "--outlines"}
    flags |= {name: prefix + name for name in ("layer", "sheet", "crs")}
    if prefix == "--":  # these describe FILE alone
        flags |= {"angles": "--angles", "lat": "--lat"}
    given: dict[str, Any] = choices._asdict() | {"where": conditions(choices.where)}
    try:
        with terminal.working(f"Reading {file.name}"):
            reading = read_table_of_sites(file, **given)
    except InputError as error:
        raise explained(error, file, flags, scale, choices.where) from None
    terminal.notes([*reading.notes, *advice(reading.offers, flags, scale)])
    return reading


def explained(
    error: InputError,
    file: Path,
    flags: dict[str, str],
    scale: Scale | None,
    where: list[str] | None = None,
) -> InputError:
    sentences = [str(error) if "file" in error.fields else f"{file.name}: {error}"]
    if isinstance(error, ColumnsUnclear) and (lat := flags.get("lat")):
        columns = ", ".join(f"{n} {name}" for n, name in enumerate(error.preview.columns[:12], 1))
        lon = lat.removesuffix("lat") + "lon"
        sentences.append(f"Choose with {lat} and {lon}, by name or number ({columns}).")
    if isinstance(error, NoSuchValue) and any("," in text for text in where or []):
        sentences.append("For several values, repeat --where.")
    return InputError(" ".join([*sentences, *advice(Account.of(error).offers, flags, scale)]))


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
        elif option == "where" and option in flags:
            ((column, level),) = value.items()
            yield f"To {purpose}, add {flags[option]} {shlex.quote(f'{column}={level}')}."
        elif option in flags:
            words = {None: _PLACEHOLDERS.get(option, "NAME"), False: _NO_WEIGHT}
            word = words.get(value) or shlex.quote(str(value))
            given = "" if value is True else f" {word}"
            yield f"To {purpose}, add {flags[option]}{given}."


def over_from(
    choices: OverChoices, saved: Domain | None, sites: Sites, scale: Scale, skip_bad_rows: bool
) -> Domain:
    for name, given in (("--over", choices.over), ("--inside", choices.inside)):
        if len(given or ()) > 1:
            raise InputError(
                f"Give {name} once. Several countries are joined by commas: France,Spain."
            )
    if saved and not choices.over:
        return _narrowed(saved, choices, sites, scale, skip_bad_rows)
    over = region_from(
        choices.over[0] if choices.over else "sphere",
        sites,
        scale,
        weight=False if (choices.weight or "").lower() == _NO_WEIGHT else choices.weight,
        density=choices.density,
        layer=choices.over_layer,
        skip_bad_rows=skip_bad_rows,
        where=conditions(choices.over_where, "--over-where"),
        inside=choices.inside[0] if choices.inside else None,
        mainland=choices.mainland,
        lakes=not choices.no_lakes,
        crs=choices.over_crs,
    )
    if choices.weight is not None and over.spec:
        raise InputError(
            "--weight names a column in a file of points or polygons, so --over must give one."
        )
    return over


def _narrowed(
    saved: Domain, choices: OverChoices, sites: Sites, scale: Scale, skip_bad_rows: bool
) -> Domain:
    from sphcore._domains.selection import Selection

    for name in ("over_where", "density", "over_layer", "weight"):
        if getattr(choices, name):
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} says how to read a file, so --over must give one.")
    chosen = Selection.of(saved)
    for text in choices.inside or ():
        area = region_from(
            text, sites, scale, skip_bad_rows=skip_bad_rows, crs=choices.over_crs, only_area=True
        )
        chosen = chosen.inside(Selection.of(area))
    chosen = chosen.with_mainland(True) if choices.mainland else chosen
    chosen = chosen.inside(Selection(lakes=not choices.no_lakes))
    over = saved if chosen == Selection.of(saved) else chosen.domain()
    terminal.notes(over.describe(scale.radius_km).notes)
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

    flags = _SKIP | {"layer": layer_flag, "sheet": layer_flag}
    flags["crs"] = layer_flag.replace("layer", "crs")
    if layer_flag == "--over-layer":  # these describe no other file
        flags |= {"weight": "--weight", "density": "--density"}
    try:
        with terminal.working("Reading the region") as report:
            over, account = load_region(
                text, sites=sites, radius_km=scale.radius_km, progress=report, **choices
            )
    except Refusal as error:
        weight = ["Choose one with --weight."] if isinstance(error, WeightUnclear) else []
        raise InputError(
            " ".join([str(error), *weight, *advice(error.offers, flags, scale)])
        ) from None
    ways = advice(account.offers, flags, scale)
    notes = [*over.describe(scale.radius_km).notes, *account.warnings, *ways]
    terminal.notes(list(dict.fromkeys(notes)))
    return over


def districts_from(choices: DistrictChoices, skip_bad_rows: bool) -> Districts | None:
    by, label, where, layer, crs = choices
    if by is None:
        if any(choices):
            raise InputError(
                "--by-label, --by-where, --by-layer and --by-crs describe a file: add --by."
            )
        return None
    from sphcore._files.districts import load_districts

    flags = _SKIP | {name: f"--by-{name}" for name in ("label", "where", "layer", "crs")}
    flags["sheet"], chosen = flags["layer"], conditions(where, "--by-where")
    try:
        with terminal.working("Reading the districts"):
            found, account = load_districts(
                by, chosen, label=label, layer=layer, skip_bad_rows=skip_bad_rows, crs=crs
            )
    except InputError as error:
        ways = advice(Account.of(error).offers, flags, None)
        raise InputError(" ".join([f"--by: {error}", *ways])) from None
    terminal.notes([*account.notes, *advice(account.offers, flags, None)])
    return found
