"""How evenly the distance is shared, in sentences that need no statistics."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from sphcore._study.fairness import district_extremes, lorenz_curve
from sphcore._tables import table_csv
from sphcore._text import nth_nearest, percent, to_kth
from sphcore._wording.phrases import in_points, limit_text
from sphcore._wording.subject import Subject

if TYPE_CHECKING:  # it needs shapely
    from sphcore._districts.districts import DistrictTable

GINI, TENTH = "Gini coefficient", "Worst-served tenth, beyond"
DISTRICT_GAP = "Best to worst district, in mean distance"


def gini_text(gini: float) -> str:
    return f"{gini:.3f}"


def tenth_sentence(subject: Subject) -> str:
    over, k = subject.study.over, subject.study.k
    best, worst = (_rounded(subject, r) for r in subject.law.icdf([0.1, 0.9]))
    who = "live" if "people" in over.counts else f"of {over.whole} lies"
    to = f" of the {nth_nearest(k)} site" if k > 1 else ""
    return (
        f"The worst-served tenth {who} beyond {worst}{to}, and the best-served tenth within {best}."
    )


def gini_sentence(subject: Subject) -> str:
    law = subject.law
    if not law.mean():
        return f"Every distance is 0, and so is the {GINI}."
    burden = 1 - float(np.interp(0.9, *lorenz_curve(law)))
    return (
        f"That worst tenth bears {burden:.0%} of all the distance{to_kth(law.k)}. The {GINI} is "
        f"{gini_text(law.gini())}, where 0 means that all are equally far, and 1 that a few bear "
        "it all."
    )


def district_sentences(subject: Subject, table: DistrictTable | None) -> list[str]:
    """None without two districts to compare."""
    if not (table and (ends := district_extremes(table))):
        return []
    (best, worst), length = ends, partial(_rounded, subject)
    found = [
        f"The mean distance is {length(best.value)} in the best district, {best.name}, and "
        f"{length(worst.value)} in the worst, {worst.name}: a gap of "
        f"{length(worst.value - best.value)}."
    ]
    for limit in table.limits[:1]:
        least, most = district_extremes(table, table.key("within", limit)) or ends
        if most.value > least.value:
            found.append(
                f"The share within {limit_text(limit, subject.scale)} runs from "
                f"{percent(least.value)} in {least.name} to {percent(most.value)} in "
                f"{most.name}: a gap of {in_points(most.value - least.value)}."
            )
    return found


def lorenz_titles(subject: Subject) -> tuple[str, str]:
    """Across, and upwards."""
    counts = subject.study.over.counts
    return f"share of the {counts}, nearest first", "share of all the distance"


def lorenz_csv(subject: Subject) -> bytes:
    headings = [f"share_of_{subject.study.over.quantity}", "share_of_distance"]
    return table_csv(headings, np.transpose(lorenz_curve(subject.law)).tolist())


def _rounded(subject: Subject, length: float) -> str:
    """To two digits, as one would say it."""
    return subject.scale.length(float(f"{length:.2g}"), trim=True)
