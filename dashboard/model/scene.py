"""What undo steps through: a study, the record of its sites, and what only editing needs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import count

import numpy as np

from dashboard.arrays import Floats, Ints
from dashboard.limits import MAX_DASHBOARD_SITES
from dashboard.model import redundancy, regions
from sphcore import Columns, Domain, InputError, Sites, Study, _study
from sphcore._rows import Rows, matching
from sphcore._saved.recipes import Recipe
from sphcore._saved.record import Record
from sphcore._wording import described_briefly, kind_of, merged_note, name_and_sign, nth_nearest

Where = Mapping[str, tuple[str, ...]]  # as the library's: a column's name may have a sign after it
_BESIDE_DEGREES = 1e-5  # about a metre on the Earth
new_serial = count(1).__next__


@dataclass(frozen=True, eq=False, repr=False)
class Scene(Study, Record):
    """Undo leaves the unit, the body and r alone, so `Analysis.study` adds those of the moment."""

    sites: Sites
    title: str = ""
    _: KW_ONLY
    k_remark: str = ""  # why k is not what was asked, for whoever loads or filters to tell
    dragged: Sites | None = None  # see `while_dragged`
    origin: int = field(default_factory=new_serial)  # shared by the edits of one loaded layout
    numbering: int = field(
        default_factory=new_serial
    )  # changes when an index may mean another site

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
        """The baseline and the options are measured with the same k."""
        return min(map(redundancy.highest_k, self._counts.values()))

    @property
    def _counts(self) -> dict[str, int]:
        """Of the sites in each layout, by what a message calls it."""
        kept = _study.kept_options(self.baseline, self.options)
        others = {f"the option “{each.name}”": len(each.sites) for each in kept[1:]}
        return {"": len(self.sites), "the baseline": len(self.baseline or self.sites), **others}

    def _obstacle(self, k: int) -> str:
        found = (
            redundancy.obstacle(k, count, *filter(None, [name]))
            for name, count in self._counts.items()
        )
        return next(filter(None, found), "")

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
        """Repeats are rows that are set aside; or in an early saved layout, only a note."""
        if self.k == 1:
            return ()
        is_noted = not len(self.aside.lon) and "merged" in map(kind_of, self.notes)
        has_repeats = is_noted or (self.aside.merged_into >= 0).any()
        return (redundancy.REPEATS_COUNT_ONCE,) if has_repeats else ()

    @property
    def filtered_out(self) -> int:
        return int((self.aside.merged_into < 0).sum())

    def value_counts(self, name: str) -> Counter[str]:
        """They are of all the rows that pass the filter's other columns."""
        columns, counts = self.sites.columns, Counter[str]()
        others = {
            key: self.where[key] for key in self.where if name_and_sign(key, columns)[0] != name
        }
        for part in (columns, self.aside.columns):
            if part.count:
                counts.update(part.texts(name)[matching(part, others)].tolist())
        return counts

    def names_at(self, site: int) -> list[str]:
        """The names of the other rows at a site's position."""
        return self.aside.names[self.aside.merged_into == self.row_numbers[site]].tolist()

    def loading(self, other: Scene, radius_km: float = regions.EARTH_KM) -> Scene:
        """The other's sites, with this one's k, region, districts, baseline and colouring; and
        with its rules of reach and of capacity, where they fit."""
        colour_by = self.colour_by if self.colour_by in other.sites.columns else other.colour_by
        other = replace(other, over=self.over, districts=self.districts, colour_by=colour_by)
        other = replace(other, names=self.without_names("title", "sites").names)
        other = other.with_baseline_of(self, self.k).refitted(radius_km)
        if self.capacity and self.capacity.column in other.sites.columns:
            other = replace(other, capacity=self.capacity)
        own = self.own_column if self.own_column in other.sites.columns else ""
        if self.reach and (self.reach.column or own) in other.sites.columns:
            with suppress(InputError):
                return replace(other, reach=replace(self.reach, own=own)).checked(radius_km)
        return other

    def checked(self, radius_km: float) -> Scene:
        """Every site must have a reach that fits on that sphere."""
        _study.check_reach(replace(self, body=radius_km, within=None))
        return self

    @property
    def own_column(self) -> str:
        """That of the reaches which were set by hand, if any was."""
        name = self.reach.own_column if self.reach else ""
        return name if name in self.sites.columns and name != self.reach.column else ""

    @property
    def has_columns(self) -> bool:
        """Besides that of the reaches which were set by hand."""
        return bool(self.sites.columns.keys() - {self.own_column})

    @property
    def own_reach_count(self) -> int:
        return self.reach.own_count(self.sites) if self.reach else 0

    def type_counts(self, name: str) -> dict[str, int]:
        """Of the sites' rows and their repeats, the commonest first."""
        return Columns.join(self.sites.columns, self.repeats.columns).counts(name)

    def with_own_reaches(self, texts: Mapping[int, str]) -> Scene:
        """By site. They become a column, and so go wherever the sites do."""
        columns, name = self.sites.columns, self.own_column
        values = columns.texts(name).copy() if name else np.full(columns.count, "", dtype=object)
        values[list(texts)] = list(texts.values())
        name = name or next(iter(Columns({_study.OWN_REACH: []}).avoiding(columns)))
        scene = self.with_sites(self.sites).with_column(name, values)
        return replace(scene, reach=replace(self.reach, own=name))

    def without_own_reaches(self) -> Scene:
        if not (name := self.own_column):
            return self
        where = {k: v for k, v in self.where.items() if name_and_sign(k, [name])[0] != name}
        scene = self.filtered(where)
        return replace(
            scene,
            sites=Rows.of(scene.sites).without_column(name).sites(),
            aside=scene.aside.without_column(name),
            opened=scene.opened and scene.opened.without_column(name),
            colour_by="" if self.colour_by == name else self.colour_by,
            reach=replace(self.reach, own="") if self.reach.column else None,
        )

    def refitted(self, radius_km: float) -> Scene:
        """An area around the sites is drawn round these. If there is none, the whole sphere."""
        if not regions.is_around(self.over):
            return self
        try:
            over = regions.Selection.of(self.over).around(self.sites, radius_km).domain()
        except InputError:
            over = replace(regions.Selection.of(self.over), areas=()).domain()
        return self if over == self.over else replace(self, over=over)

    def selecting(self, chosen: regions.Selection) -> Scene:
        over = chosen.domain()
        return self if over == self.over else replace(self.without_names("over"), over=over)

    def without_names(self, *keys: str) -> Scene:
        """For data that are replaced, so that the report does not call them by the old name."""
        names = {key: name for key, name in self.names.items() if key not in keys}
        return self if names == self.names else replace(self, names=names)

    def while_dragged(self) -> Scene:
        """As a step of a drag, which the next step or the drop replaces."""
        return replace(self, dragged=self.sites)

    @property
    def measured_over(self) -> Domain:
        """While a site is dragged, a lighter outline stands in for a place's."""
        if self.dragged is not self.sites:
            return self.over
        return regions.Selection.sketch(self.over, len(self.sites))

    def pinned(self) -> Scene:
        return replace(
            self,
            baseline=self.sites_with_repeats,
            baseline_label=self.label,
            baseline_recipe=self.recipe,
            options=tuple(each for each in self.options if each.sites is not self.baseline),
        )

    def unpinned(self) -> Scene:
        """Without the options, too."""
        cleared = replace(self, baseline=None, baseline_label="", baseline_recipe=None, options=())
        return replace(cleared, searched=False)

    @property
    def clearing(self) -> str:
        """The label of a button that does so."""
        kept = _study.kept_options(self.baseline, self.options)
        return "Clear the options" if len(kept) > 1 else "Clear the baseline"

    def with_baseline_of(self, other: Scene, k: int) -> Scene:
        """With `k`, or as near to it as that baseline allows."""
        return replace(
            self,
            k=1,
            baseline=other.baseline,
            baseline_label=other.baseline_label,
            baseline_recipe=other.baseline_recipe,
            options=other.options,
        ).with_k_near(k)

    def with_sites(self, sites: Sites) -> Scene:
        """The same sites, perhaps changed, and then any new ones, which get the median reach
        and capacity unless a rule gives them one."""
        numbers, new, aside = self.numbers, len(sites) - len(self.sites), self.aside
        if new > 0 and numbers is not None:
            first = self.aside.first_free_number(numbers)
            numbers = np.append(numbers, first + np.arange(new))
            is_taken = aside.places_among(Rows.of(sites)) >= len(self.sites)  # as a candidate
            aside = aside.take(~is_taken | (aside.merged_into >= 0))
            names = _distinct(sites.names, len(self.sites), set(aside.names))
            sites = Sites(sites.xyz, sites.lon, sites.lat, names, self._filled(sites.columns))
        opened = self.opened or self.all_rows()
        scene = replace(self, sites=sites, numbers=numbers, aside=aside, edited=True, opened=opened)
        if new > 0 and self._has_capacities and not scene._has_capacities:
            scene = scene.with_median_capacity()
        if new <= 0 or not self.reach or self.reach.default:
            return scene
        lacking = np.flatnonzero(np.isnan(self.reach.angles(sites, regions.EARTH_KM)))
        median = _study.new_reach(replace(self, unit="km", body="Earth"))
        text = _study.with_unit(f"{median / self.reach.factor:.12g}", "km")
        return scene.with_own_reaches(
            {site: text for site in lacking.tolist() if site >= len(self.sites)}
        )

    @property
    def _has_capacities(self) -> bool:
        with suppress(InputError):
            return self.capacity and bool(len(self.capacity.of(self.sites_with_repeats, [])))
        return False

    def with_median_capacity(self) -> Scene:
        """For the sites that have none."""
        if not self.capacity or self.capacity.default is not None:
            return self
        with suppress(InputError):  # the tool tells of a bad entry
            return replace(self, capacity=self.capacity.with_median(self.sites_with_repeats))
        return self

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
        old = self._unlocked(site)
        if len(old) == 1:
            raise InputError("The last site cannot be deleted: there must be one to measure to.")
        if len(old) == self.k:
            raise InputError(
                f"{old.names[site]} cannot be deleted: the distance to the {nth_nearest(self.k)} "
                f"site needs all {self.k} sites. Add a site first, or lower “Distance to”."
            )
        return self.keeping(np.delete(np.arange(len(old)), site))

    def keeping(self, sites: Ints) -> Scene:
        """Only those, which must rise. The others' repeats go with them."""
        numbers, aside = self.numbers, self.aside
        if numbers is not None:
            numbers = numbers[sites]
            aside = aside.take((aside.merged_into < 0) | np.isin(aside.merged_into, numbers))
        return replace(
            self.with_sites(self.sites[sites]),
            locked=frozenset(np.flatnonzero(np.isin(sites, list(self.locked))).tolist()),
            numbers=numbers,
            aside=aside,
            numbering=new_serial(),
        )

    def as_opened(self) -> Scene:
        """With the rows that pass the filter as they were opened, and the present locks."""
        rows, present = self.opened or self.all_rows(), self.all_rows()
        rows = rows._replace(locked=np.append(present.locked, False)[rows.places_among(present)])
        scene = self.with_rows(rows, matching(rows.columns, self.where))
        return replace(scene, numbering=new_serial())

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
                f"No site has {described_briefly(where, rows.columns)}, so the filter is as it was."
            )
        chosen |= np.isin(rows.number, self._unclassed(where))
        scene = replace(self, k=1).with_rows(rows, chosen).with_k_near(self.k)
        return replace(scene, where=where, numbering=new_serial())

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

    def _unlocked(self, site: int) -> Sites:
        if site in self.locked:
            raise InputError(f"{self.sites.names[site]} is locked. Unlock it in the Plan tab.")
        return self.sites


