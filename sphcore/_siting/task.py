"""A request, once it is checked: what stays, what may be picked, and how many."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sphcore._cover.caps import Caps
from sphcore._domains.domain import Domain, ground_of
from sphcore._errors import InputError
from sphcore._geometry.vectors import Flags, Floats, Ints, to_lonlat
from sphcore._index.index import Index
from sphcore._index.metric import Metric
from sphcore._laws.nearest import NearestSiteDistance, QuietLaw, workings_of
from sphcore._planning.constraints import Anywhere
from sphcore._search.goals import Goal
from sphcore._sites import MERGE_DISTANCE, Sites
from sphcore._solver.allowance import Allowance

MOST_CLASHES = 5_000_000
ON_A_SITE = 2 * MERGE_DISTANCE


class Offers(NamedTuple):
    """Places at which a site may stand. Lengths are radians.

    Attributes:
        row: Among the candidates, or the sites that are chosen from.
        replaces: The site that it would upgrade, or -1.
        kind: See `Task.kinds`.
    """

    xyz: Floats
    reach: Floats
    cost: Floats
    row: Ints
    replaces: Ints
    kind: Ints

    @classmethod
    def at(cls, xyz: Floats, reach: Floats | float, kind: Ints | int = 0) -> Offers:
        ones = np.ones(len(xyz))
        return cls(
            xyz,
            reach * ones,
            ones,
            np.arange(len(xyz)),
            np.full(len(xyz), -1),
            np.full(len(xyz), kind),
        )

    def take(self, rows: Ints | Flags) -> Offers:
        return Offers._make(column[rows] for column in self)

    def joined(self, *others: Offers) -> Offers:
        return Offers._make(map(np.concatenate, zip(self, *others, strict=True)))


@dataclass(frozen=True, eq=False)
class Task:
    """A loss is as the solver has it: minus a share, or a distance in radians.

    Attributes:
        way: "add", "choose" or "move".
        reach: By site, in radians. It is NaN if there is none, as for a goal of distance.
        offers: None leaves the places free, within `region`, for sites that have `new_reach`.
        count: Of picks. None leaves it to the budget or the target.
        budget: What is left for the picks, once `sunk` is spent on the locked sites.
    """

    given: NearestSiteDistance
    goal: Goal
    way: str
    stays: Flags
    reach: Floats
    new_reach: float
    candidates: Sites | None
    offers: Offers | None
    region: Anywhere
    count: int | None
    target: float | None
    has_costs: bool = False
    budget: float = np.inf
    sunk: float = 0.0
    separation: float = 0.0
    notes: tuple[str, ...] = ()

    @property
    def sites(self) -> Sites:
        return self.given.sites

    @property
    def domain(self) -> Domain:
        return self.given.domain

    @property
    def k(self) -> int:
        return self.given.k

    @property
    def metric(self) -> Metric:
        return workings_of(self.given).index.metric

    def law_of(self, sites: Sites) -> NearestSiteDistance:
        ellipsoid = self.given.ellipsoid
        return QuietLaw(sites, self.domain, self.goal.radius, k=self.k, ellipsoid=ellipsoid)

    @cached_property
    def fixed(self) -> Floats:
        return self.sites.xyz[self.stays]

    @property
    def is_unequal(self) -> bool:
        return self.goal.name == "coverage" and not self.goal.within

    @property
    def is_plain(self) -> bool:
        """Whether the local search can take it, which knows only of sites that are all alike."""
        return not (self.is_unequal or self.has_costs or self.separation)

    @cached_property
    def kinds(self) -> Ints:
        """By site that moves. Those of one kind have one reach, and so can swap places."""
        reach = self.reach[~self.stays]
        return (
            np.unique(reach, return_inverse=True)[1]
            if self.is_unequal
            else np.zeros(len(reach), int)
        )

    def to_loss(self, figure: float) -> float:
        return -figure if self.goal.name == "coverage" else figure / self.goal.radius

    def to_figure(self, loss: float) -> float:
        return float(0.0 - loss if self.goal.name == "coverage" else loss * self.goal.radius)

    @cached_property
    def before(self) -> float:
        return self.figure(self.sites, self.reach)

    def figure(self, sites: Sites, reach: Floats) -> float:
        """The goal's, exactly."""
        if self.is_unequal:
            return ground_of(self.domain).cover(Caps(sites.xyz, reach, self.metric), self.k).share
        if sites is self.sites:
            return self.goal.figure(self.given)
        return self.goal.figure(self.law_of(sites))

    def loss(self, picks: Offers) -> float:
        """Exactly, with those beside the sites that stay."""
        stays = self.stays.copy()
        stays[picks.replaces[picks.replaces >= 0]] = False
        order = np.argsort(-picks.reach)  # of any at one place, the longest counts
        xyz = np.concatenate([self.sites.xyz[stays], picks.xyz[order]])
        sites = Sites(xyz, *to_lonlat(xyz), None)
        if len(sites) < self.k:
            return 0.0 if self.goal.name == "coverage" else np.pi
        reach = np.append(self.reach[stays], picks.reach[order])[sites.rows]
        return self.to_loss(self.figure(sites, reach))

    def allowance(self, offers: Offers) -> Allowance:
        count = len(offers.row) if self.count is None else self.count
        is_exact = self.count is not None and self.budget == np.inf
        fewest = count if is_exact else max(self.k - len(self.fixed), 0)
        quota = np.bincount(self.kinds) if self.way == "move" else np.array([count])
        return Allowance(
            offers.kind, quota, fewest, offers.cost, self.budget, self._clashes(offers)
        )

    def is_apart(self, xyz: Floats) -> Flags:
        """Whether each place keeps its distance from the sites that stay."""
        return Index(self.fixed, self.metric).nearest_few(xyz, 1)[0][:, 0] > self._least_apart

    @property
    def _least_apart(self) -> float:
        return max(min(self.separation, np.pi) * (1 - 1e-12), ON_A_SITE)

    def _clashes(self, offers: Offers) -> Ints:
        rows = np.flatnonzero(offers.replaces < 0)
        least = self._least_apart if self.separation else MERGE_DISTANCE
        tree, chord = Index(offers.xyz[rows], self.metric).tree, self.metric.most_chord(least)
        if tree.count_neighbors(tree, chord) - len(rows) > 2 * MOST_CLASHES:
            raise InputError(
                f"More than {MOST_CLASHES:,} pairs of candidates exclude each other, which is the "
                "limit. Use fewer candidates, or a shorter separation."
            )
        pairs = tree.query_pairs(chord, output_type="ndarray")
        if self.metric.is_ellipsoid:
            pairs = pairs[self.metric.distance(*tree.data[pairs.T]) <= least]
        return rows[pairs]
