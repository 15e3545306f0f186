"""One student: their answers, files and marks, an extension and an adjustment."""

import re
from collections.abc import Iterable, Mapping

from flask import request
from flask.typing import ResponseReturnValue

from grader.authoring.versions import folded
from grader.batch.review.desk import Desk
from grader.batch.students import Student
from grader.errors import GraderError
from grader.intake import Submission
from grader.levels import Show
from grader.marking import TAMark
from grader.render.feedback import feedback
from grader.web.course.fields import MomentField, tidy, typed_number
from grader.web.course.site import Action, Site, tell

_EXTENSION = MomentField("until", "Extension until")


def student(site: Site) -> ResponseReturnValue:
    return site.page(_show, _ACTIONS)


def _show(site: Site, errors: Mapping[str, str]) -> str:
    course, student_id = site.course, request.args.get("id", "")
    extension = course.extensions.get(_as_written(student_id, course.extensions))
    shown = {
        "errors": errors,
        "student_id": student_id,
        "course": course,
        "extension": _EXTENSION.shown(extension),
        "waived": _as_written(student_id, course.late_waived) in course.late_waived,
        "adjustment": course.adjustments.get(_as_written(student_id, course.adjustments)),
    }
    with site.desk() as desk:
        absent = {each.student_id: each.name for each in desk.run.intake.missing}
        if student_id in absent:
            return site.render("student.html", student=None, name=absent[student_id], **shown)
        own = student_asked(desk)
        submission = _submission(desk, own)
        result, problem_set = desk.results[own.id], desk.problem_set(own)
        return site.render(
            "student.html",
            student=own,
            name=own.name,
            result=result,
            problem_set=problem_set,
            told=feedback(result, problem_set, Show.FULL),
            submission=submission,
            sheet_version=_other_version(own, submission, course.variants),
            history=history_of(own),
            **shown,
        )


def student_asked(desk: Desk) -> Student:
    student_id = request.args.get("id", "")
    if student_id not in desk.students:
        raise GraderError(f"No student {student_id} is in the class: find them under Look.")
    return desk.students[student_id]


def history_of(own: Student) -> list[TAMark]:
    """What TAs said of this student's answers, the latest first."""
    return sorted(own.by_hand, key=lambda mark: mark.marked_at)[::-1]


def _submission(desk: Desk, own: Student) -> Submission:
    return next(s for s in desk.run.intake.submissions if s.student_id == own.id)


def _other_version(own: Student, submission: Submission, variants: int | None) -> int | None:
    """The version that the sheet was made for, if that is not the student's."""
    found = re.search(r"-v(\d{1,3})-", submission.version.lower())
    version = int(found[1]) if found else 0
    return version if version != own.version and 1 <= version <= (variants or 0) else None


def _as_written(student_id: str, keys: Iterable[str]) -> str:
    """The course file may have the id without its leading zeros, or in another case."""
    return next((key for key in keys if folded(key) == folded(student_id)), student_id)


def _id_asked(site: Site) -> str:
    with site.desk() as desk:
        absent = [each.student_id for each in desk.run.intake.missing]
        asked = request.args.get("id", "")
        return asked if asked in absent else student_asked(desk).id


def _extend(site: Site) -> None:
    student_id, until = _id_asked(site), _EXTENSION.read(request.form.get("until", ""))
    with site.deciding() as edit:
        key = _as_written(student_id, edit.course.extensions)
        if _EXTENSION.shown(edit.course.extensions.get(key)) != request.form.get("until", ""):
            edit.set_entry("extensions", key, until)
        waiver = _as_written(student_id, edit.course.late_waived)
        if request.form.get("waived"):
            edit.add_to("late_waived", waiver)
        else:
            edit.take_from("late_waived", waiver)
    tell("The deadline is saved.")


def _adjust(site: Site) -> None:
    student_id, typed = _id_asked(site), request.form.get("points", "").strip()
    points, why = typed_number(typed or "0"), request.form.get("why", "").strip()
    if points is None or (why and not typed):
        raise GraderError("Give the points as a number, such as 2 or -1.5.")
    with site.deciding() as edit:
        key = _as_written(student_id, edit.course.adjustments)
        edit.set_entry("adjustments", key, {"points": tidy(points), "why": why} if points else None)
    tell("The adjustment is saved." if points else "There is no adjustment.")


def _accept_version(site: Site) -> None:
    with site.desk() as desk:
        own = student_asked(desk)
        version = _other_version(own, _submission(desk, own), site.course.variants)
    if version is None:
        raise GraderError("This sheet is marked against its own version already.")
    with site.deciding() as edit:
        edit.set_entry("versions", _as_written(own.id, edit.course.versions), version)
    tell(f"This work is marked against version {version}.")


_ACTIONS: dict[str, Action] = {"extend": _extend, "adjust": _adjust, "version": _accept_version}
