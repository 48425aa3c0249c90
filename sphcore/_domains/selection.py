"""What to measure over, in parts: areas that cut one another, the points in them, and lakes.

As text: `cities inside mainland France,Spain inside box:-5,40,5,48 without lakes`.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from typing import cast

from sphcore._atlas.gazetteer import UnknownName, state_passed_over
from sphcore._domains import places
from sphcore._domains.built_in import built_in_domain
from sphcore._domains.cautions import exchange_cautions
from sphcore._domains.domain import Domain, ground_of, origin_of, with_origin
from sphcore._domains.places import Sketch
from sphcore._domains.region import Region, region_ground
from sphcore._domains.shapes import AROUND_NAME
from sphcore._domains.sphere import WholeSphere
from sphcore._domains.weighted import WeightedPoints, points_within
from sphcore._errors import InputError
from sphcore._geometry.planar import WORLD, common_area
from sphcore._immutable import replaced
from sphcore._sites import Sites
from sphcore._units import EARTH_KM

_LONGEST_TEXT = 20_000  # every country's longest name, joined, is shorter
_MOST_AREAS = 5
_WITHOUT_LAKES = " without lakes"
_LEAST_LAKE_SHARE = 0.005
_AROUND = re.compile(rf"{AROUND_NAME}(?: \(margin (.+)\))?")  # saved layouts know it by this name
_FINER = "For a finer outline, give a file of polygons, or draw one as polygon:LON,LAT,LON,LAT,…"


@dataclass(frozen=True)
class Selection:
    """With no `areas` it is the whole sphere, and with no `points` it counts area."""

    areas: tuple[Region, ...] = ()
    points: WeightedPoints | None = None
    lakes: bool = True

    @classmethod
    def named(cls, text: str, sites: Sites | None = None, radius_km: float = EARTH_KM) -> Selection:
        """The text is never taken for a file. `radius_km` is the sphere's, for a length in it."""
        if len(text) > _LONGEST_TEXT:
            raise UnknownName(f"No region is called {text[:60]!r}….")
        text, dry = re.subn(f"{_WITHOUT_LAKES}$", "", text.strip(), flags=re.I)
        terms = re.split(" inside ", text, flags=re.I)
        _check_count(len(terms) - 1)
        first, *others = (cls._of_term(term, sites, radius_km) for term in terms)
        return replace(reduce(cls.inside, others, first), lakes=not dry)

    @classmethod
    def _of_term(cls, text: str, sites: Sites | None, radius_km: float) -> Selection:
        text, is_mainland = re.subn("^mainland (?:of )?", "", text.strip(), flags=re.I)
        return cls.of(built_in_domain(text, sites, radius_km)).with_mainland(bool(is_mainland))

    @classmethod
    def of(cls, over: Domain) -> Selection:
        """The parts that it was made from."""
        if selection := origin_of(over).selection:
            return selection
        if over == WholeSphere():
            return cls()
        return cls((cast(Region, over),)) if over.area else cls((), cast(WeightedPoints, over))

    def inside(self, other: Selection) -> Selection:
        if other.points:
            raise InputError(f"Nothing lies inside {other.points.name}: points have no area.")
        areas = tuple(dict.fromkeys((*self.areas, *other.areas)))
        _check_count(len(areas))
        return Selection(areas, self.points, self.lakes and other.lakes)

    def with_mainland(self, only: bool) -> Selection:
        """Keep `only` the mainland of each area, or else all of each."""
        if only:
            return replace(self, areas=tuple(map(places.mainland_of, self.areas)))
        return replace(self, areas=tuple(origin_of(a).mainland_of or a for a in self.areas))

    @property
    def is_mainland(self) -> bool:
        return any(origin_of(area).mainland_of for area in self.areas)

    @property
    def margin(self) -> str | None:
        """Of an area around the sites, as it was typed: empty for the usual one. Else None."""
        first = self.areas[0] if self.areas else None
        match = _AROUND.fullmatch(first.name) if first and first.spec is None else None
        return (match[1] or "") if match else None

    def around(self, sites: Sites, radius_km: float) -> Selection:
        """An area around the sites is drawn again, round these. Any other area stays."""
        if self.margin is None:
            return self
        new = Selection.named(f"around:{self.margin}".removesuffix(":"), sites, radius_km)
        new = new.with_mainland(True) if self.is_mainland else new
        return replace(self, areas=(*new.areas, *self.areas[1:]))

    @property
    def distant_names(self) -> list[str]:
        """What `with_mainland` leaves out of the named places."""
        names = (place.distant_names for area in self.areas for place in origin_of(area).places)
        return list(dict.fromkeys(filter(None, names)))

    @property
    def place_titles(self) -> list[list[str]]:
        """For each area, the named places that it joins."""
        return [[place.title for place in origin_of(area).places] for area in self.areas]

    @staticmethod
    def has_large_lakes(over: Domain) -> bool:
        """Whether they cover enough of its area to be worth leaving out, going by a sample."""
        if not over.area:
            return False
        sample = over.random_points(2_000, rng=0)
        return bool(ground_of(places.lakes_region()).contains(sample).mean() >= _LEAST_LAKE_SHARE)

    exchange_cautions = staticmethod(exchange_cautions)

    @classmethod
    def sketch(cls, over: Domain, site_count: int) -> Domain:
        """A `Sketch`, if the outline of its places or lakes would make a drag slow; else itself."""
        parts = cls.of(over)
        is_built_in = bool(over.area) and (not parts.lakes or any(parts.place_titles))
        # Past this, moving one site may take the server thrice as long as on the whole sphere.
        return _sketch(over) if is_built_in and over.size > 20_000 + 10 * site_count else over

    def coarseness(self, sites: Sites | None, *, advise: bool = False) -> list[str]:
        """Sentences that warn of a built-in outline that is too coarse for the job."""
        found = [sentence for area in self.areas for sentence in places.coarseness(area, sites)]
        return [*found, _FINER] if advise and found else found

    def domain(self) -> Domain:
        if not self.areas and (self.points or self.lakes):
            return self.points or WholeSphere()
        if len(self.areas) == 1 and self.lakes and not self.points:
            return self.areas[0]
        # A visitor's own file is not kept beyond its use.
        return _combined(self) if self.spec is None else _combined_once(self)

    @property
    def spec(self) -> str | None:
        parts = [*filter(None, [self.points]), *self.areas] or [WholeSphere()]
        specs = [part.spec for part in parts if part.spec]
        if len(specs) < len(parts):
            return None
        return " inside ".join(specs) + ("" if self.lakes else _WITHOUT_LAKES)


