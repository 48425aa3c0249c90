"""HoloViews plots for the page."""
