"""One framed map on the sheet: shapes, dots, and labels that keep clear of each other."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from sphcore._figures.frames import Frame
from sphcore._figures.lettering import style, width_of
from sphcore._figures.paper import INK, MUTED
from sphcore._geometry.vectors import Floats

_TOLERANCE = 0.12  # points: half a dot at 300 dpi
_MOST_CORNERS, _MOST_DOTS = 40_000, 3000  # beyond these, pixels make the smaller file
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_ANGLES = np.radians(45 + 22.5 * np.arange(16))
_COMPASS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
_BACKING = {"boxstyle": "round,pad=0.12,rounding_size=0.3", "fc": "white", "ec": "none"}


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
        outline = _path([frame.outline.exterior])
        self.edge = PathPatch(outline, fc="none", ec=MUTED, lw=0.6, zorder=20, clip_on=False)
        ax.add_artist(self.edge)

    def _readout(self, x: float, y: float) -> str:
        lon, lat = self.frame.locate(np.array([x]), np.array([y]))
        return f"latitude {lat[0]:.4f}, longitude {lon[0]:.4f}"

    def projected(self, shape: shapely.Geometry) -> np.ndarray:
        return np.concatenate([self.frame.shapes(shape, *window) for window in self.frame.windows])

    def path(self, parts: Any, detail: float = 1.0) -> Path:
        """Of projected polygons or lines, without what is too small to print."""
        parts = shapely.get_parts(np.asarray(parts, dtype=object))
        is_area = shapely.get_dimensions(parts) == 2
        # As lines: a simplified polygon may come back wound the other way.
        lines = np.concatenate([shapely.get_rings(parts[is_area]), parts[~is_area]])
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

    def take(self, low: Floats, high: Floats) -> None:
        """Keeps labels out of a box, or of one for each row, given by its corners on paper."""
        self._taken = np.vstack([self._taken, np.hstack([low, high])])

    def take_spots(self, xy: Floats, size: float) -> None:
        at = self.on_paper(xy)
        self.take(at - size / 2, at + size / 2)

    def avoid(self, xy: Floats) -> None:
        """Dots that a label should hide as few of as it can."""
        self._dots = np.vstack([self._dots, self.on_paper(xy[:: len(xy) // 20_000 + 1])])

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
            look = style(text, size, color, **font)
            self.write(text, xy, offset, bbox=_BACKING | {"alpha": 0.7}, **look)
        return offset is not None

    def badge(self, text: str, xy: Floats, size: float, color: str, kind: str = "gap") -> None:
        """Always written: as near as there is room, with a line to the place."""
        half = np.full(2, 0.8 * size + 0.22 * size * (len(text) - 1))
        rings = (list((1.42 * half[0] + 5 + 5 * step) * _COMPASS) for step in range(20))
        rooms = (self._room(xy, ring, half) for ring in rings)
        offset = next((room for room in rooms if room is not None), np.zeros(2))
        self.write(
            text,
            xy,
            offset,
            bbox={"boxstyle": "circle,pad=0.22", "fc": color, "ec": "white", "lw": 0.5},
            arrowprops={"arrowstyle": "-", "color": color, "lw": 0.7, "shrinkA": 0, "shrinkB": 2},
            gid=f"{kind}-{text}",
            zorder=32,
            **style(text, size, "white", weight="bold"),
        )

    def _room(self, xy: Floats, offsets: list[Floats], half: Floats) -> Floats | None:
        """Takes the free box that hides the fewest dots, and gives its offset."""
        middles = self.on_paper(xy) + np.array(offsets)
        lows, highs = middles - half, middles + half
        on_map = shapely.box(*self.on_map(lows).T, *self.on_map(highs).T)
        overlaps = (self._taken[:, :2] < highs[:, None]) & (self._taken[:, 2:] > lows[:, None])
        is_taken = np.any(overlaps.all(axis=2), axis=1)
        free = np.flatnonzero(shapely.contains(self.frame.outline, on_map) & ~is_taken)
        if not len(free):
            return None
        hidden = [(np.abs(self._dots - at) < half).all(axis=1).sum() for at in middles[free]]
        best = int(free[np.argmin(hidden)])
        self.take(lows[best], highs[best])
        return offsets[best]

    def write(self, text: str, xy: ArrayLike, offset: ArrayLike, **look: Any) -> None:
        """Whether there is room or not. `offset` is in points."""
        usual: dict[str, Any] = {"ha": "center", "va": "center_baseline", "zorder": 30}
        usual |= {"xytext": offset, "textcoords": "offset points", "annotation_clip": False}
        self.ax.annotate(text, tuple(np.asarray(xy)), **usual | look)


def dot_key(label: str, shape: str, size: float, fc: str, ec: str = INK, lw: float = 0.4) -> Line2D:
    """Makes a legend's entry for `Panel.dots`."""
    return Line2D([], [], label=label, ls="none", marker=shape, ms=size, mfc=fc, mec=ec, mew=lw)


def _path(lines: Any) -> Path:
    points, line = shapely.get_coordinates(lines, return_index=True)
    codes = np.where(np.diff(line, prepend=-1) > 0, Path.MOVETO, Path.LINETO)
    return Path(points, codes.astype(Path.code_type))
