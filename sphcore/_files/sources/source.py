"""From a path, bytes, an open file or a frame to content of a known format."""

import io
import os
import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, quoted
from sphcore._files.sources.archives import GZIP, ZIP, Zip, check_size, gunzip_to
from sphcore._files.sources.encoding import decode, plain_start
from sphcore._files.sources.layer_choice import LayerChoice
from sphcore._files.sources.signatures import Binary, binary_format, check_folder
from sphcore._limits import MAX_UPLOAD_BYTES

# A path, bytes, an open file, a DataFrame, or anything with a `__geo_interface__`.
Source = Any

_START_BYTES = 1_200_000  # hold the 300,000 characters that show a table's layout
_JSON_START = re.compile(r'[\s\x1e]*(?:\{\s*(?:["\'}/]|$)|\[\s*(?:[-\d\[\]{"\'(]|null|$))')
_XML_START = re.compile(r"\s*<(?:[?!]|[\w:]+(?:\s+[\w:]+\s*=|\s*>\s*<|\s*/>))")
_CODE_FENCE = re.compile(r"\s*```\w*[ \t]*\r?\n")
_JSON_COMMENTS = re.compile(r"(?:\s*+//[^\r\n]*+[\r\n])*+")


@dataclass(frozen=True)
class Content:
    """Text formats have `text`, and a frame `frame`. The others have `data`, or `members`.

    A large table in UTF-8 is not decoded, to save time: its `text` is only the start of its `data`.
    """

    format: (
        Literal["text", "json", "xml", "sinex", "shapefile", "xlsx", "xlsb", "ods", "frame"]
        | Binary
    )
    name: str
    text: str = ""
    data: bytes = b""
    members: dict[str, bytes] = field(default_factory=dict)
    frame: Any = None


def is_frame(source: Source) -> bool:
    # Asked of the class: a GeoDataFrame would build its whole GeoJSON to answer.
    return hasattr(type(source), "iloc") or "__geo_interface__" in dir(source)


def load(
    source: Source,
    name: str | None,
    max_bytes: int | None,
    notes: Notes,
    choice: LayerChoice | None = None,
    origin: Source = None,
) -> Content:
    """`origin` is the source that these bytes were read from, beside which other files may lie."""
    if is_frame(source):
        return Content("frame", name or "", frame=source)
    data, own_name = bytes_of(source, max_bytes)
    check_size(len(data), max_bytes, "is larger")
    name, most_unpacked = name or own_name, MAX_UPLOAD_BYTES if max_bytes is None else max_bytes
    log = _log_beside(source if origin is None else origin, data)
    if data.startswith(GZIP):
        gunzip_to(io.BytesIO(data), unpacked := io.BytesIO(), most_unpacked)
        data = unpacked.getvalue()
    for _ in range(2):  # a workbook or a KMZ may itself be zipped
        if not data.startswith(ZIP):
            break
        archive = Zip(io.BytesIO(data), most_unpacked)
        if workbook := archive.workbook_format():
            return Content(workbook, name, members=archive.read(archive.members))
        name = archive.choose_member(choice or LayerChoice(notes, "point"), notes)
        if name.lower().endswith(".shp"):
            stem = PurePosixPath(name).stem
            return Content("shapefile", stem, members=archive.shapefile_parts(name))
        found = archive.read(each for each in archive.members if each in (name, f"{name}-wal"))
        data, log = found[name], found.get(f"{name}-wal")
    if binary := binary_format(data):
        return Content(binary, name, data=data, members={} if log is None else {"wal": log})
    start = plain_start(data, _START_BYTES)
    if start.strip() and _text_content(start, name) == Content("text", name, start):
        return Content("text", name, start, data)
    return _text_content(decode(data, notes), name)


def _log_beside(source: Source, data: bytes) -> bytes | None:
    """The latest edits of a GeoPackage that is open in a GIS. None if they cannot be looked for."""
    if not (data.startswith(b"SQLite") and isinstance(source, str | os.PathLike)):
        return None
    log = Path(f"{Path(source).expanduser().resolve()}-wal")
    return _read_file(log, None) if log.is_file() else b""


def _text_content(text: str, name: str) -> Content:
    if fence := _CODE_FENCE.match(text):  # blanked, not cut, so that rows keep their numbers
        text = "\n" * fence[0].count("\n") + text[fence.end() :].rstrip().removesuffix("```")
    if not text or text.isspace():
        raise InputError("The file is empty.")
    if re.match(r"\s*%=SNX", text) or re.search(r"^\+SITE/ID\b", text[:20_000], re.M):
        return Content("sinex", name, re.sub(r"\r\n?", "\n", text))
    comments = _JSON_COMMENTS.match(text)
    start = comments.end() if comments else 0
    if _JSON_START.match(text, start):
        return Content("json", name, "\n" * text.count("\n", 0, start) + text[start:])
    return Content("xml" if _XML_START.match(text) else "text", name, text)


def bytes_of(source: Source, max_bytes: int | None) -> tuple[bytes, str]:
    """Gives the content, and the file's name if it has one."""
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source), ""
    if isinstance(source, str | os.PathLike):
        return _read_file(Path(source), max_bytes), Path(source).name
    if not callable(getattr(source, "read", None)):
        raise InputError(
            f"A path, an open file or a DataFrame is needed, not {type(source).__name__}."
        )
    try:
        data = source.read()
    except (OSError, ValueError) as error:
        raise InputError(f"The open file cannot be read: {error}. Give its path instead.") from None
    name = Path(str(getattr(source, "name", ""))).name
    return data.encode(errors="surrogatepass") if isinstance(data, str) else bytes(data), name


def _read_file(path: Path, max_bytes: int | None) -> bytes:
    shown = quoted(path, most=200)
    try:
        path = path.expanduser() if str(path).startswith("~/") else path
        if path.is_dir():
            raise IsADirectoryError
        with path.open("rb") as file:
            return file.read(-1 if max_bytes is None else max_bytes + 1)
    except FileNotFoundError:
        cause = f"There is no file {shown}."
    except IsADirectoryError:
        check_folder(path)
        cause = f"{shown} is a folder, not a file."
    except (OSError, ValueError) as error:
        cause = f"The file {shown} cannot be opened: {getattr(error, 'strerror', error)}."
    raise InputError(cause, kind="cannot_open", file=str(path))
