"""Reads visitors' files within the dashboard's limits."""

from dashboard.limits import MAX_DASHBOARD_PIXELS, MAX_DASHBOARD_SITES, MAX_UPLOAD_BYTES
from sphcore._files.limited import LimitedReader

READER = LimitedReader(MAX_UPLOAD_BYTES, MAX_DASHBOARD_SITES, MAX_DASHBOARD_PIXELS)
