"""Where the camera should look."""

import math

import numpy as np

from dashboard.arrays import Floats
from dashboard.model.buffers import domain_buffers
from dashboard.model.regions import SPHERE, ground_of
from dashboard.model.scene import Scene
from sphcore import to_lonlat, to_xyz
from sphcore._geometry import vectors

View = tuple[float, float, float]
_WHOLE_GLOBE = 0.62  # radians; zooming in on anything wider would only crop the globe
_LOCAL = 0.7
_FILLED = 0.98  # of the globe's radius at zoom 1, which leaves a margin of its own
_MOST_FLAT_ZOOM = 24  # as in camera.js: from here on, the two projections are one
_NO_WIDTH = 2.5e-10  # a single place


def spread(points: Floats) -> float:
    """The angle from the points' middle to the farthest of them."""
    return float(_from_middle(points).max())


def is_local(scene: Scene) -> bool:
    return len(scene.sites) > 1 and spread(scene.sites.xyz) < _LOCAL


def view_of(points: Floats, current: View) -> View:
    middle, width = points.mean(axis=0), spread(points)
    if np.linalg.norm(middle) < 0.45:  # all over the globe: no side is the better one
        return current[0], current[1], 1.0
    if _NO_WIDTH < width < _WHOLE_GLOBE:  # the middle of their extent, however they crowd within it
        axes = np.array(vectors.tangent_basis(middle := vectors.unit(middle)))
        across = points @ axes.T
        middle = vectors.unit(middle + (across.min(axis=0) + across.max(axis=0)) / 2 @ axes)
        width = float(vectors.angle_between(points, middle).max())
    lon, lat = to_lonlat(middle)
    zoom = max(1.0, _FILLED / math.sin(width)) if _NO_WIDTH < width < _WHOLE_GLOBE else 1.0
    return float(lon), float(lat), min(zoom, 60_000.0)


def view_of_region(scene: Scene, current: View) -> View:
    region = ground if (ground := ground_of(scene.over)) != SPHERE else scene.over
    if region.area > SPHERE.area / 5:
        return view_of(scene.sites.xyz, current)
    if (dots := domain_buffers(region).get("dots")) is not None:
        points = dots.reshape(-1, 3)[:: 1 + len(dots) // 60_000].astype(float)
        # Single precision leaves them off the sphere
        return view_of(points / np.linalg.norm(points, axis=1, keepdims=True), current)
    # By area, so that a country's far islands do not pull the camera back.
    points = region.random_points(400, rng=0)
    distances = _from_middle(points)
    lon, lat, zoom = view_of(points[distances < 3 * distances.mean()], current)
    return lon, lat, max(1.0, 0.98 * zoom)


def holds(view: View, points: Floats) -> bool:
    """Whether they are all in view, wherever the zoom hides anything."""
    lon, lat, zoom = view
    return zoom <= 1 or bool(
        vectors.angle_between(points, to_xyz(lon, lat)).max(initial=0) < 1 / zoom
    )


def framed(view: View, projection: str) -> View:
    """The flat map draws out what lies round a pole to its whole width."""
    lon, lat, zoom = view
    holds_pole = 90 - abs(lat) < math.degrees(_FILLED / zoom)
    return (
        (lon, lat, 1.0) if projection == "flat" and holds_pole and zoom < _MOST_FLAT_ZOOM else view
    )


def _from_middle(points: Floats) -> Floats:
    middle = points.mean(axis=0)
    length = np.linalg.norm(middle)
    return (
        vectors.angle_between(points, middle / length)
        if length > 1e-6
        else np.full(len(points), np.pi)
    )
