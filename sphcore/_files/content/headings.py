"""What a column's heading says about it, in the common languages."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise


def words(name: str) -> tuple[str, ...]:
    """Lower-case words without accents: `decimalLatitude (°)` gives decimal, latitude."""
    return _words(name[:200])


@lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    bare = re.sub(r"\bR\. ?A\b", "RA", bare, flags=re.I)
    bare = re.sub(r"(?i)\b(vi|kinh)[ _]đo", r"\1đo", bare)
    bare = re.sub("([纬緯经経經]度)", r" \1 ", bare)  # these scripts put no space between words
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", bare)
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def _vocabulary(text: str) -> tuple[str, ...]:
    return tuple("".join(words(word)) for word in text.split())


_ROLES = {
    "lat": _vocabulary(
        "latitude lat lati latitud latitudine lattitude latitute breite breitengrad breedte "
        "breedtegraad breddegrad bredde leveysaste szerokość šířka szélesség enlem lintang "
        "широта πλάτος 纬度 緯度 위도 stla evla reclat ylat geobreite breddgrad "
        "العرض vĩđộ 北緯 北纬 南緯 南纬 noorderbreedte zuiderbreedte"
    ),
    "lon": _vocabulary(
        "longitude lon long lng longi longitud longitudine longtitude longitute länge laenge "
        "längengrad laengengrad lengte lengtegraad lengdegrad længdegrad lengde pituusaste "
        "długość délka hosszúság boylam bujur долгота довгота μήκος 经度 経度 經度 경도 stlo evlo "
        "reclong xlong xlon geolaenge längdgrad الطول kinhđộ 東経 东经 "
        "西経 西经 oosterlengte westerlengte"
    ),
    "ra": _vocabulary("ra raj radeg rah ascension rightascension rektaszension α"),
    "dec": _vocabulary("dec decl de ded dej decj dedeg decdeg declination deklination δ"),
    "x": _vocabulary("x xcoord easting rechtswert east"),
    "y": _vocabulary("y ycoord northing hochwert north"),
    "z": _vocabulary("z zcoord"),
    "pair": _vocabulary(
        "coordinates coordinate coords coord position pos location loc geometry geom wkt point "
        "geopoint geolocation gps koordinaten coordonnées coordenadas координаты latlon latlng "
        "latlong lonlat lnglat longlat"
    ),
}
# Words that leave a coordinate's meaning as it is; any other word may mark a decoy.
_NEUTRAL = _vocabulary(
    "deg degree degrees decimal dec dd dms d in wgs 84 4326 n e s w north east south west "
    "geo geodetic geographic geografische geographische geograficzna gps grad grados graus "
    "site station sta location position coord coords coordinate coordinates geometry point "
    "j 2000 icrs h hms hours hour hr hrs rad radians right m km ecef value geogr"
)
_NEVER = _vocabulary(
    "err error errors sigma sig std sd uncertainty unc accuracy precision resolution delta "
    "diff offset pm rate velocity name flag span"
)
# Before "latitude", these make another quantity of it.
_FUNCTIONS = {"co", "cos", "sin", "tan", "cosine", "sine"}
# What stands beside a coordinate, and is none.
_QUANTITIES = _vocabulary(
    "colat colatitude cos sin tan temp temperature temperatur elev elevation alt altitude "
    "height höhe depth mag magnitude speed velocity pressure humidity rain rainfall precip "
    "precipitation azimuth bearing heading distance dist radius area price cost population "
    "weight age year time score err error"
)
_AFFIXED = re.compile(
    r"(?:[a-z]*(latitude|longitude)[a-z]*)"
    r"|(?:(?:[gsc]|geo|sta|site|stn|gps|dec|obs)?(lat|long?|lng)(?:d|dd|deg|dec|dms|rad|wgs)?)"
)
O_IS_EAST = {"lange", "laenge", "langengrad", "laengengrad", "lengte", "lengtegraad"}
_BACKWARDS = {
    "lat": _vocabulary(
        "s south southern sur sul sud süd südl südliche zuid zuiderbreedte südbreite syd "
        "południowa южная 南緯 南纬"
    ),
    "lon": _vocabulary(
        "w west western oeste ouest ovest westl westliche westerlengte vest zachodnia западная "
        "西経 西经"
    ),
}
_FORWARDS = _vocabulary(
    "n north nord norte noord nördl nördliche e east est este leste ost oost östl östliche m"
)
MINUTES = re.compile(r"(?:lat|long?|ra|dec?)?(?:m|mins?|minut[a-z]*)")
SECONDS = re.compile(r"(?:lat|long?|ra|dec?)?(?:s|se[ck]s?|se[ckg][ou]nd[a-z]*)")
_LABELS = _vocabulary(
    "name stationname sitename station site label title nom nombre nome naam navn nazwa název "
    "bezeichnung название имя 名称 名前 이름 placename place city ort ville ciudad town airport "
    "namn 站名 город όνομα sta stn code ident id key"
)
_PEOPLE = _vocabulary(
    "population pop people persons inhabitants residents einwohner bevölkerung habitants "
    "población habitantes população popolazione население 人口"
)
_WEIGHTS = _PEOPLE + _vocabulary("weight weights gewicht poids peso")
_NO_HEAD_COUNT = _vocabulary(
    "density dens rank growth class share percent pct rate per weight k m mn thousand thousands "
    "million millions 000 000s 1000 1000s"
)
_CENSUS_WORD = re.compile(
    r"(?:tot\w*)?po[pb](?:tot\w*|est\w*)?|personas|pessoas|moradores|einw|ewz|inw(?:oners)?|befolk\w*"
    r"|p1_001n|p0010001|b0100[13]_?001e?|tot_p(?:_p)?|t_tl|all[ _]ages"
)
_NO_CENSUS_COUNT = {*_NO_HEAD_COUNT, "year", "source", "sqmi", "sqkm", "km", "min", "max"}
_CODES = _vocabulary("id fid objectid gid index no nr code key zip postcode phone year")


def _rank(name: str, role: str) -> int | None:
    """0 for a plain name, more for each word that qualifies it, None if it is not of this role."""
    parts = words(name)
    hit = next((word for word in parts if word in _ROLES[role]), None)
    if hit is None and role in ("lat", "lon"):
        for word in parts:
            match = _AFFIXED.fullmatch(word)
            if match and (match[1] or match[2]) in _ROLES[role] and not _is_derived(word):
                hit = word
    if hit is None or set(parts).intersection(_NEVER) or len(parts) > 8:
        return None
    if _FUNCTIONS.intersection(parts[: parts.index(hit)][-1:]) or {"cos", "sin"} & set(parts):
        return None
    others = [word for word in parts if word != hit and word not in _NEUTRAL]
    if role in ("lat", "lon"):
        other_axis = _ROLES["lon" if role == "lat" else "lat"]
        is_bound = "min" in others or "max" in others  # of a box, whose centre is the better site
        return None if any(word in other_axis for word in others) else len(others) + is_bound
    # These names are short, and so are words of other names too.
    if hit in ("de", "east", "north") and hit != parts[0]:
        return None
    return None if len(others) > (role in "xyz") else len(others)


def _is_derived(word: str) -> bool:
    return word.startswith(("colat", "coslat", "sinlat", "coslon", "sinlon"))


def is_colatitude(name: str) -> bool:
    return "".join(words(name)).startswith("colat")


def names_another_quantity(name: str) -> bool:
    return is_colatitude(name) or any(w in _QUANTITIES or _is_derived(w) for w in words(name))


def power_of_ten(name: str) -> int:
    """By how many places a name such as `latitudeE7` says that the point was moved."""
    parts = words(name)
    marked = [int(n) for e, n in pairwise(parts) if e == "e" and n in ("5", "6", "7")]
    return marked[0] if marked else 6 * any(word.startswith("microdeg") for word in parts)


def columns_named(names: Sequence[str], role: str) -> list[tuple[int, int]]:
    """The rank and index of each column of this role, the plainest name first."""
    ranks = [(_rank(name, role), column) for column, name in enumerate(names)]
    found = {column: rank for rank, column in ranks if rank is not None}
    return sorted(
        (rank, column)
        for column, rank in found.items()
        if not (column - 1 in found and _names_a_sixtieth(names[column]))
    )


def _names_a_sixtieth(name: str) -> bool:
    return any(form.fullmatch(word) for word in words(name) for form in (MINUTES, SECONDS))


def counts_backwards(name: str, role: str) -> bool:
    """Whether a name says that its latitudes count southward, or its longitudes westward."""
    parts = set(words(name))
    if "o" in parts and role == "lon":
        parts.add("e" if parts & O_IS_EAST else "w")
    return bool(parts.intersection(_BACKWARDS[role])) and not parts.intersection(_FORWARDS)


def qualifiers(name: str) -> set[str]:
    """The words that tell `start_lat` from `end_lat`."""
    axes = {word for role in ("lat", "lon", "x", "y", "z") for word in _ROLES[role]}
    return set(words(name)).difference(_NEUTRAL, axes)


def names_two_axes(entries: Sequence[str]) -> bool:
    return names_degrees(entries) or _names_both(entries, "x", "y")


def names_degrees(entries: Sequence[str]) -> bool:
    """Whether two names are those of angles, and not x and y, which may be anything."""
    return _names_both(entries, "lat", "lon") or _names_both(entries, "ra", "dec")


def _names_both(entries: Sequence[str], first: str, second: str) -> bool:
    return bool(columns_named(entries, first) and columns_named(entries, second))


def names_an_axis(entries: Sequence[str]) -> bool:
    return any(rank == 0 for role in ("lat", "lon") for rank, _ in columns_named(entries, role))


def names_a_pair(name: str) -> bool:
    return _rank(name, "pair") is not None or latitude_comes_first(name) is not None


def latitude_comes_first(text: str) -> bool | None:
    """The order in a list such as `lon, lat, depth`. Prose ("latitude and longitude") has none."""
    joined = re.sub(r"(?i)\b(lat|long?|lng)(lat|long?|lng)\b", r"\1 \2", text)
    parts = [word for word in words(joined) if word not in _NEUTRAL and not word.isdigit()]
    for first, second in pairwise(parts):
        if first in _ROLES["lat"] and second in _ROLES["lon"]:
            return True
        if first in _ROLES["lon"] and second in _ROLES["lat"]:
            return False
    return None


def is_known_word(word: str) -> bool:
    return any(word in known for known in (_ROLES["lat"], _ROLES["lon"], _LABELS))


def is_plain_label(name: str) -> bool:
    """`name` and `station`, as against `country_name` and `city`."""
    return "".join(words(name)) in _LABELS[: _LABELS.index("placename")]


def label_columns(names: Sequence[str]) -> list[int]:
    """Columns that may name the sites, the likeliest first."""
    ranked = []
    for column, name in enumerate(names):
        parts = words(name)
        if "".join(parts) in _LABELS:
            ranked.append((float(_LABELS.index("".join(parts))), column))
        elif "name" in parts or parts[-1:] == ("label",):
            ranked.append((_LABELS.index("placename") + 0.5, column))
        elif parts and all(word in _LABELS for word in parts):
            ranked.append((_LABELS.index("code"), column))
    return [column for _, column in sorted(ranked)]


def weight_columns(names: Sequence[str]) -> list[int]:
    exact = [column for column, name in enumerate(names) if "".join(words(name)) in _WEIGHTS]
    derived = {"density", "rank", "growth", "year", "class", "source"}
    return exact or [
        column
        for column, name in enumerate(names)
        if set(words(name)).intersection(_WEIGHTS) and not derived.intersection(words(name))
    ]


def names_people(name: str) -> bool:
    """Whether a column so named counts people one by one."""
    parts = {*words(name), *re.findall(r"\d+s?", name)}
    return not parts.isdisjoint(_PEOPLE) and parts.isdisjoint(_NO_HEAD_COUNT) and "%" not in name


def people_columns(names: Sequence[str]) -> list[int]:
    """Finds columns that may count people, the likeliest first. Censuses shorten headings."""
    found = [
        column
        for column, name in enumerate(names)
        if (names_people(name) or any(map(_CENSUS_WORD.fullmatch, [*words(name), name.casefold()])))
        and _NO_CENSUS_COUNT.isdisjoint(words(name))
    ]
    return sorted(found, key=lambda column: len(set(words(names[column])) - {"total", "tot"}))


def names_a_code(name: str) -> bool:
    return not set(words(name)).isdisjoint(_CODES)
