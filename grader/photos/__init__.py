"""Photos, scans and pasted pictures, made small and upright for people to look at."""
