"""What the whole sphere and a region share: their pieces are known by their boundaries."""

from abc import abstractmethod
from typing import Any

import numpy as np

from sphcore._domains.domain import Ground
from sphcore._geometry.arcs import Arcs
from sphcore._geometry.vectors import Floats, angle_between
from sphcore._measures.area import AreaMeasure
from sphcore._partition.maxima import local_maxima
from sphcore._partition.partition import Partition
from sphcore._partition.ranking import Ranking


class AreaGround(Ground):
    @property
    @abstractmethod
    def boxes(self) -> Floats:
        """West, south, east and north of boxes of one size that cover it."""

    @abstractmethod
    def cut(self, partition: Partition) -> Arcs:
        """The boundaries of the pieces' parts within it, by owner."""

    def boundaries(self, partition: Partition, measure: Any) -> Arcs:
        """As `cut`, but taken from the measure if that holds them."""
        return self.cut(partition)

    @abstractmethod
    def measure_pieces(self, partition: Partition) -> AreaMeasure:
        """As `measure`, with each piece in the place of a site."""

    def peaks(self, ranking: Ranking, measure: AreaMeasure) -> tuple[Floats, Floats]:
        points, site = local_maxima(self.boundaries(ranking.partition, measure))
        opposite = measure.sites_at_antipodes
        points, site = np.vstack([points, -ranking.sites[opposite]]), np.append(site, opposite)
        return points, angle_between(points, ranking.sites[site])
