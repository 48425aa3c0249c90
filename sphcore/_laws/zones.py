"""The ground within a distance of the sites, and the ground beyond it, as GeoJSON."""

from __future__ import annotations

import math
import numbers
from typing import TYPE_CHECKING, Any

import numpy as np

from sphcore._domains.domain import Domain, ground_of, origin_of
from sphcore._domains.sphere import WholeSphere
from sphcore._errors import InputError
from sphcore._geometry.vectors import Floats
from sphcore._laws.features import Features
from sphcore._laws.law import Law
from sphcore._partition.ranking import Ranking

if TYPE_CHECKING:
    import shapely

_OVER_POINTS = (
    "Weighted points have no area, so the shape is all of {} that is {} that distance, whether or "
    "not a point lies there. Its weight and share are those of the points in it."
)


class Zone(Features):
    """One feature, or none if the zone is empty. `notes` tell of that, and of any lost accuracy."""

    def __init__(
        self, shape: shapely.Geometry, properties: dict[str, Any], notes: tuple[str, ...]
    ) -> None:
        shapes = [] if shape.is_empty else [shape]
        super().__init__(
            shapes, {key: [value for _ in shapes] for key, value in properties.items()}
        )
        self._figures, self.notes = properties, notes

    def __repr__(self) -> str:
        return "<Zone {zone} {distance:g}: a share of {share:.4g}>".format(**self._figures)


def zones(law: Law, ranking: Ranking, domain: Domain, reach: float) -> tuple[Zone, Zone]:
    """Give the zones within and beyond `reach`. `law` is that of `ranking` over `domain`."""
    from sphcore._drawing.zone_maps import zone_map

    if isinstance(reach, bool) or not isinstance(reach, numbers.Real) or not 0 <= reach < math.inf:
        raise InputError(f"The distance must be one number, zero or more, not {reach!r}.")
    reach, radius = float(reach), law.radius
    area = domain if domain.area else origin_of(domain).cut_to or WholeSphere()
    ground = ground_of(area)
    by_area = law if domain.area else Law(ground.measure(ranking), radius, area.name)
    shares, areas = _shares(law, reach), _shares(by_area, reach) * ground.area
    outline = None if ground.shape is None else (ground.shape, ground.tolerance)
    drawn = zone_map(ranking.partition, reach / radius, areas, outline)

    def zone(side: int, word: str) -> Zone:
        notes = [] if domain.area else [_OVER_POINTS.format(area.name, word)]
        if not areas[side]:
            notes = [f"No part of {area.name} is {word} that distance, so there is no shape."]
        elif drawn.errors[side] > drawn.allowed[side]:
            notes.append(
                f"The area {word} that distance could not be drawn to the stated accuracy: it is "
                f"off by {100 * drawn.errors[side] / areas[side]:.3g}%. The figures in the file "
                "do not depend on the shape."
            )
        elif drawn.shapes[side].is_empty:
            notes = [f"The area {word} that distance is too small to draw, so there is no shape."]
        if areas[side] and drawn.coarse_stray:
            notes.append(
                "To keep the file small, its curves are drawn only to within "
                f"{100 * drawn.coarse_stray * radius / reach:.2g}% of that distance."
            )
        amount = shares[side] * domain.total * radius**domain.dimension
        figures = {"area": areas[side] * radius**2, domain.quantity: amount}
        properties = {"zone": word, "distance": reach, "share": float(shares[side])}
        properties |= {"k": ranking.k} if ranking.k > 1 else {}
        properties |= {name: float(figure) for name, figure in figures.items()}
        return Zone(drawn.shapes[side], properties, tuple(notes))

    return zone(0, "within"), zone(1, "beyond")


def _shares(law: Law, reach: float) -> Floats:
    return np.array([law.cdf(reach), law.sf(reach)])
