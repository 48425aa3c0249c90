"""What a map shows: one frame on what is measured, and insets for what it would lose."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from sphcore._domains.domain import origin_of
from sphcore._figures.frames import Frame, WorldFrame
from sphcore._geometry.vectors import Floats, angle_between, to_lonlat, unit
from sphcore._index.thinning import thinned
from sphcore._laws.drawing import domain_outline
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._sites import Sites

_MOST_INSETS = 6
_WIDEST = math.radians(72)  # from the centre; an azimuthal map stretches shapes by half there
_NARROWEST = 2e-7  # radians: about a metre on the Earth
_MARGIN = 0.07
_MAIN_SHARE = 2 / 3  # of the area or weight, for the rest to count as outlying
_FAR = 0.3  # of the main part's size
_GAIN = 2  # by which leaving them out must shrink the frame's area
_FEW_POINTS = 20
_CLOSE_NETWORK = 1 / 8  # of the map's width


def frames_of(law: NearestSiteDistance) -> tuple[Frame, list[Frame], Frame | None]:
    """The main frame, one for each outlying part, and a close view of sites that crowd together."""
    points, weights = _spread(law)
    # A few weighted points close together mean little without the sites that serve them.
    radius = law.radius
    least = 2.2 * law.support()[0] / radius if law.discrete else 0.0
    main, *outlying = _groups(points, weights, law.discrete)
    frame = _around(main, radius, min(least, 1.5))
    if frame is None or not all(_around(part, radius) for part in outlying):
        frame, outlying = WorldFrame.about(_middle_meridian(points), radius), []
    least = frame.width / radius / (8 if law.discrete else 200)
    insets = [inset for part in outlying if (inset := _around(part, radius, least))]
    return frame, sorted(insets, key=lambda inset: inset.lon), _close_view(law.sites, frame)


def _close_view(sites: Sites, frame: Frame) -> Frame | None:
    """For a network that is a mere speck in the frame."""
    shown = sites.xyz[frame.holds(frame.project(sites.lon, sites.lat))]
    close = _around(shown, frame.radius) if len(shown) > max(2, len(sites) / 2) else None
    is_speck = close and max(close.width, close.height) < _CLOSE_NETWORK * frame.width
    return close if is_speck else None


def _spread(law: NearestSiteDistance) -> tuple[Floats, Floats]:
    """Points that reach every part of the domain, and the share of it that each stands for."""
    domain = origin_of(law.domain).cut_to or law.domain
    edge, _, values = domain_outline(domain)
    if not domain.area:
        return edge, values["weight"]
    inside = domain.random_points(3000, rng=0)
    weights = np.append(np.ones(len(inside)), np.full(len(edge), 1e-9))
    return np.concatenate([inside, edge]), weights


def _groups(points: Floats, weights: Floats, discrete: bool) -> list[Floats]:
    """The main part first, then the parts that lie far from it and from each other."""
    few, amounts, _ = thinned(points, weights / weights.max() + 1e-12, 1200, np.inf)
    if len(few) < 3:
        return [points]
    tree, whole = linkage(few, "single"), _diameter(few)
    for count in range(min(_MOST_INSETS + 1, len(few)), 1, -1):
        group = fcluster(tree, count, "maxclust")
        shares = np.bincount(group, amounts) / amounts.sum()
        is_main, gap = group == shares.argmax(), tree[1 - count, 2]
        size = _diameter(few[is_main])
        # Specks in an ocean get a frame each, even if none of them is the main one.
        stands_out = shares.max() >= _MAIN_SHARE or gap > max(3 * size, whole / 20)
        if stands_out and gap >= _FAR * size and _room(few) >= _GAIN * _room(few[is_main]):
            own = group[KDTree(few).query(points)[1]]
            parts = [points[own == one] for one in np.argsort(-shares) if (own == one).any()]
            if not discrete or len(parts[0]) >= _FEW_POINTS:
                return parts
    return [points]


def _diameter(points: Floats) -> float:
    return float(pdist(points).max(initial=0))


def _room(points: Floats) -> float:
    """About the area of a frame round them."""
    offsets = points - points.mean(axis=0)
    sides = np.sort(np.ptp(offsets @ np.linalg.eigh(offsets.T @ offsets)[1], axis=0))
    return float(sides[2] * max(sides[1], sides[2] / 3))


def _around(points: Floats, radius: float, least: float = 0.0) -> Frame | None:
    """None if they are too far apart for an azimuthal map. `least` is a width in radians."""
    centre = unit(points.min(axis=0) + points.max(axis=0))
    if not centre.any():
        return None
    few = points[:: len(points) // 20_000 + 1]
    for step in range(2, 200):  # towards the centre of the smallest cap that holds them
        centre = unit(centre + (few[(few @ centre).argmin()] - centre) / (step + 20))
    reach = max(float(angle_between(points, centre).max()), least / 2, _NARROWEST)
    if reach > _WIDEST:
        return None
    lon, lat = map(float, to_lonlat(centre))
    if 90 - abs(lat) < math.degrees(reach) / 3:
        lon, lat = 0.0, math.copysign(90, lat)
    decimals = min(max(0, math.ceil(-math.log10(math.degrees(reach) / 5))), 6)
    frame = Frame(round(lon, decimals) + 0.0, round(lat, decimals) + 0.0, radius)
    xy = frame.project(*to_lonlat(points))
    low, high = xy.min(axis=0), xy.max(axis=0)
    size = np.maximum(high - low, max(least, _NARROWEST) * radius)
    half = size / 2 + _MARGIN * size.max() * np.sqrt(size / size.max()).clip(0.5)
    return replace(frame, box=(*(low + high) / 2 - half, *(low + high) / 2 + half))


def _middle_meridian(points: Floats) -> float:
    """Greenwich, unless the map's edge would then cut through what is measured and need not."""
    lon = np.sort(to_lonlat(points)[0])
    gaps = np.diff(lon, append=lon[0] + 360)
    widest = gaps.argmax()
    if gaps[widest] < 30 or gaps[-1] > 30:
        return 0.0
    return float(round((lon[widest] + gaps[widest] / 2) % 360 - 180, -1))
