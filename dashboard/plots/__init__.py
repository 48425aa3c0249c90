"""HoloViews plots, for the page and the report."""
