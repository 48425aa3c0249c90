"""What the two goals of distance share: weighted points, the sites that stay, and candidates."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from sphcore._geometry.vectors import Floats, Ints
from sphcore._index.index import Index
from sphcore._index.metric import SPHERE, Metric
from sphcore._index.thinning import thinned

_SAMPLE_ENTRIES, _SAMPLE_SIZES = 4_000_000, (500, 20_000)
_NEARER_RANKS = 0.1  # what a gain counts for, that a place gets only with further sites


class Distances(ABC):
    """Its `gains` are in the mean of a `power` of the distance, over a sample of the points."""

    power = 1

    def __init__(
        self,
        xyz: Floats,
        weights: Floats,
        fixed: Floats,
        places: Floats,
        k: int,
        metric: Metric = SPHERE,
    ) -> None:
        self.xyz, self.shares = xyz, weights / weights.sum()
        self.fixed, self.places, self.k, self.metric = fixed, places, k, metric
        size = int(np.clip(_SAMPLE_ENTRIES / len(places), *_SAMPLE_SIZES))
        self._sample, self._weights, _ = thinned(xyz, self.shares, size, np.inf)
        self.work = float(len(self._sample) * len(places) * min(k, 2))

    def distances(self, chosen: Ints) -> Floats:
        """From each point to its k-th nearest site."""
        sites = np.concatenate([self.fixed, self.places[chosen]])
        if len(sites) < self.k:
            return np.full(len(self.xyz), np.pi)
        return Index(sites, self.metric).nearest(self.xyz, self.k)[0]

    def to_fixed(self, points: Floats) -> Floats:
        """A row for each of the k nearest of the fixed sites; π where there are too few."""
        return Index(self.fixed, self.metric).nearest_few(points, self.k)[0].T

    @abstractmethod
    def loss_of(self, distances: Floats) -> float: ...

    def loss(self, chosen: Ints) -> float:
        return self.loss_of(self.distances(chosen))

    def running_losses(self, order: Ints) -> list[float]:
        ranked = self.to_fixed(self.xyz).copy()
        losses = [self.loss_of(ranked[-1])]
        for site in order:
            distance = self.metric.table(self.places[[site]], self.xyz)[0]
            for row in ranked:
                row[:], distance = np.minimum(row, distance), np.maximum(row, distance)
            losses.append(self.loss_of(ranked[-1]))
        return losses

    def rough_loss(self, chosen: Ints) -> float:
        return float(self._weights @ self._ranked(chosen)[-1])

    def gains(self, chosen: Ints) -> Floats:
        table, ranked, weights = self._tables[0], self._ranked(chosen), self._weights
        nearer = (ranked[-1] - table).clip(0)
        if self.k == 1:
            return nearer @ weights.astype(np.float32)
        saved = np.minimum(nearer, ranked[-1] - ranked[-2]) + np.float32(_NEARER_RANKS) * nearer
        return saved @ weights.astype(np.float32)

    @cached_property
    def _tables(self) -> tuple[np.ndarray, np.ndarray]:
        """What the sample pays for each candidate, and for its k nearest of the fixed sites."""
        table = self.metric.table(self.places, self._sample)
        ranked, longest = self.to_fixed(self._sample), table.max() or 1
        paid = (np.minimum(each / longest, 1) ** self.power for each in (table, ranked))
        return next(paid).astype(np.float32), next(paid).astype(np.float32)

    def _ranked(self, chosen: Ints) -> np.ndarray:
        table, fixed = self._tables
        both = np.concatenate([fixed, table[chosen]])
        if self.k == 1:
            return both.min(axis=0, keepdims=True)
        return np.partition(both, [self.k - 2, self.k - 1], axis=0)[: self.k]
