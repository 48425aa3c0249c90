"""The outlines of the named places. Each is packed by itself, so that it can be read alone."""

import zlib

import numpy as np
import shapely

from sphcore._assets import asset_path

STEPS_PER_DEGREE = 5_000  # 22 m, far finer than the outlines are
Extent = tuple[int, int]  # where an outline starts in the file, and its length, in bytes


def read_outline(extent: Extent) -> shapely.MultiPolygon:
    with asset_path("outlines.bin").open("rb") as file:
        file.seek(extent[0])
        return unpacked(file.read(extent[1]))


def packed(shape: shapely.MultiPolygon) -> bytes:
    """The counts of parts, rings and corners, then the steps from each corner to the next."""
    _, lonlat, (ring_ends, part_ends, _) = shapely.to_ragged_array([shape])
    steps = np.diff(np.rint(lonlat * STEPS_PER_DEGREE), axis=0, prepend=0).ravel()
    signed = [[len(part_ends) - 1], np.diff(part_ends), np.diff(ring_ends), steps]
    numbers = np.concatenate(signed).astype("<i4")
    # With the sign in the lowest bit, the high bytes are mostly zero. Together they pack well.
    return zlib.compress(((numbers << 1) ^ (numbers >> 31)).view("u1").reshape(-1, 4).T.copy(), 9)


def unpacked(content: bytes) -> shapely.MultiPolygon:
    numbers = np.frombuffer(zlib.decompress(content), "u1").reshape(4, -1).T.ravel().view("<i4")
    numbers = (numbers >> 1) ^ -(numbers & 1)
    rings, rest = np.split(numbers[1:], numbers[:1])
    corners, steps = np.split(rest, [rings.sum()])
    ends = [np.append(0, np.cumsum(counts)) for counts in (corners, rings, [len(rings)])]
    lonlat = steps.reshape(-1, 2).cumsum(axis=0) / STEPS_PER_DEGREE
    return shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, lonlat, ends)[0]
