"""Real sites against random ones. Distances are radians; docs/randomness.md has the method."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sphcore._domains.domain import Domain, ground_of, origin_of
from sphcore._domains.weighted import points_of
from sphcore._errors import InputError
from sphcore._experiments.chance import Thrown
from sphcore._experiments.envelope import ONE_IN, Envelope, envelope
from sphcore._geometry.vectors import Floats
from sphcore._index.index import Index
from sphcore._sites import MERGE_DISTANCE, Sites, repeats_of
from sphcore._text import counted

_FEWEST_SITES = 3


class Inside(NamedTuple):
    """The sites that count."""

    xyz: Floats
    outside: int
    merged: int  # rows at another's position, which count once
    moved: float = 0.0  # the farthest that a site is from the weighted point at which it counts


class Spacing(NamedTuple):
    """Of the sites, and of random ones: their median, and the range that holds 95% of them."""

    observed: float
    low: float
    middle: float
    high: float


class Finding(NamedTuple):
    inside: Inside
    thrown: Thrown
    observed: Floats
    band: Envelope
    pattern: str
    least: Spacing  # of the distances from each site to its nearest neighbour
    mean: Spacing

    @property
    def r(self) -> Floats:
        return self.thrown.chance.r

    @property
    def simulations(self) -> int:
        return len(self.thrown.figures)

    @property
    def can_reject(self) -> bool:
        return self.simulations + 1 >= ONE_IN

    def stretches(self) -> list[tuple[float, float, int]]:
        """Where the curve is outside the band: the first and last distance, and the side."""
        side = self.band.side
        firsts = np.flatnonzero(np.diff(side, prepend=0))
        lasts = np.append(firsts, len(side))[1:] - 1
        return [
            (float(self.r[first]), float(self.r[last]), int(side[first]))
            for first, last in zip(firsts, lasts, strict=True)
            if side[first]
        ]


def sites_inside(sites: Sites, domain: Domain, k: int) -> Inside:
    if domain.area:
        xyz = sites.xyz[ground_of(domain).contains(sites.xyz)]
        inside = Inside(xyz, len(sites) - len(xyz), len(repeats_of(sites)[1]))
    else:
        inside = _on_points(sites, domain)
    if len(inside.xyz) < (fewest := max(_FEWEST_SITES, k)):
        have = f"there {'is' if len(sites) == 1 else 'are'} only {len(sites)}. Add sites"
        if inside.outside:
            have = (
                f"only those inside count. Over {domain.name}, that is {len(inside.xyz)} of the "
                f"{counted(len(sites), 'site')}. Choose a region that holds more"
            )
        raise InputError(
            f"The test of randomness needs at least {fewest} sites, but {have}.",
            kind="too few sites",
        )
    return inside


def _on_points(sites: Sites, domain: Domain) -> Inside:
    """Random sites can stand only on the points, so each real one counts at its nearest too."""
    index, margin = _index_and_margin(domain)
    gap, point = index.nearest(sites.xyz, 1)
    is_on, is_inside = gap <= MERGE_DISTANCE, gap <= margin
    if area := origin_of(domain).cut_to:
        is_inside = ground_of(area).contains(sites.xyz) & (is_inside | (not domain.pixel))
    is_inside |= is_on
    repeats = repeats_of(sites)[1]
    repeated = repeats[is_on[repeats]]  # there, chance repeats positions too
    xyz = index.xyz[np.append(point[is_inside], point[repeated])]
    moved = float(gap[is_inside & ~is_on].max(initial=0))
    return Inside(xyz, int((~is_inside).sum()), len(repeats) - len(repeated), moved)


def _index_and_margin(domain: Domain) -> tuple[Index, float]:
    """Points have no outline. They reach as far as the loneliest of them is from the next."""
    index = Index(np.unique(points_of(domain).xyz, axis=0))
    loneliest = index.nearest_few(index.xyz, 2)[0][:, 1].max()
    return index, max(float(loneliest), domain.pixel)


def compare(inside: Inside, thrown: Thrown, k: int) -> Finding:
    chance, own = thrown.chance, thrown.chance.figures(inside.xyz)
    # The band narrows with the root of the count. Far less than its width, as from rounding or a
    # distant islet, must not rank a curve.
    decimals = 3 + math.ceil(math.log10(len(inside.xyz)) / 2)
    observed, band = own[:-2], envelope(own[:-2], thrown.figures[:, :-2], decimals)
    if chance.is_sketched:
        # One shift for all curves changes no rank, and makes the observed one exact.
        exact = chance.exact_cdf(inside.xyz)
        shifted = np.array([band.low, band.middle, band.high]) + exact - observed
        low, middle, high = np.maximum.accumulate(shifted.clip(0, 1), axis=1)
        observed, band = exact, band._replace(low=low, middle=middle, high=high)
    least, mean = (_spacing(own[place], thrown.figures[:, place]) for place in (-2, -1))
    return Finding(inside, thrown, observed, band, _pattern(band, k), least, mean)


def _spacing(observed: float, simulated: Floats) -> Spacing:
    ordered, rank = np.sort(simulated), max((len(simulated) + 1) // (2 * ONE_IN), 1)
    figures = observed, ordered[rank - 1], np.median(ordered), ordered[-rank]
    return Spacing(*map(float, figures))


def _pattern(band: Envelope, k: int) -> str:
    """Clusters make the number of sites in a cap vary more. That lowers the share with k or more,
    but raises it where a cap holds fewer than k - 1 on average. Most distances decide."""
    from scipy.special import gammainc

    if not band.side.any():
        return "random"
    is_short = band.middle < (gammainc(k, k - 1) if k > 1 else 0)
    return "regular" if np.where(is_short, -band.side, band.side).sum() > 0 else "clustered"
