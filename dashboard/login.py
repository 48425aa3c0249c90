"""ALIAS: the import contract still names this layer. Its code is in `repairs/links.py`."""
