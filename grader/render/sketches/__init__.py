"""The sketchpad, and pictures of what was drawn on it."""
