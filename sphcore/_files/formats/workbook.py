"""One sheet of a workbook as a table: the one named, or the first that holds positions."""

import io
import re
import zipfile

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, check_limit
from sphcore._files.content.angles import holds_position
from sphcore._files.content.table import ROOM_FOR_TITLES, Table, check_row_count
from sphcore._files.formats.table_start import (
    HEAD_ROWS,
    Row,
    find_start,
    is_blank,
    is_named_header,
    table_of_rows,
)
from sphcore._files.formats.text import read_text
from sphcore._files.sources.isolation import reader_of
from sphcore._files.sources.layer_choice import FIT, POSSIBLE, UNFIT, LayerChoice
from sphcore._files.sources.signatures import unread
from sphcore._files.sources.source import Content
from sphcore._limits import MAX_TABLE_CELLS

_FILLED_ENTRY = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
# In an ods file, one filled row can stand for a million.
_REPEATED_ROW = re.compile(
    rb'number-rows-repeated="(\d{1,12})"[^<>]*+>(?:<table:table-cell(?:(?!value)[^<>])*+/>)*+'
    rb"<table:table-cell[^<>]*value-type"
)
# The streams that tell other old Office files from a workbook, which begin alike.
_OTHER_STREAMS = {
    "EncryptedPackage": ("an Office file with a password", "Save it without one."),
    "WordDocument": ("a Word document", "Copy its table into a CSV file."),
    "PowerPoint Document": ("a PowerPoint presentation", "Copy its table into a CSV file."),
}


def read_workbook(content: Content, choice: LayerChoice, max_sites: int, notes: Notes) -> Table:
    repeats = _REPEATED_ROW.findall(content.members.get("content.xml", b""))
    check_row_count(sum(map(int, repeats)) - ROOM_FOR_TITLES, max_sites)
    path = f"book.{content.format}"
    limits = {"rows": max_sites + ROOM_FOR_TITLES, "head": HEAD_ROWS, "entries": MAX_TABLE_CELLS}
    with reader_of("workbook", "python_calamine", {path: _checked_file(content)}) as reader:
        sheets = reader.call("sheets", path=path, limits=limits)
    heads = {name: _rows(rows[:HEAD_ROWS]) for name, rows in sheets.items()}
    fits = {name: _fit(head, choice) for name, head in heads.items() if head}
    if not fits:
        raise InputError("The workbook is empty.")
    numbered = sheets[choice.choose(fits, "sheet")]
    check_row_count(len(numbered) - ROOM_FOR_TITLES, max_sites)
    rows = _rows(numbered)
    if all(len(row.entries) == 1 for row in rows):  # a text file that was opened without splitting
        lines = {row.line: row.entries[0] for row in rows}
        text = "\n".join(lines.get(line, "") for line in range(1, rows[-1].line + 1))
        return read_text(text, max_sites, notes)
    return table_of_rows(rows, find_start(rows), notes)


def _rows(numbered: list[tuple[int, list[str]]]) -> list[Row]:
    return [Row(line, entries) for line, entries in numbered if not is_blank(entries)]


def _fit(head: list[Row], choice: LayerChoice) -> int:
    rows = [row.entries for row in head]
    if choice.shape == "polygon":
        has_polygons = any("POLYGON" in entry[:40].upper() for entries in rows for entry in entries)
        return FIT if has_polygons else UNFIT
    if not any(map(holds_position, rows)):
        return UNFIT
    return FIT if any(map(is_named_header, rows)) else POSSIBLE


def _checked_file(content: Content) -> bytes:
    if content.format == "xls":
        has_book = "Workbook".encode("utf-16-le") in content.data
        for stream, (what, advice) in _OTHER_STREAMS.items():
            if not has_book and stream.encode("utf-16-le") in content.data:
                raise unread(what, advice)
        return content.data
    # Packed again from what was unpacked within the limit, so the library cannot exceed it.
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in content.members.items():
            _check_part(data)
            archive.writestr(name or "unnamed", data)
    return packed.getvalue()


def _check_part(data: bytes) -> None:
    """The library lays a sheet out in full, so one far-off entry could take gigabytes."""
    if b"<!ENTITY" in data:
        raise InputError("The workbook defines XML entities, which are refused as unsafe.")
    entries = _FILLED_ENTRY.findall(data)
    if entries:
        letters = max({column.upper() for column, _ in entries}, key=lambda each: (len(each), each))
        width = sum((letter - 64) * 26**place for place, letter in enumerate(letters[:9][::-1]))
        cells = width * max(int(row[:12]) for _, row in entries)
        check_limit(cells, MAX_TABLE_CELLS, "A sheet spans more than the limit of {limit} cells.")
