"""Where the tests find their files."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
# Real files that belong to others and so are not part of the project.
SHARED = ROOT.parent / "shared"
EARTH_KM = 6371.0088

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the third-party files are absent")


def with_columns(sites):
    """To compare whole, since `==` on sites leaves their columns out."""
    return sites, sites.columns
