"""Random points thrown at a law, and what they estimate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sphcore._errors import whole_number
from sphcore._experiments.kolmogorov import concave_gap, kolmogorov_distance, share_of
from sphcore._experiments.protocol import GRID_POINTS, Progress, checked_seed, stream
from sphcore._geometry.vectors import Floats, Ints
from sphcore._index.index import only_moved
from sphcore._laws.law import bin_probabilities
from sphcore._laws.nearest import NearestSiteDistance, checked_law, workings_of
from sphcore._sites import checked_directions
from sphcore._tables import HasTables, Table
from sphcore._text import counted
from sphcore._units import radius_in_words

POWERS, COSINE_POWERS = (1, 2, 3, 4), (1, 2, 4, 6)
_MOST_POINTS = 100_000_000  # they are sorted in memory
_KEPT_POINTS = 10_000
_THROWN_PER_STEP = 100_000
_POINTS_PER_STEP = 65_536
_BINS, _MOST_STEPS = 40, 250


@dataclass(frozen=True, eq=False)
class Simulation(HasTables):
    """What `simulate` found. Distances are in the unit of the law's radius.

    Attributes:
        law, count, seed: What was simulated. A stopped run counts the points that it threw.
            The seed is None for points that were given.
        points, distances, nearest: The first 10,000 unit vectors, with their nearest sites,
            or their k-th nearest if the law has a k.
        r, cdf: The share of the sample within up to 250 of its own distances.
        density, edges: Its histogram, in the bins of `law.histogram()`.
        moments, errors: The means of L, L², L³, L⁴, cos L, cos² L, cos⁴ L and cos⁶ L, and their
            standard errors.
        kolmogorov: The largest gap between the sample's CDF and the law's.

    Accuracy:
        See `errors` and `band`.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.cube())
        >>> result = sphcore.experiments.simulate(law)
        >>> bool(abs(result.moments[0] - law.mean()) < 3 * result.errors[0])
        True
    """

    law: NearestSiteDistance
    count: int
    seed: int | None
    points: Floats
    distances: Floats
    nearest: Ints
    r: Floats
    cdf: Floats
    density: Floats
    edges: Floats
    moments: Floats
    errors: Floats
    kolmogorov: float

    @property
    def band(self) -> float:
        """The Kolmogorov distance that chance exceeds one time in twenty."""
        root = self.count**0.5
        return 1.358 / (root + 0.12 + 0.11 / root)  # Stephens's approximation

    def tables(self) -> list[Table]:
        law = self.law
        names = ("L", "L²", "L³", "L⁴", "cos L", "cos² L", "cos⁴ L", "cos⁶ L")
        exact = (*map(law.moment, POWERS), *map(law.cos_moment, COSINE_POWERS))
        rows = zip(names, exact, self.moments.tolist(), self.errors.tolist(), strict=True)
        columns = ("Mean of", "Exact", "Simulated", "Standard error")
        title = f"{counted(self.count, 'random point')}, {radius_in_words(law.radius)}"
        note = f"The largest gap between their CDF and the law's is {self.kolmogorov:.2g}."
        return [Table("moments", title, columns, tuple(rows), note)]


def simulate(
    law: NearestSiteDistance,
    count: int = 10_000,
    *,
    seed: int = 0,
    points: ArrayLike | None = None,
    reuse: Simulation | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Throw random points at a law, and compare their distances with it.

    Args:
        law: What to check. The points share no formula with it.
        count: How many points.
        seed: The same seed gives the same points, wherever the sites are.
        points: Unit vectors to measure, in place of `count` random ones.
        reuse: An earlier result, which saves work if it has the same points and the same k, and
            one site has moved.
        progress: Told the share that is done. If it returns True, the points so far are the sample.

    Accuracy:
        Errors fall as one over the root of `count`, and the result states them.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.octahedron())
        >>> result = sphcore.experiments.simulate(law, 1000)
        >>> result.kolmogorov < result.band
        True
    """
    law, rng = checked_law(law), stream(checked_seed(seed), 0)
    count = whole_number(count, "The number of points", least=1, most=_MOST_POINTS)
    if points is not None:
        first = checked_directions(points, "point")
        count = len(first)
    elif reuse and (reuse.seed, len(reuse.points), reuse.law.domain) == (seed, count, law.domain):
        first = reuse.points
    else:
        first = law.domain.random_points(min(count, _KEPT_POINTS), rng)
    angles, nearest = _measured(law, first, reuse)
    parts, done = [angles * law.radius], len(first)
    while done < count and not (progress and progress(done / count)):
        parts.append(law.sample(min(_THROWN_PER_STEP, count - done), rng))
        done += len(parts[-1])
    sample = np.concatenate(parts)
    del parts
    sample.sort()

    edges = np.linspace(*workings_of(law).measure.bin_range, _BINS + 1) * law.radius
    r = sample[np.linspace(0, done - 1, min(done, _MOST_STEPS)).round().astype(np.intp)]
    grid = np.linspace(*law.support(), GRID_POINTS)
    known = law, sample, grid, law.cdf(grid)
    moments, errors = _moment_estimates(sample, law.radius)
    return Simulation(
        law=law,
        count=done,
        seed=seed if points is None else None,
        points=first[:_KEPT_POINTS] if len(first) > _KEPT_POINTS else first,
        distances=angles[:_KEPT_POINTS] * law.radius,
        nearest=nearest[:_KEPT_POINTS],
        r=r,
        cdf=share_of(sample, r),
        density=bin_probabilities(share_of(sample, edges)) / np.diff(edges),
        edges=edges,
        moments=moments,
        errors=errors,
        kolmogorov=concave_gap(*known) or kolmogorov_distance(*known),
    )


def _measured(
    law: NearestSiteDistance, points: Floats, before: Simulation | None
) -> tuple[Floats, Ints]:
    index = workings_of(law).index
    is_alike = before and (before.law.k, before.law.ellipsoid) == (law.k, law.ellipsoid)
    if before and is_alike and before.points is points:
        old = before.law.sites.xyz
        if (moved := only_moved(old, law.sites.xyz)) is not None:
            earlier = before.distances / before.law.radius, before.nearest
            return index.nearest_again(points, law.k, earlier, moved, old[moved])
    return index.nearest(points, law.k)


def _moment_estimates(distances: Floats, radius: float) -> tuple[Floats, Floats]:
    """The sample's moments, and their standard errors."""

    def terms(part: Floats) -> Iterator[Floats]:
        for base, wanted in ((part, POWERS), (np.cos(part / radius), COSINE_POWERS)):
            ladder = [base]
            while len(ladder) < max(wanted):
                ladder.append(ladder[-1] * base)
            yield from (ladder[power - 1] for power in wanted)

    count = len(distances)
    # Measured from a typical term: cosines near one would otherwise cancel in the variance.
    typical = np.concatenate([*terms(distances[count // 2 : count // 2 + 1])])
    total, squares = np.zeros((2, len(typical)))
    for start in range(0, count, _POINTS_PER_STEP):
        for row, term in enumerate(terms(distances[start : start + _POINTS_PER_STEP])):
            offsets = term - typical[row]
            total[row] += offsets.sum()
            squares[row] += np.einsum("i,i", offsets, offsets)
    variance = np.maximum(squares - total * total / count, 0) / max(count - 1, 1)
    return typical + total / count, np.sqrt(variance / count)
