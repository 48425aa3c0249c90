"""What a law of the k-th nearest site is worked out from. Only the library asks for it."""

from __future__ import annotations

from functools import cached_property
from typing import cast

import numpy as np

from sphcore._domains.domain import AreaGround, Ground
from sphcore._geometry.vectors import Floats
from sphcore._index.index import only_moved
from sphcore._index.metric import Metric
from sphcore._measures.measure import CellFigures, Measure
from sphcore._partition.partition import Partition
from sphcore._partition.ranking import Ranking


class Workings:
    """All is on the unit sphere. The work of `before` is used again wherever it holds."""

    def __init__(
        self, sites: Floats, k: int, ground: Ground, metric: Metric, before: Workings | None
    ) -> None:
        known = before.ranking if before and np.array_equal(before.ranking.sites, sites) else None
        if not known or (known.k, known.index.metric) != (k, metric):
            known = Ranking(sites, k, known, metric)
        self.ranking: Ranking = known
        self.ground, self.index = ground, self.ranking.index
        self.measure: Measure = self._measured(before)

    def _measured(self, before: Workings | None) -> Measure:
        ground, ranking = self.ground, self.ranking
        is_alike = before and before.ground is ground and before.index.metric == self.index.metric
        if before and is_alike and before.ranking.k == ranking.k:
            if before.ranking is ranking:
                return before.measure
            if (moved := only_moved(before.ranking.sites, ranking.sites)) is not None:
                return ground.measure_again(ranking, moved, before.ranking, before.measure)
        return ground.measure(ranking)

    @property
    def partition(self) -> Partition:
        """Over weighted points, it is not built until this is asked for."""
        return self.ranking.partition

    @cached_property
    def figures(self) -> CellFigures:
        return self.measure.by_site(len(self.ranking.sites))

    @cached_property
    def farthest(self) -> Floats:
        return self.ground.farthest(self.ranking, self.measure)

    def peaks(self) -> tuple[Floats, Floats]:
        return self.ground.peaks(self.ranking, self.measure)

    def by_piece(self) -> tuple[Measure, CellFigures]:
        """Over an area: the measure and its figures, with each piece in the place of a site."""
        if not self.partition.is_relabelled:
            return self.measure, self.figures
        measure = cast(AreaGround, self.ground).measure_pieces(self.partition)
        return measure, measure.by_site(len(self.partition.xyz))
