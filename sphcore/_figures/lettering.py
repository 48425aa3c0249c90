"""Text as text, in a font that has its letters."""

from __future__ import annotations

import unicodedata
from functools import cache, lru_cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import Normal
from matplotlib.textpath import text_to_path

from sphcore._columns.filters import described
from sphcore._columns.suggestions import printable
from sphcore._figures.paper import INK, MUTED, TEXT, TITLE
from sphcore._wording.reach import reach_source
from sphcore._wording.subject import Subject

FAMILY = "DejaVu Sans"  # it comes with matplotlib
LINE = 1.25  # of the size of the type
_SHAPES_TEXT = matplotlib.__version_info__ >= (3, 11)  # joins letters, and writes right to left
_CFF = (0, 0x5000)  # the version of the table `maxp` in a font with PostScript outlines


def style(text: str, size: float, color: str = INK, **font: Any) -> dict[str, Any]:
    """The keywords for a matplotlib text. A `$` in it starts no formula."""
    properties = font_for(text, size, **font)
    # matplotlib would embed any font in a PDF as TrueType. With an effect, it draws outlines.
    is_embedded = all(map(_is_truetype, properties.get_family()))
    return {
        "fontproperties": properties,
        "path_effects": [] if is_embedded else [Normal()],
        "color": color,
        "parse_math": False,
        "usetex": False,
    }


def add_title(
    ax: Axes, subject: Subject, width: float, *, lower: bool = False, counts: bool = False
) -> float:
    """Says what is measured. Returns the points that it takes above `ax`."""
    domain = subject.law.domain
    place = legible(subject.region.name, 90) or "the region"
    if domain.counts in ("people", "points"):  # a file's name does not say who is counted
        place = f"the {domain.whole} of {place}"
    lines = wrapped(subject.heading(place, lower=lower, counts=counts), TITLE, width)
    remarks = remark_lines(subject, width)
    pad = 8 + LINE * TEXT * len(remarks)
    ax.set_title("\n".join(lines), pad=pad, **style(place, TITLE))
    if text := "\n".join(remarks):
        look = style(text, TEXT, MUTED)
        look.update(ha="center", va="bottom", gid="remarks")
        ax.annotate(text, (0.5, 1), (0, 4), "axes fraction", "offset points", **look)
    return pad + LINE * TITLE * len(lines)


def remark_lines(subject: Subject, width: float) -> list[str]:
    """What stands under the title: the filter, and the caller's own remark."""
    names = subject.law.sites.columns if subject.where else ()
    chosen = f"Only the sites where {described(subject.where, names)}." if subject.where else ""
    sentences = (chosen, reach_source(subject.study), subject.remark)
    return [line for text in sentences for line in wrapped(writable(text), TEXT, width)]


def caution(subject: Subject) -> str:
    """On merged repeats, and for the largest reach that spans too few of a grid's pixels."""
    has_repeats = subject.law.k > 1 and subject.law.sites.merged
    merged = "Sites at one position count once. " if has_repeats else ""
    return (merged + "".join(subject.coarse_notes[-1:])).strip()


def font_for(text: str, size: float, **font: Any) -> FontProperties:
    """Bold and italic are given up where they lack a letter, as they do in many scripts."""
    letters = text.replace("\n", "")
    if font and not _own_letters(**font).issuperset(map(ord, letters)):
        font = {}
    families = [FAMILY, *filter(None, map(_family_with, letters))]
    return FontProperties(family=list(dict.fromkeys(families)), size=size, **font)


def width_of(text: str, size: float, **font: Any) -> float:
    """In points."""
    return text_to_path.get_text_width_height_descent(text, font_for(text, size, **font), False)[0]


def legible(name: str, most: int) -> str:
    """A name on one line of at most that many letters; empty if no installed font can write it."""
    text = _one_line(name[: 4 * most])
    text = text if len(text) <= most else f"{text[: most - 1].rstrip()}…"
    return text if all(map(_family_with, text)) else ""


def writable(text: str) -> str:
    """For what must not be left out: a letter that no installed font has becomes a mark."""
    return "".join(each if _family_with(each) else "\ufffd" for each in _one_line(text))


def _one_line(text: str) -> str:
    letters = unicodedata.normalize("NFC", " ".join(text.split()))
    return "".join(each for each in letters if printable(each) == each)


def wrapped(text: str, size: float, width: float) -> list[str]:
    """Lines of at most `width` points."""
    lines: list[str] = []
    for word in text.split():
        if lines and width_of(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


@lru_cache(maxsize=8192)
def _family_with(letter: str) -> str:
    if not _SHAPES_TEXT and unicodedata.bidirectional(letter) in ("R", "AL", "NSM"):
        return ""
    if ord(letter) in _own_letters():
        return FAMILY
    return next((family for family, file in _other_fonts() if ord(letter) in _letters(file)), "")


@cache
def _is_truetype(family: str) -> bool:
    file = dict(_other_fonts()).get(family) if family != FAMILY else None
    if not file:
        return True
    table = FT2Font(file).get_sfnt_table("maxp")
    return table is not None and table["version"] != _CFF


@cache
def _own_letters(**font: Any) -> frozenset[int]:
    return _letters(str(font_manager.findfont(FontProperties(family=[FAMILY], **font))))


@cache
def _other_fonts() -> list[tuple[str, str]]:
    """The system's upright fonts, those without serifs first. matplotlib's own are for formulas."""
    files = {
        font.name: font.fname
        for font in font_manager.fontManager.ttflist
        if (font.style, font.weight) == ("normal", 400)
        and not font.fname.startswith(matplotlib.get_data_path())
        and "lastresort" not in font.name.lower().replace(" ", "")  # it has a box for every letter
    }
    return sorted(files.items(), key=lambda font: ("Sans" not in font[0], font[0]))


@cache
def _letters(file: str) -> frozenset[int]:
    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())
