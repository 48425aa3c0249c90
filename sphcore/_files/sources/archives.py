"""gzip and zip files. Only what is needed is unpacked, within a limit."""

import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, Literal
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from sphcore._errors import InputError
from sphcore._files.content.account import LimitExceeded, Notes, check_limit, quoted
from sphcore._files.content.headings import names_two_axes
from sphcore._files.sources.layer_choice import FIT, POSSIBLE, UNFIT, LayerChoice
from sphcore._files.sources.signatures import TIFF, binary_format, check_archive
from sphcore._text import listed

GZIP, ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_DAMAGED = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_DATA = re.compile(
    r".*\.(?:csv|tsv|txt|dat|wkt|snx|(?:geo|topo|nd)?jsonl?|gpx|km[lz]|osm|xml|shp|gpkg|fgb"
    r"|xls[xmb]?|ods|(?:geo)?parquet)",
    re.I | re.S,
)
_ABOUT_DATA = re.compile(r"readme|licen|copyright|.*\.(?:shp\.xml|aux\.xml|version\.txt)$", re.I)
_GRID = re.compile(r"\.(?:geo|g)?tiff?$", re.I)
_RASTER = re.compile(r"\.(?:(?:geo|g)?tiff?|asc|nc|img)$", re.I)
_FEATURES = re.compile(r"\.(?:shp|gpkg|fgb|km[lz]|(?:geo)?parquet)$", re.I)
_GTFS = {"agency.txt", "routes.txt", "trips.txt", "stop_times.txt"}
_SHAPE_WORDS = {"point": rb"(?i)point|<wpt|<Station", "polygon": rb'(?i)polygon|"rings"'}
_SHAPE_TYPES = {1: "point", 8: "point", 5: "polygon"}  # less the tens, which mark heights
_MOST_MEMBERS = 10_000
_DIRECTORY_BYTES = 50_000_000  # of a zip's end, where its files are listed
_CHUNK_BYTES = 1 << 20
_MOST_PEEKS, _PEEK_BYTES = 200, 20_000


def check_size(size: int, most: int | None, verb: str = "unpacks to more") -> None:
    if most is not None and size > most:
        shown = f"{most / 1e6:g} MB" if most >= 1e6 else f"{most:,} bytes"
        raise LimitExceeded(f"The file {verb} than the limit of {shown}.", limit=most)


@contextmanager
def _unpacking(what: str = "zip archive (or KMZ, or workbook)") -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGED:
        raise InputError(f"The {what} is damaged or cut short.") from None


def gunzip_to(file: IO[bytes], target: IO[bytes], most: int) -> None:
    _copy(gzip.GzipFile(fileobj=file), target, most, "gzip file")


def gunzip_start(file: IO[bytes]) -> bytes:
    """Unpacks enough for a signature. The file is left at its start."""
    with _unpacking("gzip file"):
        start = gzip.GzipFile(fileobj=file).read(4)
    file.seek(0)
    return start


def _copy(packed: IO[bytes] | gzip.GzipFile, target: IO[bytes], most: int, what: str) -> None:
    while True:
        with _unpacking(what):  # not the writing, as a full disk is no damage
            chunk = packed.read(_CHUNK_BYTES)
        if not chunk:
            return
        check_size(target.tell() + len(chunk), most)
        target.write(chunk)


