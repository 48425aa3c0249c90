"""The best choice among candidates, with a proof or a bound. It knows only unit vectors."""
