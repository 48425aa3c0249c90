import pytest

from sphcore._planning import optimize


@pytest.fixture
def budget(monkeypatch):
    """Call this to set how much work a search may do."""
    return lambda work: monkeypatch.setattr(optimize, "_BUDGET", work)
