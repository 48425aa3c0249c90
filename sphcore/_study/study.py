"""The question, checked once, with its results."""

from __future__ import annotations

import dataclasses
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self, cast

import numpy as np

from sphcore._columns.columns import unique_names
from sphcore._columns.values import array_of
from sphcore._domains.arguments import Over, as_domain
from sphcore._domains.domain import Domain
from sphcore._domains.sphere import WholeSphere
from sphcore._errors import InputError, InputWarning, Note
from sphcore._files.writing import write_whole
from sphcore._geometry.vectors import Floats
from sphcore._laws.coverage import CheckedCoverage, Coverage, cover_of
from sphcore._laws.nearest import NearestSiteDistance, checked_k
from sphcore._notebook import figures_html
from sphcore._planning.capacity import Capacity
from sphcore._planning.districts import checked_districts
from sphcore._planning.reach import Reach, with_unit
from sphcore._planning.reaches import GivenReach, kept_reach, reach_angles, reach_cautions
from sphcore._saved.record import Option, Record, kept_options
from sphcore._sites import Sites, check_sites
from sphcore._study.checks import Within, checked_distances, checked_options
from sphcore._study.settings import is_reach_automatic, saved_reaches, saved_settings
from sphcore._study.summary import main_figures, summary_of
from sphcore._text import counted, nth_nearest
from sphcore._units import Scale, as_typed

_SPHERE = WholeSphere()


class _Basis(NamedTuple):
    """What a study takes over from a file, or from an earlier study."""

    record: Record | None = None
    laws: tuple[NearestSiteDistance, ...] = ()
    covers: tuple[Coverage, ...] = ()


