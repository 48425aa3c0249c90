"""A study's kept layouts, each as a study of its own; and whether a decision is still a study's."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, cast

import numpy as np

from sphcore._errors import InputError
from sphcore._laws.coverage import Coverage
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._saved.record import kept_options
from sphcore._sites import Sites
from sphcore._siting.decision import Decision, stamp_of
from sphcore._study.study import Study, measured, own_coverage, record_of, whole_sites
from sphcore._study.summary import distances_in

NOW = "Now"


class Layout(NamedTuple):
    """One of those side by side. `coverage` is None unless the sites have their own reaches."""

    name: str
    law: NearestSiteDistance
    coverage: Coverage | None
    decision: Decision | None
    is_shown: bool  # whether it is the study's own sites
    is_kept: bool = True

    def share_within(self, limit: float | None) -> float:
        return cast(Coverage, self.coverage).share if limit is None else float(self.law.cdf(limit))


def layouts_of(study: Study) -> list[Layout]:
    """The baseline, the further options, and last the study's own sites unless they are one."""
    own, found = Layout(NOW, study.law, own_coverage(study), decision_of(study), True, False), []
    for option in kept_options(study.baseline, study.options):
        law, coverage = measured(study, option.sites)
        is_shown = np.array_equal(law.sites.xyz, study.sites.xyz) and (
            not coverage
            or np.allclose(coverage.reach, cast(Coverage, own.coverage).reach, 1e-11, 0)
        )
        is_shown = is_shown and _has_same_capacity(study, option.sites)
        found.append(
            Layout(option.name, law, coverage, _held(option.decision, law, coverage), is_shown)
        )
    alike = [layout for layout in found if layout.is_shown]
    if not alike:
        return [*found, own]
    shown = next((layout for layout in alike if layout.decision == own.decision), alike[0])
    return [layout._replace(is_shown=layout is shown) for layout in found]


def _has_same_capacity(study: Study, option: Sites) -> bool:
    if study.capacity is None:
        return True
    try:
        own, other = (study.capacity.of(whole_sites(study), [], each) for each in (None, option))
    except InputError:  # whatever shows a workload tells of that
        return True
    return np.array_equal(own, other)


def decision_of(study: Study) -> Decision | None:
    decision = record_of(study).decision
    return decision and _held(decision, study.law, own_coverage(study))


def _held(
    decision: Decision | None, law: NearestSiteDistance, coverage: Coverage | None
) -> Decision | None:
    """It goes once the sites, k, the region or the reach have changed its figure."""
    if not decision or (decision.k, decision.stamp) != (law.k, stamp_of(law.sites)):
        return None
    factor = law.radius / decision.radius
    if decision.goal != "coverage":
        figure = distances_in(law)[decision.goal] / factor
    elif coverage:
        figure = coverage.share
    else:
        figure = float(law.cdf(decision.within * factor)) if decision.within else math.nan
    is_same = (
        math.isclose(figure, decision.after, rel_tol=1e-7) and len(law.sites) == decision.counts[1]
    )
    return decision if is_same else None


def layout_records(layouts: list[Layout], within: tuple[float, ...]) -> list[dict[str, Any]]:
    return [
        {
            "name": layout.name,
            "sites": len(layout.law.sites),
            **distances_in(layout.law),
            "gini": layout.law.gini(),
            "q90": float(layout.law.icdf(0.9)),
            "within": [{"distance": r, "share": layout.share_within(r)} for r in within],
            **(
                {"coverage": {"share": c.share, "amount": c.amount}}
                if (c := layout.coverage)
                else {}
            ),
        }
        for layout in layouts
    ]
