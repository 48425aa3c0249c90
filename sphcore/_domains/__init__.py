"""Where the random point lies: the whole sphere, a region, or weighted points."""
