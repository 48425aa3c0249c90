"""The question, checked once, with its results."""

from __future__ import annotations

import dataclasses
import math
import os
import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from sphcore._domains.arguments import Over, as_domain
from sphcore._domains.domain import Domain
from sphcore._domains.sphere import WholeSphere
from sphcore._errors import InputError, InputWarning, float_array
from sphcore._files.writing import write_whole
from sphcore._laws.nearest import NearestSiteDistance, checked_k
from sphcore._planning.districts import checked_districts
from sphcore._saved.record import Record
from sphcore._sites import Sites
from sphcore._study.settings import saved_settings
from sphcore._study.summary import summary_of
from sphcore._text import counted, nth_nearest
from sphcore._units import BODIES_KM, Scale, radius_km_of

Within = float | Sequence[float] | None
_SPHERE = WholeSphere()
_BODY_NAMES = {km: name for name, km in BODIES_KM.items()}


class _Basis(NamedTuple):
    """What a study takes over from a file, or from an earlier study."""

    record: Record | None = None
    laws: tuple[NearestSiteDistance, ...] = ()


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
        unit: Of every distance that goes in or comes out: km, m, mi, nmi, deg or rad.
        body: "Earth", "Moon", "Mars" or a radius in km.
        districts: From `read_districts`.
        baseline: Earlier sites to compare with.

    Attributes:
        sites, k, within, unit, body, districts, baseline: As given.
        over: The `Domain`.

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
    unit: str = "km"
    body: Any = "Earth"
    districts: Any = None
    baseline: Sites | None = None

    _basis = _Basis()

    def __init__(
        self,
        sites: Sites,
        over: Over = None,
        *,
        k: int = 1,
        within: Within = None,
        unit: str = "km",
        body: str | float = "Earth",
        districts: Any = None,
        baseline: Sites | None = None,
    ) -> None:
        _check_sites(sites, "sites")
        k = checked_k(k, len(sites))
        if baseline is not None:
            _check_baseline(baseline, k)
        scale = _scale(unit, body)
        vars(self).update(
            sites=sites,
            k=k,
            within=_checked_distances(within),
            unit=scale.unit,
            body=body if isinstance(body, Scale) else _name_or_radius(scale.radius_km),
            districts=None if districts is None else checked_districts(districts),
            baseline=baseline,
            over=as_domain(over, sites, radius_km=scale.radius_km),
        )

    @cached_property
    def law(self) -> NearestSiteDistance:
        """The law of the distance, in the study's unit."""
        return self._law_of(self.sites)

    def summary(self) -> dict[str, Any]:
        """Give the main figures, as `sphcore summary --json` prints them.

        Example:
            >>> import sphcore
            >>> figures = sphcore.Study(sphcore.layouts.ring(2), unit="deg").summary()
            >>> figures["sites"], round(figures["median"]), round(figures["max"])
            (2, 60, 90)
        """
        return summary_of(self.law, distances_of(self), scale_of(self), record_of(self).where)

    def replace(self, **changes: Any) -> Self:
        """Make another study, which uses this one's work again where that holds.

        A new unit or body keeps the lengths of `within`, unless that is given too. What a saved
        layout brought stays. With new sites, those that keep their place or their name keep
        their locks and the rows that were merged into them.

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
        if "within" not in changes and self.within is not None:
            new = _scale(changes.get("unit", self.unit), changes.get("body", self.body))
            factor = new.per_radian / _scale(self.unit, changes.get("body", self.body)).per_radian
            if factor != 1:
                changes["within"] = _converted(self.within, factor)
        study, record = dataclasses.replace(self, **changes), self._basis.record
        if record and study.sites is not self.sites:
            record = record.with_other_sites(study.sites)
        if record and study.baseline is not self.baseline:
            record = dataclasses.replace(
                record, baseline=study.baseline, baseline_label="", baseline_recipe=None
            )
        vars(study)["_basis"] = _Basis(record, known_laws(self))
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
        content, notes = file_to_keep(as_record(self, Path(path).name), vars(self))
        write_whole(Path(path), content)
        for note in notes:
            warnings.warn(InputWarning(note), stacklevel=2)

    @cached_property
    def _baseline_law(self) -> NearestSiteDistance | None:
        return self._law_of(self.baseline) if self.baseline else None

    def _law_of(self, sites: Sites) -> NearestSiteDistance:
        radius = scale_of(self).per_radian
        alike = (law for law in self._basis.laws if law.domain == self.over)
        known = next((law for law in alike if law.sites is sites), None)
        if known and (known.k, known.radius) == (self.k, radius):
            return known
        return NearestSiteDistance(sites, self.over, radius, k=self.k, reuse=known)

    def __repr__(self) -> str:
        which = f"the {nth_nearest(self.k)} of {counted(len(self.sites), 'site')}"
        return f"<Study: {which}, over {self.over.name}, in {self.unit}>"


def building_on(
    study: Study, *laws: NearestSiteDistance | None, record: Record | None = None
) -> Study:
    """The same question, with laws whose work it may use, or a record of where it came from."""
    other, basis = dataclasses.replace(study), study._basis
    vars(other)["_basis"] = _Basis(record or basis.record, tuple(filter(None, laws)) or basis.laws)
    return other


def known_laws(study: Study) -> tuple[NearestSiteDistance, ...]:
    """The latest two that it has worked out or taken over. More would fill the memory."""
    own = filter(None, map(vars(study).get, ("law", "_baseline_law")))
    return tuple(dict.fromkeys([*own, *study._basis.laws]))[:2]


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
    return study._basis.record or Record(sites=study.sites, baseline=study.baseline)


def as_record(study: Study, title: str) -> Record:
    """As it is saved. `title` is for a study that has no record yet."""
    sites = study.sites
    record = study._basis.record or Record.of(
        sites, title=title, notes=sites.notes, baseline=study.baseline
    )
    scale, within = scale_of(study), distances_of(study)
    settings = saved_settings(record.settings, scale, within, lambda: first_law(study))
    return dataclasses.replace(record, settings=settings)


def scale_of(study: Study) -> Scale:
    return _scale(study.unit, study.body)


def distances_of(study: Study) -> tuple[float, ...]:
    """`within`, whether it is none, one or several."""
    if study.within is None:
        return ()
    return study.within if isinstance(study.within, tuple) else (study.within,)


def baseline_law(study: Study) -> NearestSiteDistance | None:
    return study._baseline_law


def district_table(study: Study, progress: Callable[[float], object] | None = None) -> Any:
    """It is None without districts, or if `progress` answers that the slow part should stop."""
    from sphcore._districts.districts import cut_ahead  # it needs shapely

    districts = study.districts
    if districts is None or (progress and not cut_ahead(districts, study.over, progress)):
        return None
    return districts.table(study.law, distances_of(study), baseline_law(study))


def first_law(study: Study) -> NearestSiteDistance:
    """The baseline's if there is one, since it stays put while the sites are edited."""
    return baseline_law(study) or study.law


