"""Lower the largest distance itself: steps on linear models of the corners where it can lie."""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np
from scipy import sparse

from sphcore._domains.domain import AreaGround
from sphcore._geometry.vectors import (
    Floats,
    Ints,
    angle_between,
    cross,
    dot,
    heading,
    norm,
    short_offset,
    tangent_basis,
    unit,
)
from sphcore._index.metric import SPHERE
from sphcore._laws.nearest import NearestSiteDistance, workings_of
from sphcore._partition.maxima import far_corners
from sphcore._planning.constraints import Inside
from sphcore._search.run import Run

_MOST_STEPS = 60
_MOST_PROGRAM_ROWS = 400  # the simplex method's time grows about as the cube
_SOFTNESS = 0.03  # of the trust radius
_TIE = 1e-9  # of the distance
_BEARINGS = 48  # of a coast's many points, a site need only mind the farthest in each direction


class Corners(NamedTuple):
    distance: Floats  # (c,), radians
    site: Ints  # (c, 3): the sites at that distance, and then the next nearest
    gradient: Floats  # (c, 3, 3): of the distance, at each of those sites


def corners(law: NearestSiteDistance, beyond: float) -> Corners:
    """The corners at least `beyond` radians from their sites.

    A corner slides so as to stay equally far from its sites, so its gradient is a weighted mean of
    the gradients at a fixed point, with the weights under which their pulls on it balance.
    """
    xyz, workings = law.sites.xyz, workings_of(law)
    if law.discrete:  # its points do not slide, so one site holds each
        points, distance = workings.peaks()
        points = points[distance >= beyond]
        along, most_ties = np.zeros_like(points), 1
    else:
        arcs = cast(AreaGround, workings.ground).boundaries(workings.partition, workings.measure)
        (points, along), most_ties = far_corners(arcs, beyond), 3
    source, site, distance = _sites_around(law, points, beyond, slide=most_ties > 1)
    points, along = points[source], along[source]
    tied = distance <= distance[:, :1] * (1 + _TIE) + 1e-14
    tied[:, most_ties:] = False
    ties, pull = tied.sum(axis=1), heading(points[:, None], xyz[site])

    weight = tied * 1.0
    three = ties == 3
    others = cross(pull[three][:, [1, 2, 0]], pull[three][:, [2, 0, 1]])
    weight[three] = dot(points[three, None], others)
    slope = dot(pull[:, :2], along[:, None])
    two = (ties == 2) & (np.abs(slope).max(axis=1) > _TIE)  # an edge's end slides along the outline
    weight[two, :2] = slope[two, ::-1] * [1, -1]
    total = weight.sum(axis=1, keepdims=True)
    weight /= np.where(total == 0, 1, total)
    # With a weight well below zero the point lies on a slope, beneath some other corner.
    rows = np.flatnonzero((weight.min(axis=1) > -0.5) & (np.abs(total[:, 0]) > 1e-9))

    group = np.sort(np.where(tied, site, len(xyz))[rows], axis=1)
    origin = xyz[group[:, 0]]
    east, north = (dot(axis, short_offset(origin, points[rows])) for axis in tangent_basis(origin))
    key = np.column_stack([group, np.floor(np.arctan2(north, east) * _BEARINGS / (2 * np.pi))])
    order = np.lexsort((-distance[rows, 0], *key.T))
    rows = rows[order[np.diff(key[order], axis=0, prepend=np.nan).any(axis=1)]]
    gradient = -weight[rows, :, None] * heading(xyz[site[rows]], points[rows, None])
    return Corners(distance[rows, 0], site[rows], gradient)


def _sites_around(
    law: NearestSiteDistance, points: Floats, beyond: float, slide: bool
) -> tuple[Ints, Ints, Floats]:
    """Rows of a point, three sites from the first that is as far as its k-th nearest, and their
    distances, which are infinite where the sites run out.

    A point that stays put needs all its k sites near, so each that is `beyond` gets a row. Else a
    step would bring in one of two twins, and leave the other to be the k-th.
    """
    xyz, k = law.sites.xyz, law.k
    site = workings_of(law).index.on(SPHERE).tree.query(points, k=k + 2)[1]
    real = site < len(xyz)
    site = np.where(real, site, 0)
    distance = np.where(real, angle_between(points[:, None], xyz[site]), np.inf)
    tied = np.abs(distance - distance[:, k - 1, None]) <= distance[:, k - 1, None] * _TIE + 1e-14
    first = tied.argmax(axis=1)[:, None]
    stays = (tied.sum(axis=1, keepdims=True) == 1) | (not slide)
    rank = np.arange(k)
    nearer = stays & (distance[:, :k] >= beyond)
    source, rank = np.nonzero((rank == first) | nearer)
    rows, columns = source[:, None], rank[:, None] + np.arange(3)
    return source, site[rows, columns], distance[rows, columns]


