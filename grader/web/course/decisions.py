"""What was decided during the term, as the course file has it, so that each can be undone."""

from collections.abc import Iterator
from dataclasses import dataclass

from flask import request

from grader.course import Course
from grader.errors import GraderError
from grader.web.course.site import Site, tell


@dataclass(frozen=True)
class Decision:
    setting: str
    key: str  # in that list or table
    words: str


def decisions_in(course: Course) -> Iterator[Decision]:
    for name in course.leave_out:
        yield Decision("leave_out", name, f"{name} is left out.")
    for name, ids in course.owners.items():
        yield Decision("owners", name, f"{name} is the work of {', '.join(ids)}.")
    for typed, right in course.ids.items():
        yield Decision("ids", typed, f"The id {typed} stands for {right}.")
    for key, answers in course.also_right.items():
        listed = ", ".join(f"“{answer}”" for answer in answers)
        yield Decision("also_right", key, f"Also right for {key}: {listed}.")
    for key in course.full_points:
        yield Decision("full_points", key, f"Everyone gets full points for {key}.")
    for student, moment in course.extensions.items():
        yield Decision("extensions", student, f"{student} has until {moment:%Y-%m-%d %H:%M}.")
    for student in course.late_waived:
        yield Decision("late_waived", student, f"{student} gets no late penalty.")
    for student, change in course.adjustments.items():
        why = f": {change.why.rstrip('.')}" if change.why else ""
        yield Decision("adjustments", student, f"{student} gets {change.points:+g} points{why}.")
    for student, version in course.versions.items():
        yield Decision("versions", student, f"{student} is marked against version {version}.")


def undo(site: Site) -> None:
    asked = (request.form.get("setting"), request.form.get("key"))
    with site.deciding() as edit:
        decision = next((d for d in decisions_in(edit.course) if (d.setting, d.key) == asked), None)
        if decision is None:
            raise GraderError("That is undone already.")
        if isinstance(getattr(edit.course, decision.setting), list):
            edit.take_from(decision.setting, decision.key)
        else:
            edit.set_entry(decision.setting, decision.key, None)
    tell(f"Undone: {decision.words}")
