"""Each student of a run, with all that their result depends on."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.authoring.facts import ProblemSet
from grader.authoring.loading import load
from grader.authoring.versions import version_of
from grader.batch.folder import GradedClass, work_digest
from grader.course import Course
from grader.intake import Submission, file_names
from grader.marking import Marked, Result, TAMark, score


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    stem: str  # of their reports' file names
    version: int
    key: str  # of their automatic marks
    work: str
    days_late: int
    by_hand: tuple[TAMark, ...]

    def result(self, marked: Marked, problem_set: ProblemSet, course: Course) -> Result:
        return score(
            marked,
            problem_set,
            course,
            student_id=self.id,
            name=self.name,
            by_hand=self.by_hand,
            days_late=self.days_late,
        )


def version_for(submission: Submission, course: Course) -> int:
    """Rival sheets are listed under ids of their own, but have the numbers of the id they claim."""
    return version_of(course, submission.rival_for or submission.student_id)


def students_of(run: GradedClass, by_hand: dict[str, list[TAMark]]) -> list[Student]:
    stems, late = file_names(run.keys), run.intake.late
    return [
        Student(
            s.student_id,
            s.name,
            stems[s.student_id],
            version_for(s, run.course),
            run.keys[s.student_id],
            work_digest(s),
            # Where a platform says only "late", one day has certainly begun.
            (late[s.student_id] or 1) if s.student_id in late else 0,
            tuple(by_hand.get(s.student_id, ())),
        )
        for s in run.intake.submissions
    ]


def versions_of(students: Sequence[Student], course: Course) -> dict[int, ProblemSet]:
    return {version: load(course, version) for version in {s.version for s in students}}
