"""Gathers a grid's populated pixels, and sums them into square blocks if they are too many.

The blocks' side doubles whenever the limit is passed, so the file is read only once.
"""

from typing import NamedTuple

import numpy as np

from sphcore._geometry.vectors import Floats

_WINDOW_PIXELS = 1 << 20


class Window(NamedTuple):
    top: int
    left: int
    height: int
    width: int


class Pixels(NamedTuple):
    """People at their centroids, in pixels from the grid's corner."""

    row: Floats
    column: Floats
    people: Floats


def windows(height: int, width: int, tile: tuple[int, int], limit: int) -> list[Window]:
    """They cover the grid, follow its tiles, and cut no block of a size that may be needed."""
    side = 1
    while -(-height // side) * -(-width // side) > limit:
        side *= 2
    across = _multiple(min(max(tile[1], _WINDOW_PIXELS // tile[0] // 4, 1), width), tile[1])
    across = _multiple(min(across, 16 * _WINDOW_PIXELS // side), side)
    down = max(_WINDOW_PIXELS // across, 1)
    if tile[0] * across <= 16 * _WINDOW_PIXELS:
        down = _multiple(down, tile[0])
    down = _multiple(down, side)
    found = [
        Window(top, left, min(down, height - top), min(across, width - left))
        for top in range(0, height, down)
        for left in range(0, width, across)
    ]
    return sorted(found, key=lambda each: (each.top // tile[0], each.left))  # a huge tile in one go


def _multiple(least: int, of: int) -> int:
    return -(-max(least, 1) // of) * of


class Blocks:
    """The people of the windows that have been added so far.

    Attributes:
        side: A block's, in pixels. It stays 1 while the populated pixels are within the limit.
        populated: The number of pixels with people.
    """

    def __init__(self, limit: int) -> None:
        self.side, self.populated, self._limit = 1, 0, limit
        self._parts: list[tuple[Window, Pixels]] = []
        self._count = 0

    def add(self, window: Window, people: np.ndarray) -> None:
        populated = int(np.count_nonzero(people > 0))
        if not populated:
            return
        self.populated += populated
        self._parts.append((window, _summed(window, people, self.side)))
        self._count += len(self._parts[-1][1].people)
        while self._count > self._limit:
            self.side *= 2
            self._parts = [(each, _merged(each, part, self.side)) for each, part in self._parts]
            self._count = sum(len(part.people) for _, part in self._parts)

    def pixels(self) -> Pixels:
        return Pixels(*map(np.concatenate, zip(*(part for _, part in self._parts), strict=True)))


def _summed(window: Window, people: np.ndarray, side: int) -> Pixels:
    if side == 1:
        places = np.flatnonzero(people > 0)
        row, column = np.divmod(places, window.width)
        found = people.ravel()[places].astype(float)
        return Pixels(row + (window.top + 0.5), column + (window.left + 0.5), found)
    down, across = min(side, window.height), min(side, window.width)
    short = (0, -window.height % down), (0, -window.width % across)
    padded = (np.pad(people, short) if np.any(short) else people).astype(float)
    # Each product gives sums, and sums weighted by the place within the block.
    by_column = _powers(down) @ padded.reshape(-1, down, padded.shape[1])
    sums = by_column.reshape(-1, across) @ _powers(across).T
    sums = sums.reshape(len(by_column), 2, -1, 2)
    row, column = np.nonzero(sums[:, 0, :, 0])
    found = sums[row, 0, column, 0]
    return Pixels(
        window.top + row * side + sums[row, 1, column, 0] / found,
        window.left + column * side + sums[row, 0, column, 1] / found,
        found,
    )


def _powers(side: int) -> Floats:
    return np.array([np.ones(side), np.arange(side) + 0.5])


def _merged(window: Window, part: Pixels, side: int) -> Pixels:
    row = (part.row.astype(int) - window.top) // side
    block = row * -(-window.width // side) + (part.column.astype(int) - window.left) // side
    people = np.bincount(block, part.people).astype(float, copy=False)
    kept = np.flatnonzero(people)
    found = people[kept]
    row, column = (np.bincount(block, part.people * each)[kept] / found for each in part[:2])
    return Pixels(row, column, found)
