"""The integral of F (1 - F) over the distance, which is the Gini coefficient times the mean."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sphcore._geometry.vectors import Floats

_FIRST_PANELS = 32
_TOLERANCE = 1e-13  # of the integral, for one panel
_MOST_ROUNDS = 40
Curves = Callable[[Floats], tuple[Floats, Floats]]  # the CDF and the PDF at sorted distances


def half_mean_difference(curves: Curves, support: tuple[float, float], most: int) -> float:
    """By halving the panels that need it most, with the exact curves at up to `most` distances.

    A panel is five evenly spaced nodes, each with its distance, the integrand and its slope. The
    CDF has a kink wherever a circle meets an edge or a corner, and the halving finds those.
    """

    def nodes(r: Floats) -> Floats:
        cdf, pdf = (each.reshape(r.shape) for each in curves(r.ravel()))
        return np.array([r, cdf * (1 - cdf), pdf * (1 - 2 * cdf)])

    first = nodes(np.linspace(*support, 4 * _FIRST_PANELS + 1))
    panels = first[:, 4 * np.arange(_FIRST_PANELS)[:, None] + np.arange(5)]
    for _ in range(_MOST_ROUNDS):
        parts = _rule(panels[..., :3]) + _rule(panels[..., 2:])
        errors = np.abs(parts - _rule(panels[..., ::2]))
        limit = max(_TOLERANCE * parts.sum(), errors.max() / 30)
        room = (most - 4 * len(errors)) // 4
        if room <= 0 or not (errors > limit).any():
            break
        worst = np.argsort(-errors)[:room]
        worst = worst[errors[worst] > limit]
        worst = worst[np.argsort(panels[0, worst, 0])]
        halves = np.empty((3, len(worst), 9))
        halves[..., ::2] = old = panels[:, worst]
        halves[..., 1::2] = nodes((old[0, :, 1:] + old[0, :, :-1]) / 2)
        kept = np.delete(panels, worst, axis=1)
        panels = np.concatenate([kept, halves[..., :5], halves[..., 4:]], axis=1)
    return float(parts.sum())


def _rule(three: Floats) -> Floats:
    """Simpson's, corrected by the slopes at the ends. It is exact up to the fifth degree."""
    r, values, slopes = three
    width = r[:, 2] - r[:, 0]
    return width * (values @ (7, 16, 7) / 30 + width * (slopes[:, 0] - slopes[:, 2]) / 60)
