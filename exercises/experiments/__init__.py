"""Competition: ideas and experiments."""