def _scale(unit: str, body: object) -> Scale:
    """A law that does not tell the size of its sphere has a whole `Scale` for a body."""
    return body if isinstance(body, Scale) else Scale(unit, radius_km_of(body))


def _name_or_radius(radius_km: float) -> str | float:
    return _BODY_NAMES.get(radius_km, radius_km)


def _check_sites(sites: object, what: str) -> None:
    if not isinstance(sites, Sites):
        raise InputError(
            f"{what} must be Sites, not {type(sites).__name__}: "
            "use Sites.from_lonlat, Sites.from_xyz or read_sites."
        )


def _check_baseline(baseline: Sites, k: int) -> None:
    _check_sites(baseline, "The baseline")
    if len(baseline) < k:
        raise InputError(
            f"The baseline has only {counted(len(baseline), 'site')}, "
            f"so it has no {nth_nearest(k)} site to compare with."
        )


def _checked_distances(within: Within) -> float | tuple[float, ...] | None:
    if within is None:
        return None
    distances = float_array(within, "The distances of within")
    if bad := [value for value in distances.ravel() if not 0 <= value < math.inf]:
        raise InputError(f"A distance must be zero or more, not {bad[0]:g}.")
    return float(distances) if distances.ndim == 0 else tuple(distances.ravel().tolist())


def _converted(within: float | tuple[float, ...], factor: float) -> float | tuple[float, ...]:
    """Without the rounding of the last digit, so that a distance comes back as it was typed."""
    if isinstance(within, tuple):
        return tuple(float(f"{r * factor:.15g}") for r in within)
    return float(f"{within * factor:.15g}")
