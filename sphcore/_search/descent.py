"""Downhill from one layout, by L-BFGS on a smooth cost."""

from __future__ import annotations

import numpy as np

from sphcore._geometry.groups import vector_sums
from sphcore._geometry.vectors import Floats, dot, norm, tangent_basis, unit
from sphcore._planning.constraints import Anywhere, Candidates, Inhabited, Inside
from sphcore._search.demand import Demand
from sphcore._search.goals import Cost, Power
from sphcore._search.run import Run

_FEWEST_STEPS, _MOST_STEPS = 4, 400


def descend(
    run: Run,
    demand: Demand,
    cost: Cost,
    start: Floats,
    *,
    length: float,
    tolerance: float,
    work: float,
) -> tuple[Floats, float]:
    """A layout of lower cost, and that cost. `length` is the size of a typical cell.

    A site that leaves its region counts as standing at the nearest point of it. Candidates are
    ignored: the caller moves the sites back onto them. Sites go back onto a grid's populated pixels
    only at the end. A stack moves as one, since the cost has a kink where its sites meet.
    """
    from scipy.optimize import minimize

    confine, count, each = run.confine, len(start), demand.work(len(start), cost)
    if isinstance(confine, Inside):
        each += 0.8 + 0.004 * count
    axes = np.stack(tangent_basis(start), axis=1)
    # SciPy's first step has length one. A tight tolerance means that we start near the end.
    first_step = min(0.3, 300 * tolerance**0.5 + 0.01) * length
    axes *= first_step * demand.mobility(cost, start)[:, None, None]
    leader = run.stacks.leaders(start) - len(run.fixed)
    if has_stacks := bool((leader != np.arange(count)).any()):
        held = leader < 0  # by a fixed site
        leader[held] = np.flatnonzero(held)
        axes = axes[leader] * ~held[:, None, None]
    # Scaled so that the tolerance is a share of what the free sites can change.
    stake = count / (count + len(run.fixed))
    if not isinstance(cost, Power):
        stake = min(stake, count * (cost.reach / length) ** 2)
    best, least, first = start, np.inf, None

    settled = confine.project if isinstance(confine, Inhabited) else Anywhere().project

    def objective(steps: Floats) -> tuple[float, Floats]:
        nonlocal best, least, first
        moved = start + np.einsum("nk,nki->ni", steps.reshape(-1, 2).take(leader, axis=0), axes)
        free = wanted = unit(moved)
        if isinstance(confine, Inside):
            free, slide = confine.project_sliding(wanted)
        value, gradient = demand.evaluate(free, cost)
        if value < least:
            best, least = free, value
        first = value if first is None else first
        if isinstance(confine, Inside):  # a spring keeps a strayed site near the fence
            stretch, stiffness = wanted - free, stake / (count * length**2)
            value += stiffness * float(np.vdot(stretch, stretch)) / 2
            gradient = np.einsum("nij,nj->ni", slide, gradient) + stiffness * stretch
        gradient = (gradient - dot(gradient, wanted)[:, None] * wanted) / norm(moved)[:, None]
        if has_stacks:
            gradient = vector_sums(leader, gradient, count)
        run.spend(each)
        if not isinstance(confine, Candidates):
            run.glance(settled(best))
        return (value - first) / stake, np.einsum("nki,ni->nk", axes, gradient).ravel() / stake

    steps = int(np.clip(work / each, _FEWEST_STEPS, _MOST_STEPS))
    options = {"maxfun": steps, "ftol": tolerance, "gtol": 1e-12, "maxcor": 20, "maxls": 8}
    minimize(objective, np.zeros(2 * count), jac=True, method="L-BFGS-B", options=options)
    return settled(best), least
