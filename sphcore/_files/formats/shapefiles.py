"""A zipped shapefile as a layer. GDAL decodes it; its system and its text are settled here."""

import codecs
import re
from typing import Any

from sphcore._errors import InputError
from sphcore._files.content.account import Notes, quoted
from sphcore._files.content.features import Layer
from sphcore._files.formats.packages import layer_of, read_with_gdal
from sphcore._files.sources.encoding import likely_encoding

_BYTE_FOR_BYTE = "ISO-8859-1"
_LANGUAGE_BYTE = 29  # its place in the .dbf
# Code pages with their language bytes. 0x57, "the system's own", says nothing, and is left out.
_LANGUAGE_BYTES = {
    "cp437": b"\x01\x09\x0b\x0d\x0f\x11\x15\x18\x19\x1b",
    "cp737": b"\x6a\x86",
    "cp850": b"\x02\x0a\x0e\x10\x12\x14\x16\x1a\x1d\x25\x37",
    "cp852": b"\x1f\x22\x23\x40\x64\x87",
    "cp857": b"\x6b\x88",
    "cp860": b"\x24",
    "cp861": b"\x67",
    "cp863": b"\x1c\x6c",
    "cp865": b"\x08\x17\x66",
    "cp866": b"\x26\x65",
    "cp874": b"\x50\x7c",
    "cp932": b"\x13\x7b",
    "cp936": b"\x4d\x7a",
    "cp949": b"\x4e\x79",
    "cp950": b"\x4f\x78",
    "cp1250": b"\xc8",
    "cp1251": b"\xc9",
    "cp1252": b"\x03\x58\x59",
    "cp1253": b"\xcb",
    "cp1254": b"\xca",
    "cp1255": b"\x7d",
    "cp1256": b"\x7e",
    "cp1257": b"\xcc",
    "mac_roman": b"\x04",
    "mac_cyrillic": b"\x96",
    "mac_latin2": b"\x97",
    "mac_greek": b"\x98",
}


def read_layer(name: str, parts: dict[str, bytes], max_sites: int, notes: Notes) -> Layer:
    """`parts` are by their endings."""
    what, shp, dbf = f"shapefile {quoted(name)}", parts["shp"], parts.get("dbf", b"")
    if _is_cut_short(shp, dbf):
        raise InputError(f"The {what} is damaged or cut short.")
    # GDAL gets no .prj, which could name files for it to open.
    files = {f"data.{end}": parts[end] for end in ("shp", "shx", "dbf") if parts.get(end)}
    settings = {"SHAPE_RESTORE_SHX": "NO" if "data.shx" in files else "YES"}
    found = read_with_gdal(
        what, files, "ESRI Shapefile", max_sites, settings=settings, encoding=_BYTE_FOR_BYTE
    )
    columns = found["columns"]
    text = "\n".join(
        each for key, values in columns.items() for each in (key, *values) if isinstance(each, str)
    )
    if not text.isascii():
        stored = text.encode(_BYTE_FOR_BYTE, "replace")
        encoding = _declared_encoding(parts.get("cpg", b""), dbf, stored)
        encoding = encoding or likely_encoding(stored, notes)

        def decoded(entry: Any) -> Any:
            if not isinstance(entry, str):
                return entry
            return entry.encode(_BYTE_FOR_BYTE, "replace").decode(encoding, "replace")

        found["columns"] = {decoded(key): list(map(decoded, columns[key])) for key in columns}
    layer = layer_of(found, max_sites)
    if not isinstance(layer, Layer):
        raise InputError(f"The {what} is damaged or cut short.")
    layer.noun, layer.loose_rings = "shape", True
    layer.crs = parts.get("prj", b"").decode("utf-8-sig", errors="replace").strip() or None
    if layer.crs is None:
        layer.crs_doubt = "The shapefile has no .prj"
        layer.crs_advice = "Zip the shapefile together with its .prj."
    return layer


def _is_cut_short(shp: bytes, dbf: bytes) -> bool:
    """GDAL would read what there is, and say nothing."""
    count, head, row = (int.from_bytes(dbf[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    stated = int.from_bytes(shp[24:28], "big") * 2
    return len(shp) < max(stated, 100) or len(dbf) < head + count * row


def _declared_encoding(cpg: bytes, dbf: bytes, text: bytes) -> str | None:
    """The .cpg decides, which ArcGIS writes as `1250`, `ANSI 1250` or `88592`; else the .dbf."""
    name = re.sub(r"(?i)^(?:ansi|oem)\W*", "", cpg[:40].decode("ascii", errors="ignore").strip())
    name = re.sub(r"(?i)^(?:iso\W*)?8859\W*|^2859(?=\d$)", "iso8859-", name)
    try:
        encoding = codecs.lookup(f"cp{name}" if name.isdigit() else name).name
        if b"Az 09\\u".decode(encoding, "replace") == "Az 09\\u":
            return encoding
    except (LookupError, ValueError):
        pass
    try:
        text.decode()  # some programs write UTF-8 whatever the byte says; it is never so by chance
        return "utf-8"
    except UnicodeDecodeError:
        language = dbf[_LANGUAGE_BYTE]
        return next((page for page, marks in _LANGUAGE_BYTES.items() if language in marks), None)
