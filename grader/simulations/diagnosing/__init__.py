"""Name the slip in a run that does not follow the model."""
