"""Units of distance, the bodies they are measured on, and numbers for people to read."""

import math
import re
from dataclasses import dataclass
from typing import ClassVar

from sphcore._errors import InputError, positive_number

EARTH_KM = 6371.0088
BODIES_KM = {"Earth": EARTH_KM, "Moon": 1737.4, "Mars": 3389.5}  # mean radii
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
    try:
        return _SPELLINGS[text.strip().lower().replace("-", " ").replace("_", " ")]
    except KeyError:
        raise InputError(f"{text!r} is not a unit. Use {', '.join(UNIT_NAMES)}.") from None


@dataclass(frozen=True)
class Scale:
    """Turns radians into a unit on one sphere."""

    unit: str = "km"
    radius_km: float = EARTH_KM

    UNITS: ClassVar = UNIT_NAMES
    BODIES: ClassVar = BODIES_KM

    def __post_init__(self) -> None:
        object.__setattr__(self, "unit", unit_symbol(self.unit))
        positive_number(self.radius_km, "The sphere's radius")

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

    def distance(self, radians: float, *, trim: bool = False) -> str:
        """`trim` is for a chosen figure, whose last zeros say nothing."""
        number = readable(radians * self.per_radian)
        if trim and "." in number and "×" not in number:
            number = number.rstrip("0").rstrip(".")
        return f"{number}°" if self.unit == "deg" else f"{number} {self.unit}"

    def amount(self, value: float, dimension: int = 2) -> str:
        """An area from steradians; or a weight, whose dimension is 0."""
        if dimension == 0:
            return readable(value, largest=12)
        return f"{readable(value * self.per_radian**2)} {self.area_unit}"


def readable(value: float, digits: int = 4, largest: int = 9) -> str:
    """At least that many significant digits, with grouped thousands and a true minus sign.

    From ten to the power `largest` on, as a power of ten.
    """
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = int(exponent)
    if -5 < power < max(digits, largest):
        text = f"{value:,.{max(0, digits - 1 - power)}f}"
    else:
        text = mantissa + "×10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return text.replace("-", "−")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def nth_nearest(k: int) -> str:
    """As "nearest", "2nd nearest" and so on, for k up to 20."""
    ending = {2: "nd", 3: "rd"}.get(k, "th")
    return "nearest" if k == 1 else f"{k}{ending} nearest"


def of_sites(k: int) -> str:
    """Follows "within 5 km". One site goes without saying."""
    return f" of at least {k} sites" * (k > 1)


def head_total(people: float) -> str:
    """To the last person, so that it can be checked against its source."""
    return f"{people:,.0f}" if people >= 100 else f"{people:.3g}"


def ground_length(km: float) -> str:
    """To two digits, in metres or kilometres."""
    return f"{readable(1000 * km, 2)} m" if km < 0.9995 else f"{readable(km, 2)} km"


def head_count(people: float) -> str:
    """Three digits from a million on, as in "19.1 million"; whole numbers below."""
    rounded = float(f"{people:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if size <= rounded < 1000 * size:
            return f"{readable(rounded / size, 3)} {word}"
    if people < 0.5:
        return readable(people, 1)
    return f"{people:,.0f}" if people < 1e6 else readable(people, 3)


def percent(share: float) -> str:
    """Never 0% or 100% for a share that is neither."""
    if 0.9995 <= share < 1 - 1e-12:
        return ">99.9%"
    return "<0.1%" if 1e-12 < share < 0.0005 else f"{100 * share:.1f}%"


def position(lon: float, lat: float, decimals: int = 2) -> str:
    north, east = round(lat, decimals), round(lon, decimals)
    return (
        f"{abs(north):.{decimals}f}°{'S' if north < 0 else 'N'} "
        f"{abs(east):.{decimals}f}°{'W' if east < 0 else 'E'}"
    )


def body_of(radius_km: float) -> str:
    """The body that has that radius, by any of its usual figures; empty if none has."""
    return next((name for name, km in BODIES_KM.items() if abs(radius_km / km - 1) < 0.01), "")
