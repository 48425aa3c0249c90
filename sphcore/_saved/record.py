"""What a saved layout holds besides the question: where the sites came from, and their rows."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from sphcore._columns.colouring import Colouring
from sphcore._columns.columns import Columns
from sphcore._columns.filters import described_briefly, name_and_sign
from sphcore._errors import InputWarning
from sphcore._geometry.vectors import Flags, Ints, from_lonlat, norm
from sphcore._planning.reach import Reach
from sphcore._rows import NO_ROWS, Rows, Where, matching, paired
from sphcore._saved.recipes import Recipe
from sphcore._sites import MERGE_DISTANCE, Sites, in_degrees, repeats_of, with_repeats
from sphcore._siting.decision import Decision

NAMED = ("title", "sites", "over", "districts")  # what a report lets the user name
BASELINE = "Baseline"


class Option(NamedTuple):
    """A layout that is kept by name, with the filter and the decision that it came from."""

    name: str
    sites: Sites
    where: Where = {}
    decision: Decision | None = None
    reach: Reach | None = None  # as it was then. Side by side, all go by the study's.


def kept_options(baseline: Sites | None, options: tuple[Option, ...]) -> list[Option]:
    """The baseline first. It is among the `options` once it has a name."""
    if baseline is None:
        return []
    first = next((each for each in options if each.sites is baseline), Option(BASELINE, baseline))
    return [first, *(each for each in options if each is not first)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    AS_OPENED: ClassVar = "the sites as they were opened"  # the label of those, as a baseline

    sites: Sites
    title: str = ""
    recipe: Recipe | None = None  # what made the sites, before any edits
    notes: tuple[str, ...] = ()
    locked: frozenset[int] = frozenset()
    baseline: Sites | None = None
    baseline_label: str = ""
    baseline_recipe: Recipe | None = None
    options: tuple[Option, ...] = ()  # see `kept_options`
    decision: Decision | None = None  # of the latest search, which later edits may have outdated
    names: Mapping[str, str] = field(default_factory=dict)  # by any of `NAMED`
    edited: bool = False
    opened: Rows | None = None  # every row as it was before the first edit
    searched: bool = False  # after a search, the sites are compared with those
    where: Where = field(default_factory=dict)  # the filter, as it was last applied
    aside: Rows = NO_ROWS  # the rows that are filtered out, and the repeats
    numbers: Ints | None = None  # of the sites' rows, rising; None until any row is set aside
    colour_by: str = ""  # the column that colours the markers
    settings: Mapping[str, Any] = field(default_factory=dict)  # the dashboard's, as a file has them

    @classmethod
    def of(cls, sites: Sites, **more: Any) -> Self:
        """Their repeats become rows that are set aside."""
        aside = Rows.merged(sites)
        if len(aside.lon):
            more |= {"aside": aside, "numbers": sites.rows}
        return cls(sites=in_degrees(sites), **more)

    @property
    def label(self) -> str:
        title = f"{self.title}, edited" if self.edited and self.title else self.title
        if title and self.where:
            return f"{title} ({described_briefly(self.where, self.sites.columns)})"
        return title

    @property
    def row_numbers(self) -> Ints:
        return np.arange(len(self.sites)) if self.numbers is None else self.numbers

    @property
    def repeats(self) -> Rows:
        """They stand where their sites do, which may have been moved."""
        repeats = self.aside.take(self.aside.merged_into >= 0)
        site = self.row_numbers.searchsorted(repeats.merged_into)
        return repeats._replace(lon=self.sites.lon[site], lat=self.sites.lat[site])

    @cached_property
    def sites_with_repeats(self) -> Sites:
        """A site's reach is the longest of its rows'."""
        return (
            with_repeats(self.sites, self.repeats.as_repeats())
            if len(self.aside.lon)
            else self.sites
        )

    @cached_property
    def colouring(self) -> Colouring | None:
        """Colours go by all rows, so that a value keeps its own through a change of filter."""
        if not self.colour_by:
            return None
        return self.sites.columns.colouring(self.colour_by, self.aside.columns)

    @cached_property
    def sites_as_opened(self) -> Sites:
        """Those that the present filter would have given before any edit."""
        if (rows := self.opened) is None:
            return self.sites
        chosen = matching(rows.columns, self.where)
        sites = (rows.take(chosen) if chosen.any() else rows).sites()
        return with_repeats(in_degrees(sites), repeats_of(sites)[0])

    def with_column(self, name: str, values: np.ndarray) -> Self:
        """With those values for the sites, in a column that may be new. Other rows keep theirs."""
        old = self.sites
        sites = Sites(old.xyz, old.lon, old.lat, old.names, Columns({**old.columns, name: values}))
        aside = self.aside.with_column(name) if len(self.aside.lon) else self.aside
        opened = self.opened and self.opened.with_column(name)
        return replace(self, sites=sites, aside=aside, opened=opened)

    def all_rows(self) -> Rows:
        sites, numbers, aside = self.sites, self.row_numbers, self.aside
        locked = np.isin(np.arange(len(sites)), list(self.locked))
        # A repeat goes where its site has been moved, and shares its lock.
        site, is_repeat = numbers.searchsorted(aside.merged_into), aside.merged_into >= 0
        gaps = norm(from_lonlat(aside.lon, aside.lat) - sites.xyz[site])
        follows = is_repeat & (gaps > MERGE_DISTANCE)
        aside = aside._replace(
            lon=np.where(follows, sites.lon[site], aside.lon),
            lat=np.where(follows, sites.lat[site], aside.lat),
            locked=np.where(is_repeat, locked[site], aside.locked),
        )
        rows = Rows.of(sites)._replace(locked=locked, number=numbers).joined(aside)
        return rows.take(np.argsort(rows.number))

    def with_rows(self, rows: Rows, chosen: Flags) -> Self:
        """The chosen rows become the sites, and all others are set aside."""
        index, sites = np.flatnonzero(chosen), rows.take(chosen).sites()
        own, repeats = index[sites.rows], Rows.merged(sites)
        merged_into = np.full(len(chosen), -1)
        merged_into[index[repeats.number]] = rows.number[index[repeats.merged_into]]
        aside = rows._replace(merged_into=merged_into).take(np.delete(np.arange(len(chosen)), own))
        is_locked = rows.locked[own] | np.isin(rows.number[own], aside.merged_into[aside.locked])
        return replace(
            self,
            sites=in_degrees(sites) if sites.merged else sites,
            numbers=rows.number[own],
            aside=aside,
            locked=frozenset(np.flatnonzero(is_locked).tolist()),
        )

    def with_other_sites(self, sites: Sites) -> Record:
        """For those of a script. A site that keeps its place or its name keeps its row."""
        old, aside = Rows.of(self.sites), self.aside
        was = Rows.of(sites).counterparts(old)
        is_known = was >= 0
        if not is_known.any():  # another network
            kept = {name: getattr(self, name) for name in _BESIDE_THE_SITES}
            return Record.of(sites, notes=sites.notes, **kept)
        blank_last = Columns.join(old.columns, Columns(count=1))
        columns = Columns(dict(blank_last.take(was)) | dict(sites.columns), len(sites))
        first_free = aside.first_free_number(self.row_numbers)
        given = np.where(is_known, self.row_numbers[was], first_free + np.cumsum(~is_known) - 1)
        numbers = np.sort(given)  # they must rise, however the sites are ordered now
        renumbered = dict(zip(given.tolist(), numbers.tolist(), strict=True)) | {-1: -1}
        aside = aside.take(np.isin(aside.merged_into, list(renumbered)))  # repeats go with a site
        merged_into = np.array([renumbered[each] for each in aside.merged_into], np.intp)
        aside = _with_repeats(aside._replace(merged_into=merged_into), sites, numbers)
        where = self.where
        if _breaks(where, columns.take(~is_known)):
            text = (
                f"Some new sites do not pass the saved filter ({described_briefly(where, columns)})"
                ", so it and the rows that it hid are left out."
            )
            warnings.warn(InputWarning(text, kind="filter"), stacklevel=3)
            where, aside = {}, aside.take(aside.merged_into >= 0)
        return replace(
            self,
            sites=Sites.from_lonlat(sites.lon, sites.lat, sites.names, columns),
            locked=frozenset(np.flatnonzero(np.isin(was, list(self.locked))).tolist()),
            where=where,
            aside=aside,
            numbers=numbers if where or len(aside.lon) else None,
            edited=True,
            opened=self.opened or self.all_rows(),
        )


_BESIDE_THE_SITES = ("baseline", "baseline_label", "baseline_recipe", "options", "settings")


def _with_repeats(aside: Rows, sites: Sites, numbers: Ints) -> Rows:
    """Adds those repeats of the sites that it lacks. `numbers` are the sites' own."""
    rows = Rows.merged(sites)
    rows = rows._replace(merged_into=numbers[sites.rows.searchsorted(rows.merged_into)])
    ours, known = (
        zip(each.merged_into.tolist(), each.names, strict=True) for each in (rows, aside)
    )
    rows = rows.take(paired(ours, known) < 0)
    rows = rows._replace(number=aside.first_free_number(numbers) + np.arange(len(rows.lon)))
    return aside.joined(rows) if len(rows.lon) else aside


def _breaks(where: Where, columns: Columns) -> bool:
    """Whether a row fails the filter. A blank does not, since a site that is added has no value."""
    for key, texts in where.items() if columns.count else ():
        has_value = columns.texts(name_and_sign(key, columns)[0]) != ""
        if (has_value & ~matching(columns, {key: texts})).any():
            return True
    return False
