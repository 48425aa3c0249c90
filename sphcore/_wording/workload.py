"""A workload as sentences and rows: who can be served, what access is, and the busiest sites."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sphcore._columns.suggestions import quoted
from sphcore._geometry.vectors import Floats
from sphcore._planning.capacity import OWN_CAPACITY
from sphcore._sites import repeats_of
from sphcore._study.study import distances_of, whole_sites
from sphcore._study.workload import PER, Workload
from sphcore._text import counted, listed, percent, readable, round_up, shortened
from sphcore._wording.phrases import limit_text
from sphcore._wording.subject import Subject

LOADS = {"nearest": "Nearest", "in_reach": "In reach"}
SERVED, ONLY_FULL = "Can be served", "In reach of only full sites"
_MOST_TYPES, _NAMED, _CURVE_POINTS = 8, 3, 600


class SiteRow(NamedTuple):
    site: int
    name: str
    rank: int
    figures: list[str]  # under `Worded.headings`
    is_full: bool  # whether more capacity would help


class TypeList(NamedTuple):
    title: str  # empty if all the sites are ranked together
    size: int
    rows: list[SiteRow]


class ShortageRow(NamedTuple):
    sites: list[tuple[int, str]]  # the busiest few, each with its index
    more: int
    people: str
    short: str


class DistrictRow(NamedTuple):
    district: int
    name: str
    people: str
    access: str
    below: str


def figure(value: float) -> str:
    """Of a capacity, a load or an access. A whole number has no decimals."""
    return f"{value:,.0f}" if value % 1 == 0 and value < 1e12 else readable(value, 3, 12)


class Worded:
    loads_explained = (
        "“Nearest” counts those whose nearest site it is. “In reach” counts all within its reach, "
        "whom other sites may reach too. So neither makes a site “full”, which means that more "
        "capacity there would serve more people."
    )

    def __init__(self, work: Workload) -> None:
        self.work, self._over, subject = work, work.study.over, Subject(work.study)
        self._within = limit_text(
            None if subject.cover else distances_of(work.study)[0], subject.scale
        )
        counts = self._over.counts
        self.who = (
            "people" if "people" in counts else "points" if counts == "points" else "of weight"
        )
        self._unit = "capacity" if work.rule.is_in_people else work.rule.unit

    @property
    def access_title(self) -> str:
        return f"{self._unit[0].upper()}{self._unit[1:]} per {PER:,} {self.who}"

    @property
    def below_title(self) -> str:
        return f"Access below {figure(self.work.level)}"

    @property
    def lead(self) -> str:
        work, over = self.work, self._over
        far = f"{over.amount(work.out_of_reach)} are out of reach"
        if work.served is None or work.only_full is None:
            return f"Of {over.whole}, {far if work.out_of_reach else 'none are out of reach'}."
        if not (work.out_of_reach or work.only_full):
            return f"All of {over.whole} can be served within {self._within}."
        full = f"{over.amount(work.only_full)} are within reach of only full sites"
        most = f"{over.amount(work.served)} of {over.whole} ({percent(work.served / over.total)})"
        rest = f"Of the rest, {far}, and {full}."
        return f"At most {most} can be served within {self._within}. {rest}"

    @property
    def access(self) -> str:
        work, title = self.work, self.access_title
        mean, median = figure(PER * work.access_mean), figure(PER * work.access_median)
        return (
            f"Access, as {title[0].lower()}{title[1:]}, is {mean} on average, and {median} at the "
            f"median. {percent(work.share_below())} have an access below {figure(work.level)}."
        )

    @property
    def total(self) -> str:
        total, rule = figure(self.work.capacity.sum()), self.work.rule
        return (
            f"Together, the sites have room for {total} people"
            if rule.is_in_people
            else f"Together, the sites have {total} {rule.unit}"
        )

    @property
    def source(self) -> str:
        return f"{self.total}: {self._rule}." if self._rule else f"{self.total}."

    @property
    def rule_sentence(self) -> str:
        """For layouts side by side."""
        return self._rule and f"One rule of capacity holds for all: {self._rule}."

    @property
    def _rule(self) -> str:
        work, rule, parts = self.work, self.work.rule, []
        if rule.by_type:
            types = [f"{shortened(name, 30)} {figure(x)}" for name, x in rule.by_type.items()]
            parts.append(f"by {quoted(rule.column)} ({listed(types, _MOST_TYPES)})")
        elif rule.column and rule.by_type is None:
            parts.append(f"from the column {quoted(rule.column)}")
        if rule.default is not None:
            parts.append(f"{figure(rule.default)} for {'any other' if parts else 'each'}")
        if OWN_CAPACITY in work.sites.columns and rule.column != OWN_CAPACITY and not rule.each:
            own = np.count_nonzero(work.sites.columns.texts(OWN_CAPACITY) != "")
            parts += [f"set one by one for {counted(int(own), 'site')}"] if own else []
        if parts and len(repeats_of(whole_sites(work.study))[1]):
            parts.append("rows at one position add up")
        return "; ".join(parts)

    @property
    def notes(self) -> list[str]:
        work, notes = self.work, list(self.work.notes)
        if idle := int(((work.in_reach == 0) & (work.capacity > 0)).sum()):
            notes.append(f"The capacity of {counted(idle, 'site')} is idle: nobody is in reach.")
        if work.study.k > 1:
            notes.append(f"One site in reach is enough for a workload, though k is {work.study.k}.")
        if not work.rule.is_in_people:
            notes.append(
                "To find how many can be served, the capacity must be counted in “people”."
            )
        return notes

    @property
    def help(self) -> str:
        """Where more capacity would. It is empty in another unit than people."""
        if not (shortages := self.work.shortages):
            return "" if self.work.served is None else "More capacity would serve nobody more."
        count = sum(len(each.sites) for each in shortages)
        sites = counted(len(self.work.sites), "site")
        return (
            f"More capacity would help at {count:,} of the {sites}, "
            "and nowhere else. They are full, and those that share their people are short as a "
            "group. A small addition helps at any of them; a large one may need spreading."
        )

    def shortages(self, most: int | None, named: int | None = _NAMED) -> list[ShortageRow]:
        work, amount, rows = self.work, self._over.amount, []
        load = np.nan_to_num(work.by_site["in_reach_per_capacity"], nan=np.inf)
        for each in work.shortages[:most]:
            busiest = sorted(each.sites, key=lambda site: (-load[site], work.sites.names[site]))
            sites = [(site, shortened(work.sites.names[site], 60)) for site in busiest[:named]]
            more = len(busiest) - len(sites)
            rows.append(ShortageRow(sites, more, amount(each.people), amount(each.short)))
        return rows

    @property
    def headings(self) -> list[str]:
        """Of a `SiteRow`'s figures."""
        unit = self._unit[0].upper() + self._unit[1:]
        return [unit, *(title for load in LOADS.values() for title in (load, f"÷\xa0{self._unit}"))]

    def busiest(self, most: int, load: str = "nearest") -> list[TypeList]:
        """The first few of each type, by that load for each unit of capacity."""
        columns, work = self.work.by_site, self.work
        types = columns.get("type", np.full(len(work.sites), ""))
        order, by_type = site_order(work, load), dict[str, list[int]]()
        for site in order:
            by_type.setdefault(types[site], []).append(site)

        def row(site: int) -> SiteRow:
            figures = [figure(work.capacity[site])]
            for name in LOADS:
                ratio = columns[f"{name}_per_capacity"][site]
                figures += [self._over.amount(columns[name][site]), readable(ratio, 3)]
            is_full = "shortage" in columns and bool(columns["shortage"][site])
            rank = int(columns[f"{load}_rank"][site])
            return SiteRow(site, shortened(work.sites.names[site], 60), rank, figures, is_full)

        return [
            TypeList(
                shortened(name, 60) if work.type_column else "", len(own), [*map(row, own[:most])]
            )
            for name, own in by_type.items()
        ]

    def districts(self) -> list[DistrictRow]:
        """Those with the least access first."""
        columns = self.work.by_district
        return [
            DistrictRow(
                int(columns["row"][row]),
                shortened(columns["name"][row], 60),
                self._over.amount(columns["weight"][row]),
                figure(columns["access_per_1000"][row]),
                percent(columns["share_below_level"][row]),
            )
            for row in district_order(self.work)
        ]


