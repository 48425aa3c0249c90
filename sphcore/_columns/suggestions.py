"""Users' texts in a message, and the nearest known ones to a text that is unknown."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Collection, Sequence

_MOST_COMPARED = 500  # difflib would take a minute over a million texts
_MOST_SHOWN = 8


def folded(text: str) -> str:
    return text.strip().casefold()


def advice(text: str, known: Collection[str], noun: str) -> str:
    if nearest := _nearest(text, known):
        return f"Did you mean {all_quoted(nearest, ' or ')}?"
    return f"The {noun} are {all_quoted(list(known))}."


def _nearest(text: str, known: Collection[str]) -> list[str]:
    """Of many texts, only those that share the longest start or end are compared."""
    key = folded(text)[:100]
    if len(known) > _MOST_COMPARED:
        starts = [key[:length] for length in range(1, len(key) + 1)]
        ends = [key[-length:] for length in range(1, len(key) + 1)]
        known = [*_sharing(known, str.startswith, starts), *_sharing(known, str.endswith, ends)]
    spellings = {folded(each)[:100]: each for each in known}
    return [spellings[each] for each in difflib.get_close_matches(key, spellings, 3, 0.6)]


def _sharing(
    known: Collection[str], shares: Callable[[str, str], bool], parts: list[str]
) -> list[str]:
    kept, length = list(known), 1
    while len(kept) > _MOST_COMPARED and length <= len(parts):
        fewer = [each for each in kept if shares(each.casefold(), parts[length - 1])]
        if not fewer:
            break
        # Ids share long starts, so the step grows where a letter rules nothing out.
        kept, length = fewer, length + (2 if len(fewer) == len(kept) else 1)
    return kept[:_MOST_COMPARED]


def printable(text: str) -> str:
    """Without control codes. Joiners stay, as part of the spelling in Persian and other scripts."""
    return "".join(each if each.isprintable() or each in "\u200c\u200d" else " " for each in text)


def quoted(value: object, most: int = 40) -> str:
    text = str(value)
    return f"'{printable(text[:most])}{'…' if len(text) > most else ''}'"


def all_quoted(texts: Sequence[str], separator: str = ", ") -> str:
    shown = [quoted(text) if text else "blank" for text in texts[:_MOST_SHOWN]]
    rest = len(texts) - len(shown)
    return separator.join([*shown, f"{rest:,} more"] if rest else shown)
