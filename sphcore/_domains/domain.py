"""What the library and its users may ask of any domain."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sphcore._drawing.cell_fans import cell_fans
from sphcore._errors import seeded, whole_number
from sphcore._geometry.vectors import Flags, Floats, Ints, Seed
from sphcore._measures.measure import CellFigures, Measure
from sphcore._partition.partition import Partition
from sphcore._positions import to_xyz
from sphcore._text import head_count, readable
from sphcore._units import EARTH_KM, Scale

if TYPE_CHECKING:  # these need shapely
    import shapely

    from sphcore._domains.division import Division
    from sphcore._drawing.cell_maps import CellMap, Targets
    from sphcore._geometry.shape_index import ShapeIndex

Spend = Callable[[float], object]

_COARSE_PIXEL = 4 / EARTH_KM
_LEAST_PIXELS = 3  # in a reach, below which a share depends on where the pixels' centres fall


class Description(NamedTuple):
    name: str
    spec: str | None
    notes: tuple[str, ...]


class CellTriangles(NamedTuple):
    points: Floats
    triangles: Ints
    site: Ints  # by point
    targets: Targets
    stray: float  # radians: how far a side may lie from its cell's edge


class Outline(NamedTuple):
    """What a picture shows of a domain."""

    points: Floats
    lines: Ints  # pairs of points
    values: dict[str, np.ndarray]  # by point


# Not a typing.Protocol: `isinstance` would then build the whole GeoJSON, at each step of a drag.
class Domain(ABC):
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
    _is_earth_map: bool = False
    _is_place: bool = True  # not a figure of any sphere, for which radians are natural
    _cut_to: Domain | None = None  # the area from which points were chosen
    _selection: Any = None  # the `Selection` that made it, if it has several parts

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
        inside = self._contains(points.reshape(-1, 3)).reshape(points.shape[:-1])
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
        return self._random_points(count, seeded(rng))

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
        caution = f"This is the Earth's map, laid on a sphere of radius {radius_km:,g} km."
        is_elsewhere = self._is_earth_map and Scale(radius_km=radius_km).body != "Earth"
        return Description(self.name, self.spec, (caution,) * is_elsewhere + self.notes)

    @property
    def _where(self) -> str:
        """An area's name with its preposition: "in Malawi", but "on land"."""
        return f"{'on' if self.name.split()[:1] == ['land'] else 'in'} {self.name}"

    @property
    def _border_cautions(self) -> tuple[str, ...]:
        """For a grid that an outline cuts, if its pixels are coarser than the outline."""
        if self.pixel < _COARSE_PIXEL:
            return ()
        side = readable(self.pixel * EARTH_KM, 2)
        return (
            f"A pixel's people count where its centre lies. With pixels of {side} km, many who "
            "live on a coast or a border fall on its other side, and small islands may get no one.",
        )

    # The rest serves the library. A method's `measure` is what `_measure` made of its `partition`.

    @abstractmethod
    def _contains(self, points: Floats) -> Flags: ...

    @abstractmethod
    def _random_points(self, count: int, rng: np.random.Generator) -> Floats: ...

    @abstractmethod
    def _measure(self, partition: Partition) -> Measure: ...

    def _measure_again(
        self, partition: Partition, moved: int, before: Partition, measure: Any
    ) -> Measure:
        """As `_measure`, where only one site has moved since `measure` was made of `before`."""
        return self._measure(partition)

    @abstractmethod
    def _farthest(self, partition: Partition, measure: Any) -> Floats:
        """A point at the largest distance."""

    @abstractmethod
    def _peaks(self, partition: Partition, measure: Any) -> tuple[Floats, Floats]:
        """The points that may be the middle of a gap, and their distances."""

    @abstractmethod
    def _far_points(
        self, partition: Partition, measure: Any, beyond: float
    ) -> tuple[Floats, Floats, int]:
        """Where the largest distance may come to lie, from `beyond` radians on.

        Returns the points, the direction in which each can slide, and how many sites can hold one.
        """

    @abstractmethod
    def _losses(
        self, partition: Partition, measure: Any, figures: CellFigures
    ) -> tuple[Floats, Floats]:
        """By site, of more than k: how the mean grows without it, and the distance it leaves."""

    @abstractmethod
    def _work(self, count: int) -> float:
        """About the milliseconds that measuring `count` sites takes. It paces a search."""

    @abstractmethod
    def _stand_ins(
        self, size: int, rng: np.random.Generator, spend: Spend, *, widest: float, extreme: bool
    ) -> tuple[Floats, Floats, float]:
        """About `size` points in its place, their weights, and the width that each stands for.

        Points that exist are not merged past `widest` radians. `extreme` asks for its remotest
        parts, however small.
        """

    @abstractmethod
    def _outline(self) -> Outline: ...

    @abstractmethod
    def _divided(self, districts: ShapeIndex, tolerance: float, is_earth_map: bool) -> Division:
        """Its parts in each district, whose edges are followed to `tolerance` radians."""

    def _served(self, measure: Any, areas: Floats) -> Floats:
        """What each site serves, given the cells' `areas` as a drawing is held to them."""
        return areas

    def _ground(self) -> tuple[shapely.Geometry, float] | None:
        """The shape that cuts what is drawn, and its `tolerance`. Only a region has one."""
        return None

    def _cell_map(self, partition: Partition, measure: Any, figures: CellFigures) -> CellMap:
        """The cells as polygons. Only a region cuts them."""
        from sphcore._drawing.cell_maps import cell_map

        return cell_map(partition)

    def _cell_triangles(
        self, partition: Partition, measure: Any, figures: CellFigures
    ) -> CellTriangles:
        from sphcore._drawing.cell_maps import whole_targets

        fans = cell_fans(partition)
        targets = whole_targets(partition).by_owner(partition)
        return CellTriangles(fans.points, fans.triangles, fans.site, targets, 0.0)
