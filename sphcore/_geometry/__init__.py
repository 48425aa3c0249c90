"""Vectors, arcs and polygons on the sphere. Nothing here knows of names, units or files."""