def level(run: Run, free: Floats, *, tolerance: float, work: float) -> tuple[Floats, float]:
    """A layout whose largest distance is no greater, and its loss."""
    end, (loss, law) = run.spent + work, run.measure(free)
    trust, freedom = 0.05 * loss / law.radius, np.ones(len(free))
    for _ in range(_MOST_STEPS):
        largest = loss / law.radius
        if not 0 < largest < np.inf or run.spent > end or run.enough(loss):
            break
        found = corners(law, largest - 3 * trust)
        run.spend(0.5 * run.law_work(len(free)))
        step, promised = _best_step(run, free, found, trust, freedom)
        if promised < tolerance * largest:
            break
        wanted = np.where(norm(step)[:, None] > 0, unit(free + step), free)
        trial = run.confine.project(wanted)
        blocked = norm(trial - wanted) > 0.1 * norm(step)  # by a bend in the fence
        freedom[blocked] /= 4
        trial_loss, trial_law = run.measure(trial)
        kept = (loss - trial_loss) / law.radius / promised
        if kept > 0:
            free, loss, law = trial, trial_loss, trial_law
        if kept > 0.7:
            trust = min(1.5 * trust, 0.2 * largest)
        elif kept < 0.3 and not blocked.any():
            trust = min(trust, float(np.abs(step).max())) / 3
    return free, loss


def _best_step(
    run: Run, free: Floats, found: Corners, trust: float, freedom: Floats
) -> tuple[Floats, float]:
    """The step that most lowers the highest corner to first order, and by how much."""
    step = np.zeros_like(free)
    row, place = np.nonzero((found.site >= len(run.fixed)) & found.gradient.any(axis=2))
    if not len(row):
        return step, 0.0
    involved, site = np.unique(found.site[row, place] - len(run.fixed), return_inverse=True)
    gradient, room = found.gradient[row, place], found.distance.max() - found.distance
    if isinstance(run.confine, Inside):  # further rows keep sites behind the fence
        foot, inward, _ = run.confine.fence(free[involved])
        clearance = norm(free[involved] - foot)
        near = np.flatnonzero(clearance < 2 * trust)
        row = np.concatenate([row, len(room) + np.arange(len(near))])
        site, gradient = np.concatenate([site, near]), np.concatenate([gradient, -inward[near]])
        room = np.concatenate([room, clearance[near]])
    axes = np.stack(tangent_basis(free[involved]), axis=1)
    entries = np.einsum("nki,ni->nk", axes[site], gradient).ravel()
    places = row.repeat(2), (2 * site[:, None] + [0, 1]).ravel()
    slopes = sparse.csr_array((entries, places), shape=(len(room), 2 * len(involved)))
    is_corner, limit = np.arange(len(room)) < len(found.distance), freedom[involved].repeat(2)
    solve = _by_program if len(room) <= _MOST_PROGRAM_ROWS else _by_smoothing
    moves = solve(run, slopes, room / trust, is_corner, limit)
    step[involved] = trust * np.einsum("nk,nki->ni", moves.reshape(-1, 2), axes)
    return step, float((room - trust * (slopes @ moves))[is_corner].min())


def _by_program(
    run: Run, slopes: sparse.csr_array, room: Floats, is_corner: np.ndarray, limit: Floats
) -> Floats:
    """The x within ±limit for the largest drop: slopes @ x + drop · is_corner ≤ room."""
    from scipy.optimize import linprog

    # Steps forwards and back are separate variables with a small price, so that idle sites stay.
    result = linprog(
        np.append(np.full(2 * len(limit), 2e-4 / len(limit)), -1),
        A_ub=sparse.hstack([slopes, -slopes, sparse.csr_array(is_corner[:, None] * 1.0)]),
        b_ub=room,
        bounds=np.column_stack([np.zeros(2 * len(limit) + 1), [*limit, *limit, 1.5]]),
        options={"presolve": False},
    )
    run.spend(4 + 0.02 * len(room) + 1e-4 * len(room) * len(limit))
    if not result.success:
        return np.zeros(len(limit))
    return result.x[: len(limit)] - result.x[len(limit) : -1]


def _by_smoothing(
    run: Run, slopes: sparse.csr_array, room: Floats, is_corner: np.ndarray, limit: Floats
) -> Floats:
    """Find nearly the same in linear time, by a soft maximum and springs at the fence."""
    from scipy.optimize import Bounds, minimize

    transposed = slopes.T.tocsr()

    def objective(moves: Floats) -> tuple[float, Floats]:
        excess = (slopes @ moves - room) / _SOFTNESS
        top = excess[is_corner].max()
        force = np.where(is_corner, np.exp(np.minimum(excess - top, 0)), 0)
        breach, total = np.where(is_corner, 0, excess.clip(0)), force.sum()
        run.spend(0.15 + 4e-5 * len(room) + 3e-4 * len(limit))
        value = _SOFTNESS * (top + np.log(total) + breach @ breach / 2)
        return value, transposed @ (force / total + breach)

    start, bounds = np.zeros(len(limit)), Bounds(-limit, limit)
    options = {"maxfun": 60, "gtol": 0}
    return minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
