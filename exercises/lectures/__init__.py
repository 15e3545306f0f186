"""Competition: practice from the lectures."""
