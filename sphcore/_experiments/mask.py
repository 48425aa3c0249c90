"""A region as pixels, so that the baselines need ask its outline only about points close to it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sphcore._geometry.vectors import Flags, Floats

if TYPE_CHECKING:
    import shapely

_SIDE = 1024
_OUTSIDE, _INSIDE, _UNSURE = range(3)


class Mask:
    def __init__(self, shape: shapely.Geometry) -> None:
        import shapely
        from scipy import ndimage

        self._corner, far = np.reshape(shape.bounds, (2, 2))
        self._scale = _SIDE / (far - self._corner)
        self._shape = shapely.transform(shape, lambda at: (at - self._corner) * self._scale)
        shapely.prepare(self._shape)
        x, y = shapely.get_coordinates(shapely.segmentize(self._shape.boundary, 1)).astype(int).T
        outline = np.zeros((_SIDE + 1, _SIDE + 1), bool)
        outline[x, y] = True
        # No edge passes through a patch, so one of its pixels speaks for it.
        patches, count = ndimage.label(~ndimage.binary_dilation(outline))
        sample = np.zeros(count + 1, int)
        sample[patches.ravel()] = np.arange(patches.size)
        x, y = np.unravel_index(sample, patches.shape)
        states = shapely.intersects_xy(self._shape, x + 0.5, y + 0.5).astype(np.uint8)
        states[0] = _UNSURE
        self._states = states[patches].ravel()

    def contains(self, lon: Floats, lat: Floats) -> Flags:
        """For degrees within the shape's bounds."""
        import shapely

        x, y = (lon - self._corner[0]) * self._scale[0], (lat - self._corner[1]) * self._scale[1]
        states = self._states.take(x.astype(int) * (_SIDE + 1) + y.astype(int))
        (unsure,) = np.nonzero(states == _UNSURE)
        states[unsure] = shapely.intersects_xy(self._shape, x[unsure], y[unsure])
        return states == _INSIDE
