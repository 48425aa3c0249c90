"""From a path, bytes or an archive to content of a known format; the isolated readers."""
