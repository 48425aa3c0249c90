"""What is worked out from a study beyond its law and its coverage."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sphcore._errors import positive_number
from sphcore._planning.gaps import Gaps, gaps_by_gain
from sphcore._planning.reaches import usual_angle
from sphcore._study.study import (
    Study,
    angles_of,
    baseline_coverage,
    baseline_law,
    distances_of,
    own_coverage,
    scale_of,
)
from sphcore._units import as_typed


def new_reach(study: Study) -> float:
    """In the study's unit, for a site that would be added. The study must have a reach."""
    scale = scale_of(study)
    angle = usual_angle(study.reach, angles_of(study, None), scale)
    return as_typed(angle * scale.per_radian)


def ranked_gaps(
    study: Study,
    count: int,
    within: float | None,
    progress: Callable[[float], object] | None = None,
) -> Gaps:
    """Where a new site would bring the most weight within a distance, or else within reach."""
    if within is not None:
        return gaps_by_gain(
            study.law, count, positive_number(within, "The distance to be within"), None, progress
        )
    return gaps_by_gain(study.law, count, new_reach(study), study.coverage, progress)


def district_table(study: Study, progress: Callable[[float], object] | None = None) -> Any:
    """It is None without districts, or if `progress` answers that the slow part should stop."""
    from sphcore._districts.districts import DistrictTable, cut_ahead  # it needs shapely

    districts = study.districts
    if districts is None or (progress and not cut_ahead(districts, study.over, progress)):
        return None
    covers = own_coverage(study), baseline_coverage(study)
    return DistrictTable(study.law, districts, distances_of(study), baseline_law(study), covers)
