"""Point out settings that name nobody, or that will not do what they seem to."""

from collections.abc import Iterator

from grader.authoring.loading import load
from grader.authoring.versions import folded
from grader.batch.folder import GradedClass
from grader.course import Course


def idle_settings(run: GradedClass) -> list[str]:
    return [*_unknown_ids(run), *_early_extensions(run.course), *_varying_answers(run.course)]


def _unknown_ids(run: GradedClass) -> Iterator[str]:
    course = run.course
    graded = set(map(folded, run.keys))
    expected = graded | {folded(student.student_id) for student in run.intake.missing}
    for setting, ids, known in (
        ("late_waived", course.late_waived, expected),
        ("versions", course.versions, expected),
        ("[extensions]", course.extensions, expected),
        ("[adjustments]", course.adjustments, graded),
    ):
        if strangers := [each for each in ids if folded(each) not in known]:
            yield f"{setting} names {', '.join(strangers)}: no such student_id was graded."
        for typed, right in course.ids.items():
            if folded(typed) in map(folded, strangers):
                yield f"In {setting}, write {right} for {typed}, as under [ids]."


def _early_extensions(course: Course) -> Iterator[str]:
    if course.deadline is None:
        if course.extensions:
            yield (
                "[extensions] is set and deadline is not, so only work that the platform finds "
                "late can lose points."
            )
        return
    deadline = course.deadline.replace(tzinfo=None)
    for student_id, extension in course.extensions.items():
        if extension.replace(tzinfo=None) < deadline:
            yield f"[extensions] gives {student_id} a time before the deadline, which still holds."


def _varying_answers(course: Course) -> Iterator[str]:
    versions = range(1, (course.variants or 0) + 1)
    for fact_id in course.also_right:
        if len({load(course, version).facts[fact_id].key for version in versions}) > 1:
            yield (
                f"Take care: [also_right] accepts the same answers to {fact_id} from everyone, "
                "though its key differs between versions. Consider full_points."
            )