def cautions_about(text: str) -> list[str]:
    """Where a name was not read as it may have been meant."""
    if state := state_passed_over(text):
        return [f"{text.strip()!r} is read as two countries. For the state, write {state.title}."]
    return []


def _check_count(areas: int) -> None:
    if areas > _MOST_AREAS:
        raise InputError(f"At most {_MOST_AREAS} regions can cut one another.")


def _combined(selection: Selection) -> Domain:
    over: Domain
    if selection.points:
        area = replace(selection, points=None).domain()
        over = points_within(selection.points, area, _holder_of_points(selection) or area)
    else:
        over = _overlap(selection.areas, selection.lakes)
    return with_origin(replaced(over, spec=selection.spec), selection=selection)


def _holder_of_points(selection: Selection) -> Domain | None:
    """Every city is on land, although the coarse outline of `land` leaves many in the sea."""
    others = tuple(area for area in selection.areas if area.spec != "land")
    if not (selection.points and selection.points.spec == "cities") or others == selection.areas:
        return None
    return Selection(others, None, selection.lakes).domain()


_combined_once = lru_cache(maxsize=8)(_combined)
_sketch = lru_cache(maxsize=8)(Sketch)


def _overlap(areas: tuple[Region, ...], lakes: bool) -> Region:
    # A length in a cap's name would not hold on another sphere.
    names = [origin_of(area).name_elsewhere or area.name for area in areas]
    shape = reduce(common_area, (region_ground(area).shape for area in areas)) if areas else WORLD
    if shape.is_empty:
        raise InputError(f"There is nothing to measure over: {' and '.join(names)} do not overlap.")
    name = " inside ".join(names) or WholeSphere.name
    notes = [note for area in areas for note in area.notes]
    if not lakes:
        shape = places.without_lakes(shape)
        if shape.is_empty:
            raise InputError(f"There is nothing to measure over: all of {name} is in a lake.")
        name, notes = name + _WITHOUT_LAKES, [*notes, places.LAKES_NOTE]
    if lakes and not any(origin_of(area).is_earth_map for area in areas):
        return Region(shape, name, tuple(dict.fromkeys(notes)))
    return places.of_the_earth(shape, name, tuple(dict.fromkeys(notes)), None)
