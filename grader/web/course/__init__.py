"""The instructor's pages: a course folder from setting up to sending the grades."""

from grader.web.course.app import course_app, serve_course

__all__ = ["course_app", "serve_course"]
