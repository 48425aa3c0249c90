"""A result as plain data: its figures, labels and structure, without the wording of sentences."""

import csv
import html
import io
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.axis import Tick
from matplotlib.text import Text

# Of these, only whether they say anything is held.
PROSE = {"notes", "note", "warnings", "agreement", "detail", "aside", "title", "whole", "heading"}
# Figures of three digits or with decimals, units, and the names that the inputs give.
MENTION = re.compile(r"\d+(?:[.,]\d+)+%?|\d{3,}|\b(?:km|mi|Mars|Given\w+|(?i:ash|elm|fir|oak))\b")
# An object is known by a member, and told by a few others.
TOLD_BY = {
    "xyz": "names lon lat columns",
    "random_points": "name total counts pixel spec notes",
    "cell_law": "k radius mean support",
    "law_in": "names shapes",
    "worst_first": "columns",
    "to_json": "__geo_interface__",
    "kolmogorov": "count seed moments",
    "mean_bins": "sites k repetitions samples seed distribution",
    "calibration": "k calibration complete",
    "headline": "headline moments remark baseline_title where",
    "numeric": "name columns rows",
    "support": "radius mean support",
}


def mentions(text):
    """More figures may be mentioned later, but no more districts."""
    districts = sorted({*re.findall(r"\b(?:West|East|WEST|EAST)\b", text)})
    metres = [f"{number}m" for number in re.findall(r"\b(\d+) m\b", text)]
    return {"mentions": " ".join(sorted({*MENTION.findall(text), *metres})), "districts": districts}


def members(thing, names):
    found = {name: getattr(thing, name) for name in names}
    return digest({name: each() if callable(each) else each for name, each in found.items()})


def digest(thing):
    if isinstance(thing, np.ndarray | np.generic):
        if thing.size > 12 and thing.dtype.kind in "fi":  # weighted, so that the order counts
            weights = np.linspace(1, 2, thing.size)
            return {"shape": [*thing.shape], "sum": float(weights @ np.abs(thing.ravel()))}
        return digest(thing.tolist())
    if thing is None or isinstance(thing, int | float):
        return thing
    if isinstance(thing, str):
        return "a sentence" if " " in thing and thing.endswith(".") else str(thing)
    if isinstance(thing, bytes):
        return content(thing.decode("utf-8-sig"))
    if isinstance(thing, shapely.Geometry):
        return {"drawn": [thing.area, *thing.bounds]}
    if isinstance(thing, Axes):
        return figure(thing.figure)
    if hasattr(thing, "_asdict"):
        return digest(thing._asdict())
    if isinstance(thing, Mapping):
        if "Polygon" in str(thing.get("type")):
            return digest(shapely.geometry.shape(thing))
        return {str(k): bool(v) if k in PROSE else digest(v) for k, v in thing.items()}
    if hasattr(thing, "iloc"):
        return digest({"headings": ",".join(thing), **thing.reset_index().to_dict("list")})
    if hasattr(thing, "point_data"):
        arrays = [*thing.point_data, *thing.cell_data, *thing.field_data]
        ranges = {name: [float(thing[name].min()), float(thing[name].max())] for name in arrays}
        return {"drawn": ranges}
    for sign, names in TOLD_BY.items():
        if hasattr(thing, sign):
            return members(thing, names.split())
    assert isinstance(thing, Sequence), type(thing)
    return [digest(each) for each in thing]


def figure(drawn):
    ticks = {text for tick in drawn.findobj(Tick) for text in (tick.label1, tick.label2)}
    texts = [text.get_text() for text in drawn.findobj(Text) if text not in ticks]
    marks = [len(ax.lines) + len(ax.collections) for ax in drawn.axes]
    return {"marks": marks, **mentions(" ".join(filter(None, texts)))}


def content(text):
    """Of a file, or of what a command printed."""
    if text.startswith("{"):
        return digest(json.loads(text))
    if text.lower().startswith("<!doctype html"):
        prose = r'<p[^>]*"agreement".*?</p>|<h2[^>]*>Method.*'
        shown = re.sub(rf"<(svg|style)\b.*?</\1>|{prose}|<.*?>", " ", text, flags=re.S)
        return mentions(" ".join([html.unescape(shown), *re.findall(r"Given\w+", text)]))
    headings, *rows = csv.reader(io.StringIO(text))
    first = [[*map(entry, row)] for row in rows[:4]]
    return {"headings": ",".join(headings), "count": len(rows), "rows": first}


def entry(text):
    try:
        return float(text)
    except ValueError:
        return text


def written():
    """The files in the folder `out`, which is left empty. A picture is told by its first bytes."""
    found = {}
    for path in sorted(Path("out").iterdir()):
        data = path.read_bytes()
        path.unlink()
        is_picture = path.suffix in (".png", ".pdf", ".svg")
        found[path.name] = data[:4].decode("latin-1") if is_picture else digest(data)
    return found
