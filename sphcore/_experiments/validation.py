"""The exact law against repeated simulation of one fixed layout."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sphcore._domains.arguments import Over
from sphcore._errors import InputError, whole_number
from sphcore._experiments import published
from sphcore._experiments.kolmogorov import kolmogorov_distance, share_of
from sphcore._experiments.protocol import (
    BINS,
    GRID_POINTS,
    MOMENT_NAMES,
    Progress,
    checked_seed,
    estimated_moments,
    exact_moments,
    rank_remark,
    stream,
)
from sphcore._geometry.vectors import Floats
from sphcore._laws.law import bin_probabilities, sample_from
from sphcore._laws.nearest import NearestSiteDistance, workings_of
from sphcore._sites import Sites
from sphcore._tables import HasTables, Row, Table
from sphcore._text import counted

MAX_REPETITIONS = 100_000
MAX_SAMPLES = 10_000_000  # in one repetition, which is sorted in memory

_MEASURES = {
    "ks": "KS",
    "cdf_l1": "CDF-L¹ (rad)",
    "cdf_l2": "CDF-L² (rad)",
    "pdf_bin_iae": "PDF bin IAE",
    "pdf_bin_ise": "PDF bin ISE",
}
_STATISTICS = {"mean": "Mean", "max": "Max", "std": "Std", "median": "Median", "q95": "95th pct"}
_MOMENT_COLUMNS = {
    "exact": "Exact",
    "mean_simulated": "Mean simulated",
    "mean_relative_error": "Mean rel. error",
    "max_relative_error": "Max rel. error",
    "std_relative_error": "Std rel. error",
}


@dataclass(frozen=True, eq=False)
class Validation(HasTables):
    """What `validate` found. Distances are radians.

    Attributes:
        grid, cdf, pdf: The exact curves. Weighted points have no PDF, so it is None.
        bin_edges, exact_bins: The exact probabilities of equal bins.
        one_cdf, one_bins: Those of the first repetition.
        mean_cdf, mean_bins: The means of all repetitions.
        distribution: The mean, max, std, median and q95 of each measure of error.
        moments: A record for each moment, exact and simulated.
        k: The distances are to the k-th nearest site.

    Accuracy:
        The simulated figures have the error of their sample.

    Example:
        >>> import sphcore
        >>> result = sphcore.experiments.validate(sphcore.layouts.cube(), repetitions=3)
        >>> result.distribution["ks"]["mean"] < 0.02
        True
    """

    sites: int
    whole_sphere: bool
    repetitions: int  # those that were finished
    samples: int
    seed: int
    grid: Floats
    cdf: Floats
    pdf: Floats | None  # None over weighted points
    one_cdf: Floats
    mean_cdf: Floats
    bin_edges: Floats
    exact_bins: Floats
    one_bins: Floats
    mean_bins: Floats
    distribution: dict[str, dict[str, float]]
    moments: list[dict[str, Any]]
    k: int = 1

    def verdict(self) -> str:
        """Say whether law and simulation agree, by the law of Kolmogorov.

        Example:
            >>> import sphcore
            >>> result = sphcore.experiments.validate(sphcore.layouts.cube(), repetitions=3)
            >>> result.verdict().endswith("agree.")
            True
        """
        mean, error = np.array([0.8687, 0.2603 / self.repetitions**0.5]) / self.samples**0.5
        agrees = self.distribution["ks"]["mean"] < mean + 4 * error
        chance = f"{mean:.2g} ± {2 * error:.1g}" + (" at most" if self.pdf is None else "")
        outcome = "agree" if agrees else "DISAGREE"
        return (
            "This checks the arithmetic, not the layout. "
            f"Chance alone gives a mean KS of {chance}, so law and simulation {outcome}."
        )

    def tables(self, paper_layout: str | None = None) -> list[Table]:
        """Give the results as tables, each with `title`, `columns`, `rows` and `to_csv()`.

        Args:
            paper_layout: "sim1", "sim2" or "sim3" adds the paper's figures, over the whole sphere
                and for k = 1.

        Example:
            >>> import sphcore
            >>> result = sphcore.experiments.validate(sphcore.layouts.cube(), repetitions=3)
            >>> [table.name for table in result.tables()]
            ['distribution', 'moments']
        """
        if paper_layout not in (None, *published.MOMENTS):
            raise InputError(f"The paper's layouts are sim1, sim2 and sim3, not {paper_layout!r}.")
        paper = paper_layout if self.whole_sphere and self.k == 1 else None
        run = _sizes(self.sites, self.repetitions, self.samples) + f", seed {self.seed}."
        run += rank_remark(self.k)
        if paper_layout and self.k > 1:
            run += " The paper has figures for the nearest site only."
        if paper:
            theirs = _sizes(published.SITES, published.REPETITIONS, published.SAMPLES)
            run += f" The paper's figures come from another random layout: {theirs}."
        errors = Table(
            "distribution",
            "Errors of the simulated distribution",
            ("Measure", *_STATISTICS.values()),
            tuple((head, *self.distribution[key].values()) for key, head in _MEASURES.items()),
            f"{run} Integrals use {GRID_POINTS} distances, and histograms {BINS} bins.",
        )
        columns = ("Moment (L in rad)", *_MOMENT_COLUMNS.values())
        rows = tuple((row["name"], *(row[key] for key in _MOMENT_COLUMNS)) for row in self.moments)
        moments = Table("moments", "Exact and simulated moments", columns, rows, run)
        if paper:
            errors = _with_paper(errors, published.DISTRIBUTION[paper])
            moments = _with_paper(moments, published.MOMENTS[paper])
        return [errors, moments]


def validate(
    sites: Sites,
    over: Over = None,
    *,
    k: int = 1,
    repetitions: int = 100,
    samples: int = 10_000,
    seed: int = 0,
    progress: Progress | None = None,
) -> Validation:
    """Check the exact law against repeated simulation, as the paper does.

    Args:
        sites, over, k: As for `NearestSiteDistance`.
        repetitions: How many simulations.
        samples: The random points in each.
        seed: The same seed gives the same result.
        progress: Told the share done after each repetition. If it returns True, the run stops.

    Accuracy:
        Chance alone gives a Kolmogorov distance of about 0.87 over the root of `samples`.

    Example:
        >>> import sphcore
        >>> result = sphcore.experiments.validate(sphcore.layouts.cube(), repetitions=3)
        >>> result.repetitions
        3
    """
    repetitions = whole_number(
        repetitions, "The number of repetitions", least=1, most=MAX_REPETITIONS
    )
    samples = whole_number(samples, "The number of samples", least=1, most=MAX_SAMPLES)
    seed = checked_seed(seed)
    law = NearestSiteDistance(sites, over, k=k)
    span = workings_of(law).measure.bin_range
    grid, edges = np.linspace(*span, GRID_POINTS), np.linspace(*span, BINS + 1)
    cdf, exact_bins = law.cdf(grid), bin_probabilities(law.cdf(edges))

    errors, moments = [], []
    cdf_sum, bins_sum = np.zeros(GRID_POINTS), np.zeros(BINS)
    for done in range(1, repetitions + 1):
        distances = np.sort(sample_from(law, samples, stream(seed, done)))
        steps, bins = share_of(distances, grid), bin_probabilities(share_of(distances, edges))
        if done == 1:
            one_cdf, one_bins = steps, bins
        cdf_sum += steps
        bins_sum += bins
        gap, bin_gap = np.abs(steps - cdf), np.abs(bins - exact_bins)
        ks = kolmogorov_distance(law, distances, grid, cdf)
        integrals = np.trapezoid([gap, gap * gap], grid)
        errors.append((ks, *np.atleast_1d(integrals), bin_gap.sum(), bin_gap @ bin_gap))
        moments.append(estimated_moments(distances))
        if progress is not None and progress(done / repetitions):
            break
    return Validation(
        sites=len(sites),
        whole_sphere=law.domain.spec == "sphere",
        repetitions=done,
        samples=samples,
        seed=seed,
        grid=grid,
        cdf=cdf,
        pdf=None if law.discrete else law.pdf(grid),
        one_cdf=one_cdf,
        mean_cdf=cdf_sum / done,
        bin_edges=edges,
        exact_bins=exact_bins,
        one_bins=one_bins,
        mean_bins=bins_sum / done,
        distribution=dict(zip(_MEASURES, map(_summary, np.array(errors).T), strict=True)),
        moments=list(map(_moment_row, MOMENT_NAMES, exact_moments(law), np.array(moments).T)),
        k=law.k,
    )


def _summary(values: Floats) -> dict[str, float]:
    spread = values.std(ddof=1) if len(values) > 1 else 0.0
    figures = (values.mean(), values.max(), spread, *np.quantile(values, [0.5, 0.95]))
    return dict(zip(_STATISTICS, map(float, figures), strict=True))


def _moment_row(name: str, exact: float, simulated: Floats) -> dict[str, Any]:
    relative = _summary(np.abs(simulated / exact - 1)) if exact else {}
    row = {"name": name, "exact": float(exact), "mean_simulated": float(simulated.mean())}
    return row | {f"{key}_relative_error": relative.get(key) for key in ("mean", "max", "std")}


def _sizes(sites: int, repetitions: int, samples: int) -> str:
    counts = ((sites, "site"), (repetitions, "repetition"), (samples, "point"))
    return "{}, {} of {}".format(*(counted(*count) for count in counts))


def _with_paper(ours: Table, theirs: Iterable[Row]) -> Table:
    """Put each of the paper's rows under ours."""
    rows: list[Row] = []
    for (label, *figures), printed in zip(ours.rows, theirs, strict=True):
        rows += [(label, "This run", *figures), (label, "Paper", *printed)]
    return replace(ours, columns=(ours.columns[0], "Source", *ours.columns[1:]), rows=tuple(rows))
