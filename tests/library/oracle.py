"""The nearest-site law at 60 digits, from all pairs of sites. It shares no code with ours."""

from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from mpmath import mp


def _cross(a, b):
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def _unit(a):
    length = mp.sqrt(mp.fdot(a, a))
    return [x / length for x in a]


def _hull(points):
    def half(ordered):
        chain = []
        for p in ordered:
            while (
                len(chain) > 1 and ((chain[-1] - chain[-2]).conjugate() * (p - chain[-1])).imag <= 0
            ):
                chain.pop()
            chain.append(p)
        return chain[:-1]

    ordered = sorted(points, key=lambda p: (p.real, p.imag))
    return half(ordered) + half(ordered[::-1])


def _sectors(site, others):
    """For each neighbour: cot(altitude), and the range of bearings relative to the foot."""
    east = _unit(_cross(site, [mp.pi, mp.e, 1]))
    north = _cross(site, east)
    # The nudge is far below float64, and gives an antipodal neighbour a bearing.
    inverted = [
        mp.mpc(mp.fdot(q, east) + 1e-45, mp.fdot(q, north)) / (1 - mp.fdot(q, site)) for q in others
    ]
    if len(inverted) == 1:  # the cell is a hemisphere
        yield abs(inverted[0]), -mp.pi / 2, 3 * mp.pi / 2
    hull = _hull(inverted)
    for before, q, after in zip(hull[-1:] + hull, hull, hull[1:] + hull[:1], strict=False):
        start = mp.arg((q - before) * -1j / q)
        yield abs(q), start, start + abs(mp.arg((after - q) / (q - before)))


def _cells(xyz, rows=None):
    sites = [_unit([mp.mpf(float(x)) for x in row]) for row in xyz]
    rows = range(len(sites)) if rows is None else rows
    return [list(_sectors(sites[i], sites[:i] + sites[i + 1 :])) for i in rows]


def _area(cot, a, b):
    cos_h = cot / mp.hypot(1, cot)
    return b - a - mp.asin(cos_h * mp.sin(b)) + mp.asin(cos_h * mp.sin(a))


@cache
def gauss(count):
    """Nodes and weights on [0, 1]. NumPy's own weights lose two digits."""
    with mp.workdps(30):
        nodes, weights = mp.gauss_quadrature(count, "legendre01")
    return np.array(list(nodes), float), np.array(list(weights), float)


class ExactLaw:
    """For two or more sites. With `rows`, only those cells are made, for their areas."""

    @mp.workdps(60)
    def __init__(self, xyz, rows=None):
        cells = _cells(xyz, rows)
        self.sectors = [sector for cell in cells for sector in cell]
        self.areas = np.array([sum(_area(*sector) for sector in cell) for cell in cells], float)

    @mp.workdps(60)
    def largest(self):
        lowest = min(
            cot * (-1 if start < mp.pi < end else min(mp.cos(start), mp.cos(end)))
            for cot, start, end in self.sectors
        )
        return float(mp.atan2(1, lowest))

    @mp.workdps(60)
    def curves(self, radii):
        """The CDF and the PDF."""
        cdf, pdf = [], []
        for r in map(mp.mpf, radii):
            within, open_angle, cot_r = 0, 0, mp.cot(r)
            for cot, start, end in self.sectors:
                half = mp.acos(max(-1, min(1, cot_r / cot)))
                open_angle += end - start
                for centre in (0, 2 * mp.pi):
                    a, b = max(start, centre - half), min(end, centre + half)
                    if a < b:
                        within += _area(cot, a, b)
                        open_angle -= b - a
            cdf.append((within + open_angle * (1 - mp.cos(r))) / (4 * mp.pi))
            pdf.append(open_angle * mp.sin(r) / (4 * mp.pi))
        return np.array(cdf, float), np.array(pdf, float)

    def mean_of(self, function):
        """In floats, but every weight is positive, so it is good to a few roundings."""
        distances, shares = self._rule
        return (shares * function(distances)).sum() / shares.sum()

    @cached_property
    @mp.workdps(60)
    def _rule(self):
        """Gauss nodes by bearing and along each ray."""
        nodes, weights = gauss(32)
        reach, angle = [], []
        for cot, start, end in self.sectors:
            # The edge recedes abruptly where the ray is parallel to it, so the panels shrink there.
            steps = [8.0**-k for k in range(max(int(mp.log(cot, 8)), 0) + 2)]
            parallel = [side * mp.pi / 2 for side in (-1, 1, 3)]
            cuts = {at + sign * step for at in parallel for sign in (-1, 1) for step in steps}
            cuts |= {0, mp.pi, *parallel}
            for a, b in pairwise([start, *sorted(c for c in cuts if start < c < end), end]):
                cos, sin = map(float, mp.cos_sin(a))
                turn = float(b - a) * nodes
                reach.append(np.arctan2(1, float(cot) * (cos * np.cos(turn) - sin * np.sin(turn))))
                angle.append(float(b - a) * weights)
        reach, angle = np.concatenate(reach)[:, None], np.concatenate(angle)[:, None]
        nodes, weights = gauss(48)
        distances = reach * nodes**3  # the cube smooths fractional powers at the site
        return distances, angle * reach * weights * nodes**2 * np.sin(distances)


def ring_curves(count, radii):
    """The CDF and the PDF of evenly spaced sites on a great circle, from half of one cell."""
    half_cell = ExactLaw([])
    with mp.workdps(60):
        half_cell.sectors = [(mp.cot(mp.pi / count), -mp.pi / 2, mp.pi / 2)]
    return 2 * count * np.array(half_cell.curves(radii))


def exact_figures(xyz, radii):
    """Cell areas, and the CDF and PDF at `radii`."""
    exact = ExactLaw(xyz)
    return exact.areas, *exact.curves(radii)


def kth_densities(xyz, radii):
    """Row k - 1 is the PDF for the k-th nearest site, with no edge or piece: the length of the
    circles round the sites that just k - 1 other caps cover, divided by the sphere's area."""
    with mp.workdps(60):
        sites = [_unit([mp.mpf(float(x)) for x in site]) for site in xyz]
        lengths = [[mp.mpf(0)] * len(radii) for _ in sites]
        for own in sites:
            east = _unit(_cross(own, [1, mp.pi, mp.e]))
            others = [[mp.fdot(q, axis) for axis in (east, _cross(own, east), own)] for q in sites]
            caps = [
                (mp.atan2(y, x), (1 - z) / (mp.hypot(x, y) or mp.mpf(1e-99)))
                for (x, y, z), other in zip(others, sites, strict=True)
                if other is not own
            ]
            for column, r in enumerate(map(mp.mpf, map(float, radii))):
                halves = [(way, mp.acos(max(-1, min(1, t * mp.cot(r))))) for way, t in caps]
                ends = [
                    ((way + step * half) % (2 * mp.pi), -step)
                    for way, half in halves
                    for step in (-1, 1)
                    if 0 < half < mp.pi
                ]
                depth = sum(abs(way) < half for way, half in halves)  # at the bearing 0
                for (start, step), (stop, _) in pairwise([(0, 0), *sorted(ends), (2 * mp.pi, 0)]):
                    depth += step
                    lengths[depth][column] += (stop - start) * mp.sin(r) / (4 * mp.pi)
        return np.array(lengths, dtype=float)
