"""Ready-made layouts. Those that take `rng` are random, and repeat for the same seed."""

from functools import cache
from itertools import product

import numpy as np

from sphcore._assets import asset_table
from sphcore._errors import positive_number, seeded, whole_number
from sphcore._geometry.vectors import Floats, Seed, uniform_points
from sphcore._limits import MAX_SITES
from sphcore._sites import Sites

__all__ = [
    "airports",
    "cities",
    "clusters",
    "cube",
    "dodecahedron",
    "fibonacci",
    "icosahedron",
    "octahedron",
    "ring",
    "sim1",
    "sim2",
    "sim3",
    "tetrahedron",
]

_GOLDEN = (1 + 5**0.5) / 2


def sim1(count: int = 100, rng: Seed = None) -> Sites:
    """Make sites uniform on the sphere.

    Args:
        count: The number of sites.
        rng: A seed, or a NumPy generator.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.sim1(50, rng=0))
        50
    """
    return Sites.from_xyz(uniform_points(_count(count), seeded(rng)))


def sim2(count: int = 100, rng: Seed = None) -> Sites:
    """Make three quarters of the sites uniform in the north, and the rest in the south.

    Args:
        count: The number of sites.
        rng: A seed, or a NumPy generator.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.sim2(50, rng=0))
        50
    """
    return _two_caps(_count(count), 0.75, 0.0, rng)


def sim3(count: int = 100, rng: Seed = None) -> Sites:
    """Make half the sites uniform in the cap z ≥ 0.9, and the rest in the cap z ≤ -0.9.

    Args:
        count: The number of sites.
        rng: A seed, or a NumPy generator.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.sim3(50, rng=0))
        50
    """
    return _two_caps(_count(count), 0.5, 0.9, rng)


def fibonacci(count: int = 100) -> Sites:
    """Make a spiral that spreads sites almost evenly.

    Args:
        count: The number of sites.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.fibonacci(50))
        50
    """
    index = np.arange(_count(count))
    return _at_heights(1 - (2 * index + 1) / len(index), 2 * np.pi * (index / _GOLDEN % 1))


def ring(count: int = 12, latitude: float = 0.0) -> Sites:
    """Make sites evenly spaced on one parallel.

    Args:
        count: The number of sites.
        latitude: Degrees.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.ring(8, latitude=45))
        8
    """
    count = _count(count)
    return Sites.from_lonlat(360 * np.arange(count) / count, np.full(count, latitude))


def clusters(count: int = 100, rng: Seed = None, *, groups: int = 5, spread: float = 8.0) -> Sites:
    """Make sites scattered round random centres.

    Args:
        count: The number of sites.
        rng: A seed, or a NumPy generator.
        groups: The number of centres.
        spread: About the standard deviation round each, in degrees.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.clusters(50, rng=0, groups=3))
        50
    """
    count, generator = _count(count), seeded(rng)
    groups = whole_number(groups, "The number of groups", least=1, most=MAX_SITES)
    centres = uniform_points(groups, generator)
    deviation = np.radians(positive_number(spread, "The spread"))
    scatter = deviation * generator.standard_normal((count, 3))
    return Sites.from_xyz(centres[np.arange(count) % groups] + scatter)


def tetrahedron() -> Sites:
    """Make the corners of a regular tetrahedron.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.tetrahedron())
        4
    """
    return Sites.from_xyz([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])


def octahedron() -> Sites:
    """Make the corners of a regular octahedron.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.octahedron())
        6
    """
    return Sites.from_lonlat([0, 90, 180, -90, 0, 0], [0, 0, 0, 0, 90, -90])


def cube() -> Sites:
    """Make the corners of a cube.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.cube())
        8
    """
    return Sites.from_xyz(list(product((1, -1), repeat=3)))


def icosahedron() -> Sites:
    """Make the corners of a regular icosahedron.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.icosahedron())
        12
    """
    return Sites.from_xyz(_three_rectangles(1, _GOLDEN))


def dodecahedron() -> Sites:
    """Make the corners of a regular dodecahedron.

    Accuracy:
        Positions are rounded to about 2e-16 radians.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.dodecahedron())
        20
    """
    return Sites.from_xyz(np.concatenate([cube().xyz, _three_rectangles(1 / _GOLDEN, _GOLDEN)]))


@cache
def airports() -> Sites:
    """Give the airports that have an IATA code and "International" in their name.

    Accuracy:
        Positions are as their source lists them.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.airports()) > 500
        True
    """
    table = asset_table("airports.csv.gz")
    return Sites.from_lonlat(table["longitude"], table["latitude"], table["name"])


def cities(count: int = 500) -> Sites:
    """Give the most populous cities.

    Args:
        count: The number of sites.

    Accuracy:
        Each is the one point that GeoNames lists.

    Example:
        >>> import sphcore
        >>> len(sphcore.layouts.cities(10))
        10
    """
    table = asset_table("cities.csv.gz")
    top = slice(whole_number(count, "The number of cities", least=1, most=len(table["name"])))
    return Sites.from_lonlat(table["longitude"][top], table["latitude"][top], table["name"][top])


def _count(count: int) -> int:
    return whole_number(count, "The number of sites", least=1, most=MAX_SITES)


def _two_caps(count: int, northern_share: float, lowest: float, rng: Seed) -> Sites:
    generator = seeded(rng)
    height = generator.uniform(lowest, 1, count)
    height[int(northern_share * count + 0.5) :] *= -1
    return _at_heights(height, generator.uniform(0, 2 * np.pi, count))


def _at_heights(z: Floats, angle: Floats) -> Sites:
    across = np.sqrt((1 - z) * (1 + z))
    return Sites.from_xyz(np.stack([across * np.cos(angle), across * np.sin(angle), z], axis=1))


def _three_rectangles(short: float, long: float) -> Floats:
    corners = [(0, a * short, b * long) for a, b in product((1, -1), repeat=2)]
    return np.concatenate([np.roll(corners, shift, axis=1) for shift in range(3)])
