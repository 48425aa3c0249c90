"""A study as a request for a decision, and the reaches of its result as a column."""

from __future__ import annotations

from typing import Any

import numpy as np

from sphcore._columns.columns import Columns
from sphcore._geometry.vectors import Floats
from sphcore._planning.reach import OWN_REACH, Reach, with_unit
from sphcore._sites import Sites
from sphcore._siting.request import Request
from sphcore._study.study import Study, distances_of, record_of, scale_of, whole_sites
from sphcore._units import Scale


def request_of(study: Study, goal: str, **asked: Any) -> Request:
    """`asked` are further arguments of `optimize`, in the study's unit."""
    scale, within = scale_of(study), next(iter(distances_of(study)), None)
    usual: dict[str, Any] = {
        "locked": sorted(record_of(study).locked),
        "unit": scale.unit,
        "scale": scale,
        "ellipsoid": scale.ellipsoid,
    }
    question: dict[str, Any] = {
        "over": study.over,
        "radius": scale.per_radian,
        "k": study.k,
        "within": within,
    }
    return Request(whole_sites(study), goal, reach=study.reach, **question | usual | asked)


def own_reaches(sites: Sites, angles: Floats, rule: Reach, scale: Scale) -> dict[int, str]:
    """By site, a text for each of the `angles` that the rule would not give."""
    given = rule.angles(sites, scale.radius_km)
    differs = ~np.isclose(given, angles, rtol=1e-12, atol=0) & ~np.isnan(angles)
    lengths = angles * scale.per_radian / rule.factor
    return {
        int(site): with_unit(f"{lengths[site]:.15g}", scale.unit)
        for site in np.flatnonzero(differs)
    }


def with_own_column(sites: Sites, texts: dict[int, str], name: str = OWN_REACH) -> Sites:
    if not texts:
        return sites
    columns = sites.columns
    values = columns.texts(name).copy() if name in columns else np.full(len(sites), "", object)
    values[list(texts)] = list(texts.values())
    return Sites(sites.xyz, sites.lon, sites.lat, sites.names, Columns({**columns, name: values}))
