"""The TAs' pages: one question at a time, across the class."""

from grader.web.marking.app import add_marking, marking_app, serve_marking

__all__ = ["add_marking", "marking_app", "serve_marking"]
