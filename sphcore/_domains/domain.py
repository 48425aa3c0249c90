"""A domain as users see it, and the two parts of it that only the library asks for."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sphcore._cover.caps import Caps
from sphcore._cover.cover import AreaCover, Cover
from sphcore._cover.edges import Edges
from sphcore._errors import seeded, whole_number
from sphcore._geometry.arcs import Arcs
from sphcore._geometry.vectors import SPHERE_AREA, Flags, Floats, Seed, angle_between
from sphcore._immutable import Immutable, replaced
from sphcore._index.metric import Metric, metric_for
from sphcore._measures.area import AreaMeasure
from sphcore._measures.measure import Measure
from sphcore._notebook import figures_html
from sphcore._partition.maxima import local_maxima
from sphcore._partition.partition import Partition
from sphcore._partition.ranking import Ranking
from sphcore._positions import to_xyz
from sphcore._text import head_count, readable
from sphcore._units import Scale

if TYPE_CHECKING:  # it loads on first use
    import shapely

_LEAST_PIXELS = 3  # in a reach, below which a share depends on where the pixels' centres fall
_Same = TypeVar("_Same", bound="Domain")


class Description(NamedTuple):
    name: str
    spec: str | None
    notes: tuple[str, ...]


class Ground(ABC):
    """What a domain covers, on the unit sphere. `ground_of` gives it.

    A method's `measure` is what `measure` made of its `ranking`.
    """

    area: float
    # Only a region has a shape: valid, within the map, and with edges that are straight on it.
    shape: shapely.Geometry | None = None
    tolerance = 0.0  # how far the arcs that are measured may stray from those edges

    @abstractmethod
    def contains(self, points: Floats) -> Flags: ...

    @abstractmethod
    def random_points(self, count: int, rng: np.random.Generator) -> Floats: ...

    @abstractmethod
    def measure(self, ranking: Ranking) -> Measure: ...

    def measure_again(self, ranking: Ranking, moved: int, before: Ranking, measure: Any) -> Measure:
        """As `measure`, where only one site has moved since `measure` was made of `before`."""
        return self.measure(ranking)

    @abstractmethod
    def cover(self, caps: Caps, k: int, before: Any = None) -> Cover:
        """What lies in at least k caps. `before` is an earlier answer, whose work may be used."""

    @abstractmethod
    def farthest(self, ranking: Ranking, measure: Any) -> Floats:
        """A point at the largest distance."""

    @abstractmethod
    def peaks(self, ranking: Ranking, measure: Any) -> tuple[Floats, Floats]:
        """The points at which the distance may have a local maximum, and their distances."""


class AreaGround(Ground):
    """What the whole sphere and a region share: their pieces are known by their boundaries."""

    @property
    @abstractmethod
    def boxes(self) -> Floats:
        """West, south, east and north of boxes of one size that cover it."""

    @abstractmethod
    def cut(self, partition: Partition) -> Arcs:
        """The boundaries of the pieces' parts within it, by owner."""

    def boundaries(self, partition: Partition, measure: Any) -> Arcs:
        """As `cut`, but taken from the measure if that holds them."""
        return self.cut(partition)

    @abstractmethod
    def measure_pieces(self, partition: Partition) -> AreaMeasure:
        """As `measure`, with each piece in the place of a site."""

    @property
    def edges(self) -> Edges | None:
        return None

    def cover(self, caps: Caps, k: int, before: Any = None) -> AreaCover:
        return AreaCover(caps, k, self.edges)

    def peaks(self, ranking: Ranking, measure: AreaMeasure) -> tuple[Floats, Floats]:
        points, site = local_maxima(self.boundaries(ranking.partition, measure))
        opposite = measure.sites_at_antipodes
        points, site = np.vstack([points, -ranking.sites[opposite]]), np.append(site, opposite)
        return points, angle_between(points, ranking.sites[site])


@dataclass(frozen=True)
class Origin:
    """What a domain was made from. `origin_of` gives it."""

    is_earth_map: bool = False
    is_place: bool = True  # and not a figure of any sphere, for which radians are natural
    selection: Any = None  # the `Selection` that made it, if it has several parts
    places: tuple[Any, ...] = ()  # the gazetteer's `Place`s that a region joins
    mainland_of: Any = None  # the `Region` that has the distant parts too
    # A length in a cap's text is another length on another sphere, though the same angle.
    typed_spec: str | None = None
    name_elsewhere: str | None = None
    cut_to: Domain | None = None  # the area from which points were chosen
    # For each point that the built-in coasts leave in the water: its row, and the nearest land.
    nearest_land: Sequence[tuple[int, float, float]] = ()


