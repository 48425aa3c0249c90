"""The downloads, and the report."""
