"""What undo steps through: sites, filter, locks, k, region, baseline and districts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from dashboard.arrays import Flags, Floats, Ints
from dashboard.limits import MAX_DASHBOARD_SITES
from dashboard.model import redundancy, regions
from dashboard.model.catalogue import LAYOUT_TITLES, make_layout, takes
from dashboard.model.rows import (
    NO_ROWS,
    Rows,
    Where,
    described,
    divided,
    matching,
    name_and_sign,
    new_rows,
)
from sphcore import Columns, Domain, InputError, Sites, to_xyz
from sphcore._wording import counted, nth_nearest

_BESIDE_DEGREES = 1e-5  # about a metre on the Earth
_MERGED = "Merged "  # how a note on repeats begins, here and in the reader
_serial = count(1).__next__


class Recipe(NamedTuple):
    layout: str = "sim1"
    size: int = 100
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Scene:
    sites: Sites
    title: str
    recipe: Recipe | None = None  # what made the sites, before any edits
    notes: tuple[str, ...] = ()
    over: Domain = regions.SPHERE
    k: int = 1  # distances are to the k-th nearest site
    k_remark: str = ""  # why k is not what was asked, for whoever loads or filters to tell
    locked: frozenset[int] = frozenset()
    baseline: Sites | None = None
    baseline_label: str = ""
    baseline_recipe: Recipe | None = None
    edited: bool = False
    opened: Rows | None = None  # every row as it was before the first edit
    searched: bool = False  # after a search, the sites are compared with those
    where: Where = field(default_factory=dict)  # the filter, as it was last applied
    aside: Rows = NO_ROWS
    numbers: Ints | None = None  # of the sites' rows, rising; None until any row is set aside
    colour_by: str = ""  # the column that colours the markers
    districts: Any = None  # as `read_districts` gives them
    dragged: Sites | None = None  # see `in_hand`
    origin: int = field(default_factory=_serial)  # shared by the edits of one loaded layout
    numbering: int = field(default_factory=_serial)  # changes when an index may mean another site

    def __post_init__(self) -> None:
        if len(self.sites) > MAX_DASHBOARD_SITES:
            raise InputError(
                f"There are {len(self.sites):,} sites; the dashboard's limit is "
                f"{MAX_DASHBOARD_SITES:,}. The command line takes more."
            )
        if self.k > self.highest_k:
            raise InputError(self._obstacle(self.k))

    @property
    def highest_k(self) -> int:
        """The baseline is measured with the same k."""
        return min(redundancy.highest_k(len(each)) for each in (self.sites, self.baseline) if each)

    def _obstacle(self, k: int) -> str:
        return redundancy.obstacle(k, len(self.sites)) or redundancy.obstacle(
            k, len(self.baseline or self.sites), "the baseline"
        )

    def with_k(self, k: object) -> Scene:
        k = redundancy.checked_k(k)
        return self if k == self.k else replace(self, k=k, k_remark="")

    def with_k_near(self, wanted: object) -> Scene:
        """For new sites, which are not refused for the sake of k: `k_remark` tells of any other."""
        try:
            k = redundancy.checked_k(wanted)
            k, why = min(k, self.highest_k), self._obstacle(k)
        except InputError as error:
            k, why = 1, str(error)
        remark = why and f"{why} Distances are now to the {nth_nearest(k)} site."
        is_same = (k, remark) == (self.k, self.k_remark)
        return self if is_same else replace(self, k=k, k_remark=remark)

    @property
    def k_notes(self) -> tuple[str, ...]:
        """Repeats are rows that are set aside; or for sites without columns, only a note."""
        if self.k == 1:
            return ()
        is_noted = not len(self.aside.lon) and any(n.startswith(_MERGED) for n in self.notes)
        has_repeats = is_noted or bool((self.aside.merged_into >= 0).any())
        return (redundancy.REPEATS_COUNT_ONCE,) * has_repeats

    @property
    def label(self) -> str:
        title = f"{self.title}, edited" if self.edited else self.title
        return f"{title} ({described(self.where, self.sites.columns)})" if self.where else title

    @property
    def row_numbers(self) -> Ints:
        return np.arange(len(self.sites)) if self.numbers is None else self.numbers

    @property
    def filtered_out(self) -> int:
        return int((self.aside.merged_into < 0).sum())

    @cached_property
    def sites_as_opened(self) -> Sites:
        """Those that the present filter would have given before any edit."""
        if (rows := self.opened) is None:
            return self.sites
        chosen = matching(rows.columns, self.where)
        rows = rows.take(chosen) if chosen.any() else rows
        return in_degrees(Sites.from_lonlat(rows.lon, rows.lat, rows.names))

    def repeats(self, site: int) -> list[str]:
        """The names of the other rows at a site's position."""
        return self.aside.names[self.aside.merged_into == self.row_numbers[site]].tolist()

    def loading(self, other: Scene, radius_km: float = regions.EARTH_KM) -> Scene:
        """The other's sites, with this one's k, region, districts, baseline and colouring."""
        colour_by = self.colour_by if self.colour_by in other.sites.columns else other.colour_by
        other = replace(other, over=self.over, districts=self.districts, colour_by=colour_by)
        return other.with_baseline_of(self, self.k).refitted(radius_km)

    def refitted(self, radius_km: float) -> Scene:
        """An area around the sites is drawn round these. If there is none, the whole sphere."""
        if not regions.is_around(self.over):
            return self
        try:
            over = regions.around_again(self.over, self.sites, radius_km)
        except InputError:
            over = replace(regions.Selection.of(self.over), areas=()).domain()
        return self if over == self.over else replace(self, over=over)

    def selecting(self, chosen: regions.Selection) -> Scene:
        over = chosen.domain()
        return self if over == self.over else replace(self, over=over)

    def in_hand(self) -> Scene:
        """As a step of a drag, which the next step or the drop replaces."""
        return replace(self, dragged=self.sites)

    @property
    def measured_over(self) -> Domain:
        """While a site is in the hand, a lighter outline stands in for a place's."""
        if self.dragged is not self.sites:
            return self.over
        return regions.Selection.sketch(self.over, len(self.sites))

    def pinned(self) -> Scene:
        return replace(
            self, baseline=self.sites, baseline_label=self.label, baseline_recipe=self.recipe
        )

    def unpinned(self) -> Scene:
        return replace(self, baseline=None, baseline_label="", baseline_recipe=None, searched=False)

    def with_baseline_of(self, other: Scene, k: int) -> Scene:
        """With `k`, or as near to it as that baseline allows."""
        return replace(
            self,
            k=1,
            baseline=other.baseline,
            baseline_label=other.baseline_label,
            baseline_recipe=other.baseline_recipe,
        ).with_k_near(k)

    def with_sites(self, sites: Sites) -> Scene:
        """The same sites, perhaps changed, and then any new ones."""
        numbers, new = self.numbers, len(sites) - len(self.sites)
        if new > 0 and numbers is not None:
            first = 1 + max(numbers.max(), self.aside.number.max(initial=0))
            numbers = np.append(numbers, first + np.arange(new))
            names = self._distinct(sites.names)
            sites = Sites(sites.xyz, sites.lon, sites.lat, names, self._filled(sites.columns))
        opened = self.opened or self.all_rows()
        return replace(self, sites=sites, numbers=numbers, edited=True, opened=opened)

    def _distinct(self, names: tuple[str, ...]) -> list[str]:
        """A search names its new sites without knowing of those that the filter hides."""
        old, hidden = len(self.sites), set(self.aside.names)
        free = _new_names({*names, *hidden})
        return [*names[:old], *(next(free) if name in hidden else name for name in names[old:])]

    def _filled(self, columns: Columns) -> Columns:
        """A site that is added among one operator's is taken to be that operator's."""
        filled, is_new = dict(columns), np.arange(columns.count) >= len(self.sites)
        for name in self.where.keys() & columns.keys():
            texts = self.where[name]
            model = np.flatnonzero(columns.texts(name) == texts[0])
            if len(texts) == 1 and len(model):
                blank = is_new & (columns.texts(name) == "")
                filled[name] = np.where(blank, columns[name][model[:1]], columns[name])
        return Columns(filled, columns.count)

    def moved(self, site: int, lon: float, lat: float) -> Scene:
        old = self._unlocked(site)
        xyz, lons, lats = old.xyz.copy(), old.lon.copy(), old.lat.copy()
        xyz[site] = np.inf
        lons[site], lats[site], xyz[site] = _free_place(xyz, lon, lat)
        return self.with_sites(Sites(xyz, lons, lats, old.names, old.columns))

    def added(self, lon: float, lat: float) -> Scene:
        old, name = self.sites, next(_new_names({*self.sites.names, *self.aside.names}))
        lon, lat, _ = _free_place(old.xyz, lon, lat)
        lons, lats = np.append(old.lon, lon), np.append(old.lat, lat)
        columns = Columns.join(old.columns, Columns(count=1))
        return self.with_sites(Sites.from_lonlat(lons, lats, [*old.names, name], columns))

    def removed(self, site: int) -> Scene:
        old, numbers, aside = self._unlocked(site), self.numbers, self.aside
        if len(old) == 1:
            raise InputError("The last site cannot be deleted: there must be one to measure to.")
        if len(old) == self.k:
            raise InputError(
                f"{old.names[site]} cannot be deleted: the distance to the {nth_nearest(self.k)} "
                f"site needs all {self.k} sites. Add a site first, or lower “Distance to”."
            )
        if numbers is not None:  # its repeats go with it
            numbers, aside = (
                np.delete(numbers, site),
                aside.take(aside.merged_into != numbers[site]),
            )
        return replace(
            self.with_sites(old[np.arange(len(old)) != site]),
            locked=frozenset(other - (other > site) for other in self.locked),
            numbers=numbers,
            aside=aside,
            numbering=_serial(),
        )

    def renamed(self, site: int, name: str) -> Scene:
        if not name.strip():
            raise InputError("A site's name cannot be empty.")
        old = self.sites
        names = (*old.names[:site], name.strip(), *old.names[site + 1 :])
        return self.with_sites(Sites(old.xyz, old.lon, old.lat, names, old.columns))

    def with_value(self, site: int, column: str, value: object) -> Scene:
        old = self.sites
        columns = old.columns.with_value(column, site, value)
        return self.with_sites(Sites(old.xyz, old.lon, old.lat, old.names, columns))

    def filtered(self, where: Where) -> Scene:
        """With every row that passes, whether it is a site now or not."""
        where = {name: texts for name, texts in where.items() if texts}
        if where == self.where:
            return self
        rows = self.all_rows()
        chosen = matching(rows.columns, where)
        if not chosen.any():
            raise InputError(
                f"No site has {described(where, rows.columns)}, so the filter is as it was."
            )
        chosen |= np.isin(rows.number, self._unclassed(where))
        scene = replace(self, k=1).with_rows(rows, chosen).with_k_near(self.k)
        return replace(scene, where=where, numbering=_serial())

    def _unclassed(self, where: Where) -> Ints:
        """The rows of sites that were added under a filter of several values, and so have none.

        They stay while only the choice among those values changes.
        """
        stays = np.full(len(self.sites), bool(where) and where.keys() == self.where.keys())
        is_new = np.zeros(len(self.sites), dtype=bool)
        columns = self.sites.columns
        for key in where.keys() & self.where.keys():
            is_blank = columns.texts(name_and_sign(key, columns)[0]) == ""
            is_open = is_blank & ~matching(columns, {key: self.where[key]})
            stays &= is_open | matching(columns, {key: where[key]})
            is_new |= is_open
        return self.row_numbers[stays & is_new]

    def with_rows(self, rows: Rows, chosen: Flags) -> Scene:
        sites, own, aside = divided(rows, chosen)
        sites = in_degrees(sites) if sites.merged else sites
        is_locked = rows.locked[own] | np.isin(rows.number[own], aside.merged_into[aside.locked])
        locked = frozenset(np.flatnonzero(is_locked).tolist())
        return replace(self, sites=sites, numbers=rows.number[own], aside=aside, locked=locked)

    def all_rows(self) -> Rows:
        sites, numbers, aside = self.sites, self.row_numbers, self.aside
        locked = np.isin(np.arange(len(sites)), list(self.locked))
        own = new_rows(sites.lon, sites.lat, sites.names, sites.columns)
        # A repeat goes where its site has been moved, and shares its lock.
        site = numbers.searchsorted(aside.merged_into)
        gaps = np.linalg.norm(to_xyz(aside.lon, aside.lat) - sites.xyz[site], axis=1)
        follows = (aside.merged_into >= 0) & (gaps > sites.MERGE_DISTANCE)
        aside = aside._replace(
            lon=np.where(follows, sites.lon[site], aside.lon),
            lat=np.where(follows, sites.lat[site], aside.lat),
            locked=np.where(aside.merged_into >= 0, locked[site], aside.locked),
        )
        rows = own._replace(locked=locked, number=numbers).joined(aside)
        return rows.take(np.argsort(rows.number))

    def _unlocked(self, site: int) -> Sites:
        if site in self.locked:
            raise InputError(f"{self.sites.names[site]} is locked. Unlock it in the Plan tab.")
        return self.sites


