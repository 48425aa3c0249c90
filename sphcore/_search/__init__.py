"""A local search for better places, which proves nothing."""
