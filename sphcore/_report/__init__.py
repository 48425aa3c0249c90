"""The report: its figures in words, and its page."""
