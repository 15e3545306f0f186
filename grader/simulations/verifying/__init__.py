"""Decide whether a run follows the model and shows its outcome."""
