"""Follow the formulas of a run, compare its step with the model, and find what to type instead."""
