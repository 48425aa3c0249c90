"""One framed map on the sheet: shapes, dots, and labels that keep clear of each other."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from sphcore._figures.frames import Bounds, Frame
from sphcore._figures.lettering import style, width_of
from sphcore._figures.paper import INK, MUTED
from sphcore._geometry.vectors import Floats

_TOLERANCE = 0.12  # points: half a dot at 300 dpi
_MOST_CORNERS, _MOST_DOTS = 40_000, 3000  # beyond these, pixels make the smaller file
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
BACKING = {
    "boxstyle": "round,pad=0.12,rounding_size=0.3",
    "fc": "white",
    "ec": "none",
    "alpha": 0.7,
}


class Panel:
    """Positions are the frame's x and y. Sizes, and the boxes that are taken, are in points."""

    def __init__(self, ax: Axes, frame: Frame, width: float) -> None:
        self.ax, self.frame, self.zoom = ax, frame, width / frame.width
        self.width, self.height = width, frame.height * self.zoom
        self._taken, self._dots = np.empty((0, 4)), np.empty((0, 2))
        ax.set(xlim=frame.box[::2], ylim=frame.box[1::2], aspect="equal", xticks=[], yticks=[])
        ax.set_frame_on(False)
        ax.grid(False)
        ax.minorticks_off()
        ax.tick_params(top=False, right=False)
        ax.format_coord = self._readout  # type: ignore[method-assign]
        self.edge = PathPatch(
            _path([frame.outline.exterior]), fc="none", ec=MUTED, lw=0.6, zorder=20
        )
        self.edge.set_clip_on(False)
        ax.add_artist(self.edge)

    def _readout(self, x: float, y: float) -> str:
        lon, lat = self.frame.locate(np.array([x]), np.array([y]))
        return f"latitude {lat[0]:.4f}, longitude {lon[0]:.4f}"

    def projected(self, shape: shapely.Geometry) -> np.ndarray:
        return np.concatenate([self.frame.shapes(shape, *window) for window in self.frame.windows])

    def path(self, parts: Any, detail: float = 1.0) -> Path:
        """Of projected polygons or lines, without what is too small to print."""
        # As lines: a simplified polygon may come back wound the other way.
        lines = _lines(np.asarray(parts, dtype=object))
        tolerance = _TOLERANCE / detail / self.zoom
        lines = lines[shapely.length(lines) > 8 * tolerance]
        return _path(shapely.simplify(lines, tolerance, preserve_topology=False))

    def fill(self, path: Path, color: str, zorder: float, **look: Any) -> PathPatch:
        return self._add(PathPatch(path, fc=color, ec="none", lw=0, zorder=zorder, **look))

    def stroke(self, path: Path, color: str, width: float, zorder: float, **look: Any) -> PathPatch:
        look |= {"fill": False, "ec": color, "lw": width, "joinstyle": "round", "zorder": zorder}
        return self._add(PathPatch(path, **look))

    def image(self, values: Floats, clip: PathPatch, zorder: float, **look: Any) -> None:
        """It fills the frame, with its first row at the bottom."""
        left, bottom, right, top = self.frame.box
        look |= {"origin": "lower", "aspect": "equal", "interpolation": "bilinear"}
        image = self.ax.imshow(values, extent=(left, right, bottom, top), zorder=zorder, **look)
        image.set_clip_path(clip)

    def _add(self, patch: PathPatch) -> PathPatch:
        self.ax.add_artist(patch)
        patch.set_clip_path(self.edge)
        patch.set(in_layout=False, rasterized=len(patch.get_path()) > _MOST_CORNERS, snap=False)
        return patch

    def dots(self, xy: Floats, size: float | Floats, zorder: float, **look: Any) -> PathCollection:
        """`size` is a diameter. They may hang over the edge, as at a pole."""
        look |= {"zorder": zorder, "clip_on": False, "rasterized": len(xy) > _MOST_DOTS}
        return self.ax.scatter(xy[:, 0], xy[:, 1], np.square(size), in_layout=False, **look)

    def on_paper(self, xy: Floats) -> Floats:
        return (xy - self.frame.box[:2]) * self.zoom

    def on_map(self, at: Floats) -> Floats:
        return at / self.zoom + self.frame.box[:2]

    def take(self, box: Bounds) -> None:
        self._taken = np.vstack([self._taken, box])

    def take_spots(self, xy: Floats, size: float) -> None:
        at = self.on_paper(xy)
        self._taken = np.vstack([self._taken, np.hstack([at - size / 2, at + size / 2])])

    def avoid(self, xy: Floats) -> None:
        """Dots that a label should hide as few of as it can."""
        self._dots = np.vstack([self._dots, self.on_paper(xy[:: len(xy) // 20_000 + 1])])

    def is_free(self, box: Bounds) -> bool:
        taken = self._taken
        return not ((taken[:, :2] < box[2:]) & (taken[:, 2:] > box[:2])).all(axis=1).any()

    def label(
        self, text: str, xy: Floats, size: float, color: str = INK, *, gap: float = 0, **font: Any
    ) -> bool:
        """Near the place, or `gap` points beside it. Nothing is written where there is no room."""
        half = np.array([width_of(text, size, **font) / 2 + 1.5, 0.6 * size + 1])
        sides = np.array(_SIDES)
        offsets = (
            [side * (half + gap / math.hypot(*side)) for side in sides]
            if gap
            else [np.array([0, rise * size]) for rise in (0, 1.2, -1.2)]
        )
        offset = self._room(xy, offsets, half)
        if offset is not None:
            self.write(text, xy, offset, bbox=BACKING, **style(text, size, color, **font))
        return offset is not None

    def badge(self, text: str, xy: Floats, size: float, color: str) -> None:
        """Always written: as near as there is room, with a line to the place."""
        half = np.full(2, 0.8 * size + 0.22 * size * (len(text) - 1))
        rooms = (self._room(xy, ring, half) for ring in _rings(1.42 * half[0] + 5))
        offset = next((room for room in rooms if room is not None), np.zeros(2))
        self.write(
            text,
            xy,
            offset,
            bbox={"boxstyle": "circle,pad=0.22", "fc": color, "ec": "white", "lw": 0.5},
            arrowprops={"arrowstyle": "-", "color": color, "lw": 0.7, "shrinkA": 0, "shrinkB": 2},
            gid=f"gap-{text}",
            zorder=32,
            **style(text, size, "white", weight="bold"),
        )

    def _room(self, xy: Floats, offsets: list[Floats], half: Floats) -> Floats | None:
        """Takes the free box that hides the fewest dots, and gives its offset."""
        middles = self.on_paper(xy) + np.array(offsets)
        boxes = np.hstack([middles - half, middles + half])
        on_map = shapely.box(*self.on_map(middles - half).T, *self.on_map(middles + half).T)
        inside = shapely.contains(self.frame.outline, on_map)
        free = [row for row in np.flatnonzero(inside) if self.is_free(tuple(boxes[row]))]
        if not free:
            return None
        best = min(
            free, key=lambda row: (np.abs(self._dots - middles[row]) < half).all(axis=1).sum()
        )
        self.take(tuple(boxes[best]))
        return offsets[best]

    def write(self, text: str, xy: ArrayLike, offset: ArrayLike, **look: Any) -> None:
        """Whether there is room or not. `offset` is in points."""
        usual: dict[str, Any] = {"ha": "center", "va": "center_baseline", "zorder": 30}
        usual |= {"xytext": offset, "textcoords": "offset points", "annotation_clip": False}
        self.ax.annotate(text, tuple(np.asarray(xy)), **usual | look)


def _rings(first: float) -> Iterator[list[Floats]]:
    angles = np.radians(45 + 22.5 * np.arange(16))
    for step in range(20):
        yield list((first + 5 * step) * np.stack([np.cos(angles), np.sin(angles)], axis=1))


def _lines(shapes: np.ndarray) -> np.ndarray:
    parts = shapely.get_parts(shapes)
    is_area = shapely.get_dimensions(parts) == 2
    return np.concatenate([shapely.get_rings(parts[is_area]), parts[~is_area]])


def _path(lines: Any) -> Path:
    points, line = shapely.get_coordinates(lines, return_index=True)
    codes = np.where(np.diff(line, prepend=-1) > 0, Path.MOVETO, Path.LINETO)
    return Path(points, codes.astype(Path.code_type))
