"""Any text that is a table: chooses how its lines are split, and whether pandas helps."""

import io
import re
from itertools import islice

import numpy as np

from sphcore._files.content.account import Notes
from sphcore._files.content.table import ROOM_FOR_TITLES, Table, check_row_count
from sphcore._files.formats.delimited import find_delimiter, text_table, unquoted_lines
from sphcore._files.formats.large_text import FirstRows
from sphcore._files.formats.spaced import COMMENT
from sphcore._files.formats.wkt import lift_shapes, may_hold_shapes, restore_shapes

_LABELLED = re.compile(
    r"\b(?:(?P<lat>lat(?:itude)?)|long?|lng|longitude) ?[:=] ?"
    r"(?P<value>[-+−]?\d(?:[^\s,;)]|,(?=\d)| (?=\d+(?:\.\d+)?['′\"″])| (?=[NSEW]\b))*|nan\b)",
    re.I,
)
_LABELLED_CHARACTERS = 2_000
# Below this, floats are parsed by Python, to the last digit. It exceeds the dashboard's limit.
LARGE_LINES = 120_000
_HEAD_CHARACTERS = 40_000
_COUNTED_BYTES = 2**19  # which stay in the processor's cache


def read_text(text: str, max_sites: int, notes: Notes, data: bytes = b"") -> Table:
    """With `data`, which is all of it in UTF-8, `text` need only be the start."""
    if data and _is_rewritten(text, data):
        text, data = data.decode(), b""
    text = unquoted_lines(text)
    data = data or text.encode(errors="replace")
    line_end = "\n" if "\n" in text[:_HEAD_CHARACTERS] else "\r"
    line_count = _count_of(line_end.encode(), data)
    if line_count > max_sites + ROOM_FOR_TITLES:
        numbered = re.finditer(rb"[0-9][^\r\n]*", data)
        count = sum(1 for _ in islice(numbered, max_sites + ROOM_FOR_TITLES + 1))
        check_row_count(count - ROOM_FOR_TITLES, max_sites)
    if labelled := _labelled_table(text):
        return labelled
    plain, shapes = lift_shapes(text, max_sites)
    if shapes:
        table = text_table(plain, find_delimiter(plain), notes)
        restore_shapes(table, shapes)
        return table
    if plain != text:
        text, data = plain, plain.encode(errors="replace")
    delimiter = find_delimiter(text)
    start = text[: text.rfind(line_end, 0, _HEAD_CHARACTERS) + 1]
    if line_count >= LARGE_LINES and start.count('"') % 2 == 0:
        head = text_table(start, delimiter, notes)
        if head.rows:
            return FirstRows(head, start, data, line_count + (data[-1] != ord(line_end)), notes)
    return text_table(data.decode(), delimiter, notes)


def _is_rewritten(start: str, data: bytes) -> bool:
    is_changed = unquoted_lines(start) != start or lift_shapes(start, len(start))[0] != start
    return is_changed or _labelled_table(start) is not None or may_hold_shapes(data)


def _count_of(line_end: bytes, data: bytes) -> int:
    """Does what `data.count` does, in a quarter of its time."""
    parts = np.array_split(np.frombuffer(data, np.uint8), 1 + len(data) // _COUNTED_BYTES)
    return sum(int(np.count_nonzero(part == ord(line_end))) for part in parts)


def _labelled_table(text: str) -> Table | None:
    """Reads lines like `Paris lat: 48.85, lon: 2.35`, if most of the first ones are so."""
    head = _labelled_rows(text[:_LABELLED_CHARACTERS]).values()
    if sum(bool(lat and lon) for _, lat, lon in head) <= 0.6 * len(head):
        return None
    rows = _labelled_rows(text)
    return Table(["name", "latitude", "longitude"], list(rows.values()), list(rows))


def _labelled_rows(text: str) -> dict[int, list[str]]:
    rows = {}
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        if line.strip() and not COMMENT.match(line):
            found = list(_LABELLED.finditer(line))
            values = {bool(match["lat"]): match["value"] for match in reversed(found)}
            name = line[: found[0].start()].strip(" \t,;:(-") if found else ""
            rows[number] = [name, values.get(True, ""), values.get(False, "")]
    return rows
