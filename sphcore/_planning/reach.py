"""Where each site's own reach comes from: a column of distances, of types, or of elevations."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from sphcore._columns.columns import Columns, name_like
from sphcore._columns.filters import number_in, thousands_mark
from sphcore._columns.suggestions import quoted
from sphcore._errors import InputError, Note, positive_number
from sphcore._geometry.vectors import Floats, Ints
from sphcore._laws.coverage import fault_of
from sphcore._planning.by_row import (
    LONGEST_ENTRY,
    matched_types,
    refusal,
    row_texts,
    spelling_notes,
)
from sphcore._planning.coverage import footprint
from sphcore._rows import Rows
from sphcore._sites import Sites, repeats_of
from sphcore._units import Scale, unit_symbol

_ENTRY = re.compile(r"(.*[\d.,])\s*([^\d.,]*)")
_UNIT_IN_NAME = re.compile(r".*[\s_(\[]([A-Za-z]+)[)\]]?")
_FORMS = 'a distance, one for each site, "column", {"column": "m"} or {"column": {"type": 25}}'
OWN_REACH = "Own reach"


@dataclass(frozen=True)
class Reach:
    """A rule that gives each site its reach. Its distances are texts with a unit, as "25 km".

    Attributes:
        column: It holds distances; or types, if there is `by_type`; or least elevations in
            degrees, if there is an `altitude`.
        unit: Of the distances in that column that name none.
        by_type: The distance for each of the column's values.
        altitude: A satellite's, in km.
        default: For the sites that are left with none.
        own: A further column of distances, which outrank all those. By default it is `OWN_REACH`.
        factor: It multiplies every reach.
    """

    column: str = ""
    unit: str = "km"
    by_type: Mapping[str, str] | None = None
    altitude: float | None = None
    default: str = ""
    own: str = ""
    factor: float = 1.0

    def __post_init__(self) -> None:
        positive_number(self.factor, "The scale of the reaches")
        if self.altitude is not None:
            positive_number(self.altitude, "The altitude")

    @classmethod
    def given(cls, reach: str | Mapping[Any, Any], columns: Columns, unit: str) -> Reach:
        """From the argument of a `Study`. `unit` is the study's."""
        if isinstance(reach, str):
            column = name_like(columns, reach)
            return cls(column, unit_in_name(column) or unit)
        name, how = next(iter(reach.items()), (None, None))
        if len(reach) != 1 or not isinstance(how, str | Mapping):
            raise InputError(f"reach must be {_FORMS}, not {quoted(reach)}.")
        column = name_like(columns, str(name))
        if isinstance(how, str):
            return cls(column, unit_symbol(how))
        return cls(column, unit, {str(key): with_unit(how[key], unit) for key in how})

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any], columns: Columns) -> Reach:
        reach = cls(**saved)
        texts = [reach.column, reach.default, reach.own, *(reach.by_type or {}).values()]
        if not all(isinstance(text, str) for text in texts):
            raise InputError("Its reach is incomplete.")
        for name in filter(None, (reach.column, reach.own)):
            if name not in columns:
                raise InputError(f"Its reach names a column that its sites lack, {quoted(name)}.")
        return replace(reach, unit=unit_symbol(reach.unit))

    def saved(self) -> dict[str, Any]:
        usual = asdict(Reach())
        return {name: value for name, value in asdict(self).items() if value != usual[name]}

    @property
    def has_distances(self) -> bool:
        """Whether its column holds distances, and not types or elevations."""
        return bool(self.column) and self.by_type is None and self.altitude is None

    @property
    def own_column(self) -> str:
        return self.own or OWN_REACH

    def own_count(self, sites: Sites) -> int:
        """How many of the sites have an entry in that column."""
        name = self.own_column if self.own_column != self.column else ""
        return (
            int(np.count_nonzero(sites.columns.texts(name) != "")) if name in sites.columns else 0
        )

    def spelling_notes(self, sites: Sites) -> list[Note]:
        return spelling_notes(sites, self.column, self.by_type)

    def default_angle(self, radius_km: float) -> float:
        return self._angle(self.default, "The reach", radius_km, False)

    def angles(self, sites: Sites, radius_km: float, *, is_limited: bool = False) -> Floats:
        """In radians, with NaN for a site that has none. Merged rows give their longest."""
        site, found = repeats_of(sites)[1], np.full(len(sites), np.nan)
        for name in dict.fromkeys((self.column, self.own_column)):
            if name not in sites.columns:
                continue
            rule = self if name == self.column else Reach(name)
            by_row = rule._of_rows(sites, radius_km, self.factor * is_limited)
            longest = by_row[: len(sites)]
            np.fmax.at(longest, site, by_row[len(sites) :])
            found = np.where(np.isnan(longest), found, longest)
        if self.default:
            subject = "The reach for any other site" if self.column or self.own else "The reach"
            lacks = np.isnan(found)
            found[lacks] = self._angle(self.default, subject, radius_km, is_limited and lacks.any())
        return found * self.factor

    def _of_rows(self, sites: Sites, radius_km: float, factor: float) -> Floats:
        """Of the sites' rows, and then of their repeats. `factor` is for the limit."""
        entries = row_texts(sites, self.column)
        values, faults = dict.fromkeys(entries, math.nan), {}
        if self.by_type is not None:
            for text, name in matched_types(list(values), self.by_type).items():
                subject = f"The reach of {quoted(name)}"
                values[text] = self._angle(self.by_type[name], subject, radius_km, bool(factor))
        else:
            mark = thousands_mark(_figure(text) for text in values if "," in text)
            scale, mark = Scale(self.unit, radius_km), mark and "."
            for text in filter(str.strip, values):
                try:
                    values[text] = self._of_entry(text.replace(",", mark), scale, factor)
                except InputError as error:
                    faults[text] = error
        if faults:
            raise refusal(sites, self.column, entries, faults, "bad reach")
        return np.fromiter(map(values.__getitem__, entries), float, len(entries))

    def _of_entry(self, text: str, scale: Scale, factor: float) -> float:
        if self.altitude is None:
            return _checked_angle(text, scale, factor)
        degrees = _distance(text, "deg")
        if degrees is None or degrees[1] != "deg" or not 0 <= degrees[0] <= 90:
            raise InputError("which is no elevation from 0 to 90 degrees")
        return footprint(self.altitude, degrees[0], scale.radius_km) / scale.radius_km

    def _angle(self, text: str, subject: str, radius_km: float, is_limited: bool) -> float:
        try:
            return _checked_angle(text, Scale(self.unit, radius_km), self.factor * is_limited)
        except InputError as error:
            raise InputError(f"{subject} is {quoted(text)}, {error}.", kind="reach") from None


