"""What a search box for places offers, and the name that its choices make."""

from __future__ import annotations

from dashboard.parts.picker import Match
from sphcore._atlas.gazetteer import search

_MOST_MATCHES = 30


def matches(typed: str) -> list[Match]:
    word = typed.strip().lower()
    found = [
        Match(place.title, place.country * (place.title == place.name))
        for place in search(typed, _MOST_MATCHES)
    ]
    return [Match(word, "all of the Earth's")] * (word in ("land", "ocean")) + found


def joined(names: list[str]) -> str:
    """Not by commas, after which a country would only qualify a state."""
    return ";".join(names) or "sphere"
