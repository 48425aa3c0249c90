"""Which sites are near which points, with no cells."""
