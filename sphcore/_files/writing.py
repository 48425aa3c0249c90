"""Sites into a file, and any content into a file that is never left half written."""

import io
import json
import os
import secrets
import select
from pathlib import Path
from typing import BinaryIO

from sphcore._errors import InputError
from sphcore._sites import OWN_HEADINGS, Sites
from sphcore._tables import csv_with_columns

_STANDARD_OUTPUT = ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


def write_sites(sites: Sites, file: str | os.PathLike[str] | BinaryIO, format: str = "") -> None:
    """Write sites with their columns, so that `read_sites` and a GIS can read them.

    In CSV, text that a spreadsheet would run as a formula gets an apostrophe before it.

    Args:
        sites: What to write.
        file: A path, which is replaced whole or not at all; or a file open for bytes.
        format: "csv" or "geojson". Without it, GeoJSON if the path ends in .geojson or .json.

    Accuracy:
        Positions are written with all their digits.

    Example:
        >>> import sphcore
        >>> import io
        >>> file = io.BytesIO()
        >>> sphcore.write_sites(sphcore.Sites.from_lonlat([2.5], [48], ["=A"]), file)
        >>> file.getvalue().split()[1]
        b"'=A,48.0,2.5"
    """
    if not isinstance(sites, Sites):
        raise InputError(f"sites must be Sites, not {type(sites).__name__}.")
    is_path = isinstance(file, str | os.PathLike)
    is_json = Path(str(file)).suffix.lower() in (".geojson", ".json") and is_path
    format = format or ("geojson" if is_json else "csv")
    if format not in ("csv", "geojson"):
        raise InputError(f"The format must be csv or geojson, not {format!r}.")
    content = _sites_csv(sites) if format == "csv" else json.dumps(sites.__geo_interface__).encode()
    if isinstance(file, str | os.PathLike):
        write_whole(Path(file), content)
    elif isinstance(file, io.TextIOBase) or not hasattr(file, "write"):
        raise InputError("Give a path, or a file that is open for bytes, as with 'wb'.")
    else:
        write_all(file, content)


def _sites_csv(sites: Sites) -> bytes:
    own = zip(OWN_HEADINGS, (sites.names, sites.lat.tolist(), sites.lon.tolist()), strict=True)
    return csv_with_columns(dict(own), sites.columns)


def write_all(file: BinaryIO | io.RawIOBase, content: bytes) -> None:
    """An unbuffered file may take only a part, and raises only when it is given the rest."""
    if not isinstance(file, io.RawIOBase):
        file.write(content)
        return
    rest = memoryview(content)
    while rest:
        if (taken := file.write(rest)) is None:  # it is full for now, and set not to wait
            select.select([], [file], [])
        rest = rest[taken or 0 :]


def destination(path: Path) -> Path:
    """The file that writing to `path` would replace."""
    target = os.path.realpath(path)  # Path.resolve raises RuntimeError at a loop
    if os.path.islink(target):  # noqa: PTH114 (never raises)
        raise InputError(f"Cannot write {path}: it is a loop of symbolic links. Use another name.")
    return Path(target)


def write_whole(path: Path, content: bytes) -> None:
    """The file is either complete or as it was before."""
    try:
        if str(path) in _STANDARD_OUTPUT:  # it may lead to a file that others write to as well
            with open(1, "wb", buffering=0, closefd=False) as stream:
                write_all(stream, content)
            return
        if path.exists() and not path.is_file():  # a device or a pipe cannot be swapped
            path.write_bytes(content)
            return
        target = destination(path)
        draft = target.with_name(f".sphcore-{secrets.token_hex(6)}")
        try:
            with draft.open("xb") as file:
                if target.exists():  # first, so that a private file's draft is private too
                    draft.chmod(target.stat().st_mode)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
