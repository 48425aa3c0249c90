"""Many weighted points merged into few."""

import numpy as np

from sphcore._geometry.groups import sums_by, vector_sums
from sphcore._geometry.vectors import Floats, Ints, unit


def thinned(xyz: Floats, weight: Floats, size: int, widest: float) -> tuple[Floats, Floats, float]:
    """Points merged by the cubes of a grid, as fine as leaves about `size`; and their width."""
    if len(xyz) <= size:
        return xyz, weight, 0.0
    offset = xyz - xyz.min(axis=0)

    def cubes(width: float) -> Ints:
        return (offset / width).astype(np.intp) @ np.array([1, 1 << 21, 1 << 42])

    coarse = float(offset.max()) + 1e-12
    finest = fine = coarse / 2**20
    for _ in range(7):
        width = (fine * coarse) ** 0.5
        filled = np.count_nonzero(np.diff(np.sort(cubes(width)))) + 1
        fine, coarse = (width, coarse) if filled > size else (fine, width)
    width = max(min(coarse, widest), finest)
    group = np.unique(cubes(width), return_inverse=True)[1]
    count = int(group.max()) + 1
    centres = unit(vector_sums(group, weight[:, None] / weight.max() * xyz, count))
    return centres, sums_by(group, weight, count), width
