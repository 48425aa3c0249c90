"""Sizes past which the dashboard refuses input at once. Its reader keeps to them."""

from sphcore import _limits
from sphcore._files.limited import LimitedReader

MAX_UPLOAD_BYTES = _limits.MAX_UPLOAD_BYTES
MAX_DASHBOARD_SITES = _limits.MAX_DASHBOARD_SITES
MAX_DASHBOARD_PIXELS = _limits.MAX_DASHBOARD_PIXELS
MAX_K = _limits.MAX_K
MAX_OPTIONS = _limits.MAX_OPTIONS
MAX_REACHES = _limits.MAX_REACHES
MAX_SIMULATIONS = _limits.MAX_SIMULATIONS
MAX_DROPPED_FILES = 20  # at once
MAX_SITES_TIMES_K = 40_000  # for k above 1
MAX_LIVE_DRAG_SITES = 2_000  # times the square of k
MAX_DASHBOARD_SAMPLES = 10_000_000


READER = LimitedReader(MAX_UPLOAD_BYTES, MAX_DASHBOARD_SITES, MAX_DASHBOARD_PIXELS)
