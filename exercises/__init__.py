"""The built-in problem sets, one folder each."""
