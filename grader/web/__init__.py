"""The two pages: marking for TAs, and the self-check for students."""
