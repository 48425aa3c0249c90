"""The CDFs of the ranks below k, beside that of the k-th nearest site."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from sphcore._errors import InputError
from sphcore._figures.curves import Curves
from sphcore._figures.lettering import style
from sphcore._figures.paper import EXACT, INK, SMALL
from sphcore._geometry.vectors import Floats
from sphcore._laws.law import Law
from sphcore._laws.nearest import NearestSiteDistance
from sphcore._text import nth_nearest

_BACKING = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none"}
_STEP = 0.06  # of the share, between one label and the next: a line of type
_TOPS = (0.8, 0.86, 0.72)  # for the k-th's label; clear of the median and the 95th percentile


def lower_laws(law: Law) -> list[NearestSiteDistance]:
    if not isinstance(law, NearestSiteDistance):
        raise InputError("Only a NearestSiteDistance has lower ranks to draw.")
    return [
        NearestSiteDistance(law.sites, law.domain, law.radius, k=k, reuse=law)
        for k in range(1, law.k)
    ]


def draw_ranks(
    shown: Curves, ax: Axes, lower: Sequence[Law], curves: Sequence[tuple[Floats, Floats]]
) -> Artist:
    """Returns their key. Each curve bears its rank, since print cannot tell 12 colours apart."""
    colours = colormaps["YlGnBu"](np.linspace(0.45, 0.6, len(lower)))
    steps = "steps-post" if shown.law.discrete else "default"
    for k, ((r, shares), colour) in enumerate(zip(curves, colours, strict=True), 1):
        r, shares = np.append(r, shown.law.support()[1]), np.append(shares, 1)
        ax.plot(r * shown.factor, shares, color=colour, lw=1, ds=steps, gid=f"rank-{k}")
    laws = [*lower, shown.law]
    for k, (law, share) in enumerate(zip(laws, _heights(shown, laws), strict=True), 1):
        text = "1st" if k == 1 else nth_nearest(k).split()[0]
        look = style(text, SMALL, EXACT if law is shown.law else INK)
        look |= {"ha": "center", "va": "center", "bbox": _BACKING, "zorder": 4}
        ax.text(law.icdf(share) * shown.factor, share, text, **look)
    few = {1: "Nearest site", 2: "1st and 2nd nearest sites"}
    label = few.get(len(lower), f"1st to {nth_nearest(len(lower))} sites")
    return Line2D([], [], color=colours[len(lower) // 2], lw=1, label=label)


def _heights(shown: Curves, laws: Sequence[Law]) -> Floats:
    """The share at which each curve is labelled, away from each reach's dots and level line."""
    dots = [[shown.share_within(r, law) for law in laws] for r in shown.reaches]
    taken = np.reshape([*dots, *([row[-1]] * len(laws) for row in dots)], (-1, len(laws)))
    stairs = [top - _STEP * np.arange(len(laws))[::-1] for top in _TOPS]
    return max(stairs, key=lambda own: np.abs(taken - own).min(initial=_STEP))
