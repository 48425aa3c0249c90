"""gzip and zip files. Only what is needed is unpacked, in memory and within a limit."""

from __future__ import annotations

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Literal

from sphcore._errors import InputError
from sphcore._files.reading.column_names import names_two_axes
from sphcore._files.reading.layers import FIT, POSSIBLE, UNFIT, LayerChoice
from sphcore._files.reading.results import LimitExceeded, Notes, listed, quoted
from sphcore._files.reading.signatures import check_archive

_DAMAGED = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)
_DATA = re.compile(
    r".*\.(?:csv|tsv|txt|dat|wkt|snx|(?:geo|topo|nd)?jsonl?|gpx|km[lz]|osm|xml|shp|gpkg|fgb"
    r"|xls[xmb]?|ods|(?:geo)?parquet)",
    re.I | re.S,
)
_ABOUT_DATA = re.compile(r"readme|licen|copyright|.*\.(?:shp\.xml|aux\.xml|version\.txt)$", re.I)
_GTFS = {"agency.txt", "routes.txt", "trips.txt", "stop_times.txt"}
_SHAPE_WORDS = {"point": rb"(?i)point|<wpt|<Station", "polygon": rb'(?i)polygon|"rings"'}
_SHAPE_TYPES = {1: "point", 8: "point", 5: "polygon"}  # less the tens, which mark heights
_MOST_MEMBERS = 10_000
_MOST_PEEKS, _PEEK_BYTES = 200, 20_000


def size_text(count: int) -> str:
    return f"{count / 1e6:g} MB" if count >= 1e6 else f"{count:,} bytes"


def _check_unpacked_size(size: int, most: int) -> None:
    if size > most:
        raise LimitExceeded(f"The file unpacks to more than the limit of {size_text(most)}.")


@contextmanager
def _unpacking(what: str = "zip archive (or KMZ, or workbook)") -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGED:
        raise InputError(f"The {what} is damaged or cut short.") from None


def gunzip(data: bytes, most: int) -> bytes:
    with _unpacking("gzip file"):
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(most + 1)
    _check_unpacked_size(len(unpacked), most)
    return unpacked


class Zip:
    def __init__(self, data: bytes, most: int) -> None:
        if data.count(b"PK\1\2") > _MOST_MEMBERS:
            raise LimitExceeded(f"The archive has more than the limit of {_MOST_MEMBERS:,} files.")
        with _unpacking():
            self._archive, self._most = zipfile.ZipFile(io.BytesIO(data)), most
        self._entries = {
            entry.filename: entry
            for entry in self._archive.infolist()
            if not re.search(r"/$|\.DS_Store$|^__MACOSX/|(?:^|/)\._", entry.filename)
        }
        self.members = list(self._entries)

    def read(self, members: Iterable[str]) -> dict[str, bytes]:
        sizes = {member: self._entries[member].file_size for member in members}
        _check_unpacked_size(sum(sizes.values()), self._most)
        return {member: self._start(member, size) for member, size in sizes.items()}

    def _start(self, member: str, size: int = _PEEK_BYTES) -> bytes:
        entry = self._entries[member]
        if entry.flag_bits & 1:
            raise InputError("The archive is protected by a password. Unpack it first.")
        # Only these two methods unpack piecemeal, which holds an entry to its stated size.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("The archive uses an unusual compression. Unpack it first.")
        with _unpacking():
            return self._archive.open(entry).read(size)

    def workbook_format(self) -> Literal["xlsx", "xlsb", "ods"] | None:
        if "mimetype" in self._entries and b"spreadsheet" in self._start("mimetype"):
            return "ods"
        members = set(map(str.lower, self.members))
        if "xl/workbook.xml" in members:
            return "xlsx"
        return "xlsb" if "xl/workbook.bin" in members else None

    def shapefile_parts(self, shp: str) -> dict[str, bytes]:
        """By their endings."""
        names = {f"{shp[:-4]}.{end}".lower() for end in ("shp", "shx", "dbf", "prj", "cpg")}
        parts = self.read(member for member in self.members if member.lower() in names)
        return {member[-3:].lower(): data for member, data in parts.items()}

    def choose_member(self, choice: LayerChoice, notes: Notes) -> str:
        members = [
            member
            for member in self.members
            if _DATA.fullmatch(member) and not _ABOUT_DATA.match(PurePosixPath(member).name)
        ]
        if not any(member.lower().endswith((".shp", ".gpkg")) for member in members):
            check_archive(self.members)
        if not members and len(self.members) != 1:
            held = listed([quoted(member) for member in self.members], most=5) or "nothing"
            raise InputError(f"The archive holds no file of a format that is read, only {held}.")
        members = members or self.members
        files = {PurePosixPath(member).name.lower() for member in members}
        if "stops.txt" in files and files & _GTFS:
            notes.tell("The archive is a GTFS feed, whose stops are the sites.")
            members = [member for member in members if member.lower().endswith("stops.txt")]
            members = [each for each in members if "_stops" not in each.lower()] or members
        # A KMZ's document is at its root; the others are legends and overlays that it links to.
        if any(member.lower().endswith(".kml") for member in members):
            members.sort(key=lambda member: ("/" in member, member.lower() != "doc.kml"))
        layers = {_layer_name(member): member for member in members}
        fits = dict.fromkeys(layers, POSSIBLE)
        for name in list(layers)[: _MOST_PEEKS * (len(layers) > 1)]:
            fits[name] = self._fit(layers[name], choice)
        member = layers[choice.choose(fits)]
        if len(layers) == 1 and not member.lower().endswith((".shp", ".kml")):
            notes.tell(f"Read {quoted(member)} from the archive.")
        return member

    def _fit(self, member: str, choice: LayerChoice) -> int:
        """Going by its start."""
        start, suffix = self._start(member), PurePosixPath(member).suffix.lower()
        if suffix == ".shp":
            return choice.fit(_SHAPE_TYPES.get(int.from_bytes(start[32:36], "little") % 10, ""))
        if suffix == ".kml" and "/" not in member:
            only_links = b"<NetworkLink" in start and b"<Placemark" not in start
            return UNFIT if only_links else FIT
        if b"\0" in start or re.search(_SHAPE_WORDS[choice.shape], start):
            return POSSIBLE if b"\0" in start else FIT
        words = re.split(r'[,;|"\s]+', start[:2_000].decode(errors="replace"))
        if choice.shape == "point" and names_two_axes(words):
            return FIT
        return POSSIBLE if re.search(rb"\d\.\d{3}", start) else UNFIT


def _layer_name(member: str) -> str:
    return member[:-4] if member.lower().endswith(".shp") else member
