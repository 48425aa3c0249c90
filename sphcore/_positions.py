"""Users' positions, between degrees and unit vectors."""

import numpy as np
from numpy.typing import ArrayLike

from sphcore._errors import InputError, float_array
from sphcore._geometry import vectors
from sphcore._geometry.vectors import Floats


def to_xyz(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """Turn longitudes and latitudes into unit vectors, as the laws of shapes take them.

    Args:
        lon, lat: Degrees, as numbers or arrays that broadcast together. NaN gives NaN.

    Returns:
        Their common shape, with x, y and z along a last axis.

    Accuracy:
        About 2e-16, and right angles are exact.

    Example:
        >>> import sphcore
        >>> sphcore.to_xyz(90, 0).tolist()
        [0.0, 1.0, 0.0]
    """
    east, north = float_array(lon, "Longitudes"), float_array(lat, "Latitudes")
    try:
        east, north = np.broadcast_arrays(east, north)
    except ValueError:
        raise InputError(
            f"The longitudes have the shape {east.shape}, but the latitudes {north.shape}."
        ) from None
    for values, what, bound in ((north, "latitude", 90), (east, "longitude", 360)):
        if len(bad := values[np.abs(values) > bound]):
            raise InputError(
                f"The {what} is {bad[0]:.10g}, but must be a number from -{bound} to {bound}."
            )
    missing = np.isnan(east) | np.isnan(north)
    points = vectors.from_lonlat(np.where(missing, 0, east), np.where(missing, 0, north))
    points[missing] = np.nan
    return points


def to_lonlat(xyz: ArrayLike) -> tuple[Floats, Floats]:
    """Turn directions into longitudes and latitudes.

    Args:
        xyz: x, y and z along the last axis, of any length.

    Returns:
        Degrees, with longitude from -180 to 180.

    Accuracy:
        About 3e-14 degrees.

    Example:
        >>> import sphcore
        >>> [float(angle) for angle in sphcore.to_lonlat([0, 2, 2])]
        [90.0, 45.0]
    """
    points = float_array(xyz, "Directions")
    if points.shape[-1:] != (3,):
        raise InputError(f"Each direction needs x, y and z, but the shape is {points.shape}.")
    return vectors.to_lonlat(points)
