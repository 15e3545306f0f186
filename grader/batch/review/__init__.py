"""What TAs do with a graded class, whether in the browser or in Excel."""
