"""Invented sheets for the set on voles, and finding a form on a page."""

import re


def sheet(student_id, half="20", why="", name="Invented"):
    rows = [("id", "answer"), ("student_id", student_id), ("name", name)]
    rows += [("V.half", half), ("V.above", "no"), ("V.why", why)]
    return "".join(f'{key},"{text}"\n' for key, text in rows).encode()


def hidden(page, name, after=""):
    return re.search(f'name="{name}" value="([^"]*)"', page[page.index(after) :])[1]