class Zip:
    def __init__(self, file: IO[bytes], most: int) -> None:
        file.seek(max(file.seek(0, io.SEEK_END) - _DIRECTORY_BYTES, 0))
        count = file.read().count(b"PK\1\2")
        check_limit(count, _MOST_MEMBERS, "The archive has more than the limit of {limit} files.")
        with _unpacking():
            self._archive, self._most = ZipFile(file), most
        self._entries = {
            entry.filename: entry
            for entry in self._archive.infolist()
            if not re.search(r"/$|\.DS_Store$|^__MACOSX/|(?:^|/)\._", entry.filename)
        }
        self.members = list(self._entries)

    def read(self, members: Iterable[str]) -> dict[str, bytes]:
        sizes = {member: self._entries[member].file_size for member in members}
        check_size(sum(sizes.values()), self._most)
        return {member: self.start(member, size) for member, size in sizes.items()}

    def unpack(self, member: str, target: IO[bytes]) -> None:
        check_size(self._entries[member].file_size, self._most)
        _copy(self._open(member), target, self._most, "zip archive")

    def start(self, member: str, size: int = _PEEK_BYTES) -> bytes:
        with _unpacking():
            return self._open(member).read(size)

    def _open(self, member: str) -> IO[bytes]:
        entry = self._entries[member]
        if entry.flag_bits & 1:
            raise InputError("The archive is protected by a password. Unpack it first.")
        # Only these two methods unpack piecemeal, which holds an entry to its stated size.
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise InputError("The archive uses an unusual compression. Unpack it first.")
        with _unpacking():
            return self._archive.open(entry)

    def grids(self) -> list[str]:
        """The members that are TIFF files, but for overviews and masks."""
        named = [member for member in self.members if _GRID.search(member)]
        if len(self.members) == 1 and TIFF.match(self.start(self.members[0], 4)):
            return self.members
        return [member for member in named if TIFF.match(self.start(member, 4))]

    def holds_features(self) -> bool:
        """Whether a member clearly holds points or polygons, unlike the papers beside a grid."""
        choices = [LayerChoice(Notes(), shape) for shape in ("point", "polygon")]
        for member in self._data_members()[:_MOST_PEEKS]:
            fits = (self._fit(member, choice) for choice in choices)
            if _FEATURES.search(member) or (not member.lower().endswith(".xml") and FIT in fits):
                return True
        return False

    def _data_members(self) -> list[str]:
        return [
            member
            for member in self.members
            if _DATA.fullmatch(member) and not _ABOUT_DATA.match(PurePosixPath(member).name)
        ]

    def workbook_format(self) -> Literal["xlsx", "xlsb", "ods"] | None:
        if "mimetype" in self._entries and b"spreadsheet" in self.start("mimetype"):
            return "ods"
        members = set(map(str.lower, self.members))
        if "xl/workbook.xml" in members:
            return "xlsx"
        return "xlsb" if "xl/workbook.bin" in members else None

    def shapefile_parts(self, shp: str) -> dict[str, bytes]:
        """Gives the shapefile's parts by their endings."""
        names = {f"{shp[:-4]}.{end}".lower() for end in ("shp", "shx", "dbf", "prj", "cpg")}
        parts = self.read(member for member in self.members if member.lower() in names)
        return {member[-3:].lower(): data for member, data in parts.items()}

    def choose_member(self, choice: LayerChoice, notes: Notes) -> str:
        members = self._data_members()
        rasters = [member for member in self.members if _RASTER.search(member)]
        if rasters and not self.holds_features():
            binary_format(self.start(rasters[0]))  # raises, with that format's way out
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
        layers = {each[:-4] if each.lower().endswith(".shp") else each: each for each in members}
        fits = dict.fromkeys(layers, POSSIBLE)
        for name in list(layers)[:_MOST_PEEKS] if len(layers) > 1 else ():
            fits[name] = self._fit(layers[name], choice)
        member = layers[choice.choose(fits)]
        if len(layers) == 1 and not member.lower().endswith((".shp", ".kml")):
            notes.tell(f"Read {quoted(member)} from the archive.")
        return member

    def _fit(self, member: str, choice: LayerChoice) -> int:
        """Judges a member by its start."""
        start, suffix = self.start(member), PurePosixPath(member).suffix.lower()
        if suffix == ".shp":
            kind = _SHAPE_TYPES.get(int.from_bytes(start[32:36], "little") % 10, "")
            first_end = 108 + 2 * int.from_bytes(start[104:108], "big")
            return choice.fit(kind, 1 if first_end >= self._entries[member].file_size else None)
        if suffix == ".kml" and "/" not in member:
            only_links = b"<NetworkLink" in start and b"<Placemark" not in start
            return UNFIT if only_links else FIT
        if b"\0" in start or re.search(_SHAPE_WORDS[choice.shape], start):
            return POSSIBLE if b"\0" in start else FIT
        words = re.split(r'[,;|"\s]+', start[:2_000].decode(errors="replace"))
        if choice.shape == "point" and names_two_axes(words):
            return FIT
        return POSSIBLE if re.search(rb"\d\.\d{3}", start) else UNFIT
