"""A place on the Earth in words, by its distance and direction from a town."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple, Protocol, overload
from weakref import WeakKeyDictionary

import numpy as np

from sphcore._assets import asset_path
from sphcore._errors import InputError
from sphcore._geometry.vectors import Floats, Ints, angle_between, from_lonlat
from sphcore._positions import to_xyz
from sphcore._text import readable
from sphcore._units import EARTH_KM, Scale

_Numbers = Sequence[float] | Floats
STEPS_PER_DEGREE = 100_000  # of the packed positions, which keeps all of the source's digits
_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)
_POLAR_CIRCLE = 66.56
_CENTRE_KM = 0.1  # a town's own position means no more than this
_PEOPLE_PER_KM2 = 4000  # of a built-up area
_DIGITS, _MOST_DIGITS = 2, 4

# Towns compete if they are farther than the nearest by at most this share, within these bounds.
_DETOUR, _DETOUR_KM = 0.45, (25.0, 250.0)
_FAME = 0.2  # the power of the population: a town 32 times as large may be twice as far
_DISTRICT_KM = 2.0  # added to each distance, so that a city's centre outweighs its districts
_ABROAD = 1.5  # how much farther a town counts if the nearest one is in another country
_HOMEWARD_KM = 150.0  # how much farther to look for a town in the region's own country
_HOME_SHARE = 0.75  # of a region's towns, to make a country its own
_LARGEST_COUNTRY = 1.0  # steradians, with room to spare
_SAMPLE = 100  # of weighted points, to find their country
_homes: WeakKeyDictionary[_Domain, int | None] = WeakKeyDictionary()


class _Domain(Protocol):
    """What is asked of a `Domain`, which lies in a higher layer."""

    area: float

    def contains(self, lon: Floats, lat: Floats) -> Any: ...
    def random_points(self, count: int, rng: int) -> Floats: ...


class _Towns(NamedTuple):
    lonlat: Floats
    xyz: Floats
    population: Ints
    country: Ints
    names: list[str]
    countries: list[str]


class _Reference(NamedTuple):
    """How a place is reached from a landmark."""

    km: float
    way: str  # as "north of Mzuzu, Malawi"
    at: str  # what to say instead when the distance is next to nothing

    def words(self, unit: str, digits: int) -> str:
        return self.at if self.km < _CENTRE_KM else f"{_length(self.km, unit, digits)} {self.way}"


@overload
def describe_place(
    lon: float, lat: float, unit: str = "km", *, over: _Domain | None = None
) -> str: ...
@overload
def describe_place(
    lon: _Numbers, lat: _Numbers, unit: str = "km", *, over: _Domain | None = None
) -> list[str]: ...
def describe_place(
    lon: float | _Numbers, lat: float | _Numbers, unit: str = "km", *, over: _Domain | None = None
) -> str | list[str]:
    """Name a place on the Earth by its distance and direction from a town.

    The town is one of about 34,000 with 15,000 people or more, and a large one is preferred to a
    small one that is a little nearer. The country is the town's. Near a pole, the pole serves.

    Args:
        lon, lat: Degrees. Two numbers give a text. Two lists give a list of texts, with more
            digits where two places would otherwise read alike.
        unit: "km", "m", "mi", "nmi", "deg" or "rad". The first two both give metres below 1 km,
            and kilometres from there on.
        over: A law's `domain`. If it lies mostly in one country, that country's towns are
            preferred to those across the border.

    Accuracy:
        Two digits of the distance on the sphere, and the nearest of eight points of the compass
        to the direction in which the great circle leaves the town.

    Example:
        >>> import sphcore
        >>> sphcore.planning.describe_place(34.2, -11.3)
        '27 km north-east of Mzuzu, Malawi'
    """
    unit, points = Scale(unit).unit, to_xyz(lon, lat)
    if points.ndim > 2:
        raise InputError(f"Give one place or a list, not an array of shape {points.shape[:-1]}.")
    if np.isnan(points).any():
        raise InputError("A place needs a longitude and a latitude, but one of them is NaN.")
    home = None if over is None else _home(over)
    references = [_reference(home, *point) for point in points.reshape(-1, 3).tolist()]
    texts = [reference.words(unit, _DIGITS) for reference in references]
    for digits in range(_DIGITS + 1, _MOST_DIGITS + 1):
        uses = Counter(text for text, _ in set(zip(texts, references, strict=True)))
        texts = [
            reference.words(unit, digits) if uses[text] > 1 else text
            for text, reference in zip(texts, references, strict=True)
        ]
    return texts[0] if points.ndim == 1 else texts


@cache
def _towns() -> _Towns:
    with np.load(asset_path("towns.npz")) as packed:
        lonlat = packed["lonlat"] / STEPS_PER_DEGREE
        return _Towns(
            lonlat,
            from_lonlat(*lonlat),
            packed["population"],
            packed["country"],
            packed["names"].tobytes().decode().split("\n"),
            packed["countries"].tolist(),
        )


def town_called(name: str) -> list[float]:
    """The largest one's longitude and latitude, or nothing."""
    towns, wanted = _towns(), name.strip().casefold()
    rows = [row for row, each in enumerate(towns.names) if each.casefold() == wanted]
    return towns.lonlat[:, max(rows, key=towns.population.__getitem__)].tolist() if rows else []