# Not a typing.Protocol: `isinstance` would then build the whole GeoJSON, at each step of a drag.
class Domain(Immutable, ABC):
    """Where the random point lies: a `WholeSphere`, a `Region` or `WeightedPoints`.

    All three have these members, so code need not ask which it holds. They are immutable.

    Attributes:
        name: What it is called.
        notes: What was repaired or assumed, and how coarse a built-in outline is.
        spec: The text that `read_region` makes it from, or None if no text does.
        quantity: What is counted: "area" or "weight".
        counts: The same in plainer words: "area", "people", "people in cities", "points" (each
            counting once) or "weight".
        pixel: For a population grid, the side of a typical pixel, in radians; else 0.
        total: How much of that there is. An area is on the unit sphere.
        dimension: The power of the sphere's radius in an amount: 2 for area, 0 for weight.
        area: On the unit sphere. Points have none.
        size: The number of vertices or points that define it, on which the work depends.
        radius_km: The sphere on which a length defined it, as in "cap:10,50,500km"; else None.

    Accuracy:
        See each class.

    Example:
        >>> import sphcore
        >>> domains = [sphcore.read_region(name) for name in ("sphere", "band:0,90", "cities")]
        >>> [domain.quantity for domain in domains]
        ['area', 'area', 'weight']
    """

    name: str
    notes: tuple[str, ...] = ()
    spec: str | None = None
    quantity: str
    counts: str = "area"
    pixel: float = 0.0
    total: float
    dimension: int
    area: float
    size: int
    radius_km: float | None = None
    _ground: Ground
    _origin = Origin()

    @property
    @abstractmethod
    def __geo_interface__(self) -> dict[str, Any]: ...

    @property
    def heading(self) -> str:
        """What is counted, as the heading of a column: "Area", "People" and so on."""
        return self.counts.capitalize()

    @property
    def whole(self) -> str:
        """What a share is a share of: "the area", "19.1 million people" and so on."""
        if self.counts in ("area", "weight"):
            return f"the {self.counts}"
        count = self.amount(self.total)
        if count == "1":
            return "1 point" if self.counts == "points" else "1 person"
        return f"{count} {self.counts}"

    def amount(self, weight: float) -> str:
        """Word a part of the total weight, without its noun.

        Args:
            weight: A number of people or points, or a weight.

        Example:
            >>> import sphcore
            >>> sphcore.read_region("cities").amount(12_506_000)
            '12.5 million'
        """
        if self.counts == "points":
            return f"{weight:,.0f}"
        return head_count(weight) if "people" in self.counts else readable(weight, largest=12)

    def coarse_for(self, r: float, scale: Scale | None = None) -> str:
        """Give a warning if a distance spans fewer than three of a grid's pixels, or else "".

        Args:
            r: In radians.
            scale: The unit of the sentence, which is otherwise the kilometre on the Earth.

        Example:
            >>> import sphcore
            >>> grid = sphcore.WeightedPoints([0], [0], [9], counts="people", pixel=0.001)
            >>> grid.coarse_for(0.002)[:46], grid.coarse_for(0.004)
            ('12.74 km is less than three pixels of 6.37 km,', '')
        """
        if not 0 < r < _LEAST_PIXELS * self.pixel:
            return ""
        scale = scale or Scale()
        side = float(f"{self.pixel * scale.per_radian:.3g}") / scale.per_radian
        reach, pixel = (scale.distance(length, trim=True) for length in (r, side))
        return (
            f"{reach} is less than three pixels of {pixel}, so the share within it is rough: "
            "each pixel's people count at its centre. A finer grid would do better."
        )

    def contains(self, lon: ArrayLike, lat: ArrayLike) -> Any:
        """Tell which places lie within its area, or on its edge. Points have no area.

        Args:
            lon, lat: Degrees, as numbers or arrays.

        Example:
            >>> import sphcore
            >>> sphcore.read_region("France").contains([2.35, -0.13], [48.85, 51.5]).tolist()
            [True, False]
        """
        points = to_xyz(lon, lat)
        inside = self._ground.contains(points.reshape(-1, 3)).reshape(points.shape[:-1])
        return (inside & ~np.isnan(points[..., 0]))[()]

    def random_points(self, count: int, rng: Seed = None) -> Floats:
        """Throw random points, uniformly over an area, or by weight.

        Args:
            count: How many.
            rng: A seed, or a NumPy generator.

        Returns:
            Unit vectors, shape (count, 3).

        Example:
            >>> import sphcore
            >>> bool((sphcore.read_region("band:0,90").random_points(50, rng=0)[:, 2] >= 0).all())
            True
        """
        count = whole_number(count, "The number of points", least=0)
        return self._ground.random_points(count, seeded(rng))

    def _repr_html_(self) -> str:
        figures = {"share of the sphere": f"{100 * self.area / SPHERE_AREA:.4g}%"}
        if not self.area:
            figures = {"points": f"{self.size:,}", "total": self.amount(self.total)}
        return figures_html(self.name, {"counts": self.counts} | figures, self.notes)

    def describe(self, radius_km: float) -> Description:
        """Give the `name`, `spec` and `notes` that hold on a sphere of some size.

        A length means another angle on another sphere, and the Earth's map gets a caution there.

        Args:
            radius_km: The sphere's radius, in km.

        Example:
            >>> import sphcore
            >>> sphcore.read_region("cap:0,0,500km").describe(1737.4).name
            'the cap of 4.497° round 0°, 0°'
        """
        name, spec, notes, origin = self.name, self.spec, self.notes, self._origin
        if origin.is_earth_map and Scale(radius_km=radius_km).body != "Earth":
            caution = f"This is the Earth's map, laid on a sphere of radius {radius_km:,g} km."
            notes = (caution, *notes)
        if radius_km == self.radius_km:
            return Description(name, origin.typed_spec, notes)
        return Description(origin.name_elsewhere or name, spec, notes)


def ground_of(domain: Domain) -> Ground:
    return domain._ground


def origin_of(domain: Domain) -> Origin:
    return domain._origin


def with_origin(domain: _Same, **fields: Any) -> _Same:
    """A new domain on the same ground, with those fields in its `Origin`."""
    return replaced(domain, _origin=replace(origin_of(domain), **fields))


def metric_over(domain: Domain, ellipsoid: bool) -> Metric:
    """An area has no exact law on the ellipsoid, and so stays on the sphere."""
    return metric_for(ellipsoid and not domain.area)