def with_unit(distance: object, unit: str) -> str:
    """A number becomes a text with all its digits. A text keeps any unit of its own."""
    text = str(distance).strip()
    return text if _figure(text) != text else f"{text} {unit}"


def unit_in_name(column: str) -> str:
    """As in `range_m` or `Range (miles)`; else empty."""
    if found := _UNIT_IN_NAME.fullmatch(column.strip()):
        with suppress(InputError):
            return unit_symbol(found[1])
    return ""


def _checked_angle(text: str, scale: Scale, factor: float) -> float:
    """A refusal's text follows the entry. The limit is for the reach times `factor`."""
    if (read := _distance(text, scale.unit)) is None:
        raise InputError(f"which is no distance such as 25 or 25 {scale.unit}")
    scale = scale if read[1] == scale.unit else Scale(read[1], scale.radius_km)
    angle = read[0] / scale.per_radian
    if angle < 0 or not angle * factor < math.pi / 2:
        limit = scale.distance(math.pi / 2)
        if angle > 0 and factor != 1:
            limit += f", even when it is scaled by {factor:g}"
        raise InputError(fault_of(angle, limit), is_too_long=angle > 0)
    return angle


def borrowed(baseline: Sites, sites: Sites, column: str) -> Sites:
    """The baseline with a column that it lacks, from the sites that have its places or names."""
    if not column or column in baseline.columns:
        return baseline
    texts = np.append(sites.columns.texts(column), "")[counterparts(baseline, sites)]
    columns = Columns({**baseline.columns, column: texts})
    return Sites(baseline.xyz, baseline.lon, baseline.lat, baseline.names, columns)


def counterparts(baseline: Sites, sites: Sites) -> Ints:
    return Rows.of(baseline).counterparts(Rows.of(sites))


@lru_cache(maxsize=4096)  # every step of a drag reads the column again
def _distance(text: str, unit: str) -> tuple[float, str] | None:
    """Its number and its unit."""
    found = _ENTRY.fullmatch(text.strip()) if len(text) <= LONGEST_ENTRY else None
    number = number_in(found[1].replace(",", thousands_mark([found[1]]))) if found else None
    if found is None or number is None:
        return None
    try:
        return float(number), unit_symbol(found[2] or unit)
    except InputError:
        return None


def _figure(text: str) -> str:
    found = _ENTRY.fullmatch(text[:LONGEST_ENTRY].strip())
    return found[1] if found else ""
