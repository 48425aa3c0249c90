import pytest

from sphcore._siting import deciding


@pytest.fixture
def budget(monkeypatch):
    """Call this to set how much work a search may do."""
    return lambda work: monkeypatch.setattr(deciding, "_WORK", work)