@dataclasses.dataclass(frozen=True, eq=False, init=False, repr=False)
class Study:
    """A question about some sites: where, to which site, within what, and in which unit.

    It is immutable, and works out each result once. `report`, `plot.map`, `plot.distribution` and
    the dashboard's `show` take it in place of a law.

    Args:
        sites: The network.
        over: Where the random point lies: a `Domain`, a region's name, or None for the sphere.
        k: 2 measures to the second nearest site, and so on.
        within: A distance in `unit`, or several, to give the share within.
        reach: Each site's own: a distance in `unit`, or one for each site; the name of a column
            of distances; `{"range": "m"}` for a column in another unit; or
            `{"type": {"Hospital": 25, "Post": 5}}`. A site that has none takes the first
            distance of `within`, and rows at one position give their longest.
        unit: Of every distance that goes in or comes out: km, m, mi, nmi, deg or rad.
        body: "Earth", "Moon", "Mars", a radius in km, or "WGS84". On that ellipsoid, distances
            to weighted points and in look-ups are geodesics. An area stays on the Earth's sphere.
        districts: From `read_districts`.
        baseline: Earlier sites to compare with.
        options: Up to five layouts to compare side by side, by name. The baseline counts among
            them, and may be one; without a baseline, the first takes its place.
        capacity: Each site's, in any form that `planning.workload` takes.

    Attributes:
        sites, k, within, unit, body, districts, baseline: As given.
        over: The `Domain`.
        options: Named tuples, each with a `name` and `sites`.
        reach: The distances as given, or else a rule that another study can take too.
        capacity: A rule that another study can take too.

    Accuracy:
        That of `NearestSiteDistance`.

    Example:
        >>> import sphcore
        >>> study = sphcore.Study(sphcore.layouts.octahedron(), within=3000)
        >>> round(study.law.mean()), round(study.summary()["within"][0]["share"], 3)
        (3547, 0.326)
    """

    sites: Sites
    _: dataclasses.KW_ONLY
    over: Domain = _SPHERE
    k: int = 1
    within: float | tuple[float, ...] | None = None
    reach: Any = None
    unit: str = "km"
    body: Any = "Earth"
    districts: Any = None
    baseline: Sites | None = None
    options: tuple[Option, ...] = ()
    capacity: Any = None

    _basis = _Basis()

    def __init__(
        self,
        sites: Sites,
        over: Over = None,
        *,
        k: int = 1,
        within: Within = None,
        reach: GivenReach = None,
        unit: str = "km",
        body: str | float = "Earth",
        districts: Any = None,
        baseline: Sites | None = None,
        options: Mapping[str, Sites] | Sequence[Option] | None = None,
        capacity: Any = None,
    ) -> None:
        check_sites(sites, "sites")
        k = checked_k(k, len(sites))
        baseline, options = checked_options(baseline, options, k)
        scale = _scale(unit, body)
        vars(self).update(
            sites=sites,
            k=k,
            within=checked_distances(within),
            reach=kept_reach(reach, sites, scale),
            unit=scale.unit,
            body=body if isinstance(body, Scale) else scale.named,
            districts=None if districts is None else checked_districts(districts),
            baseline=baseline,
            options=options,
            capacity=None if capacity is None else Capacity.given(capacity, sites),
            over=as_domain(over, sites, radius_km=scale.radius_km),
        )
        check_reach(self)

    @cached_property
    def law(self) -> NearestSiteDistance:
        """The law of the distance, in the study's unit."""
        return self._law_of(self.sites)

    @cached_property
    def coverage(self) -> Coverage | None:
        """The `Coverage` by `reach`; without one, by the first distance of `within`; else None."""
        coverage = self._coverage_of(None)
        is_new = coverage and cover_of(coverage) not in map(cover_of, self._basis.covers)
        if coverage and is_new and not isinstance(self, Record):  # a page shows them itself
            for note in cautions_of(self, coverage):
                warnings.warn(InputWarning(note), stacklevel=3)
        return coverage

    def summary(self) -> dict[str, Any]:
        """Give the main figures, as `sphcore summary --json` prints them.

        Example:
            >>> import sphcore
            >>> figures = sphcore.Study(sphcore.layouts.ring(2), unit="deg").summary()
            >>> figures["sites"], round(figures["median"]), round(figures["max"])
            (2, 60, 90)
        """
        where, coverage = record_of(self).where, own_coverage(self)
        return summary_of(self.law, distances_of(self), coverage, scale_of(self), where)

    def replace(self, **changes: Any) -> Self:
        """Make another study, which uses this one's work again where that holds.

        A new unit or body keeps the lengths of `within` and `reach`, unless those are given too.
        What a saved layout brought stays. With new sites, those that keep their place or their
        name keep their locks and the rows that were merged into them.

        Args:
            changes: Any of the arguments of `Study`.

        Example:
            >>> import sphcore
            >>> study = sphcore.Study(sphcore.layouts.cube(), within=500).replace(k=2, unit="m")
            >>> study.k, study.within
            (2, 500000.0)
        """
        names = [field.name for field in dataclasses.fields(Study)]
        if unknown := [name for name in changes if name not in names]:
            raise InputError(f"A study has no {unknown[0]!r}, only {', '.join(names)}.")
        new = _scale(changes.get("unit", self.unit), changes.get("body", self.body))
        factor = new.per_radian / _scale(self.unit, changes.get("body", self.body)).per_radian
        if factor != 1 and self.within is not None:
            changes.setdefault("within", _converted(self.within, factor))
        if factor != 1 and not isinstance(self.reach, Reach | None):
            changes.setdefault("reach", self.reach * factor)
        if "baseline" in changes:  # the one that it replaces goes
            others = [each for each in self.options if each.sites is not self.baseline]
            changes.setdefault(
                "options", self.options if changes["baseline"] is self.baseline else others
            )
        study, record = dataclasses.replace(self, **changes), self._basis.record
        if record and study.sites is not self.sites:
            record = record.with_other_sites(study.sites)
        if record and study.baseline is not self.baseline:
            record = dataclasses.replace(
                record, baseline=study.baseline, baseline_label="", baseline_recipe=None
            )
        record = record and dataclasses.replace(record, options=study.options)
        vars(study)["_basis"] = _Basis(record, known_laws(self), _known_covers(self))
        return study

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a saved layout, which the dashboard, `read_study` and `--as-saved` open.

        The file is replaced whole or not at all. If the study was read from a saved layout, its
        hidden rows, its locks and its view are written back.

        Args:
            path: A name that ends in .geojson suits it. It holds up to four distances.

        Example:
            >>> import sphcore, tempfile
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     sphcore.Study(sphcore.layouts.cube(), k=2).save(f"{folder}/cube.geojson")
            ...     sphcore.read_study(f"{folder}/cube.geojson").k
            2
        """
        from sphcore._saved.layout_file import file_to_keep  # it needs shapely

        if not isinstance(path, str | os.PathLike):
            raise InputError(f"A path is needed, not {type(path).__name__}.")
        content, notes = file_to_keep(*as_saved(self, Path(path).name))
        write_whole(Path(path), content)
        for note in notes:
            warnings.warn(InputWarning(note), stacklevel=2)

    @cached_property
    def _baseline_law(self) -> NearestSiteDistance | None:
        return self._law_of(self.baseline) if self.baseline else None

    @cached_property
    def _baseline_coverage(self) -> Coverage | None:
        return self._coverage_of(self.baseline) if self.baseline else None

    @cached_property
    def _measured(self) -> dict[int, tuple[NearestSiteDistance, Coverage | None]]:
        """By the `id` of an option's sites."""
        return {}

    def _coverage_of(self, baseline: Sites | None) -> Coverage | None:
        if self.reach is None and not distances_of(self):
            return None
        sites, scale, covers = baseline or self.sites, scale_of(self), self._basis.covers
        known = next((each for each in covers if each.sites is sites), next(iter(covers), None))
        angles, unit = angles_of(self, baseline), scale.unit if scale.body == "Earth" else ""
        return CheckedCoverage(
            sites, angles, self.over, scale.per_radian, self.k, scale.ellipsoid, unit, known
        )

    def _law_of(self, sites: Sites) -> NearestSiteDistance:
        radius, ellipsoid = scale_of(self).per_radian, scale_of(self).ellipsoid
        alike = (law for law in self._basis.laws if law.domain == self.over)
        known = next((law for law in alike if law.sites is sites), None)
        if known and (known.k, known.radius, known.ellipsoid) == (self.k, radius, ellipsoid):
            return known
        return NearestSiteDistance(
            sites, self.over, radius, k=self.k, reuse=known, ellipsoid=ellipsoid
        )

    def _repr_html_(self) -> str:
        figures = main_figures(self.law, distances_of(self), own_coverage(self), scale_of(self))
        return figures_html(repr(self)[1:-1], figures)

    def __repr__(self) -> str:
        which = f"the {nth_nearest(self.k)} of {counted(len(self.sites), 'site')}"
        return f"<Study: {which}, over {self.over.name}, in {self.unit}>"


