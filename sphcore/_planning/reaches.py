"""A study's `reach` in any of its forms, as an angle for each site."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sphcore._columns.values import frozen
from sphcore._errors import Note
from sphcore._geometry.vectors import Floats, norm
from sphcore._index.index import Index
from sphcore._laws.coverage import check_all_have, each_reach
from sphcore._planning.reach import Reach, borrowed, counterparts
from sphcore._sites import Sites
from sphcore._units import Scale

GivenReach = Reach | str | Mapping[str, Any] | ArrayLike | None
KeptReach = Reach | float | Floats | None
# A wrong unit is mostly off by 1,000. Beyond these multiples of the spacing, it probably is.
_LONG, _SHORT = 40, 0.01
_SPACED = 2_000  # sites, whose nearest neighbours give the spacing


def kept_reach(reach: Any, sites: Sites, scale: Scale) -> KeptReach:
    """A rule stays one, and distances become floats in the scale's unit, one for each site."""
    if reach is None or isinstance(reach, Reach):
        return reach
    if isinstance(reach, str | Mapping):
        return Reach.given(reach, sites.columns, scale.unit)
    angles = each_reach(reach, sites, scale.per_radian)
    if not np.ndim(reach):
        return float(reach)
    is_as_given = len(reach) == len(sites) and np.asarray(reach).dtype.kind in "iuf"
    return frozen(np.array(reach, dtype=float) if is_as_given else angles * scale.per_radian)


def reach_angles(
    reach: Reach | float | Floats,
    sites: Sites,
    scale: Scale,
    r: float | None,
    *,
    baseline: Sites | None = None,
    is_limited: bool = False,
) -> Floats:
    """Of the sites, or of their `baseline`. A site that has no reach takes `r`, if there is one."""
    own = baseline or sites
    if isinstance(reach, Reach):
        own = borrowed(own, sites, reach.column)
        angles = reach.angles(own, scale.radius_km, is_limited=is_limited)
    elif baseline and np.ndim(reach):
        angles = np.append(reach, np.nan)[counterparts(baseline, sites)] / scale.per_radian
    else:
        angles = np.full(len(own), reach) / scale.per_radian
    if r is not None:
        angles[np.isnan(angles)] = r / scale.per_radian
    advice = "Give within=r for them to take that, or leave them out."
    check_all_have(own, angles, "reach", advice, " of the baseline" if baseline else "")
    return np.minimum(angles, np.pi)


def usual_angle(reach: KeptReach, angles: Floats, scale: Scale) -> float:
    """What a new site would reach: the rule's default, or else the median."""
    if isinstance(reach, Reach) and reach.default:
        return reach.default_angle(scale.radius_km) * reach.factor
    return float(np.quantile(angles[angles > 0] if angles.any() else angles, 0.5, method="lower"))


def reach_cautions(reach: KeptReach, sites: Sites, angles: Floats, scale: Scale) -> Iterator[Note]:
    if isinstance(reach, Reach):
        yield from reach.spelling_notes(sites)
    if len(sites) < 3 or not angles.any() or (isinstance(reach, Reach) and not reach.has_distances):
        return
    typical = float(np.median(angles[angles > 0]))
    some = sites.xyz[:: 1 + len(sites) // _SPACED]
    nearest = float(np.median(Index(sites.xyz).nearest(some, 2)[0]))
    spread = float(norm(np.ptp(sites.xyz, axis=0))) / np.sqrt(len(sites))
    if typical > _LONG * spread or typical < _SHORT * nearest:
        spacing = float(f"{(spread if typical > spread else nearest) * scale.per_radian:.2g}")
        text = (
            f"The typical reach is {scale.distance(typical, trim=True)}, while the sites stand "
            f"about {scale.length(spacing, trim=True)} apart. Is the reach's unit right?"
        )
        yield Note(text, "reach unit")
