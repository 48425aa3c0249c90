"""The search for a given number of free sites: propose a layout, descend, finish the promising."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import chain, combinations, islice

import numpy as np

from sphcore._domains.domain import ground_of
from sphcore._domains.region import region_ground
from sphcore._domains.weighted import points_of
from sphcore._geometry.vectors import Floats, from_lonlat, norm, unit
from sphcore._index.thinning import thinned
from sphcore._partition.ranking import Ranking
from sphcore._planning.constraints import Candidates
from sphcore._planning.gaps import gaps
from sphcore._search.demand import POINTS_PER_SITE, Demand, Points, exact_demand, law_work
from sphcore._search.descent import descend
from sphcore._search.goals import Cost, Power, Shortfall
from sphcore._search.minimax import level
from sphcore._search.placing import Placer
from sphcore._search.run import Run
from sphcore._sites import Sites
from sphcore.layouts import fibonacci

_MOST_PLACED = 30_000  # sites that can be placed one by one in a few seconds
_STEPS_PER_DESCENT = 150
_POWERS = (2, 8, 32)  # the means of these powers lead towards the largest distance
_ROUGH = 1e-4  # the tolerance of every finish but the last
_NEARLY_STACKED = 0.05  # of a cell's size
_NONE = np.empty((0, 3))
_FEWEST_POINTS, _MOST_POINTS = 4000, 100_000
_MOST_WEIGHED = 40_000  # points of a sample; the cells of more would take seconds


class Search:
    """Tools for layouts of up to about `count` free sites."""

    def __init__(self, run: Run, count: int) -> None:
        self.run, self.confine, self.rng, self.goal = run, run.confine, run.rng, run.goal
        self.size = sample_size(count + len(run.fixed))
        self.sample = _sample_of(run, self.size)
        self.placer = Placer(run, self.sample)
        self.exact = exact_demand(run.domain, run.fixed, run.k)
        coarse = self.exact.yields_to(self.sample, self.size, self.goal, count)
        self.rough: Demand = self.sample if coarse else self.exact
        self._picks = self.exact.greedy_picks(self.goal, run.confine, run.spend)
        self._picked: list[Floats] = []

    def improve(self, start: Floats, count: int, work: float) -> tuple[Floats, float]:
        """The best layout of `count` sites found from `start` and from others, and its loss."""
        run, end = self.run, self.run.spent + work
        if isinstance(self.confine, Candidates) and (every := self._every_choice(count, work)):
            return min(((free, run.measure(free)[0]) for free in every), key=lambda pair: pair[1])
        best = self.resized(start, count, work / 4)
        least = run.measure(best)[0]
        starts = self._starts(best, count, work / 8)
        if len(greedy := self._greedy(count, work / 2)):
            greedy = self.resized(greedy, count, work / 8)
            starts = chain([greedy], starts)
            if (loss := run.measure(greedy)[0]) < least:
                best, least = greedy, loss
        if run.enough(least):
            return best, least
        self._base, self._length = best, self.exact.cell_size(self.sample, best)
        lowest, base_score, stale, seen = np.inf, np.inf, 0, set()
        # A smooth cost only roughly ranks layouts by their largest distance, or on candidates.
        margin = 0.02 if self.goal.name == "max" or isinstance(self.confine, Candidates) else 0.0
        patience = min(20 + 3 * count, 100)  # trials without a gain
        share = work / 4
        if _STEPS_PER_DESCENT * self.rough.work(count) > share:  # few descents: the likeliest first
            starts, share = iter(sorted(starts, key=lambda free: run.measure(free)[0])), work / 2
        for trial, proposed in enumerate(chain(starts, self._variations(count, work / 8))):
            free, score = self._descend(proposed, share, thorough=trial < 3)
            stale += 1
            novel = round(score, 5) not in seen
            seen.add(round(score, 5))
            if score < base_score + margin / 4:
                self._base, base_score = free, min(score, base_score)
            if novel and score < lowest + margin:
                lowest = min(score, lowest)
                free, loss = self._finish(free, work / 12, tolerance=_ROUGH)
                if loss < least - 1e-6 * abs(least):
                    stale = 0
                if loss < least:
                    best, least = free, loss
            if run.enough(least) or self._perfect(least):
                return best, least
            if stale > patience or run.spent > end - work / 8:
                break
        if run.spent > end and run.law_work(count) > run.budget / 50:
            return best, least  # overdue, and the least finish would take long
        free, loss = self._finish(best, max(end - run.spent, work / 8), tolerance=1e-9)
        return (free, loss) if loss < least else (best, least)

    def resized(self, free: Floats, count: int, work: float, choices: int = 64) -> Floats:
        """An allowed layout of `count` distinct sites, made from this one."""
        free = self.placer.shrink(self.confine.project(free), count) if len(free) else free
        return self.placer.grow(free, count, choices, work)

    def _every_choice(self, count: int, work: float) -> list[Floats]:
        """All sets of candidates, if they are few enough to measure."""
        assert isinstance(self.confine, Candidates)
        xyz, most = self.confine.xyz, 1 + int(work / self.run.law_work(count))
        if math.comb(len(xyz), min(count, len(xyz) - count, 20)) > most:
            return []
        return [xyz[list(rows)] for rows in islice(combinations(range(len(xyz)), count), most)]

    def _perfect(self, loss: float) -> bool:
        return loss <= (-1 if self.goal.name == "coverage" else 0)

    def _greedy(self, count: int, work: float) -> Floats:
        """Up to `count` sites, each where it covers the most of what the earlier ones leave."""
        end = self.run.spent + work
        while len(self._picked) < count and self.run.spent < end:
            if (pick := next(self._picks, None)) is None:
                break
            self._picked.append(pick)
        return np.array(self._picked[:count])

    def _starts(self, first: Floats, count: int, work: float) -> Iterator[Floats]:
        run = self.run
        yield first
        if not run.domain.size and not len(run.fixed):  # nothing sets one place apart
            if run.stacks.possible:  # k copies of a layout do as well as it does for the nearest
                yield self.resized(fibonacci(count // run.k).xyz.repeat(run.k, axis=0), count, work)
            yield self.resized(fibonacci(count).xyz, count, work)
            return
        if run.adding and run.target is None:  # the sample can be too coarse to see these
            holes = from_lonlat(*np.array([gap[:2] for gap in gaps(run.given, count)]).T)
            run.spend(run.law_work(0) + 0.2 * len(holes))
            yield self.resized(holes, count, work)
        if run.k > 1 and self.goal.name == "coverage" and run.domain.area:
            # A lone site's cap is the cheapest to complete, and may be too small for the sample.
            lone = run.fixed[ground_of(run.domain).contains(run.fixed)] if len(run.fixed) else _NONE
            if len(lone):
                joined = self.rng.permutation(lone).repeat(run.k - 1, axis=0)[:count]
                yield self.resized(joined, count, work)
        if count <= _MOST_PLACED:
            yield self.placer.grow(_NONE, count, 16, work)

    def _variations(self, count: int, work: float) -> Iterator[Floats]:
        rng, placer = self.rng, self.placer
        while True:
            base, kind = self._base, rng.random()
            some = min(count, int(rng.integers(1, 2 + self.run.k + count // 25)))
            if kind < min(0.3, 6 / count):  # among many sites, a fresh start seldom wins
                fresh = placer.grow(_NONE, count, int(rng.choice([1, 4, 16])), work)
                unstacked = self.run.stacks.possible and rng.random() < 0.5
                yield self._shaken(fresh, 0.5, work) if unstacked else fresh
            elif kind < 0.45:
                yield self._shaken(base, 0.3, work)
            elif kind < 0.65:  # lay out one neighbourhood anew
                order = np.argsort(norm(base - base[rng.integers(count)]))
                yield placer.grow(base[order[some + 1 :]], count, 4, work)
            else:
                yield placer.grow(placer.shrink(base, count - some, noise=0.5), count, 24, work)

    def _shaken(self, free: Floats, share: float, work: float) -> Floats:
        """Move each site by about that share of a cell's size."""
        noise = share * self._length * self.rng.standard_normal(free.shape)
        return self.resized(unit(free + noise), len(free), work)

    def _costs(self, thorough: bool) -> list[Cost]:
        spacing, reach = self.sample.spacing, self.goal.reach
        if self.goal.name == "mean":
            return [Power(1, max(0.3 * spacing, 0.01 * self._length))]
        if self.goal.name == "max":
            return [Power(order) for order in _POWERS[0 if thorough else self.rng.integers(3) :]]
        if self.rough is self.exact:
            return [Shortfall(reach)]
        sharp = min(max(0.04 * reach, spacing / 2), reach / 4)
        return [Shortfall(reach, blur) for blur in (max(0.2 * reach, sharp), sharp)]

    def _descend(self, free: Floats, work: float, thorough: bool) -> tuple[Floats, float]:
        """A rough local optimum, and a score whose differences are relative ones."""
        on_candidates = isinstance(self.confine, Candidates)
        if not on_candidates or self.rng.random() < 0.3:
            costs = self._costs(thorough)
            for cost in costs:
                free, score = self._down(self.rough, cost, free, 1e-6, work / len(costs))
            if not on_candidates:
                return free, -math.log(max(-score, 1e-300)) if self.goal.sign < 0 else score
        free, penalty = self.placer.swap(self.resized(free, len(free), work / 4), work)
        return free, math.log(max(penalty, 1e-300)) / (8 if self.goal.name == "max" else 1)

    def _finish(self, free: Floats, work: float, tolerance: float) -> tuple[Floats, float]:
        """The nearby optimum of the goal itself, and its exact loss."""
        run, exact, reach = self.run, self.exact, self.goal.reach
        if isinstance(self.confine, Candidates):
            return free, run.measure(free)[0]
        if self.goal.name == "max":
            return level(run, free, tolerance=tolerance, work=work)
        costs: list[Cost] = [Power(1, 1e-3 * self._length)]
        if self.goal.name == "coverage":
            costs = [Shortfall(reach, blur * reach) for blur in exact.final_blurs]
        starts = [free]
        if tolerance < _ROUGH and run.stacks.possible:  # a stack may do better in parts
            starts.append(self._shaken(free, _NEARLY_STACKED / 5, work))
        ends = []
        for free in starts:
            for cost in costs:
                share = work / len(costs) / len(starts)
                free = self._down(exact, cost, free, tolerance * 1e-4, share)[0]
            if self.goal.name == "mean":
                settled = exact.settled(self.confine, free, run.stacks.leaders(free))
                if run.k > 1 and settled is not free:  # it may change which site is the k-th
                    ends.append(free)
                free = settled
            ends.append(free)
        return min(((free, run.measure(free)[0]) for free in ends), key=lambda pair: pair[1])

    def _down(
        self, demand: Demand, cost: Cost, free: Floats, tolerance: float, work: float
    ) -> tuple[Floats, float]:
        """A descent only creeps up to a stack, so it goes on from there if that is lower."""
        down = partial(descend, self.run, demand, cost, length=self._length, tolerance=tolerance)
        ends = [down(free, work=work)]
        stacked = self.run.stacks.gathered(ends[0][0], _NEARLY_STACKED * self._length)
        if stacked is not None:
            ends.append(down(stacked, work=work / 2))
        return min(ends, key=lambda pair: pair[1])


