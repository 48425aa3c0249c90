"""Where each site's capacity comes from: a column of numbers, or a number for each type."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from sphcore._columns.columns import name_like
from sphcore._columns.suggestions import folded, quoted
from sphcore._errors import InputError, Note
from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats
from sphcore._laws.coverage import check_all_have
from sphcore._planning.by_row import (
    matched_types,
    plain_numbers,
    refusal,
    row_texts,
    spelling_notes,
)
from sphcore._planning.reach import borrowed, counterparts
from sphcore._sites import Sites, repeats_of
from sphcore._text import counted

PEOPLE = "people"
OWN_CAPACITY = "Own capacity"  # a column whose entries outrank any rule
_FORMS = 'a number, one for each site, "column" or {"column": {"type": 5000}}'
_LARGEST = 1e100  # so that no sum overflows
_LONGEST_UNIT = 30
_WAY_OUT = "Give them one, which may be 0, or leave them out."


@dataclass(frozen=True)
class Capacity:
    """A rule that gives each site its capacity, and how the result is to be read.

    Attributes:
        column: It holds numbers; or types, if there is `by_type`.
        default: For the rows that are left with none.
        each: By site, in place of all those.
        unit: What it counts. Only a capacity in people can be set against them one for one.
        level: Of access, for each 1,000 people. None leaves it to the result.
        rank_by: The column of types within which sites are ranked, if it is not the usual one.
    """

    column: str = ""
    by_type: Mapping[str, float] | None = None
    default: float | None = None
    each: tuple[float, ...] = ()
    unit: str = PEOPLE
    level: float | None = None
    rank_by: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.unit, str) or not 0 < len(self.unit.strip()) <= _LONGEST_UNIT:
            raise InputError(
                f"The capacity's unit must be a word of up to {_LONGEST_UNIT} letters, such as "
                f"people or beds, not {quoted(self.unit)}."
            )
        own: dict[str, Any] = vars(self)
        own["unit"] = " ".join(self.unit.split())
        if self.by_type is not None:
            own["by_type"] = {
                str(name): _checked(number, f"The capacity of {quoted(name)}")
                for name, number in self.by_type.items()
            }
        for name, subject in (("default", "The capacity"), ("level", "The level of access")):
            own[name] = None if own[name] is None else _checked(own[name], subject)

    @classmethod
    def given(cls, capacity: Any, sites: Sites) -> Capacity:
        """From the argument of a `Study`."""
        if isinstance(capacity, Capacity):
            return capacity
        if isinstance(capacity, str):
            return cls(name_like(sites.columns, capacity))
        if isinstance(capacity, Mapping):
            name, by_type = next(iter(capacity.items()), (None, None))
            if len(capacity) != 1 or not isinstance(by_type, Mapping):
                raise InputError(f"capacity must be {_FORMS}, not {quoted(capacity)}.")
            return cls(name_like(sites.columns, str(name)), by_type)
        if not np.ndim(capacity):
            return cls(default=capacity)
        return cls(each=tuple(_of_list(capacity, sites).tolist()))

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> Capacity:
        """It may be as incomplete as the page had it."""
        rule = cls(**saved)
        if rule.each or not all(isinstance(name, str) for name in (rule.column, rule.rank_by)):
            raise InputError("Its capacity is incomplete.")
        return rule

    def saved(self) -> dict[str, Any]:
        usual = asdict(Capacity())
        return {name: value for name, value in asdict(self).items() if value != usual[name]}

    @property
    def columns(self) -> set[str]:
        return {self.column, self.rank_by, OWN_CAPACITY} - {""}

    @property
    def is_in_people(self) -> bool:
        return folded(self.unit) in (PEOPLE, "person", "persons")

    def spelling_notes(self, sites: Sites) -> list[Note]:
        return spelling_notes(sites, self.column, self.by_type)

    def of(self, sites: Sites, notes: list[str], option: Sites | None = None) -> Floats:
        """By site, or by site of an `option`, which may take its column from the sites."""
        own = borrowed(option, sites, self.column) if option else sites
        if not self.each:
            found = self.partly_of(own, notes)
        elif len(self.each) != len(sites):
            raise _wrong_count(sites, len(self.each))
        else:
            found = np.append(self.each, np.nan)[counterparts(own, sites) if option else slice(-1)]
        check_all_have(own, found, "capacity", _WAY_OUT, " of another layout" if option else "")
        return found

    def partly_of(self, sites: Sites, notes: list[str]) -> Floats:
        """With NaN for a site that has none. The rows at one position add up."""
        site = np.append(np.arange(len(sites)), repeats_of(sites)[1])
        by_row = np.full(len(site), np.nan)
        if self.column in sites.columns:
            by_row = self._of_rows(sites, notes)
        if self.default is not None:
            by_row[np.isnan(by_row)] = self.default
        has_any = np.bincount(site[~np.isnan(by_row)], minlength=len(sites)) > 0
        if blank := int((np.isnan(by_row) & has_any[site]).sum()):
            rows = counted(blank, "row")
            notes.append(f"Counted as 0: {rows} with no capacity, at a position that has one.")
        found = np.where(has_any, sums_by(site, np.nan_to_num(by_row), len(sites)), np.nan)
        if OWN_CAPACITY not in sites.columns or self.column == OWN_CAPACITY:
            return found
        own = Capacity(OWN_CAPACITY).partly_of(sites, [])
        return np.where(np.isnan(own), found, own)

    def with_median(self, sites: Sites) -> Capacity:
        """Sites that have none take the median of the others', if any has one."""
        found = self.partly_of(sites, [])
        if not len(known := found[~np.isnan(found)]):
            return self
        return replace(self, default=float(np.quantile(known, 0.5, method="lower")))

    def unusable(self, sites: Sites) -> list[str]:
        """The entries of its column that are bad; or if none is, those that give no capacity."""
        texts = list(dict.fromkeys(row_texts(sites, self.column)))
        if self.by_type is not None:
            known = matched_types(texts, self.by_type)
            return [text for text in texts if text not in known]
        faults = map(_fault, plain_numbers(texts, "capacity", []))
        bad = [text for text, fault in zip(texts, faults, strict=True) if fault]
        return [text for text in bad if text.strip()] or bad

    def _of_rows(self, sites: Sites, notes: list[str]) -> Floats:
        entries = row_texts(sites, self.column)
        texts = [text for text in dict.fromkeys(entries) if text.strip() or self.by_type]
        if self.by_type is not None:
            types = matched_types(texts, self.by_type)
            values = {text: self.by_type[name] for text, name in types.items()}
        else:
            values = dict(zip(texts, plain_numbers(texts, "capacity", notes).tolist(), strict=True))
            faults = {text: InputError(fault) for text in texts if (fault := _fault(values[text]))}
            if faults:
                raise refusal(sites, self.column, entries, faults, "bad capacity")
        return np.array([values.get(text, np.nan) for text in entries], dtype=float)


