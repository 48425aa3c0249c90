"""A colour for each site's marker, by its value in a column."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from dashboard.model.rows import value_counts
from dashboard.model.scene import Scene
from dashboard.theme import MARKERS
from dashboard.wording import BLANK, shortened

_NUMBER = re.compile(r"\s*-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d\d?)?\s*")  # 007 is a code


def marker_classes(scene: Scene) -> dict[str, Any]:
    """For the globe: each site's class, and the legend. Colours go by all rows, so that a value
    keeps its own through a change of filter."""
    name, columns = scene.colour_by, scene.sites.columns
    if not name:
        return {}
    counts = value_counts((columns, scene.aside.columns), name, {})
    filled = [text for text, _ in counts.most_common() if text.strip()]
    if len(filled) > len(MARKERS["kinds"]) and all(map(_NUMBER.fullmatch, filled)):
        labels, class_of = _ranges(filled, [counts[text] for text in filled])
        colours = [*MARKERS["ranges"][-len(labels) :]]
    else:
        # Ties go by the text, and not by where a filter has left the rows.
        common = sorted(filled, key=lambda text: (-counts[text], text))[: len(MARKERS["kinds"])]
        labels = [shortened(text, 26) for text in common]
        class_of = {text: place for place, text in enumerate(common)}
        colours = [*MARKERS["kinds"][: len(labels)]]
    has_blanks = len(filled) < len(counts)
    others = ["other"] * (len(class_of) < len(filled)) + [BLANK] * has_blanks
    classes = np.array([class_of.get(text, len(labels)) for text in columns.texts(name)], np.uint8)
    labels, colours = [*labels, " or ".join(others)], [*colours, MARKERS["rest"][0]]
    legend = [[labels[place], colours[place]] for place in np.unique(classes)]
    return {"title": shortened(name, 26), "classes": classes, "colours": colours, "legend": legend}


def _ranges(texts: list[str], counts: list[int]) -> tuple[list[str], dict[str, int]]:
    """Classes with about as many rows each, named by their least and largest values."""
    values = np.array(list(map(float, texts)))
    shares = (np.arange(len(MARKERS["ranges"])) + 1) / len(MARKERS["ranges"])
    tops = np.unique(np.quantile(values.repeat(counts), shares, method="inverted_cdf"))
    classes = tops.searchsorted(values)
    ends = [(values[classes == place].min(), top) for place, top in enumerate(tops)]
    labels = [" to ".join(dict.fromkeys(map(_figure, pair))) for pair in ends]
    return labels, dict(zip(texts, classes.tolist(), strict=True))


def _figure(value: float) -> str:
    return f"{value:.9g}".replace("-", "−")
