from grader.render.pdf import why_no_pdf

__all__ = ["why_no_pdf"]
