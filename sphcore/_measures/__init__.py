"""How much lies at each distance from the owners of a partition's pieces. All in radians."""