def scene_of(sites: Sites, title: str, notes: tuple[str, ...] = (), given: Any = None) -> Scene:
    """`given` are the reader's rows, from before it merged repeats."""
    if not any(note.startswith(_MERGED) for note in notes):
        notes += merged_notes(sites)
    scene = Scene(in_degrees(sites), title, notes=notes)
    if given is None or not (sites.merged and sites.columns):
        return scene
    names = list(given.names or [""] * len(given.lon))
    for row, name in zip(sites.rows.tolist(), sites.names, strict=True):
        names[row] = name
    names = [name or f"Row {row}" for row, name in enumerate(names, start=1)]
    rows = new_rows(given.lon, given.lat, names, given.columns)
    return scene.with_rows(rows, np.ones(len(names), dtype=bool))


def merged_notes(sites: Sites, source: str = "") -> tuple[str, ...]:
    return (f"{_MERGED}{counted(sites.merged, 'repeated position')}{source}.",) * bool(sites.merged)


def generated(recipe: Recipe) -> Scene:
    size = _whole(recipe.size, "The number of sites", 1, MAX_DASHBOARD_SITES)
    seed = _whole(recipe.seed, "The seed", 0, 2**53)
    sites = in_degrees(make_layout(recipe.layout, size, seed))
    size = size if takes(recipe.layout, "count") else len(sites)
    return Scene(sites, LAYOUT_TITLES[recipe.layout], Recipe(recipe.layout, size, seed))


