"""Lower the largest distance itself: steps on the corners' linear models, within a trust region."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from sphcore._geometry.vectors import Floats, norm, tangent_basis, unit
from sphcore._planning.constraints import Anywhere, Inside
from sphcore._planning.corners import Corners, corners
from sphcore._planning.run import Run

_MOST_STEPS = 60
_MOST_PROGRAM_ROWS = 400  # the simplex method's time grows about as the cube
_SOFTNESS = 0.03  # of the trust radius


def level(
    run: Run, confine: Anywhere, free: Floats, *, tolerance: float, work: float
) -> tuple[Floats, float]:
    """A layout whose largest distance is no greater, and its loss."""
    end, (loss, law) = run.spent + work, run.measure(free)
    trust, freedom = 0.05 * loss / law.radius, np.ones(len(free))
    for _ in range(_MOST_STEPS):
        largest = loss / law.radius
        if not 0 < largest < np.inf or run.spent > end or run.enough(loss):
            break
        found = corners(law, largest - 3 * trust)
        run.spend(0.5 * run.law_work(len(free)))
        step, promised = _best_step(run, confine, free, found, trust, freedom)
        if promised < tolerance * largest:
            break
        wanted = np.where(norm(step)[:, None] > 0, unit(free + step), free)
        trial = confine.project(wanted)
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
    run: Run, confine: Anywhere, free: Floats, found: Corners, trust: float, freedom: Floats
) -> tuple[Floats, float]:
    """The step that most lowers the highest corner to first order, and by how much."""
    step = np.zeros_like(free)
    row, place = np.nonzero((found.site >= len(run.fixed)) & found.gradient.any(axis=2))
    if not len(row):
        return step, 0.0
    involved, site = np.unique(found.site[row, place] - len(run.fixed), return_inverse=True)
    gradient, room = found.gradient[row, place], found.distance.max() - found.distance
    if isinstance(confine, Inside):  # further rows keep sites behind the fence
        foot, inward, _ = confine.fence(free[involved])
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
    """Nearly the same, in linear time: a soft maximum of the corners, and springs at the fence."""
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
