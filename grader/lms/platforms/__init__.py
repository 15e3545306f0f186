"""One module for each learning platform, and one for a plain roster."""
