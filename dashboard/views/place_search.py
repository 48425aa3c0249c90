"""What a search box for places offers, and the name that its choices make."""

from __future__ import annotations

from dashboard.parts.picker import Match
from sphcore._atlas.gazetteer import search

_MOST_MATCHES = 30


def matches(typed: str) -> list[Match]:
    word = typed.strip().lower()
    found = [
        Match(place.title, place.country if place.title == place.name else "")
        for place in search(typed, _MOST_MATCHES)
    ]
    return [Match(word, "all of the Earth's"), *found] if word in ("land", "ocean") else found


def joined(names: list[str]) -> str:
    """Commas would not do, since a country after one only qualifies a state."""
    return ";".join(names) or "sphere"
