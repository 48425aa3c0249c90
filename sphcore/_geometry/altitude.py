"""A triangle's altitude, which decides among the paper's four cases."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sphcore._geometry.arcs import arcs_between
from sphcore._geometry.vectors import Floats, angle_between


class Altitude(NamedTuple):
    """From P to the great circle through B and C. Distances are radians."""

    foot: Floats
    h: float
    pb: float
    pc: float
    inside: bool  # the foot lies on the base
    ordered: bool  # the farthest point is a corner, as the paper assumes

    def case(self, r: float) -> int:
        """The paper's case, from 1 to 4: how many of h and the two sides r has passed, plus one."""
        return 1 + sum(r > step for step in (self.h, self.pb, self.pc))


def altitude_of(p: Floats, b: Floats, c: Floats) -> Altitude:
    base = arcs_between(p[None], np.zeros(1, dtype=np.intp), b[None], c[None])
    ordered = not base.extra_turns()[0]
    return Altitude(
        foot=base.foot[0],
        h=2 * float(np.arctan(base.altitude[0])),
        pb=float(angle_between(p, b)),
        pc=float(angle_between(p, c)),
        inside=ordered and bool(base.start[0] * base.end[0] <= 0),
        ordered=ordered,
    )
