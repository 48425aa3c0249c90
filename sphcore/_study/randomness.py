"""The test of randomness that a study asks for."""

from __future__ import annotations

from sphcore._errors import whole_number
from sphcore._experiments.chance import SIMULATIONS, Setup
from sphcore._experiments.randomness import Inside, sites_inside
from sphcore._study.study import Study, record_of, scale_of, whole_sites


def to_test(study: Study) -> tuple[Inside, Setup]:
    """The sites that count, and the random layouts that they are set against."""
    inside = sites_inside(whole_sites(study), study.over, study.k)
    return inside, Setup(study.over, len(inside.xyz), study.k, scale_of(study).ellipsoid)


def saved_test(study: Study) -> tuple[int, int]:
    """The number of simulations and the seed, as a saved layout has them, or else the usual."""
    settings = record_of(study).settings
    count, seed = settings.get("simulations", SIMULATIONS), settings.get("test_seed", 0)
    return (
        whole_number(count, "The saved layout's number of simulations", least=1),
        whole_number(seed, "The saved layout's seed of the test", least=0),
    )


def is_test_reported(study: Study) -> bool:
    return record_of(study).settings.get("test") == "reported"
