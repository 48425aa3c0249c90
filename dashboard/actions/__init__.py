"""What a visitor does to their state: edit, load, filter, search, arrive. No Panel."""
