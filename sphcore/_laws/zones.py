"""The ground within reach of the sites, and the ground beyond it, as GeoJSON."""

from __future__ import annotations

import math
import numbers
from typing import TYPE_CHECKING, Any

import numpy as np

from sphcore._cover.caps import Caps
from sphcore._domains.domain import Domain, ground_of, origin_of
from sphcore._domains.sphere import WholeSphere
from sphcore._errors import InputError
from sphcore._geometry.vectors import Floats
from sphcore._index.metric import metric_for
from sphcore._laws.features import Features
from sphcore._laws.law import Law

if TYPE_CHECKING:
    import shapely

_OVER_POINTS = (
    "Weighted points have no area, so the shape is all of {} that is {}, whether or not a "
    "point lies there. Its weight and share are those of the points in it."
)
_ON_THE_SPHERE = (
    "The points are counted along WGS 84. The shape is drawn on the sphere, so its rim may be off "
    "by up to 0.6% of the reach."
)


class Zone(Features):
    """Its features, of which an empty zone has none. `notes` tell of that, and of lost accuracy.

    `shape` is all of it, and `figures` are those of the whole.
    """

    def __init__(
        self,
        shape: shapely.Geometry,
        figures: dict[str, Any],
        notes: tuple[str, ...],
        parts: tuple[list[shapely.Geometry], dict[str, list[Any]]] | None = None,
    ) -> None:
        shapes = [] if shape.is_empty else [shape]
        super().__init__(
            *parts or (shapes, {key: [figures[key] for _ in shapes] for key in figures})
        )
        self.shape, self.figures, self.notes = shape, figures, notes

    def __repr__(self) -> str:
        zone, share = self.figures["zone"], self.figures["share"]
        distance = f"{self.figures['distance']:g}" if "distance" in self.figures else "reach"
        return f"<Zone {zone} {distance}: a share of {share:.4g}>"


def zones_at(
    law: Law, sites: Floats, k: int, domain: Domain, reach: float, ellipsoid: bool
) -> tuple[Zone, Zone]:
    """Give the zones within and beyond one `reach`. `law` is that of the k-th nearest site."""
    if isinstance(reach, bool) or not isinstance(reach, numbers.Real) or not 0 <= reach < math.inf:
        raise InputError(f"The distance must be one number, zero or more, not {reach!r}.")
    reach = float(reach)
    caps = Caps(sites, np.full(len(sites), min(reach / law.radius, np.pi)), metric_for(ellipsoid))
    return zones(caps, k, domain, law.radius, np.array([law.cdf(reach), law.sf(reach)]), reach)


def zones(
    caps: Caps, k: int, domain: Domain, radius: float, shares: Floats, reach: float | None = None
) -> tuple[Zone, Zone]:
    """The ground in at least k caps, and the rest. They have those `shares` of the domain.

    `reach` is in the unit of `radius`, if all the caps have one.
    """
    from sphcore._drawing.zone_maps import zone_map

    is_redrawn, caps = caps.metric.is_ellipsoid and not domain.area, Caps(caps.xyz, caps.reach)
    area = domain if domain.area else origin_of(domain).cut_to or WholeSphere()
    limit = "reach" if reach is None else "that distance"
    ground, by_area = ground_of(area), shares
    if not domain.area:
        share = ground.cover(caps, k).share
        by_area = np.array([share, 1 - share])
    areas = by_area * ground.area
    outline = None if ground.shape is None else (ground.shape, ground.tolerance)
    drawn = zone_map(caps, k, areas, outline)

    def zone(side: int, word: str) -> Zone:
        which = f"{word} {limit}"
        notes = [] if domain.area else [_OVER_POINTS.format(area.name, which)]
        notes += [_ON_THE_SPHERE] if is_redrawn else []
        if not areas[side]:
            notes = [f"No part of {area.name} is {which}, so there is no shape."]
        elif drawn.errors[side] > drawn.allowed[side]:
            notes.append(
                f"The area {which} could not be drawn to the stated accuracy: it is "
                f"off by {100 * drawn.errors[side] / areas[side]:.3g}%. The figures in the file "
                "do not depend on the shape."
            )
        elif drawn.shapes[side].is_empty:
            notes = [f"The area {which} is too small to draw, so there is no shape."]
        if areas[side] and drawn.coarse_stray:
            notes.append(
                "To keep the file small, its curves are drawn only to within "
                f"{100 * drawn.coarse_stray:.2g}% of the reach."
            )
        amount = shares[side] * domain.total * radius**domain.dimension
        amounts = {"area": areas[side] * radius**2, domain.quantity: amount}
        figures: dict[str, Any] = {"zone": word, "distance": reach, "share": float(shares[side])}
        figures |= {"k": k if k > 1 else None} | {name: float(x) for name, x in amounts.items()}
        figures = {name: figure for name, figure in figures.items() if figure is not None}
        return Zone(drawn.shapes[side], figures, tuple(notes))

    return zone(0, "within"), zone(1, "beyond")
