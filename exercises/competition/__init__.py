"""Competition and coexistence."""
