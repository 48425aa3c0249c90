"""The one or two sites whose failure would cost the most cover."""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np
from scipy import sparse

from sphcore._cover.cover import AreaCover, Cover, PointCover
from sphcore._cover.groups import faces
from sphcore._errors import InputError, whole_number
from sphcore._geometry.vectors import Floats, blocks
from sphcore._laws.coverage import cover_of
from sphcore._notebook import figures_html
from sphcore._study.study import Study
from sphcore._text import counted, percent

MOST_LOST = 2
_POINTS_PER_BLOCK = 262_144


class Loss(NamedTuple):
    sites: tuple[int, ...]
    names: tuple[str, ...]
    share: float  # that is still covered
    lost: float  # the area, in the study's unit squared; or the weight

    def _repr_html_(self) -> str:
        figures = {"sites": "; ".join(self.names), "still covered": percent(self.share)}
        return figures_html("The worst loss", figures | {"lost": self.lost})


def worst_loss(study: Study, count: int = 1) -> Loss:
    """Find the site, or the two sites, whose failure would leave the least covered.

    The worst pair is not always the two worst sites: two that stand in for each other cost
    little alone, and much together.

    Args:
        study: With a `reach`, or a distance `within`. Its k counts.
        count: 1 or 2.

    Returns:
        A named tuple of the `sites`' indices, their `names`, the `share` that is still covered,
        and what is `lost`: an area in the study's unit squared, or a weight such as people.

    Accuracy:
        Every site, or every pair, is weighed, as accurately as by `Coverage`.

    Example:
        >>> import sphcore
        >>> sites = sphcore.Sites.from_lonlat([0, 0.1, 9], [0, 0, 0], ["A", "B", "C"])
        >>> study = sphcore.Study(sites, sphcore.WeightedPoints([0, 9], [0, 0], [7, 3]), within=50)
        >>> [sphcore.planning.worst_loss(study, count)[1:3] for count in (1, 2)]
        [(('C',), 0.7), (('A', 'B'), 0.3)]
    """
    return worst_losses(study, count, 1)[0]


def worst_losses(study: Study, count: int, most: int) -> list[Loss]:
    """The `most` costly, the worst first."""
    if not isinstance(study, Study):
        raise InputError(f"A Study is needed, not {type(study).__name__}.")
    count = whole_number(count, "The number of sites that fail", least=1, most=MOST_LOST)
    if (coverage := study.coverage) is None:
        raise InputError("A loss of cover needs a distance to be within, or the sites' reach.")
    if count > len(study.sites):
        raise InputError(
            f"{count} sites cannot fail: there is {counted(len(study.sites), 'site')}."
        )
    cover = cover_of(coverage)
    if count == 1:
        sets, lost = np.arange(len(study.sites))[:, None], cover.losses
    else:
        sets, lost = _pairs(cover, most)
    whole, factor = study.over.total, coverage.radius**study.over.dimension
    return [
        Loss(
            tuple(sets[row].tolist()),
            tuple(study.sites.names[site] for site in sets[row]),
            float(max(cover.amount - lost[row], 0) / whole) if lost[row] else coverage.share,
            float(lost[row] * factor),
        )
        for row in np.argsort(-lost, kind="stable")[:most]
    ]


def _pairs(cover: Cover, most: int) -> tuple[np.ndarray, Floats]:
    """The pairs that may be among the worst, and what each would lose.

    Two sites lose what each would alone. Ground in just k caps, both of theirs among them, is then
    counted twice; and ground in k + 1 is lost only to the two together.
    """
    table, amounts = _thinly_covered(cover)
    signs = np.where(np.diff(table.indptr) == cover.k, -1, 1)
    shared = sparse.csr_array(table.T @ table.multiply((signs * amounts)[:, None]))
    alone, pairs = cover.losses, sparse.triu(shared, 1).coords
    # Among pairs that share nothing, the worst are of sites that are the worst alone.
    first = np.argsort(-alone, kind="stable")[: most + 1 + int(np.diff(shared.indptr).max())]
    others = np.sort(first[np.array(np.triu_indices(len(first), 1))], axis=0)
    one, other = np.unique(np.hstack([np.array(pairs, dtype=np.intp), others]), axis=1)
    return np.column_stack([one, other]), (alone[one] + alone[other] + shared[one, other]).clip(0)


def _thinly_covered(cover: Cover) -> tuple[sparse.csr_array, Floats]:
    """The ground that lies in k or k + 1 caps: which those are, and how much there is."""
    caps, k = cover.caps, cover.k
    if isinstance(cover, AreaCover):
        table, amounts = faces(caps, cover.edges, len(caps.xyz), k + 2)
    else:
        points, parts = cast(PointCover, cover).xyz, []
        for block in blocks(len(points), _POINTS_PER_BLOCK):
            past, site = caps.holding(points[block], k + 2)
            row, rank = np.nonzero((past <= 0) & (past[:, -1:] > 0))
            shape = len(past), len(caps.xyz)
            parts.append(sparse.csr_array((np.ones(len(row), bool), (row, site[row, rank])), shape))
        table, amounts = sparse.vstack(parts, format="csr"), cover.weights
    rows = np.flatnonzero(np.diff(table.indptr) >= k)
    return table[rows].astype(float), amounts[rows]
