"""A study as it is shown, with the words that titles and captions share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

from sphcore._columns.colouring import Colouring
from sphcore._domains.domain import Description, origin_of
from sphcore._errors import InputError
from sphcore._laws.coverage import Coverage
from sphcore._laws.nearest import NearestSiteDistance, workings_of
from sphcore._limits import MAX_REACHES
from sphcore._study.of_law import Unsized
from sphcore._study.study import (
    Study,
    baseline_coverage,
    baseline_law,
    compared,
    distances_of,
    own_coverage,
    record_of,
    scale_of,
)
from sphcore._text import counted, nth_nearest
from sphcore._units import Scale
from sphcore._wording.phrases import coverage_line, limit_text, satellite_remark

Filter = Mapping[str, str | Sequence[str]] | None
ColourBy = str | Colouring | None

_CREDIT = "Coasts, borders and lakes: Natural Earth. Towns: GeoNames, CC BY 4.0."


@dataclass(frozen=True)
class Subject:
    """The study holds the question. The rest is what a figure or a report says beside it."""

    study: Study
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)  # what chose the sites
    remark: str = ""
    colouring: Colouring | None = None

    @property
    def law(self) -> NearestSiteDistance:
        return self.study.law

    @property
    def baseline(self) -> NearestSiteDistance | None:
        return baseline_law(self.study)

    @property
    def cover(self) -> Coverage | None:
        """None unless the sites have a reach of their own."""
        return own_coverage(self.study)

    @property
    def limits(self) -> tuple[float | None, ...]:
        """`reaches`, and then None for the sites' own reaches if they have any."""
        return self.reaches if self.study.reach is None else (*self.reaches, None)

    def share_within(self, limit: float | None, *, before: bool = False) -> float:
        """`before` asks for the baseline's."""
        if limit is None:
            return cast(Coverage, baseline_coverage(self.study) if before else self.cover).share
        return float(cast(NearestSiteDistance, self.baseline if before else self.law).cdf(limit))

    @cached_property
    def scale(self) -> Scale:
        return scale_of(self.study)

    @cached_property
    def reaches(self) -> tuple[float, ...]:
        return shown_reaches(distances_of(self.study))

    @property
    def is_earth(self) -> bool:
        return self.scale.body == "Earth"

    @property
    def has_size(self) -> bool:
        """Whether it is more than the unit sphere."""
        return not (isinstance(self.scale, Unsized) and self.scale.unit in Scale.UNITS)

    @property
    def nearest(self) -> str:
        return nth_nearest(self.study.k)

    @property
    def credit(self) -> str:
        """For the built-in data that a map of it shows."""
        return _CREDIT if self.is_earth or origin_of(self.study.over).is_earth_map else ""

    @property
    def sphere(self) -> str:
        if not isinstance(self.scale, Unsized):
            return f"a sphere of radius {self.scale.radius_km:,.10g} km"
        if not self.has_size:
            return "the unit sphere"
        return f"a sphere of radius {self.scale.radius:,.10g} units"

    @property
    def is_geodesic(self) -> bool:
        return workings_of(self.law).index.metric.is_ellipsoid

    @property
    def surface(self) -> str:
        """What the distances were measured on."""
        if self.is_geodesic:
            return "the WGS 84 ellipsoid"
        why = ", since an area has no exact law on WGS 84" if self.scale.ellipsoid else ""
        return self.sphere + why

    @property
    def surface_tag(self) -> str:
        """The same in brief. It is empty where it can only have been a sphere."""
        if self.is_geodesic:
            return "on WGS 84"
        is_open = self.scale.ellipsoid or (self.is_earth and not self.study.over.area)
        return "on the sphere" if is_open else ""

    @property
    def region(self) -> Description:
        over = self.study.over
        if isinstance(self.scale, Unsized):
            return Description(over.name, over.spec, over.notes)
        return over.describe(self.scale.radius_km)

    @property
    def coarse_notes(self) -> list[str]:
        """One for each reach that spans too few of a grid's pixels."""
        over, scale = self.study.over, self.scale
        reaches = sorted(distances_of(self.study))
        if over.pixel and self.cover and self.cover.reach.any():
            reaches.insert(0, float(self.cover.reach[self.cover.reach > 0].min()))
        return list(filter(None, (over.coarse_for(r / scale.per_radian, scale) for r in reaches)))

    def heading(self, place: str, *, lower: bool = False, counts: bool = False) -> str:
        count, place = len(self.study.sites), ", ".join(filter(None, [place, self.surface_tag]))
        if counts:
            return f"What {counted(count, 'site')} reach{'es' if count == 1 else ''}, over {place}"
        rank = f"each of the {self.study.k} nearest" if lower else f"the {self.nearest}"
        which = "one site" if count == 1 else f"{rank} of {counted(count, 'site')}"
        return f"Distance to {which}, over {place}"

    def coverage(self, limit: float | None) -> str:
        study, text = self.study, limit_text(limit, self.scale)
        return coverage_line(text, study.k, self.share_within(limit), study.over.whole)


def subject_of(
    study: Study, where: Filter = None, remark: str = "", colour_by: ColourBy = None
) -> Subject:
    """From the arguments of a public function. A saved layout gives those that are left out."""
    study = compared(study)
    record, scale, reaches = record_of(study), scale_of(study), distances_of(study)
    shown_reaches(reaches)  # too many are refused before any work
    if not isinstance(where, Mapping | None):
        raise InputError(f"where must map columns to values, not be {type(where).__name__}.")
    conditions = {str(name): texts_of(values) for name, values in (where or record.where).items()}
    if reaches and not remark:
        remark = satellite_remark(reaches[0] / scale.per_radian, record.settings, scale)
    colouring = record.colouring if colour_by is None else _colouring(colour_by, study)
    return Subject(study, conditions, str(remark), colouring)


def shown_reaches(distances: Iterable[float]) -> tuple[float, ...]:
    reaches = tuple(sorted(set(distances)))
    if len(reaches) > MAX_REACHES:
        raise InputError(
            f"There are {len(reaches):,} distances to show; the limit is {MAX_REACHES}."
        )
    return reaches


def texts_of(values: object) -> list[str]:
    """Of one value, or of several."""
    if isinstance(values, Iterable) and not isinstance(values, str):
        return list(map(str, values))
    return [str(values)]


def _colouring(colour_by: ColourBy, study: Study) -> Colouring:
    columns = study.sites.columns
    if isinstance(colour_by, str):
        return columns.colouring(colour_by)
    if not (isinstance(colour_by, Colouring) and len(colour_by.classes) == columns.count):
        raise InputError("colour_by must name a column, or be a colouring of these sites' columns.")
    return colour_by
