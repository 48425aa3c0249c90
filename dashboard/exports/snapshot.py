"""What a download needs of the state, so that it can be made in a thread."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from dashboard.model.analysis import Analysis
from sphcore._units import Scale
from sphcore.experiments import Simulation
from sphcore.planning import Gap


class Snapshot(NamedTuple):
    analysis: Analysis
    simulation: Simulation | None
    scale: Scale
    r: float
    settings: dict[str, Any]
    picture: bytes = b""
    gaps: Sequence[Gap] = ()
