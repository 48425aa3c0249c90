"""Repairs of faults in Panel and Bokeh. Each has a test in `tests/repairs` that shows its fault.

`links` and `turns` change Panel's request handlers, so only our own server applies them.
The others act on one page, its widgets or its connection, and so serve a notebook too.
"""
