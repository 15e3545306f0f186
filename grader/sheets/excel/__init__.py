"""Excel's three formats: xlsx, its binary twin xlsb, and the old xls."""