def _fault(value: float) -> str:
    if np.isnan(value):
        return "which is no plain number such as 5000"
    if value < 0:
        return "but it cannot be negative"
    return "" if value < _LARGEST else f"but the limit is {_LARGEST:g}"


def _checked(value: Any, subject: str) -> float:
    """A number, or a text of one."""
    number = np.nan
    if isinstance(value, str):
        (number,) = plain_numbers([value], "capacity", [])
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(Decimal(str(value))) if isinstance(value, int) else float(value)  # any size
    if fault := _fault(number):
        raise InputError(f"{subject} is {quoted(str(value))}, {fault}.", kind="capacity")
    return float(number)


def _of_list(capacity: Any, sites: Sites) -> Floats:
    """One for each site, or for each position that was given."""
    given, repeats = np.asarray(capacity, dtype=object), repeats_of(sites)[1]
    if given.ndim > 1 or len(given) not in (len(sites), len(sites) + len(repeats)):
        raise _wrong_count(sites, given.size)
    values = np.array(
        [
            np.nan
            if str(x) in ("None", "nan", "<NA>", "")
            else _checked(x, f"Row {n}: the capacity")
            for n, x in enumerate(given.tolist(), start=1)
        ]
    )
    if len(values) == len(sites):
        return values
    return values[sites.rows] + sums_by(repeats, np.delete(values, sites.rows), len(sites))


def _wrong_count(sites: Sites, count: int) -> InputError:
    return InputError(
        f"There are {counted(len(sites), 'site')} but {count:,} capacities. "
        "Give one for all, or a list with one for each."
    )
