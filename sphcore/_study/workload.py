"""How many people lean on each site, what access each place has, and how many can be served."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from sphcore._domains.weighted import WeightedPoints
from sphcore._errors import InputError, InputWarning, float_array
from sphcore._geometry.groups import sums_by
from sphcore._geometry.vectors import Floats, from_lonlat
from sphcore._index.index import Index
from sphcore._laws.nearest import law_like, workings_of
from sphcore._notebook import frame_html
from sphcore._planning.capacity import Capacity
from sphcore._planning.flow import Shortage, unserved
from sphcore._planning.reach import Reach, borrowed
from sphcore._saved.record import Record
from sphcore._sites import Sites
from sphcore._study.study import Study, angles_of, distances_of, measured, whole_sites

if TYPE_CHECKING:
    import pandas as pd

PER = 1000  # people, for which access is shown
_PAIRS_PER_BLOCK = 4_000_000  # a product makes a copy of them, as floats


class Workload:
    """What `workload` returns, and describes. `option` is one of the study's other layouts."""

    def __init__(self, study: Study, option: Sites | None = None) -> None:
        check_workload(study)
        self.study, self.rule = study, cast(Capacity, study.capacity)
        self.sites = option or study.sites
        notes: list[str] = []
        self.capacity = self.rule.of(whole_sites(study), notes, option)
        self.notes = (*notes, *self.rule.spelling_notes(whole_sites(study)))
        points, reach = cast(WeightedPoints, study.over), angles_of(study, option)
        self._law = measured(study, option)[0] if option else study.law
        index = Index(from_lonlat(points.lon, points.lat), workings_of(self._law).index.metric)
        self._table = table = index.reach_table(self.sites.xyz, reach, none_at_zero=True)
        self._weights, self.in_reach = points.weights, np.zeros(len(reach))
        self.access = np.zeros(len(points.weights))
        cuts = table.indptr.searchsorted(np.arange(_PAIRS_PER_BLOCK, table.nnz, _PAIRS_PER_BLOCK))
        for rows in np.split(np.arange(len(reach)), cuts):
            part = table[rows]
            self.in_reach[rows] = part @ self._weights
            self.access += _ratios(self.capacity[rows], self.in_reach[rows], 0) @ part
        is_reached = np.zeros(len(self.access), dtype=bool)
        is_reached[table.indices] = True
        self.out_of_reach = float(self._weights @ ~is_reached)

    @cached_property
    def nearest(self) -> Floats:
        return (self._law if self._law.k == 1 else law_like(self._law, k=1)).cell_areas()

    @property
    def served(self) -> float | None:
        if self.only_full is None:
            return None
        return max(self.study.over.total - self.out_of_reach - self.only_full, 0.0)

    @property
    def only_full(self) -> float | None:
        return self._unserved[0] if self.rule.is_in_people else None

    @property
    def shortages(self) -> list[Shortage]:
        return self._unserved[1] if self.rule.is_in_people else []

    @cached_property
    def _unserved(self) -> tuple[float, list[Shortage]]:
        return unserved(self._table.T.tocsr(), self._weights, self.capacity)

    @cached_property
    def distribution(self) -> tuple[Floats, Floats]:
        """Each access that anyone has, for each 1,000 people, and the share that has no more."""
        counted = self._weights > 0
        values, rank = np.unique(PER * self.access[counted], return_inverse=True)
        running = sums_by(rank, self._weights[counted], len(values)).cumsum()
        return values, running / running[-1]

    @property
    def access_mean(self) -> float:
        return float(self._weights @ self.access) / self.study.over.total

    @property
    def access_median(self) -> float:
        return self.quantile(0.5) / PER

    def quantile(self, share: float) -> float:
        """Of the access for each 1,000 people."""
        values, shares = self.distribution
        return float(values[shares.searchsorted(share)])

    @property
    def level(self) -> float:
        """Unless it is set: a place for everyone, or else about the mean."""
        if self.rule.level is not None:
            return self.rule.level
        return PER if self.rule.is_in_people else float(f"{PER * self.access_mean:.2g}")

    def is_below(self, level: float | None = None) -> np.ndarray:
        """By point. Access that is the level but for rounding is not below it."""
        level = self.level if level is None else float(float_array(level, "Levels"))
        return PER * self.access < level * (1 - 1e-12)

    def share_below(self, level: float | None = None) -> float:
        return float(self._weights @ self.is_below(level)) / self.study.over.total

    @cached_property
    def type_column(self) -> str:
        """That of the types within which sites are ranked; empty if they are all one."""
        rules = self.rule, self.study.reach
        typed = (
            x.column for x in rules if isinstance(x, Capacity | Reach) and x.by_type is not None
        )
        names = (self.rule.rank_by, *typed)
        return next((name for name in names if name in self.study.sites.columns), "")

    @cached_property
    def by_site(self) -> dict[str, np.ndarray]:
        sites, column = self.sites, self.type_column
        types = np.full(len(sites), "", dtype=object)
        if column:
            types = borrowed(sites, self.study.sites, column).columns.texts(column)
        loads = {"nearest": self.nearest, "in_reach": self.in_reach}
        figures: dict[str, np.ndarray] = {"capacity": self.capacity, **loads}
        for name, load in loads.items():
            figures[f"{name}_per_capacity"] = _ratios(load, self.capacity, np.nan)
        for name, load in loads.items():  # a site with people and no capacity is the most loaded
            ratios = np.where(load > 0, _ratios(load, self.capacity, np.inf), 0)
            figures[f"{name}_rank"] = _ranks(ratios, types)
        if self.rule.is_in_people:
            number = np.zeros(len(sites), dtype=np.intp)
            for place, shortage in enumerate(self.shortages, start=1):
                number[list(shortage.sites)] = place
            figures |= {"more_would_help": number > 0, "shortage": number}
        own = {"name": np.array(sites.names, dtype=object)}
        return own | ({"type": types} if column else {}) | figures

    @cached_property
    def by_district(self) -> dict[str, np.ndarray]:
        """Of those that hold anyone. The `row` after the last district's is that of no district."""
        from sphcore._districts.districts import divider_of, name_of  # it needs shapely

        if (districts := self.study.districts) is None:
            raise InputError("The study has no districts. Give it some, from read_districts.")
        counted = self._weights > 0
        values = np.ones(len(counted)), PER * self.access, self.is_below()
        division: Any = divider_of(districts).division(self.study.over)
        people, access, below = (division.sums((self._weights * x)[counted]) for x in values)
        rows = np.flatnonzero(people > 0)
        return {
            "row": rows,
            "name": np.array([name_of(districts, row) for row in rows.tolist()], dtype=object),
            "weight": people[rows],
            "access_per_1000": access[rows] / people[rows],
            "share_below_level": (below[rows] / people[rows]).clip(0, 1),
        }

    def to_pandas(self, by: str = "site") -> pd.DataFrame:
        import pandas as pd

        if by not in ("site", "district"):
            raise InputError(f"by must be site or district, not {by!r}.")
        columns = dict(self.by_site if by == "site" else self.by_district)
        return pd.DataFrame(columns, index=columns.pop("row", None))

    def _repr_html_(self) -> str:
        return frame_html(repr(self)[1:-1], self.to_pandas())

    def __repr__(self) -> str:
        over, served = self.study.over, self.served
        outcome = "" if served is None else f", of whom {over.amount(served)} can be served"
        return f"<Workload of {len(self.sites):,} sites for {over.whole}{outcome}>"