def sample_size(sites: int) -> int:
    return int(np.clip(POINTS_PER_SITE * sites, _FEWEST_POINTS, _MOST_POINTS))


def _sample_of(run: Run, size: int) -> Points:
    """About `size` weighted points that stand in for what the sites serve."""
    goal, domain, extreme = run.goal, run.domain, run.goal.name == "max"
    run.spend(0.002 * size)
    if not domain.area:
        ground, widest = points_of(domain), goal.reach / 4 if goal.name == "coverage" else np.inf
        xyz, weight, spacing = thinned(ground.xyz, ground.weights, size, widest)
    elif domain.size:
        xyz, weight, spacing = _sample_of_region(run, size, extreme)
    else:
        turn = np.linalg.qr(run.rng.standard_normal((3, 3)))[0]
        xyz, weight = fibonacci(size).xyz @ turn, np.ones(size)
        spacing = (domain.area / size) ** 0.5
    return Points(xyz, np.ones(len(xyz)) if extreme else weight, spacing, run.fixed, run.k)


def _sample_of_region(run: Run, size: int, extreme: bool) -> tuple[Floats, Floats, float]:
    """Points, their weights, and the width that each stands for. With `extreme`, an islet counts
    as a continent does."""
    ground = region_ground(run.domain)
    parts = [ground.corners] if extreme else []
    for _ in range(6):
        parts.append(ground.random_points(size, run.rng))
        run.spend(0.003 * size)
    drawn = np.concatenate(parts)
    xyz, weight, spacing = thinned(drawn, np.ones(len(drawn)), size, np.inf)
    if not extreme and size <= _MOST_WEIGHED:  # exact areas have no noise
        xyz = Sites.from_xyz(xyz).xyz
        weight = ground.measure(Ranking(xyz, 1)).amounts(len(xyz))
        run.spend(law_work(run.domain, size, 1))
    return xyz, weight, spacing
