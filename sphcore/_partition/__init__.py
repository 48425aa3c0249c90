"""Convex pieces that tile the sphere, each with its owner: built, searched and cut."""
