"""The public `randomness`, and its result."""

from __future__ import annotations

import numbers
import warnings
from typing import TYPE_CHECKING, Any

from sphcore._errors import InputError, InputWarning, seeded
from sphcore._experiments.chance import SIMULATIONS, throw
from sphcore._experiments.protocol import MOST_SEED, Progress
from sphcore._experiments.randomness import Finding, Spacing, compare
from sphcore._geometry.vectors import Seed
from sphcore._immutable import Immutable
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._notebook import rows_html
from sphcore._study.of_law import as_study
from sphcore._study.randomness import to_test
from sphcore._study.study import Study, record_of, scale_of
from sphcore._study.summary import surface_of
from sphcore._wording.randomness import Worded
from sphcore._wording.subject import Subject

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Randomness(Immutable):
    """What `randomness` found. Distances are in the unit of the law, or of the study.

    Attributes:
        p_value: The share of all the layouts, this one among them, whose curve is as extreme.
        pattern: "clustered" or "regular"; or "random", if `p_value` is above 0.05.
        verdict: The result in sentences.
        notes: What was assumed, and what was left out.
        simulations, seed: How many random layouts were thrown, and the `rng` that repeats them.
        r, observed: The distances of the test, and the CDF of the sites that are inside.
        low, middle, high: By distance, the 95% band of the random layouts, and their mean.
        outside: The stretches where the curve leaves the band: the first and the last distance,
            and "below" or "above".
        least, mean: Of the distances from each site to its nearest neighbour. Each is a named
            tuple of the `observed` figure, and the `low`, `middle` and `high` of random layouts.

    Accuracy:
        See `randomness`.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.icosahedron())
        >>> result = sphcore.experiments.randomness(law, 99, rng=0)
        >>> result.outside[0][2], result.least.observed > result.least.high
        ('above', True)
    """

    def __init__(self, study: Study, finding: Finding) -> None:
        self._worded = worded = Worded(Subject(study, record_of(study).where), finding)
        band, size = finding.band, scale_of(study).per_radian
        self.p_value, self.pattern = band.p_value, finding.pattern
        self.verdict = f"{worded.verdict} {worded.evidence}".rstrip()
        self.notes = (worded.assumed, *worded.cautions, *worded.notes)
        self.simulations, self.seed = finding.simulations, finding.thrown.seed
        self.r, self.observed = finding.r * size, finding.observed
        self.low, self.middle, self.high = band.low, band.middle, band.high
        self.outside = tuple(
            (first * size, last * size, "above" if side > 0 else "below")
            for first, last, side in finding.stretches()
        )
        self.least, self.mean = (
            Spacing(*(figure * size for figure in each)) for each in (finding.least, finding.mean)
        )
        self._freeze()

    def summary(self) -> dict[str, Any]:
        """Give the figures, as `sphcore randomness --json` prints them.

        Example:
            >>> import sphcore
            >>> study = sphcore.Study(sphcore.layouts.icosahedron())
            >>> sphcore.experiments.randomness(study, 99, rng=0).summary()["pattern"]
            'regular'
        """
        subject, inside = self._worded.subject, self._worded.finding.inside
        return {
            "p_value": self.p_value,
            "pattern": self.pattern,
            "verdict": self.verdict,
            "simulations": self.simulations,
            "seed": self.seed,
            "sites": len(inside.xyz),
            "sites_outside": inside.outside,
            "k": subject.study.k,
            "over": subject.study.over.name,
            "unit": subject.scale.unit,
            "surface": surface_of(subject.study.over, subject.scale.ellipsoid),
            "outside": [dict(zip(("from", "to", "side"), x, strict=True)) for x in self.outside],
            "nearest_neighbour": {"least": self.least._asdict(), "mean": self.mean._asdict()},
            "notes": list(self.notes),
        }

    def to_pandas(self) -> pd.DataFrame:
        """Give the curves as a table. `side` is -1 below the band, 1 above it, and else 0.

        Example:
            >>> import sphcore
            >>> study = sphcore.Study(sphcore.layouts.icosahedron())
            >>> list(sphcore.experiments.randomness(study, 19).to_pandas())
            ['distance_km', 'observed', 'low', 'middle', 'high', 'difference', 'side']
        """
        import pandas as pd

        return pd.DataFrame(self._worded.curves)

    def plot(self, *, pyplot: bool = True) -> Axes:
        """Draw the curve in its band, over their difference from the band's middle.

        Args:
            pyplot: As in `plot.map`.

        Returns:
            The upper Axes, whose `figure.savefig` writes a file.

        Example:
            >>> import sphcore
            >>> study = sphcore.Study(sphcore.layouts.icosahedron())
            >>> result = sphcore.experiments.randomness(study, 99, rng=0)
            >>> result.plot(pyplot=False).get_title("left")[:24]
            'More regular than chance'
        """
        from sphcore._figures.randomness import draw_randomness  # it needs matplotlib

        return draw_randomness(self._worded, pyplot=pyplot)

    def _repr_html_(self) -> str:
        worded, table = self._worded, self._worded.spacing
        notes = [worded.evidence, *self.notes]
        return rows_html(worded.verdict, table.columns, table.rows, notes=notes)

    def __repr__(self) -> str:
        return f"<Randomness: {self.pattern}, p = {self.p_value:.3g}, seed {self.seed}>"


def worded_test(result: Randomness) -> Worded:
    return result._worded


def check_is_of(result: object, study: Study) -> None:
    """It may be None, or in another unit."""
    if result is None:
        return
    tested = result._worded.subject.study if isinstance(result, Randomness) else None
    if not tested or (tested.sites, tested.over, tested.k) != (study.sites, study.over, study.k):
        raise InputError("randomness must be what experiments.randomness gave for this very law.")


def randomness(
    law: Study | NearestSiteDistance,
    simulations: int = SIMULATIONS,
    rng: Seed = None,
    *,
    progress: Progress | None = None,
) -> Randomness:
    """Test whether the sites are more clustered, or more regular, than chance.

    The CDF of the sites inside the domain is ranked among those of as many random sites, at all
    distances at once. Over weighted points, the random sites are drawn by weight.

    Args:
        law: A `Study` or a law, with any domain and k. At least 3 sites must lie inside.
        simulations: How many random layouts, up to 9,999. With fewer than 19, p cannot reach
            0.05. A number that would take more than about an hour is refused.
        rng: A seed, or a NumPy generator. Without one, a seed is drawn, and the result has it.
        progress: Told the share that is done. If it returns True, the layouts so far are used.

    Accuracy:
        If the sites are random, p is at most 0.05 no more than one time in twenty, whatever
        `simulations` is. With 199, another seed moves a p near 0.05 by about 0.02.

    Example:
        >>> import sphcore
        >>> law = sphcore.NearestSiteDistance(sphcore.layouts.fibonacci(50))
        >>> sphcore.experiments.randomness(law, rng=0)
        <Randomness: regular, p = 0.005, seed 0>
    """
    study = as_study(law)
    inside, setup = to_test(study)
    finding = compare(inside, throw(setup, simulations, _seed_of(rng), progress), study.k)
    result = Randomness(study, finding)
    if not finding.can_reject:
        warnings.warn(InputWarning(result.verdict, kind="too few simulations"), stacklevel=2)
    return result


def _seed_of(rng: Any) -> int:
    """One that can be typed in again."""
    generator = seeded(rng)
    is_usable = isinstance(rng, numbers.Integral) and int(rng) <= MOST_SEED
    return int(rng if is_usable else generator.integers(2**31))
