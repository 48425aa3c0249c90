"""Text in which each line labels its own values: `Paris lat: 48.85, lon: 2.35`."""

import io
import re

from sphcore._files.content.table import Table
from sphcore._files.formats.spaced import COMMENT

_LABELLED = re.compile(
    r"\b(?:(?P<lat>lat(?:itude)?)|long?|lng|longitude) ?[:=] ?"
    r"(?P<value>[-+−]?\d(?:[^\s,;)]|,(?=\d)| (?=\d+(?:\.\d+)?['′\"″])| (?=[NSEW]\b))*|nan\b)",
    re.I,
)
_HEAD_CHARACTERS = 2_000


def labelled_table(text: str) -> Table | None:
    """None unless most of the first lines are of this form."""
    head = _rows(text[:_HEAD_CHARACTERS]).values()
    if sum(bool(lat and lon) for _, lat, lon in head) <= 0.6 * len(head):
        return None
    rows = _rows(text)
    return Table(["name", "latitude", "longitude"], list(rows.values()), list(rows))


def _rows(text: str) -> dict[int, list[str]]:
    rows = {}
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        if line.strip() and not COMMENT.match(line):
            found = list(_LABELLED.finditer(line))
            values = {bool(match["lat"]): match["value"] for match in reversed(found)}
            name = line[: found[0].start()].strip(" \t,;:(-") if found else ""
            rows[number] = [name, values.get(True, ""), values.get(False, "")]
    return rows
