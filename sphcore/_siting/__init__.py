"""From a request to a decision: which of the solver and the search to ask, and their result."""
