"""The page names places by towns on the Earth, and nowhere else."""

from dashboard.model import figures
from sphcore import planning
from tests.app.visitor import Visitor


def test_only_the_earth_has_towns():
    state = Visitor().state
    gaps = planning.gaps(state.analysis.law, 1)

    def shown():
        far = figures.headline(state.analysis, state.scale, state.r)[3]
        return far, figures.gap_rows(state.analysis, gaps, state.scale)[0]

    far, gap = shown()
    assert far.detail == gap.place == planning.describe_place(*gaps[0][:2])
    assert far.aside == gap.position
    state.radius_km = 1737.4
    far, gap = shown()
    assert (far.detail, far.aside, gap.place) == (gap.position, "", "")
