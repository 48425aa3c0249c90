"""Reads a map as its reader would: from the words on it, and from its pixels."""

import itertools
import re

import numpy as np
import pyproj
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Annotation, Text


def haversine(lon, lat, sites, radius):
    """To the nearest site, by trying them all."""
    lon, lat = np.radians(lon)[..., None], np.radians(lat)[..., None]
    east, north = np.radians(sites.lon), np.radians(sites.lat)
    h = np.sin((north - lat) / 2) ** 2 + np.cos(lat) * np.cos(north) * np.sin((east - lon) / 2) ** 2
    return 2 * radius * np.arcsin(np.sqrt(h.clip(max=1))).min(axis=-1)


def tagged(ax, gid):
    return ax.findobj(lambda artist: artist.get_gid() == gid)


def credit(ax):
    return " ".join(tagged(ax, "credit")[0].get_text().split())


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def colour_bar(ax):
    return next(child for child in ax.child_axes if child.get_label() == "colour bar")


def insets(ax):
    return [child for child in ax.child_axes if child is not colour_bar(ax)]


def stated_projection(ax, radius):
    words = credit(ax).partition(", on ")[0]
    centre = {"N": 0.0, "E": 0.0}
    for number, side in re.findall(r"([\d.]+)°([NSEW])", words):
        centre["N" if side in "NS" else "E"] = float(number) * (1 if side in "NE" else -1)
    kind = "eqearth" if words.startswith("Equal Earth") else "laea"
    return pyproj.Proj(proj=kind, lon_0=centre["E"], lat_0=centre["N"], R=radius)


def rendered(ax, dpi=120):
    ax.figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[::-1, :, :3].astype(int)


def colours_at(ax, pixels, x, y):
    column, row = ax.transData.transform(np.stack([x, y], axis=1)).astype(int).T
    return pixels[row, column]


def check_sheet(ax):
    """Every text is on the sheet and clear of the others; the colour bar spans something."""
    rendered(ax, 72)
    texts = [text for one in (ax, *ax.child_axes) for text in _texts(one) if text.get_text()]
    boxes = [(text.get_text(), Text.get_window_extent(text).padded(-0.5)) for text in texts]
    sheet = ax.figure.bbox
    outside = [text for text, box in boxes if not all(map(sheet.contains, *box.corners().T))]
    assert not outside, outside
    pairs = itertools.combinations(boxes, 2)
    colliding = [(a, b) for (a, one), (b, other) in pairs if one.overlaps(other)]
    assert not colliding, colliding
    assert len(tagged(ax, "scale-bar")) == 1 + len(insets(ax))
    assert tagged(ax, "farthest")


def numbered_gaps(ax):
    """By number, a mark for each panel that shows it."""
    marks = {}
    for text in ax.findobj(Annotation):
        if (text.get_gid() or "").startswith("gap-"):
            marks.setdefault(int(text.get_text()), []).append(text)
    return marks


def _texts(ax):
    key = ax.get_legend().get_texts() if ax.get_legend() else []
    return [*ax.texts, ax.title, ax.xaxis.label, *ax.get_xticklabels(), *ax.get_yticklabels(), *key]