def site_order(work: Workload, load: str = "nearest") -> list[int]:
    """Type by type, those with the most capacity first; and within each, by rank."""
    columns = work.by_site
    kind = np.unique(columns.get("type", np.zeros(len(work.sites))), return_inverse=True)[1]
    usual = np.bincount(kind, work.capacity) / np.bincount(kind)
    return np.lexsort((columns[f"{load}_rank"], kind, -usual[kind])).tolist()


def district_order(work: Workload) -> list[int]:
    columns = work.by_district
    is_rest = columns["row"] == len(work.study.districts)
    return np.lexsort((columns["access_per_1000"], is_rest)).tolist()


def access_curve(work: Workload) -> tuple[Floats, Floats]:
    """The corners of the staircase of the share that has no more than each access. It ends past
    the level, and leaves out the long tail of the few who live by a large site alone."""
    values, shares = work.distribution
    end = round_up(max(work.quantile(0.95), 1.25 * work.level))
    at = np.linspace(0, end, _CURVE_POINTS)
    if np.count_nonzero(values < end) < _CURVE_POINTS:
        at = np.union1d(values[values < end], [0, end])
    heights = np.append(0, shares)[values.searchsorted(at, side="right")]
    return at.repeat(2)[1:], heights.repeat(2)[:-1]
