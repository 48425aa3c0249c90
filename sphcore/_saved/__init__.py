"""The format of a saved layout, which docs/files.md describes. Links and drafts use it too."""
