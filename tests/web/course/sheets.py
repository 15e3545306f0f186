"""Invented sheets for the set on voles, and reading forms and totals from the pages."""

import csv
import io
import re


def sheet(student_id, half="20", why="", name="Invented"):
    rows = [("id", "answer"), ("student_id", student_id), ("name", name)]
    rows += [("V.half", half), ("V.above", "no"), ("V.why", why)]
    return "".join(f'{key},"{text}"\n' for key, text in rows).encode()


def hidden(page, name, after=""):
    return re.search(f'name="{name}" value="([^"]*)"', page[page.index(after) :])[1]


def totals(course):
    text = course.get("reports/gradebook.csv").data.decode("utf-8-sig")
    return {row["student_id"]: float(row["total"]) for row in csv.DictReader(io.StringIO(text))}