def _home(over: _Domain) -> int | None:
    """The country that has most of a region's towns, or of those nearest to points, if one has."""
    if not hasattr(over, "contains"):
        raise InputError(f"over must be a law's domain, or from read_region, not {over!r}.")
    if over.area > _LARGEST_COUNTRY:
        return None
    if over not in _homes:
        towns = _towns()
        if over.area:
            own = np.flatnonzero(over.contains(*towns.lonlat))
        else:
            own = np.array([(towns.xyz @ p).argmax() for p in over.random_points(_SAMPLE, rng=0)])
        counts = np.bincount(towns.country[own], minlength=1)
        _homes[over] = int(counts.argmax()) if counts.max() > _HOME_SHARE * counts.sum() else None
    return _homes[over]


@lru_cache(maxsize=64)  # most steps of a drag leave the farthest point where it is
def _reference(home: int | None, *xyz: float) -> _Reference:
    towns, point = _towns(), np.array(xyz)
    town, km = _best_known(point, towns, home)
    from_pole = math.atan2(math.hypot(point[0], point[1]), abs(point[2]))
    if from_pole < min(km / EARTH_KM, math.radians(90 - _POLAR_CIRCLE)):
        pole = f"the {'North' if point[2] > 0 else 'South'} Pole"
        return _Reference(from_pole * EARTH_KM, f"from {pole}", f"at {pole}")
    name, country = towns.names[town], towns.countries[towns.country[town]]
    if country not in ("", name):
        name += f", {country}"
    is_within = math.pi * km**2 * _PEOPLE_PER_KM2 < towns.population[town]
    way = f"{_direction(towns.xyz[town], point)} of {'central ' if is_within else ''}{name}"
    return _Reference(km, way, f"in the centre of {name}")


def _best_known(point: Floats, towns: _Towns, home: int | None) -> tuple[int, float]:
    """The town to name, and its distance in km."""
    cosines = towns.xyz @ point
    if home is not None:
        at_home = np.where(towns.country == home, cosines, -1)
        if _km(at_home.max()) < _km(cosines.max()) + _HOMEWARD_KM:
            cosines = at_home
    nearest = cosines.argmax()
    least = _km(cosines[nearest])
    limit = least + np.clip(_DETOUR * least, *_DETOUR_KM)
    rows = np.flatnonzero(cosines >= math.cos(limit / EARTH_KM))
    km = angle_between(towns.xyz[rows], point) * EARTH_KM
    cost = (km + _DISTRICT_KM) / towns.population[rows] ** _FAME
    cost[towns.country[rows] != towns.country[nearest]] *= _ABROAD
    best = cost.argmin()
    return int(rows[best]), float(km[best])


def _km(cosine: float) -> float:
    return EARTH_KM * math.acos(min(cosine, 1))


def _direction(town: Floats, point: Floats) -> str:
    # Both parts are short by the cosine of the town's latitude, which leaves their angle alone.
    east = town[0] * point[1] - town[1] * point[0]
    north = point[2] - town[2] * (town @ point)
    return _COMPASS[round(math.atan2(east, north) / (math.pi / 4)) % 8]


def _length(km: float, unit: str, digits: int) -> str:
    if unit in ("km", "m"):
        unit = "m" if _rounded(km, digits) < 1 else "km"
    number = readable(_rounded(km / EARTH_KM * Scale(unit).per_radian, digits), digits)
    return f"{number}°" if unit == "deg" else f"{number} {unit}"


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
