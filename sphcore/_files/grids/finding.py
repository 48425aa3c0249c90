"""Finds the GeoTIFF in a path, in bytes, or in a zip or gzip file, with its side-car files."""

import io
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from sphcore._files.content.account import Notes, Offer, quoted
from sphcore._files.sources.archives import GZIP, ZIP, Zip, check_size, gunzip_start, gunzip_to
from sphcore._files.sources.isolation import IsolatedReader, unpacking
from sphcore._files.sources.layer_choice import FIT, POSSIBLE, LayerChoice
from sphcore._files.sources.signatures import TIFF
from sphcore._files.sources.source import Source
from sphcore._limits import MAX_GRID_BYTES
from sphcore._text import listed

_SIDECAR_BYTES = 5_000_000  # an .aux.xml may hold a histogram
# By what each holds, in the order in which GDAL looks for them.
_SIDECARS = {
    "world": ("{stem}.tfw", "{name}w", "{stem}.wld"),
    "prj": ("{stem}.prj",),
    "aux": ("{name}.aux.xml",),
    "mask": ("{name}.msk",),
}
_MEMORY, _SECONDS = 2_500_000_000, 600  # for the largest grid, in the largest pieces
_GDAL_SETTINGS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",  # so it sees no side-car
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GDAL_CACHEMAX": "128",  # MB
    "GDAL_NUM_THREADS": "2",
    "GTIFF_POINT_GEO_IGNORE": "NO",
    "GTIFF_IGNORE_READ_ERRORS": "NO",
}
_LIKE_A_PICTURE = re.compile(r"colou?r|preview|thumb|browse|quicklook", re.I)


class Sidecar(NamedTuple):
    name: str
    text: str


class GridFile(NamedTuple):
    reader: IsolatedReader
    path: str  # absolute, and on this machine
    name: str
    sidecars: dict[str, Sidecar]  # by their keys in `_SIDECARS`


@contextmanager
def grid_file(
    source: Source, name: str, max_bytes: int | None, choice: LayerChoice, notes: Notes
) -> Iterator[GridFile | None]:
    """Gives None if the source holds no grid, or if something else in it is to be read."""
    with ExitStack() as stack:
        found, most = None, max_bytes or MAX_GRID_BYTES
        with unpacking("grid"):
            if file := _opened(source, max_bytes):
                found = _find(stack.enter_context(file), name, most, stack, choice, notes)
        yield found


def _opened(source: Source, max_bytes: int | None) -> IO[bytes] | None:
    """None leaves a fault to the other readers, which have words for it."""
    if isinstance(source, bytes):
        check_size(len(source), max_bytes, "is larger")
        return io.BytesIO(source)
    if not isinstance(source, str | os.PathLike):
        return None
    path = os.path.expanduser(source)  # noqa: PTH111 (never raises)
    is_readable = os.path.isfile(path) and os.access(path, os.R_OK)  # noqa: PTH113
    return Path(path).open("rb") if is_readable else None


def _find(
    file: IO[bytes], name: str, most: int, stack: ExitStack, choice: LayerChoice, notes: Notes
) -> GridFile | None:
    start = file.read(4)
    file.seek(0)
    if start.startswith(ZIP):
        archive = Zip(file, most)
        member = _choose(archive, choice, notes)
        if member is None:
            return None
        reader = stack.enter_context(_new_reader())
        with (reader.folder / "grid.tif").open("wb") as copy:
            archive.unpack(member, copy)
        sidecars = {
            kind: Sidecar(PurePosixPath(each).name, _text(archive.start(each, _SIDECAR_BYTES)))
            for kind, each in _sidecars_among(archive.members, member)
        }
        return GridFile(reader, copy.name, PurePosixPath(member).name, sidecars)
    is_packed = start.startswith(GZIP)
    if not TIFF.match(gunzip_start(file) if is_packed else start):
        return None
    path = Path(file.name).absolute() if hasattr(file, "name") else None
    sidecars = _sidecars_beside(path, is_packed) if path else {}
    reader = stack.enter_context(_new_reader())
    # GDAL gives /vsi… a meaning of its own, and takes only names that are valid Unicode.
    if is_packed or not path or str(path).startswith("/vsi") or not str(path).isprintable():
        with (reader.folder / "grid.tif").open("wb") as copy:
            if is_packed:
                gunzip_to(file, copy, most)
            else:
                shutil.copyfileobj(file, copy)
        path = Path(copy.name)
    return GridFile(reader, str(path), name, sidecars)


def _new_reader() -> IsolatedReader:
    advice = "Download or save it again."
    return IsolatedReader("GeoTIFF", "rasterio", _MEMORY, _SECONDS, advice, _GDAL_SETTINGS)


def _choose(archive: Zip, choice: LayerChoice, notes: Notes) -> str | None:
    grids, layer = archive.grids(), choice.asked
    if not grids or archive.workbook_format():
        return None
    names = {name.casefold() for grid in grids for name in (grid, PurePosixPath(grid).stem)}
    if str(layer).strip().casefold() not in names and archive.holds_features():
        if layer is None:
            shown = listed([quoted(grid, most=80) for grid in grids], most=3)
            notes.warn(f"The archive also holds a grid, which was not read: {shown}.")
            notes.offer(Offer("layer", grids[0], "read the grid"))
        return None
    member = choice.choose({g: POSSIBLE if _LIKE_A_PICTURE.search(g) else FIT for g in grids})
    if len(grids) == 1:
        notes.tell(f"Read {quoted(member, most=80)} from the archive.")
    return member


def _sidecars_among(names: list[str], grid: str) -> Iterator[tuple[str, str]]:
    """The kind and the name of each, whatever its case."""
    known = {name.lower(): name for name in names}
    parts = {"name": grid.lower(), "stem": grid.lower().rsplit(".", 1)[0]}
    for kind, forms in _SIDECARS.items():
        if found := [known[each] for form in forms if (each := form.format(**parts)) in known]:
            yield kind, found[0]


def _sidecars_beside(path: Path, is_packed: bool) -> dict[str, Sidecar]:
    grid = path.stem if is_packed else path.name
    stem = grid.lower().rsplit(".", 1)[0]
    beside = [each for each in path.parent.glob("*") if each.name.lower().startswith(stem)]
    sidecars = {}
    for kind, name in _sidecars_among([each.name for each in beside if each.is_file()], grid):
        with path.with_name(name).open("rb") as file:
            sidecars[kind] = Sidecar(name, _text(file.read(_SIDECAR_BYTES)))
    return sidecars


def _text(data: bytes) -> str:
    return data.decode("utf-8-sig", errors="replace")
