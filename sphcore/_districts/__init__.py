"""Districts, and a law's figures in each."""
