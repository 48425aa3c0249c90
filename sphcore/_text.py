"""Numbers, counts and lists for people to read. `_wording` builds results from them."""

import math
from collections.abc import Sequence

import numpy as np

BLANK = "(blank)"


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


def round_up(value: float) -> float:
    """A round figure at or above `value`, so that an axis stays still through small changes."""
    if not value > 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return power * next(
        s
        for s in (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9, 10, 12)
        if s * power >= value
    )


def decimals_for(values: np.ndarray) -> int:
    """For three digits of a column's typical figure."""
    positive = values[values > 0]
    return max(0, 2 - int(np.floor(np.log10(np.quantile(positive, 0.75))))) if len(positive) else 0


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def nth_nearest(k: int) -> str:
    """As "nearest", "2nd nearest" and so on, for k up to 20."""
    ending = {2: "nd", 3: "rd"}.get(k, "th")
    return "nearest" if k == 1 else f"{k}{ending} nearest"


def to_kth(k: int) -> str:
    """Follows "distance". The nearest site goes without saying."""
    return f" to the {nth_nearest(k)} site" if k > 1 else ""


def at_least(k: int) -> str:
    """What a place must be within r of, for its k-th nearest site to be."""
    return "a site" if k == 1 else f"at least {k} sites"


def of_sites(k: int) -> str:
    """Follows "within 5 km". One site goes without saying."""
    return f" of at least {k} sites" if k > 1 else ""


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


def amount_of_money(value: float) -> str:
    """With all its digits, but not those that a sum's rounding adds."""
    return f"{float(f'{value:.12g}'):,.15g}"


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


def listed(items: Sequence[object], most: int = 10, separator: str = ", ") -> str:
    shown = separator.join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def shortened(text: str, most: int) -> str:
    """A user's name or value, on one line."""
    words = " ".join(text[: 2 * most].split()) or BLANK
    return words if len(words) <= most else f"{words[: most - 1]}…"
