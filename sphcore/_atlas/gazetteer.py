"""The named places: countries, their states and provinces, continents and other groups."""

import difflib
import gzip
import json
import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import Literal, NamedTuple

from sphcore._assets import asset_path
from sphcore._errors import InputError

_CLEAR_LEAD = 100  # in prominence: Florida is the American one, but Punjab is either
_MOST_COMMAS = 3  # in one name, with its country
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "ə": "a", "æ": "ae", "&": " and "}
)


class UnknownName(InputError):
    """Text that names no built-in region."""


class Place(NamedTuple):
    title: str  # no other place has it: "Texas", "Punjab (India)"
    name: str
    kind: Literal["country", "state", "group"]
    country: str  # of a state
    prominence: float  # its area times the people in its cities
    outline: tuple[int, int]
    distant_parts: tuple[int, ...]  # the polygons of its outline that are not its mainland
    distant_names: str
    note: str


class Index(NamedTuple):
    """`meanings` holds, by folded name, ranks of rows in `places`: the best meanings first."""

    places: list[Place]
    meanings: dict[str, list[list[int]]]
    shared_codes: dict[str, list[int]]  # each stands for all of its rows together
    lakes: tuple[int, int]
    cities_ashore: list[tuple[int, float, float]]  # a city's row, and the nearest land


@cache
def index() -> Index:
    stored = json.loads(gzip.decompress(asset_path("places.json.gz").read_bytes()))
    places = [
        Place._make(tuple(each) if type(each) is list else each for each in row)
        for row in stored["places"]
    ]
    return Index(**stored | {"places": places})


