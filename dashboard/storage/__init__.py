"""What leaves the dashboard and comes back: saved layouts and links."""
