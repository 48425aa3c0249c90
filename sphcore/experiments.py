"""The test of randomness, the exact law against simulation, and the paper's experiments."""

from sphcore._experiments.efficiency import Efficiency, efficiency
from sphcore._experiments.error_study import time_against_error
from sphcore._experiments.simulation import Simulation, simulate
from sphcore._experiments.validation import Validation, validate
from sphcore._randomness import Randomness, randomness

__all__ = [
    "Efficiency",
    "Randomness",
    "Simulation",
    "Validation",
    "efficiency",
    "randomness",
    "simulate",
    "time_against_error",
    "validate",
]