def building_on(
    study: Study, *work: NearestSiteDistance | Coverage | None, record: Record | None = None
) -> Study:
    """The same question, with results whose work it may use, or a record of where it came from."""
    other, basis = dataclasses.replace(study), study._basis
    laws = tuple(each for each in work if isinstance(each, NearestSiteDistance)) or basis.laws
    covers = tuple(each for each in work if isinstance(each, Coverage)) or basis.covers
    vars(other)["_basis"] = _Basis(record or basis.record, laws, covers)
    return other


def known_laws(study: Study) -> tuple[NearestSiteDistance, ...]:
    """The latest two that it has worked out or taken over. More would fill the memory."""
    own = filter(None, map(vars(study).get, ("law", "_baseline_law")))
    return tuple(dict.fromkeys([*own, *study._basis.laws]))[:2]


def _known_covers(study: Study) -> tuple[Coverage, ...]:
    own = filter(None, map(vars(study).get, ("coverage", "_baseline_coverage")))
    return tuple(own) or study._basis.covers


def check_reach(study: Study) -> None:
    """Every site needs one that is within the limit, and so does every site of an option."""
    if study.reach is not None:
        angles_of(study, None, is_limited=True)
        for option in kept_options(study.baseline, study.options):
            angles_of(study, option.sites, is_limited=True)


def angles_of(study: Study, baseline: Sites | None, *, is_limited: bool = False) -> Floats:
    """The reaches of its sites, or of its baseline, in radians."""
    r = next(iter(distances_of(study)), None)
    sites = whole_sites(study)
    reach: Any = r if study.reach is None else study.reach
    return reach_angles(reach, sites, scale_of(study), r, baseline=baseline, is_limited=is_limited)


def whole_sites(study: Study) -> Sites:
    """With the rows that were merged into them, which the dashboard's scene keeps aside."""
    return study.sites_with_repeats if isinstance(study, Record) else study.sites


def is_r_automatic(study: Study) -> bool:
    """Whether its first distance is still the one that the dashboard chose."""
    settings = record_of(study).settings
    if not is_reach_automatic(settings):
        return False
    saved = saved_reaches({**settings, "further": []})
    r = distances_of(study)[0] / scale_of(study).per_radian
    return not saved or math.isclose(saved[0], r, rel_tol=1e-9)


