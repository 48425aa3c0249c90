"""What the whole sphere and a region share: their pieces are known by their boundaries."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from sphcore._domains.domain import Domain
from sphcore._geometry.arcs import Arcs
from sphcore._geometry.vectors import Floats, angle_between
from sphcore._measures.area import AreaMeasure
from sphcore._measures.losses import lost_over_area
from sphcore._measures.measure import CellFigures
from sphcore._partition.maxima import far_corners, local_maxima
from sphcore._partition.partition import Partition


class AreaDomain(Domain):
    quantity, dimension = "area", 2

    @property
    @abstractmethod
    def _boxes(self) -> Floats:
        """West, south, east and north of boxes of one size that cover it."""

    @abstractmethod
    def _cut(self, partition: Partition) -> Arcs:
        """The boundaries of the pieces' parts within it, by owner."""

    @abstractmethod
    def _measure_pieces(self, partition: Partition) -> AreaMeasure:
        """As `_measure`, with each piece in the place of a site."""

    def _by_piece(
        self, partition: Partition, measure: AreaMeasure, figures: CellFigures
    ) -> tuple[AreaMeasure, CellFigures]:
        """What has been found by site, for each piece."""
        if not partition.is_relabelled:
            return measure, figures
        measure = self._measure_pieces(partition)
        return measure, measure.by_site(len(partition.xyz))

    @abstractmethod
    def _boundaries(self, partition: Partition, measure: AreaMeasure) -> Arcs:
        """As `_cut`, without doing the measure's work again."""

    def _random_columns(self, count: int, rng: np.random.Generator, dtype: type) -> Floats:
        """Random points of shape (3, count), as fast as they can be had."""
        return np.ascontiguousarray(self._random_points(count, rng).T, dtype)

    def _peaks(self, partition: Partition, measure: AreaMeasure) -> tuple[Floats, Floats]:
        points, site = local_maxima(self._boundaries(partition, measure))
        opposite = measure.sites_at_antipodes
        points, site = np.vstack([points, -partition.sites[opposite]]), np.append(site, opposite)
        return points, angle_between(points, partition.sites[site])

    def _far_points(
        self, partition: Partition, measure: AreaMeasure, beyond: float
    ) -> tuple[Floats, Floats, int]:
        return *far_corners(self._boundaries(partition, measure), beyond), 3

    def _losses(
        self, partition: Partition, measure: AreaMeasure, figures: CellFigures
    ) -> tuple[Floats, Floats]:
        now = self._by_piece(partition, measure, figures)[1]
        growth, reach = lost_over_area(partition, now, self._measure_pieces)
        return growth / measure.total, reach