def in_degrees(sites: Sites) -> Sites:
    """Defined by longitude and latitude, as files are, so that saving and opening is exact.

    They forget their repeats, which a scene tells of itself, and of which every law would warn.
    """
    return Sites.from_lonlat(sites.lon, sites.lat, sites.names, sites.columns)


def _new_names(taken: set[str]) -> Iterator[str]:
    return (name for n in count(1) if (name := f"New {n}") not in taken)


def _whole(value: float, what: str, least: int, most: int) -> int:
    if type(value) not in (int, float) or value % 1:
        raise InputError(f"{what} must be a whole number, not {value!r}.")
    if value < least:
        raise InputError(f"{what} must be at least {least:,}, not {int(value):,}.")
    if value > most:
        raise InputError(f"{what} is {int(value):,}; the limit is {most:,}.")
    return int(value)


def _free_place(others: Floats, lon: float, lat: float) -> tuple[float, float, Floats]:
    """The place itself, or one just beside it if another site is there: merging would lose one."""
    step = -_BESIDE_DEGREES if lat > 0 else _BESIDE_DEGREES
    while True:
        try:
            place = Sites.from_lonlat([lon], [lat])
        except InputError as error:
            raise InputError(str(error).removeprefix("Row 1: ").capitalize()) from None
        if np.linalg.norm(others - place.xyz, axis=1).min() > 2 * Sites.MERGE_DISTANCE:
            return place.lon[0], place.lat[0], place.xyz[0]
        lat += step
