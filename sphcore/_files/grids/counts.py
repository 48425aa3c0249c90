"""From the numbers that a grid stores to people, with 0 where it has no data."""

import numpy as np

from sphcore._files.content.account import Notes
from sphcore._files.grids.header import Header
from sphcore._geometry.vectors import Flags
from sphcore._text import counted

_NO_COUNT = 1e15  # only a mark for missing data is larger, such as 1e20 or 3.4e38
_MARKS = (999, 9_999, 32_767, 65_535, 99_999, 999_999, 9_999_999, 99_999_999)
_ROUNDING = 1e-5  # some programs write the nodata value with six digits


class Counter:
    """It keeps a tally of the numbers that are no counts, although the file does not say so."""

    def __init__(self, header: Header) -> None:
        self._header, self._dtype = header, np.dtype(header.dtype)
        self._is_scaled = (header.scale, header.offset) != (1, 0)
        # The largest whole number marks missing data too, but a short one may be a true count.
        self._top = np.iinfo(self._dtype).max if self._dtype.kind in "iu" else None
        self._strays, self._stray = 0, 0.0
        # For each: the pixels that hold it, and those that hold a number like it.
        self._marks = {mark: [0, 0] for mark in _MARKS}
        if self._top and self._dtype.itemsize <= 2 and header.nodata is None:
            self._marks[self._top] = [0, 0]

    def people(self, stored: np.ndarray, valid: Flags | None) -> np.ndarray:
        """Converts one window, whose array it may overwrite. `valid` is the file's mask."""
        missing = self._is_nodata(stored)
        if valid is not None:
            missing |= ~valid
        self._count_marks(stored[(stored > 0.9 * min(self._marks)) & ~missing])
        values = stored.astype(np.result_type(stored, np.float32), copy=False)
        if self._is_scaled:
            with np.errstate(over="ignore", invalid="ignore"):
                values = stored.astype(float) * self._header.scale + self._header.offset
        strays = (values < 0) | (values > _NO_COUNT)
        if self._top and self._dtype.itemsize > 2:
            strays |= stored == self._top
        strays &= ~missing
        if strays.any():
            self._strays += int(np.count_nonzero(strays))
            self._stray = float(values.flat[strays.argmax()])
            missing |= strays
        kept = (values > 0) & ~missing
        bits = values.view(f"u{values.itemsize}")
        bits *= kept  # clears NaN too, and is several times as fast as an assignment by mask
        return values

    def _count_marks(self, large: np.ndarray) -> None:
        for mark, counts in self._marks.items():
            alike = large[(large > 0.9 * mark) & (large < 1.1 * mark)]
            counts[0] += int(np.count_nonzero(alike == np.float64(mark)))
            counts[1] += len(alike)

    def is_empty(self, stored: np.ndarray) -> bool:
        """Whether one stored value plainly means nobody."""
        is_zero = not (stored.any() or self._header.offset)
        return bool(is_zero or np.isnan(stored).all() or self._is_nodata(stored).all())

    def _is_nodata(self, stored: np.ndarray) -> Flags:
        nodata = self._header.nodata
        if nodata is None:
            return np.zeros(stored.shape, dtype=bool)
        if self._dtype.kind != "f":
            return stored == (int(nodata) if nodata.is_integer() else nodata)
        largest = float(np.finfo(self._dtype).max)
        if abs(nodata) > min(largest, _NO_COUNT):
            edge = min(abs(nodata), largest) * (1 - _ROUNDING)
            return stored >= edge if nodata > 0 else stored <= -edge
        return stored == self._dtype.type(nodata)

    def report(self, notes: Notes) -> None:
        if self._is_scaled:
            scale, offset = self._header.scale, self._header.offset
            notes.tell(f"The file's scale of {scale:g} and offset of {offset:g} were applied.")
        if self._strays:
            notes.warn(
                f"Took {counted(self._strays, 'pixel')} as empty for a value that is negative or "
                f"impossibly large, such as {self._stray:.10g}, and not the file's nodata value."
            )
        for mark, (count, alike) in self._marks.items():
            # A true count is about as common as the numbers near it.
            is_unlikely = count == alike or count > 2 + alike / 20 or mark == self._top
            if count and is_unlikely and (count > 2 or mark != min(_MARKS)):
                notes.warn(
                    f"Counted {counted(count, 'pixel')} with the value {mark}, which often marks "
                    f"missing data. If it does here, `gdal_translate -a_nodata {mark}` declares it."
                )
