"""Find the runs on a student's sheets, in whatever layout."""
