"""Bytes to text: by the file's own mark or declaration where it has one, else by a stated guess."""

import codecs
import re
from collections import deque
from contextlib import suppress
from itertools import islice

from sphcore._errors import InputError
from sphcore._files.content.account import Notes
from sphcore._files.content.headings import is_known_word, words

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins like the UTF-16 mark, so it is tried first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_DEGREE_SIGNS = {b"\xf8": "cp850", b"\xa1": "mac_roman"}
_PROBE = 4096  # characters that show whether a file is text
_GUESSING_SAMPLE = 20_000  # bytes


def decode(data: bytes, notes: Notes) -> str:
    # DOS programs end a file with Ctrl-Z.
    text = _decode(data, notes).lstrip("\ufeff").rstrip("\x1a\x00")
    probe = text[:_PROBE]
    if len(_CONTROL.findall(probe)) > len(probe) / 100:
        raise InputError(
            "The file is not text, nor any other format that is read "
            "(such as CSV, xlsx, GeoJSON, KML, GeoPackage or a zipped shapefile)."
        )
    return text


def encoding_of(data: bytes, text: str) -> tuple[bytes, str] | None:
    """The mark and the encoding that turn `text` back into `data`, if any do."""
    for name in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        for mark in (b"", "\ufeff".encode(name)):
            if data.startswith(mark + text[:_PROBE].encode(name, "replace")):
                with suppress(UnicodeError):
                    if data.startswith(mark + text.encode(name)):
                        return mark, name
    name = likely_encoding(data, Notes())
    return (b"", name) if data.startswith(text.encode(name, "replace")) else None


def plain_start(data: bytes, least: int) -> str:
    """The first lines, of `least` bytes or more, if all of `data` is UTF-8 that `decode` would
    take as it stands. Otherwise an empty text."""
    end = data.find(b"\n", least) + 1
    is_marked = data.startswith(codecs.BOM_UTF8) or data.endswith((b"\x1a", b"\0"))
    if not end or is_marked or _unmarked_utf16(data):
        return ""
    try:
        starts = () if data.isascii() else range(0, len(data), least)
        deque(codecs.iterdecode((data[at : at + least] for at in starts), "utf-8"), maxlen=0)
    except UnicodeDecodeError:
        return ""
    return decode(data[:end], Notes())


def _decode(data: bytes, notes: Notes) -> str:
    wide = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked_utf16(data))
    if wide:
        try:
            return data.decode(wide)
        except UnicodeDecodeError:
            raise InputError(f"The file's {wide.upper()} text is damaged or cut short.") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    declared = _XML_DECLARATION.match(data)
    for encoding in ["utf-8", *([declared[1].decode()] if declared else [])]:
        try:
            return data.decode(encoding)
        except (ValueError, LookupError):
            continue
    encoding = likely_encoding(data, notes)
    if encoding == "utf-8":  # edited in two programs
        notes.warn("The text is UTF-8 but for some bytes, which were read as Windows-1252.")
        return _STRAY_BYTE.sub(_as_western, data.decode(errors="surrogateescape"))
    return data.decode(encoding, errors="replace")


def likely_encoding(data: bytes, notes: Notes) -> str:
    mixed = data.decode(errors="surrogateescape")
    sample = "".join(match[0] for match in islice(_NOT_ASCII.finditer(mixed), _GUESSING_SAMPLE))
    if 2 * len(_STRAY_BYTE.findall(sample)) <= len(sample):  # seldom valid UTF-8 by chance
        return "utf-8"
    encoding = _guess(data)
    notes.warn(
        "The text is not UTF-8; its encoding was guessed as "
        f"{encoding.replace('cp12', 'Windows-12')}. "
        "If names look wrong, save the file as UTF-8.",
        "encoding",
        encoding=encoding,
    )
    return encoding


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators in UTF-16 have a zero as every second byte."""
    probe = data[:_PROBE]
    even, odd = probe[0::2].count(0), probe[1::2].count(0)
    if max(even, odd) > len(probe) / 4 and min(even, odd) < len(probe) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guess(data: bytes) -> str:
    # A header that reads as known words is far better evidence than the statistics of a few names.
    known = {page: _known_words(data[:500], page) for page in _LATIN_PAGES + _OTHER_PAGES}
    if any(known.values()):
        return max(known, key=lambda page: known[page])
    sign = re.search(rb"\d([\xf8\xa1]) ?\d\d?[.']", data[:_PROBE])
    return _DEGREE_SIGNS[sign[1]] if sign else _guess_by_letters(data)


def _known_words(head: bytes, page: str) -> int:
    found = re.findall(r"[^\W\d_]+", head.decode(page, errors="replace"))
    return sum(any(map(is_known_word, words(word))) for word in found if not word.isascii())


def _guess_by_letters(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Numbers say nothing about a code page, and would drown the few words that do.
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 50) if first else 0
    runs = re.findall(rb"[ @-\xff]+", data[start : start + 50 * _GUESSING_SAMPLE])
    sample = b" ".join(run for run in runs if not run.isascii())[:_GUESSING_SAMPLE]
    # Accents stand alone among plain letters; other scripts come in runs.
    in_runs = sum(len(run) for run in re.findall(rb"[\x80-\xff]{3,}", sample))
    high = sum(byte > 127 for byte in sample)
    pages = _OTHER_PAGES + _LATIN_PAGES if in_runs > high / 4 else _LATIN_PAGES
    matches = from_bytes(sample, cp_isolation=pages, threshold=0.5)
    best = matches.best()
    if best is None:
        return "cp1252"
    western_fits = any(
        "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos for match in matches
    )
    return "cp1252" if western_fits and pages is _LATIN_PAGES else best.encoding
