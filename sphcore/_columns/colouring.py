"""A class and a colour for each row, by its value in a column."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sphcore._text import shortened

# Okabe and Ito's colours, and ColorBrewer's RdPu, which the maps' own shading does not use.
KINDS = ("#d55e00", "#0072b2", "#f0e442", "#cc79a7", "#009e73", "#000000", "#56b4e9")
_RANGES = ("#fde0dd", "#fa9fb5", "#f768a1", "#c51b8a", "#49006a")
_REST = "#a8adb5"
_LONGEST_LABEL = 26
_NUMBER = re.compile(r"\s*-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d\d?)?\s*")  # 007 is a code


class Colouring(NamedTuple):
    """What `Columns.colouring` returns."""

    title: str
    classes: NDArray[np.uint8]  # by row, the place of its colour
    colours: list[str]
    legend: list[tuple[str, str]]  # the label and the colour of each class that has a row


def colouring_of(name: str, texts: Sequence[str], counts: Mapping[str, int]) -> Colouring:
    """`counts` are of the rows that decide the classes, which may be more than those of `texts`."""
    filled = [text for text in counts if text.strip()]
    if len(filled) > len(KINDS) and all(map(_NUMBER.fullmatch, filled)):
        labels, class_of = _ranges(filled, [counts[text] for text in filled])
        colours = _RANGES[-len(labels) :]
    else:
        # Ties go by the text, and not by where a filter has left the rows.
        common = sorted(filled, key=lambda text: (-counts[text], text))[: len(KINDS)]
        labels = list(map(_label, common))
        class_of = {text: place for place, text in enumerate(common)}
        colours = KINDS[: len(labels)]
    classes = np.array([class_of.get(text, len(labels)) for text in texts], np.uint8)
    rest = {"other": len(class_of) < len(filled), "(blank)": len(filled) < len(counts)}
    labels.append(" or ".join(word for word, occurs in rest.items() if occurs))
    colours = (*colours, _REST)
    legend = [(labels[place], colours[place]) for place in np.unique(classes)]
    return Colouring(_label(name), classes, list(colours), legend)


def _ranges(texts: list[str], counts: list[int]) -> tuple[list[str], dict[str, int]]:
    """Classes with about as many rows each, named by their least and largest values."""
    values = np.array(list(map(float, texts)))
    shares = (np.arange(len(_RANGES)) + 1) / len(_RANGES)
    tops = np.unique(np.quantile(values.repeat(counts), shares, method="inverted_cdf"))
    classes = tops.searchsorted(values)
    ends = [(values[classes == place].min(), top) for place, top in enumerate(tops)]
    labels = [" to ".join(dict.fromkeys(map(_figure, pair))) for pair in ends]
    return labels, dict(zip(texts, classes.tolist(), strict=True))


def _figure(value: float) -> str:
    return f"{value:.9g}".replace("-", "−")


def _label(text: str) -> str:
    return shortened(text.strip(), _LONGEST_LABEL) if text.strip() else ""
