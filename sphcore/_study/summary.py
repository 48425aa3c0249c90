"""A law's main figures as plain numbers. Every headline is worded from these."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sphcore._atlas.towns import describe_place
from sphcore._domains.domain import Domain, metric_over
from sphcore._laws.coverage import Coverage
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._text import percent
from sphcore._units import WGS84_NAME, Scale


def summary_of(
    law: NearestSiteDistance,
    within: Sequence[float],
    coverage: Coverage | None,
    scale: Scale,
    where: Mapping[str, Sequence[str]],
) -> dict[str, Any]:
    """The law and the distances are in the scale's unit."""
    over, (lon, lat) = law.domain, law.farthest_point()
    figures = distances_in(law)
    summary: dict[str, Any] = {
        "sites": len(law.sites),
        "merged": law.sites.merged,
        "k": law.k,
        "over": over.name,
        "unit": scale.unit,
        "surface": surface_of(over, law.ellipsoid),
        "area": None,
        "weight": None,
        "counts": over.counts,
        "mean": figures.pop("mean"),
        "std": float(law.standard_deviation()),
        **figures,
        "gini": law.gini(),
        "farthest": {"longitude": lon, "latitude": lat},
        "farthest_place": places_in_words([lon], [lat], over, scale)[0] or None,
        "within": [_share_within(law, r) for r in within],
    }
    summary[over.quantity] = float(over.total * scale.per_radian**over.dimension)
    if coverage:
        summary["coverage"] = {"share": coverage.share, "amount": coverage.amount}
    if where:
        summary["where"] = {name: list(texts) for name, texts in where.items()}
    return summary


def main_figures(
    law: NearestSiteDistance, within: Sequence[float], coverage: Coverage | None, scale: Scale
) -> dict[str, str]:
    """The few that a notebook shows of a study."""
    names = ("mean", "median", "95%", "max")
    figures = dict(zip(names, map(scale.length, distances_in(law).values()), strict=True))
    figures |= {f"within {scale.length(r, trim=True)}": percent(law.cdf(r)) for r in within}
    return figures | ({"within reach": percent(coverage.share)} if coverage else {})


def surface_of(over: Domain, ellipsoid: bool) -> str:
    """What the distances are measured on, for a program to read."""
    return WGS84_NAME if metric_over(over, ellipsoid).is_ellipsoid else "sphere"


def distances_in(law: NearestSiteDistance) -> dict[str, float]:
    median, q95 = law.icdf([0.5, 0.95]).tolist()
    return {"mean": float(law.mean()), "median": median, "q95": q95, "max": float(law.support()[1])}


def places_in_words(
    lon: Sequence[float], lat: Sequence[float], over: Domain, scale: Scale
) -> list[str]:
    """They are empty off the Earth, which alone has towns."""
    if scale.body != "Earth" or not len(lon):
        return [""] * len(lon)
    return describe_place(lon, lat, scale.unit, over=over)


def _share_within(law: NearestSiteDistance, r: float) -> dict[str, float]:
    record = {"distance": r, "share": float(law.cdf(r))}
    if law.discrete:
        for key, share in (("weight_within", law.cdf(r)), ("weight_beyond", law.ccdf(r))):
            weight = float(share) * law.domain.total
            record[key] = round(weight) if law.domain.counts == "points" else weight
    return record