def folded_name(name: str) -> str:
    """Give the name without case, accents, punctuation or "the"."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = re.findall(r"\w+", plain.casefold().translate(_PLAIN_LETTERS))
    return " ".join(
        "saint" if word == "st" and words[1:] else word for word in words if word != "the"
    )


def places_called(text: str) -> tuple[Place, ...]:
    """Commas, semicolons or plus signs join several. A name may itself hold commas."""
    places: list[Place] = []
    stretches = re.split("[;+]", text)
    is_one = _is_countries_name(text) and not all(map(_is_countries_name, stretches))
    for stretch in [text] if is_one else stretches:
        parts = stretch.split(",")
        while parts:
            count = _parts_in_first_name(parts)
            places += _the_place(",".join(parts[:count]))
            del parts[:count]
    return tuple(dict.fromkeys(places))


def joined_titles(places: Iterable[Place]) -> str:
    """Text that `places_called` reads back. After a comma, a country would only qualify a state."""
    places = list(places)
    separator = ";" if any(place.kind == "state" for place in places) else ","
    return separator.join(place.title for place in places)


def namesakes(place: Place) -> list[Place]:
    """The other places that have its name as their own."""
    key = folded_name(place.name)
    alike = (other for rank in _meanings(key) for other in rank)
    return [other for other in alike if other != place and folded_name(other.name) == key]


def state_passed_over(text: str) -> Place | None:
    """The state that "Georgia, US" could mean, where it is read as two countries."""
    name, _, country = text.partition(", ")
    states = _states_in(name, country) if _is_countries_name(name) else []
    return states[0][0] if states else None


def search(text: str, most: int) -> list[Place]:
    """Exact matches first, then names that begin so, that have a word which does, or that hold it.

    Failing all those, names that are spelt nearly so. No text gives every group and country.
    """
    key, (places, meanings, shared_codes, *_) = folded_name(text), index()
    if not key:
        return [place for place in places if place.kind != "state"]
    if not _qualified(text) and "," in text and all(map(_is_countries_name, text.split(","))):
        return []  # "US, CA" joins two countries, and is not California's code
    exact = [place for rank in (*_qualified(text), *_meanings(key)) for place in rank]
    exact += [places[row] for row in shared_codes.get(key, ())]
    exact += _loosely_meant(key)
    found = []
    is_short = len(key) < 3 and key.isascii()
    for name in (name for name in meanings if (name.startswith(key) if is_short else key in name)):
        fit = 0 if name.startswith(key) else 1 if f" {key}" in name else 2
        for place in (places[row] for rank in meanings[name] for row in rank):
            is_other_name = fit > 0 or folded_name(place.name) != name
            found.append((is_other_name, fit, place.kind == "state", -place.prominence, place))
    matches = [*exact, *(place for *_, place in sorted(found))]
    return list(dict.fromkeys(matches or _spelt_nearly(key)))[:most]


def _loosely_meant(key: str) -> list[Place]:
    """The states that "TX", "Georgia USA" or "Georgia state" may stand for."""
    words = key.split()
    if len(key) <= 3:
        codes = (name for name in index().meanings if name[2:] == f" {key}")
        states = (place for name in codes for place in _meanings(name)[0] if place.kind == "state")
        return sorted(states, key=lambda place: -place.prominence)[:4]
    if words[-1] in ("state", "province"):
        named = (place for rank in _meanings(" ".join(words[:-1])) for place in rank)
        return [place for place in named if place.kind == "state"]
    cuts = ((" ".join(words[:cut]), " ".join(words[cut:])) for cut in range(1, min(len(words), 6)))
    return [place for cut in cuts for rank in _states_in(*cut) for place in rank]


def _spelt_nearly(key: str) -> list[Place]:
    names = [name for name in index().meanings if len(name) > 3 and name[0] == key[0]]
    close = [_meanings(name)[0][0] for name in difflib.get_close_matches(key, names, 6, 0.8)]
    return sorted(close, key=lambda place: place.kind == "state")


def _meanings(key: str) -> list[list[Place]]:
    places, meanings, *_ = index()
    return [[places[row] for row in rank] for rank in meanings.get(key, ())]


def _is_countries_name(text: str) -> bool:
    return any(rank[0].kind == "country" for rank in _meanings(folded_name(text))[:1])


def _qualified(text: str) -> list[list[Place]]:
    """The meanings of "Punjab, India" or "Punjab (IN)"."""
    parts = re.fullmatch(r"(.+)[,(]([^,(]+)", text.strip())
    return _states_in(*parts.groups()) if parts else []


def _states_in(name: str, country: str) -> list[list[Place]]:
    titles = {place.title for rank in _meanings(folded_name(country))[:1] for place in rank}
    ranks = ([p for p in rank if p.country in titles] for rank in _meanings(folded_name(name)))
    return [rank for rank in ranks if rank]


def _parts_in_first_name(parts: list[str]) -> int:
    """Countries with commas between them are always joined, as in "Georgia, US"."""
    for count in range(min(len(parts), _MOST_COMMAS + 1), 1, -1):
        text = ",".join(parts[:count])
        is_known = all(map(folded_name, parts[:count])) and (
            _meanings(folded_name(text)) or _qualified(text)
        )
        if is_known and not all(map(_is_countries_name, parts[:count])):
            return count
    return 1


def _the_place(text: str) -> list[Place]:
    key, shown = folded_name(text), repr(text.strip()[:60])
    if rows := index().shared_codes.get(key):
        return [index().places[row] for row in rows]
    ranks = _meanings(key) or _qualified(text)
    if not ranks:
        raise UnknownName(f"No region is called {shown}. {_advice(text[:60])}")
    first, *others = ranks[0]
    if others and first.prominence < _CLEAR_LEAD * others[0].prominence:
        titles = " or ".join(place.title for place in ranks[0])
        raise InputError(f"Several places are called {shown}. Write {titles}.")
    return [first]


def _advice(text: str) -> str:
    key = folded_name(text)
    if key in ("land", "ocean", "cities", "around"):
        return f"Only places can be joined. To cut one by the other, write {key} inside PLACE."
    if key.startswith("mainland "):
        return "Put mainland first: it holds for all the places that are joined."
    titles = difflib.get_close_matches(key, ["land", "ocean", "cities"], 1, 0.75)
    if key:
        titles += [p.title for p in (search(text, 4) if len(key) > 3 else _loosely_meant(key))]
    if titles:
        return f"Did you mean {' or '.join(titles)}?"
    return (
        "Try land, ocean, cities, around, a continent, or the name or ISO code of a country or a "
        "state. A town has no built-in outline: draw one, or give a box:, cap: or polygon:."
    )
