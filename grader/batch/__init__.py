"""A whole class: mark it, keep what was found, and publish it with the TAs' marks."""
