"""The ground that lies in at least k caps of any sizes: its points, its boundary and its area."""
