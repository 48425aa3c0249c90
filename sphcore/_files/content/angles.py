"""One entry of text as an angle, or as a pair of them."""

import re
from typing import Literal, NamedTuple

Axis = Literal["lat", "lon"]
Unit = Literal["degrees", "hours"]

_NULLS = {"", "\\n", "na", "n/a", "n.a.", "#n/a", "<na>", "null", "none", "nil", "unknown"}
_NULLS |= {"-", "--", "---", "–", "—", "?", ".", "missing", "point empty", "(null)"}
_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑－", "-")
    | dict.fromkeys("º˚⁰*度", "°")
    | dict.fromkeys("′’‘´`ʹʼ分", "'")
    | dict.fromkeys("″”“ʺ秒", '"')
    | dict.fromkeys("\xa0\u202f\u2009\u2007\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"ʰ": "h", "ᵐ": "m", "ˢ": "s"}
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)
_UNSIGNED = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
DECIMAL = re.compile(rf"[-+]?{_UNSIGNED}(?:[eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"-?[1-9]\d{0,2}(?:(?:'\d{3})+|(?:,\d{3}){2,})(?:\.\d+)?", re.ASCII)
_FORTRAN = re.compile(r"[-+]?\d?\.\d+[dD][-+]\d\d", re.ASCII)
# O is Ost (east) or ouest and oeste (west); straight after a digit it is a mistyped zero.
_HEMISPHERE = r"(?:(?i:north|south|east|west|[NSEW])|(?<![\d.])O)"
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<=\d)(?:Â°|o(?= ?\d))", "°"),
        (r"(?<=[°']),(?= )|(?<=[NSEW])\.$", ""),
        (r"([°'\"ms])(\.\d+)", r"\2\1"),  # surveyors put the mark before the decimals: 12".5
        (r"^(\d{1,3})\.(\d\d)\.(\d\d(?:[.,]\d+)? ?[NSEW])$", r"\1 \2 \3"),
        (r"^(\d{1,3})([NSEW])(\d\d'.*)", r"\2\1°\3"),
        (r"(?<=[\d°'\" ])([NZ])\.?B\.?$", lambda m: "NS"[m[1] == "Z"]),  # Dutch
        (r"(?<=[\d°'\" ])([OW])\.?L\.?$", lambda m: "EW"[m[1] == "W"]),
        (r"(?<=[°'\"]) ?L$", "E"),  # Portuguese leste
        (r"(?i)(?:nord|norte|noord|с\.? ?ш\.?)$|^北[纬緯]", "N"),
        (r"(?i)(?:s[uü]d|su[rl]|zuid|ю\.? ?ш\.?)$|^南[纬緯]", "S"),
        (r"(?i)(?:ouest|oeste|ovest|з\.? ?д\.?)$|^西[经経經]", "W"),
        (r"(?i)(?<![a-z])(?:o?ost|l?este?|в\.? ?д\.?)$|^[东東][经経經]", "E"),
    )
]
_ANGLE = re.compile(
    rf"""(?P<before>{_HEMISPHERE})?\ ?(?P<sign>[-+])?\ ?
    (?P<whole>{_UNSIGNED})
    (?:\ ?(?P<unit>°|(?i:deg(?:rees?)?|[dh]))|(?=[-:\ ]\ ?\d)|(?=\ ?{_HEMISPHERE}?$))
    (?:[-:\ ]{{0,2}}(?P<minutes>{_UNSIGNED})
        (?:\ ?(?:'(?!')|min(?:utes?)?|(?P<letters>m))|(?=[-:\ ]\ ?\d)|(?=\ ?{_HEMISPHERE}?$))
        (?:[-:\ ]{{0,2}}(?P<seconds>{_UNSIGNED})(?:\ ?(?:"|''?|sec(?:onds?)?|(?(letters)s|(?!))))?)?
    )?
    \ ?(?P<after>{_HEMISPHERE})?""",
    re.VERBOSE | re.ASCII,
)
_WKT_POINT = re.compile(
    r"(?:SRID=\d+;\s*)?(?:MULTI)?POINT\s*(?:ZM|Z|M)?\s*\(+\s*([^\s,()]+)[\s,]+([^\s,()]+)"
    r"[^(),]*\)+",
    re.I,
)
R_POINT = re.compile(r"c\( ?([-+\d.eE]+), ?([-+\d.eE]+)(?:, ?[-+\d.eE]+){0,2} ?\)")  # x, y
# Latitude, longitude, height and accuracy, as ODK, KoboToolbox and SurveyCTO write them.
_GEOPOINT = re.compile(r"(-?\d+\.\d+) (-?\d+\.\d+) -?[\d.]+(?:[eE]-?\d+)? [\d.]+;?", re.ASCII)
_SHAPE = re.compile(
    r"\s*(?:SRID=\d+;\s*|<[^<>\s]+>\s*)?(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r"\s*(?:ZM|Z|M)?\s*(?:EMPTY|\([\s(]*(?:[-+.\d]|MULTI|POINT|LINE|POLY|GEOM))",
    re.I,
)
_GEOJSON_POINT = re.compile(r'(?=\{.*"Point").*"coordinates": ?\[ ?([^\s,]+), ?([^\s,\]]+).*')
_ISO_6709 = re.compile(
    r"([-+])(\d{2}(?:\d\d){0,2}(?:\.\d+)?)([-+])(\d{3}(?:\d\d){0,2}(?:\.\d+)?)"
    r"(?:[-+]\d+(?:\.\d+)?)?(?:CRS[\w:]+)?/?",
    re.ASCII,
)
_X_FIRST = (_WKT_POINT, _GEOJSON_POINT, R_POINT)
_DECIMAL_PAIR = re.compile(r"(-?\d+\.\d+)(?:, ?| )(-?\d+\.\d+)", re.ASCII)  # a short cut
_DECIMAL_DEGREES = re.compile(r"-?\d{1,3}\.\d+°", re.ASCII)  # another
_CODE = re.compile(r"[NSEWO]\d+|\d+[dh]", re.I)
_LONGEST_ENTRY = 160  # characters; nothing longer is a position


class Angle(NamedTuple):
    value: float  # in the unit it was written in
    axis: Axis | None = None  # where a hemisphere letter shows it
    unit: Unit | None = None
    sexagesimal: bool = False
    letter: str = ""  # the sign of an angle lettered O is left to its column


def plain(text: str) -> str:
    """`text` with typographic signs and spaces replaced by those on a keyboard."""
    return (text if text.isascii() else text.translate(_PLAIN_SIGNS)).strip()


def is_null(text: str) -> bool:
    return text.strip().lower() in _NULLS


def is_value(text: str) -> bool:
    """Whether an entry stands for a number, be it a missing or an invalid one."""
    return is_numeric(text) or is_null(text) or is_not_finite(text)


def is_not_finite(text: str) -> bool:
    return text.strip().lower().lstrip("+-") in ("nan", "inf", "infinity")


def is_precise(text: str) -> bool:
    """Whether an entry is a number with more to it than a count or a year has."""
    return is_numeric(text) and not plain(text).lstrip("+-").isdigit()


def parse_angle(text: str) -> Angle | None:
    """A decimal number, or degrees (or hours), minutes and seconds. None for anything else."""
    if _DECIMAL_DEGREES.fullmatch(text):
        return Angle(float(text[:-1]), unit="degrees")
    # Spreadsheets keep a number as text with a leading apostrophe, or as ="12.5".
    text = plain(text)
    if text.startswith(("'", '="')):
        text = text.removeprefix("=").strip(text.removeprefix("=")[0])
    if len(text) > _LONGEST_ENTRY:
        return None
    if DECIMAL.fullmatch(text):
        return Angle(_number(text))
    if _GROUPED.fullmatch(text):  # too large for degrees, but a number all the same
        return Angle(float(re.sub("[',]", "", text)))
    if _FORTRAN.fullmatch(text):
        return Angle(float(text.upper().replace("D", "E")))
    text = " ".join(text.split())
    match = _ANGLE.fullmatch(text)
    if match is None and any(map(str.isdigit, text[:4])):
        for pattern, replacement in _RESPELLINGS:
            text = pattern.sub(replacement, text)
        match = _ANGLE.fullmatch(text)
    if match is None or (match["before"] and match["after"]):
        return None
    letter, parts = _letter_and_parts(match)
    axis: Axis | None = "lat" if letter in "NS" else "lon" if letter in "EWO" else None
    if "-" in text[1:] and len(parts) > 1 and axis is None:
        return None  # a date or a range
    if match["sign"] == "-" and letter in "NE":
        return None  # sign and letter contradict each other
    numbers = [_number(part) for part in parts]
    # 60 itself is let through: rounded seconds often reach it.
    if any(number % 1 for number in numbers[:-1]) or any(number > 60 for number in numbers[1:]):
        return None
    size = sum(number / 60**place for place, number in enumerate(numbers))
    value = -size if match["sign"] == "-" or letter in "SW" else size
    unit: Unit = "hours" if match["unit"] in ("h", "H") else "degrees"
    return Angle(value, axis, unit if match["unit"] else None, len(parts) > 1, letter.strip())


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _letter_and_parts(match: re.Match[str]) -> tuple[str, list[str]]:
    """Beside a hemisphere letter, one number may be DDMM or DDMMSS, either with decimals."""
    letter = (match["before"] or match["after"] or " ")[0].upper()
    parts = [part for part in match.group("whole", "minutes", "seconds") if part]
    if letter == " " or len(parts) > 1 or match["unit"]:
        return letter, parts
    width = 2 if letter in "NS" else 3
    degrees, rest = parts[0][:width], parts[0][width:]
    extra = len(re.split("[.,]", parts[0])[0]) - width
    return letter, {2: [degrees, rest], 4: [degrees, rest[:2], rest[2:]]}.get(extra, parts)


def split_pair(text: str) -> tuple[str, str] | None:
    """Both coordinates from one entry, as text. WKT and ISO 6709 give latitude first, lettered."""
    if simple := _DECIMAL_PAIR.fullmatch(text) or _GEOPOINT.fullmatch(text.strip()):
        return simple[1], simple[2]
    text = plain(text)
    if len(text) > _LONGEST_ENTRY or DECIMAL.fullmatch(text.replace(",", ";")):
        return None
    if point := next(filter(None, (form.fullmatch(text) for form in _X_FIRST)), None):
        return point[2], point[1]
    if packed := _ISO_6709.fullmatch(text):
        return packed[2] + "NS"[packed[1] == "-"], packed[4] + "EW"[packed[3] == "-"]
    if re.fullmatch(r"[-+]?\d+,\d+|\d+/\d+", text):
        return None  # a decimal comma, or a fraction
    # The same position may follow in another notation, as it does on Wikipedia.
    text = re.sub(r"(?<=[EW]) +[(/].*[NS].*", "", text).removeprefix("geo:").strip("()[] ")
    for separator in (r"\s*[;/|]\s*", r"\s*,\s+", ",", r"\s+"):
        parts = re.split(separator, text)
        with_height = len(parts) == 3 and all("." in part for part in parts[:2])
        if (len(parts) == 2 or with_height) and all(map(parse_angle, parts)):
            unmarked_minutes = separator == r"\s+" and parts[0].lstrip("+-").rstrip("°").isdigit()
            if not (unmarked_minutes and parse_angle(text)):
                return parts[0], parts[1]
    return _split_alike(text)


def _split_alike(text: str) -> tuple[str, str] | None:
    """The one cut that leaves two angles of the same style, as in `N 48 51.4 E 2 21.1`."""
    if not text or not (text[0].isdigit() or text[0] in "+-NSEW") or parse_angle(text):
        return None
    cuts = []
    for gap in re.finditer(r",? +|(?<=[NSEW])(?=\d)|(?<=[\d'\"°])(?=[NSEW]\d)", text):
        halves = text[: gap.start()], text[gap.end() :]
        first = parse_angle(halves[0])
        second = first and parse_angle(halves[1])
        if first and second:
            lettered = {first.axis, second.axis} == {"lat", "lon"}
            unlettered = first.axis is second.axis is None
            if lettered or (unlettered and first.sexagesimal and second.sexagesimal):
                cuts.append(halves)
    if len(cuts) > 1:
        cuts = [cut for cut in cuts if len({len(re.findall(_UNSIGNED, half)) for half in cut}) == 1]
    return cuts[0] if len(cuts) == 1 else None


def is_latitude_first(text: str) -> bool:
    """Whether the entry's format settles the order in which `split_pair` gives its halves."""
    return any(form.fullmatch(plain(text)) for form in (*_X_FIRST, _ISO_6709))


def is_geopoint(text: str) -> bool:
    return _GEOPOINT.fullmatch(text.strip()) is not None


def is_shape(text: str) -> bool:
    """Whether an entry begins as WKT does."""
    return _SHAPE.match(text[:_LONGEST_ENTRY]) is not None


def fault_of(text: str) -> str:
    """Why an entry that has the form of an angle is none, to follow a colon; else nothing."""
    match = _ANGLE.fullmatch(" ".join(plain(text[:_LONGEST_ENTRY]).split()))
    if match is None:
        return ""
    letter, parts = _letter_and_parts(match)
    for name, part in zip(("minutes", "seconds"), parts[1:], strict=False):
        if _number(part) > 60:
            return f"its {name} pass 59"
    return "its sign contradicts its letter" if match["sign"] == "-" and letter in "NE" else ""


def is_numeric(text: str) -> bool:
    """Whether an entry is plainly a number: S1 or N12 is more often a name than an angle."""
    return parse_angle(text) is not None and not _CODE.fullmatch(text.strip())


def holds_position(entries: list[str]) -> bool:
    """Whether a row has two numbers, or a pair or a shape in one entry, and so may be data."""
    numbers = 0
    for entry in entries:
        numbers += parse_angle(entry) is not None
        if numbers == 2:
            return True
    return any(map(split_pair, entries)) or any(map(is_shape, entries))