def workload(
    study: Study,
    capacity: Any = None,
    *,
    unit: str | None = None,
    level: float | None = None,
    rank_by: str | None = None,
) -> Workload:
    """Set the sites' capacities against the people who can reach them.

    Args:
        study: Over people or weighted points, with a `reach` or else the first distance of
            `within`. One site in reach is enough here, whatever its k.
        capacity: A number for all, or one for each site; the name of a column; or
            `{"type": {"Hospital": 100000, "Post": 5000}}`. Rows at one position add up. By
            default it is the study's.
        unit: What the capacity counts, such as "beds". It is "people" unless it is named.
        level: Of access, for each 1,000 people, to give the share below.
        rank_by: The column of types to rank within. By default it is the one that gives the
            capacity, or else the reach.

    Returns:
        An object with these members.

        - `capacity`, `nearest` and `in_reach`: by site, the last two in people.
        - `access`: by point, the capacity for each person, by the two-step floating catchment
          area. Over people, it has an `access_mean`, an `access_median` and `share_below(level)`.
        - `served`: the most people who can be served within reach. The rest are `out_of_reach`,
          or within reach of `only_full` sites. In another unit than people, the first and the
          last are None.
        - `shortages`: groups of full `sites`, with the `people` who reach no other, their
          `capacity`, and how many they are `short`. More capacity helps there, and nowhere else.
        - `to_pandas()`: the table by site; with `by="district"`, by the study's districts.
        - `study`: with this capacity, for `report` and `save`.

    Accuracy:
        `served` is good to 1e-12 of the people. No result depends on the order of the sites.

    Example:
        >>> import sphcore
        >>> clinics = sphcore.Sites.from_lonlat([0, 0.2], [0, 0], ["A", "B"])
        >>> towns = sphcore.WeightedPoints([-0.1, 0.1, 9], [0, 0, 0], [70, 50, 5])
        >>> work = sphcore.planning.workload(sphcore.Study(clinics, towns, within=15), [60, 80])
        >>> work.served, work.only_full, work.out_of_reach, work.access.tolist()
        (110.0, 10.0, 5.0, [0.5, 2.1, 0.0])
    """
    if not isinstance(study, Study):
        raise InputError(f"A Study is needed, not {type(study).__name__}.")
    rule = study.capacity if capacity is None else Capacity.given(capacity, study.sites)
    if rule is not None:
        column = rank_by and Capacity.given(str(rank_by), study.sites).column
        given: dict[str, Any] = {"unit": unit, "level": level, "rank_by": column}
        rule = replace(rule, **{name: value for name, value in given.items() if value is not None})
    work = workload_of(study if rule == study.capacity else study.replace(capacity=rule))
    if work.notes and not isinstance(study, Record):  # a page shows them itself
        warnings.warn(" ".join(work.notes), InputWarning, stacklevel=2)
    return work