def scene_of(sites: Sites, title: str, notes: tuple[str, ...] = ()) -> Scene:
    if sites.merged and "merged" not in map(kind_of, notes):
        notes += (merged_note(sites.merged),)
    return Scene.of(sites, title=title, notes=notes)


def generated(recipe: Recipe) -> Scene:
    sites, recipe = recipe.made(MAX_DASHBOARD_SITES)
    return Scene(sites, Recipe.titles()[recipe.layout], recipe=recipe)


def _distinct(names: tuple[str, ...], old: int, hidden: set[str]) -> list[str]:
    """A search names its new sites without knowing of those that the filter hides."""
    free = _new_names({*names, *hidden})
    return [*names[:old], *(next(free) if name in hidden else name for name in names[old:])]


def _new_names(taken: set[str]) -> Iterator[str]:
    return (name for n in count(1) if (name := f"New {n}") not in taken)


def _free_place(others: Floats, lon: float, lat: float) -> tuple[float, float, Floats]:
    """The place itself, or one just beside it if another site is there: merging would lose one."""
    step = -_BESIDE_DEGREES if lat > 0 else _BESIDE_DEGREES
    while True:
        try:
            place = Sites.from_lonlat([lon], [lat])
        except InputError as error:
            raise InputError(f"The {error.fields['cause']}") from None
        if np.linalg.norm(others - place.xyz, axis=1).min() > 2 * Sites.MERGE_DISTANCE:
            return place.lon[0], place.lat[0], place.xyz[0]
        lat += step
