"""Units of distance, and the bodies they are measured on."""

import math
import re
from dataclasses import dataclass
from typing import ClassVar

from sphcore._errors import InputError, positive_number
from sphcore._text import readable

EARTH_KM = 6371.0088
BODIES_KM = {"Earth": EARTH_KM, "Moon": 1737.4, "Mars": 3389.5}  # mean radii
WGS84_NAME = "WGS84"
UNIT_NAMES = {
    "km": "kilometres",
    "m": "metres",
    "mi": "miles",
    "nmi": "nautical miles",
    "deg": "degrees",
    "rad": "radians",
}
_KM_PER_UNIT = {"km": 1.0, "m": 0.001, "mi": 1.609344, "nmi": 1.852}
_SPELLINGS = {
    **{unit: unit for unit in UNIT_NAMES},
    **{
        spelling: unit
        for unit, name in UNIT_NAMES.items()
        for form in (name, name.replace("tre", "ter"))
        for spelling in (form, form[:-1])
    },
    "°": "deg",
    "nm": "nmi",
}


def unit_symbol(text: str) -> str:
    if not isinstance(text, str):
        raise InputError(f"The unit must be a name such as 'km', not {text!r}.")
    try:
        return _SPELLINGS[text.strip().lower().replace("-", " ").replace("_", " ")]
    except KeyError:
        raise InputError(f"{text!r} is not a unit. Use {', '.join(UNIT_NAMES)}.") from None


@dataclass(frozen=True)
class Scale:
    """Turns radians into a unit on one body. The `ellipsoid` has the Earth's mean radius."""

    unit: str = "km"
    radius_km: float = EARTH_KM
    ellipsoid: bool = False

    UNITS: ClassVar = UNIT_NAMES
    BODIES: ClassVar = BODIES_KM

    def __post_init__(self) -> None:
        object.__setattr__(self, "unit", unit_symbol(self.unit))
        positive_number(self.radius_km, "The sphere's radius")

    @classmethod
    def on(cls, body: object, unit: str = "km") -> "Scale":
        """From a body's name, or its radius in km."""
        if not isinstance(body, str):
            return cls(unit, positive_number(body, "The body's radius"))
        if re.sub(r"[\s_-]", "", body).upper() == WGS84_NAME:
            return cls(unit, EARTH_KM, True)
        if body.capitalize() not in BODIES_KM:
            names = ", ".join([*BODIES_KM, WGS84_NAME])
            raise InputError(f"body must be {names} or a radius in km, not {body!r}.", kind="body")
        return cls(unit, BODIES_KM[body.capitalize()])

    @classmethod
    def typed(cls, body: str, unit: str = "km") -> "Scale":
        """As `on`, where the radius may be a text too."""
        try:
            radius = float(body)
        except ValueError:
            return cls.on(body, unit)
        return cls(unit, radius)

    @property
    def named(self) -> str | float:
        """What `on` makes it from."""
        names = (name for name, km in BODIES_KM.items() if km == self.radius_km)
        return WGS84_NAME if self.ellipsoid else next(names, self.radius_km)

    @property
    def per_radian(self) -> float:
        if self.unit in _KM_PER_UNIT:
            return self.radius_km / _KM_PER_UNIT[self.unit]
        return math.degrees(1) if self.unit == "deg" else 1.0

    @property
    def area_unit(self) -> str:
        return "sr" if self.unit == "rad" else f"{self.unit}²"

    @property
    def body(self) -> str:
        return body_of(self.radius_km)

    def parse(self, text: str) -> float:
        """Radians from text such as `500`, `1,500 km` or `4.5°`."""
        digits = r"(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)"
        match = re.fullmatch(
            rf"\s*([+-]?(?:{digits}(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)\s*([^\d]*)", text
        )
        if not match:
            raise InputError(f"{text!r} is not a distance, such as 500 or 500km.")
        scale = Scale(match[2] or self.unit, self.radius_km)
        return float(match[1].replace(",", "")) / scale.per_radian

    def length(self, value: float, *, trim: bool = False) -> str:
        """As `distance`, for one that is in the unit already. Under a kilometre is in metres."""
        number, unit = readable(value), self.unit
        if unit == "km" and 1e-7 < abs(value) < 0.9995:
            number, unit = readable(1000 * value, 4 if trim else 2), "m"
        if trim and "." in number and "×" not in number:
            number = number.rstrip("0").rstrip(".")
        return f"{number}°" if unit == "deg" else f"{number} {unit}"

    def distance(self, radians: float, *, trim: bool = False) -> str:
        """`trim` is for a chosen figure, whose last zeros say nothing."""
        return self.length(radians * self.per_radian, trim=trim)

    def amount(self, value: float, dimension: int = 2) -> str:
        """An area from steradians; or a weight, whose dimension is 0."""
        if dimension == 0:
            return readable(value, largest=12)
        return f"{readable(value * self.per_radian**2)} {self.area_unit}"


def body_of(radius_km: float) -> str:
    """The body that has that radius, by any of its usual figures; empty if none has."""
    return next((name for name, km in BODIES_KM.items() if abs(radius_km / km - 1) < 0.01), "")


def unit_on_earth(radius: float) -> str:
    """The length in which that is the Earth's radius; empty if there is none."""
    units = (unit for unit, km in _KM_PER_UNIT.items() if body_of(radius * km) == "Earth")
    return next(units, "")


def radius_in_words(radius: float) -> str:
    """What a bare law's distances are in, as far as its radius tells."""
    if unit := "radians" if radius == 1 else unit_on_earth(radius):
        return f"in {unit}"
    return f"on a sphere of radius {radius:,.10g}"


def as_typed(distance: float) -> float:
    """Without the rounding that a change of unit leaves in its last digit."""
    return float(f"{distance:.15g}")