def workload_of(study: Study, option: Sites | None = None) -> Workload:
    """It is worked out once for each of a study's layouts."""
    known = vars(study).setdefault("_workloads", {})
    if id(option) not in known or known[id(option)].sites is not (option or study.sites):
        known[id(option)] = Workload(study, option)
    return cast(Workload, known[id(option)])


def check_workload(study: Study) -> None:
    if study.over.area:
        raise InputError(
            f"A workload needs people, but {study.over.name} is an area. Measure over a population "
            "grid, a table of weighted points, or the built-in cities.",
            kind="no people",
        )
    if study.reach is None and not distances_of(study):
        raise InputError("A workload needs a distance to be within, or the sites' reach.")
    if study.capacity is None:
        raise InputError("A workload needs the sites' capacity: a column, or a number by type.")


def _ratios(above: Floats, below: Floats, instead: float) -> Floats:
    return np.divide(above, below, out=np.full(len(above), float(instead)), where=below > 0)


def _ranks(values: Floats, types: np.ndarray) -> np.ndarray:
    """Within each type, 1 for the largest. Equals share the better rank."""
    kind, level = (np.unique(each, return_inverse=True)[1] for each in (types, -values))
    keys = kind * len(values) + level
    ordered = np.sort(keys)
    return 1 + ordered.searchsorted(keys) - ordered.searchsorted(kind * len(values))
