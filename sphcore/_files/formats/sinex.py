"""The stations of a SINEX file, from its SITE/ID block."""

import re

from sphcore._errors import InputError
from sphcore._files.content.account import Notes
from sphcore._files.content.table import Table, check_row_count

_ANGLE = r"(-? ?\d{1,3})[ -]+(\d{1,2})[ -]+(\d{1,2}(?:\.\d*)?)"
# Many files stray from the fixed columns, so the position is found from the end of the line.
_POSITION = re.compile(rf"(?<![\d.-]){_ANGLE} *(?<![\d.](?=\d)){_ANGLE}(?:[ -]+[\d.*]+)?\s*$")
_DESCRIPTION = slice(21, 43)
_LONGEST_LINE = 200


def read_table(text: str, max_sites: int, notes: Notes) -> Table:
    start = re.search(r"^\+SITE/ID\b", text, re.M)
    if start is None:
        raise InputError("The file is SINEX, but has no SITE/ID block of stations.")
    end = text.find("\n-SITE/ID", start.end())
    if end < 0:
        raise InputError("The SINEX file is cut short: its SITE/ID block never ends.")
    check_row_count(text.count("\n ", start.end(), end), max_sites)
    rows, places = [], []
    lines = text[start.end() : end].split("\n")[1:]
    for number, line in enumerate(lines, text.count("\n", 0, start.end()) + 2):
        if line.startswith("*") or not line.strip():
            continue
        found = _POSITION.search(line[:_LONGEST_LINE], _DESCRIPTION.start)
        if found is None:
            notes.bad_row("row", number, "this SINEX station has no longitude and latitude.")
            continue
        description = line[_DESCRIPTION.start : min(found.start(), _DESCRIPTION.stop)]
        rows.append([line[1:5], description, _angle(found, 1), _angle(found, 4)])
        places.append(number)
    notes.tell("The file is SINEX. Its SITE/ID block gives positions to about 3 m.")
    return Table(["station", "description", "longitude", "latitude"], rows, places, lon_lat=(2, 3))


def _angle(found: re.Match[str], first: int) -> str:
    """Under 1°, the sign may stand before the minutes or the seconds."""
    written = found.string[found.start(first) : found.end(first + 2)]
    degrees, minutes, seconds = found.group(first, first + 1, first + 2)
    return f"{'-' if '-' in written else ''}{degrees.strip('- ')}:{minutes}:{seconds}"
