"""Named areas that a law is broken down by."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from sphcore._districts.table import DistrictTable
from sphcore._domains.division import Division
from sphcore._domains.domain import Domain
from sphcore._domains.places import BUILT_IN_TOLERANCE, of_the_earth
from sphcore._domains.region import TOLERANCE, Region, tolerance_for
from sphcore._domains.sphere import WholeSphere
from sphcore._errors import InputError, whole_number
from sphcore._geometry.shape_index import ShapeIndex
from sphcore._geometry.spreading import rough_areas
from sphcore._geometry.vectors import Ints, from_lonlat
from sphcore._laws.forgotten_radius import warn_of_radians
from sphcore._laws.nearest import NearestSiteDistance, checked_law
from sphcore._limits import MAX_DISTRICTS
from sphcore._text import counted

_SPHERE = WholeSphere()  # a key that outlives the laws, which each make their own


class Districts:
    """Named areas, which are immutable. `read_districts` makes them.

    Attributes:
        name: What they are called together.
        names: By district. They may repeat.
        shapes: By district, a valid shapely polygon or multipolygon, in degrees within the map.
        notes: What was chosen, repaired or left out.
        spec: The text that `read_districts` makes them from, if they are built in.
    """

    def __init__(
        self,
        shapes: Sequence[shapely.Geometry],
        names: Iterable[str],
        name: str,
        notes: Iterable[str] = (),
        *,
        spec: str | None = None,
    ) -> None:
        check_district_count(len(shapes))
        self.shapes, self.names = tuple(shapes), tuple(names)
        self.name, self.notes, self.spec = name, tuple(notes), spec
        self._divisions: WeakKeyDictionary[Domain, Division] = WeakKeyDictionary()
        self._small: WeakKeyDictionary[Domain, Ints] = WeakKeyDictionary()

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """Each district as something to measure over."""
        pairs = zip(self.shapes, self.names, strict=True)
        if self.spec:
            return tuple(of_the_earth(shape, name, (), None) for shape, name in pairs)
        return tuple(Region(shape, name) for shape, name in pairs)

    def table(
        self,
        law: NearestSiteDistance,
        within: ArrayLike = (),
        baseline: NearestSiteDistance | None = None,
    ) -> DistrictTable:
        """Give the figures of `planning.by_district`, with their notes and their files."""
        table = DistrictTable(law, self, within, baseline)
        warn_of_radians(law._may_lack_radius, table.within)
        return table

    def law_in(self, law: NearestSiteDistance, index: int) -> NearestSiteDistance | None:
        """Give the law within one district, or None if there is nothing to measure there.

        `index` is the district's, or `len(districts)` for whatever lies in none.
        """
        row = whole_number(index, "The index of a district", least=0, most=len(self))
        part = self._division(checked_law(law).domain).part(law.domain, row, self._name_of(row))
        if part is None:
            return None
        return NearestSiteDistance(law.sites, part, law.radius, k=law.k, reuse=law)

    def _name_of(self, row: int) -> str:
        return self.names[row] if row < len(self) else "In no district"

    @cached_property
    def _index(self) -> ShapeIndex:
        return ShapeIndex(np.array(self.shapes, dtype=object), are_apart=bool(self.spec))

    def _division(self, domain: Domain) -> Division:
        key = _SPHERE if domain == _SPHERE else domain
        if key not in self._divisions:
            usual = BUILT_IN_TOLERANCE if self.spec else TOLERANCE
            tolerance = tolerance_for(np.median(shapely.area(self.shapes)), usual)
            self._divisions[key] = domain._divided(self._index, tolerance, bool(self.spec))
        return self._divisions[key]

    def _smaller_than_a_pixel(self, domain: Any) -> Ints:
        """Those on a grid that are too small to be sure of one of its points."""
        if not domain.pixel or domain.spread:  # whose small polygons have finer pixels
            return np.empty(0, dtype=np.intp)
        if domain not in self._small:
            shapes = np.array(self.shapes, dtype=object)
            _, south, _, north = np.radians(shapely.bounds(shapes).T)
            # In a grid of degrees, a pixel is that much narrower than it is tall.
            pixel_area = domain.pixel**2 * np.cos((south + north) / 2)
            small = np.flatnonzero(rough_areas(shapes) < 0.99 * pixel_area)
            if len(small):
                middles = from_lonlat(*shapely.get_coordinates(shapely.centroid(shapes[small])).T)
                gaps = KDTree(middles).query(domain._xyz, distance_upper_bound=domain.pixel)[0]
                near = KDTree(domain._xyz[np.isfinite(gaps)])
                small = small[near.query(middles)[0] < domain.pixel]
            self._small[domain] = small
        return self._small[domain]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        shapes = map(shapely.geometry.mapping, shapely.orient_polygons(self.shapes))
        features = [
            {"type": "Feature", "properties": {"name": name}, "geometry": shape}
            for name, shape in zip(self.names, shapes, strict=True)
        ]
        return {"type": "FeatureCollection", "features": features}

    def __getstate__(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in ("shapes", "names", "name", "notes", "spec")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _divisions=WeakKeyDictionary(), _small=WeakKeyDictionary())

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Districts {self.name}: {counted(len(self), 'district')}>"


def check_district_count(count: int) -> None:
    if count > MAX_DISTRICTS:
        raise InputError(f"There are {count:,} districts; the limit is {MAX_DISTRICTS:,}.")