def own_coverage(study: Study) -> Coverage | None:
    """None unless the sites have a reach of their own."""
    return None if study.reach is None else study.coverage


def baseline_coverage(study: Study) -> Coverage | None:
    return None if study.reach is None else study._baseline_coverage


def cautions_of(study: Study, coverage: Coverage) -> list[Note]:
    if study.reach is None:
        return []
    angles, scale = coverage.reach / coverage.radius, scale_of(study)
    return list(reach_cautions(study.reach, study.sites, angles, scale))


def compared(study: Study) -> Study:
    """After a search with no baseline, reports compare with the sites as they were opened."""
    record = study._basis.record
    if study.baseline or not (record and record.searched) or study.k > len(record.sites_as_opened):
        return study
    earlier = record.sites_as_opened
    record = dataclasses.replace(record, baseline=earlier, baseline_label=Record.AS_OPENED)
    return building_on(study.replace(baseline=earlier), record=record)


def record_of(study: Study) -> Record:
    if isinstance(study, Record):  # the dashboard's scene
        return study
    return study._basis.record or Record(
        sites=study.sites, baseline=study.baseline, options=study.options
    )


def as_saved(study: Study, title: str) -> tuple[Record, dict[str, Any]]:
    """Its record and its question. `title` is for a study that has no record yet."""
    sites = study.sites
    record = study._basis.record or Record.of(
        sites, title=title, notes=sites.notes, baseline=study.baseline, options=study.options
    )
    scale, within = scale_of(study), distances_of(study)
    has_reach = study.reach is not None
    settings = saved_settings(record.settings, scale, within, lambda: first_law(study), has_reach)
    record, reach = dataclasses.replace(record, settings=settings), study.reach
    if isinstance(reach, float):
        reach = Reach(default=with_unit(reach, scale.unit))
    elif isinstance(reach, np.ndarray):
        (column,) = unique_names([f"reach_{scale.unit}"], sites.columns)
        record, reach = record.with_column(column, array_of(reach)), Reach(column, scale.unit)
    if reach and within and _takes_r(study):  # in the dashboard, r stands in for no reach
        default = with_unit(within[0] / reach.factor, scale.unit)
        reach = dataclasses.replace(reach, default=default)
    question = {field.name: getattr(study, field.name) for field in dataclasses.fields(Study)}
    if (capacity := study.capacity) and capacity.each:
        (column,) = unique_names(["capacity"], record.sites.columns)
        record = record.with_column(column, array_of(capacity.of(sites, [])))
        rest = 0.0 if sites.merged else None  # the sites' own rows hold the sums
        capacity = dataclasses.replace(capacity, column=column, each=(), default=rest)
    return record, question | {"reach": reach, "capacity": capacity}


def _takes_r(study: Study) -> bool:
    """Whether any site has no reach but the first distance of `within`."""
    try:
        study.replace(within=None)
    except InputError:
        return True
    return False


def scale_of(study: Study) -> Scale:
    return _scale(study.unit, study.body)


def distances_of(study: Study) -> tuple[float, ...]:
    """`within`, whether it is none, one or several."""
    if study.within is None:
        return ()
    return study.within if isinstance(study.within, tuple) else (study.within,)


def baseline_law(study: Study) -> NearestSiteDistance | None:
    return study._baseline_law


def measured(study: Study, sites: Sites) -> tuple[NearestSiteDistance, Coverage | None]:
    """The law of one of its options, and the coverage by their own reaches if they have any."""
    if sites is study.baseline:
        return cast(NearestSiteDistance, baseline_law(study)), baseline_coverage(study)
    if id(sites) not in study._measured:
        coverage = None if study.reach is None else study._coverage_of(sites)
        study._measured[id(sites)] = study._law_of(sites), coverage
    return study._measured[id(sites)]


def first_law(study: Study) -> NearestSiteDistance:
    """The baseline's if there is one, since it stays put while the sites are edited."""
    return baseline_law(study) or study.law


def _scale(unit: str, body: object) -> Scale:
    """A law that does not tell the size of its sphere has a whole `Scale` for a body."""
    return body if isinstance(body, Scale) else Scale.on(body, unit)


def _converted(within: float | tuple[float, ...], factor: float) -> float | tuple[float, ...]:
    if isinstance(within, tuple):
        return tuple(as_typed(r * factor) for r in within)
    return as_typed(within * factor)
