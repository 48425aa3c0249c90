"""The further columns of sites, and the choice of rows by their values."""
