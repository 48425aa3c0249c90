"""Which pixels of a grid lie in a region, found by patches so that few need a test of their own."""

from copy import copy

import numpy as np
import shapely

from sphcore._domains.domain import Domain, ground_of
from sphcore._files.grids.blocks import Pixels, Window
from sphcore._files.grids.placement import Placement
from sphcore._geometry.vectors import Flags, Floats

_PATCH = 64  # pixels a side
_MARGIN = 0.25  # of a patch's extent, for the bend of its edges and of the region's


class Cut:
    def __init__(self, area: Domain, placement: Placement) -> None:
        ground = ground_of(area)
        self.area, self._placement = area, placement
        # A copy, since a prepared shape cannot be shared between threads.
        self._shape, self._slack = copy(ground.shape), np.degrees(ground.tolerance)
        shapely.prepare(self._shape)

    def touches(self, window: Window) -> bool:
        return bool(self._patches(window)[0].any())

    def clear_outside(self, window: Window, people: np.ndarray) -> None:
        touching, within = (
            each.repeat(_PATCH, 0)[: window.height].repeat(_PATCH, 1)[:, : window.width]
            for each in self._patches(window)
        )
        people *= touching
        row, column = np.nonzero((people > 0) & ~within)
        outside = ~self._holds(np.add(row, window.top + 0.5), np.add(column, window.left + 0.5))
        people[row[outside], column[outside]] = 0

    def bring_inside(self, blocks: Pixels, side: int) -> None:
        """Moves a centroid that a bend in the border leaves outside to its nearest pixel inside."""
        strays = np.flatnonzero(~self._holds(blocks.row, blocks.column))
        steps = np.indices((side, side)).reshape(2, 1, -1) + 0.5
        for some in np.array_split(strays, min(len(strays) * side**2 // 10**6, len(strays)) + 1):
            at = np.array([blocks.row[some], blocks.column[some]])[..., None]
            pixels = at // side * side + steps
            is_inside = self._holds(*pixels.reshape(2, -1)).reshape(pixels.shape[1:])
            nearest = np.where(is_inside, np.hypot(*(pixels - at)), np.inf).argmin(axis=1)
            blocks.row[some], blocks.column[some] = pixels[:, np.arange(len(some)), nearest]

    def _holds(self, row: Floats, column: Floats) -> Flags:
        lon, lat = self._placement.centres(row, column)
        return np.asarray(self.area.contains(lon, lat))

    def _patches(self, window: Window) -> tuple[Flags, Flags]:
        """Marks the patches that may touch the region, and those that surely lie within it."""
        rows, columns = np.meshgrid(
            np.append(np.arange(0, window.height, _PATCH), window.height) + float(window.top),
            np.append(np.arange(0, window.width, _PATCH), window.width) + float(window.left),
            indexing="ij",
        )
        lon, lat = self._placement.degrees(rows.ravel(), columns.ravel())
        grid = np.stack([lon, lat], axis=-1).reshape(*rows.shape, 2)
        corners = np.array([grid[:-1, :-1], grid[:-1, 1:], grid[1:, :-1], grid[1:, 1:]])
        low, high = corners.min(axis=0), corners.max(axis=0)
        # A patch across the date line, round a pole or partly off the map has no simple box.
        is_plain = (high - low).max(axis=-1) < 45
        margin = _MARGIN * (high - low).max(axis=-1, keepdims=True) + self._slack
        (west, south), (east, north) = (
            np.moveaxis(e, -1, 0) for e in (low - margin, high + margin)
        )
        turns = 360 * np.floor((west + 180) / 360)
        is_plain &= east - turns <= 180
        boxes = shapely.box(west - turns, south, east - turns, north)
        touching = shapely.intersects(self._shape, boxes) | ~is_plain
        return touching, shapely.contains_properly(self._shape, boxes) & is_plain
